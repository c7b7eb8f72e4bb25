//! Optimal mixed strategies of a small zero-sum game, by the simplex method (Dantzig 1951).
//!
//! With positive losses A, the columns' strategy is the solution of max Σp, Ap ≤ 1, p ≥ 0, scaled,
//! and the rows' strategy is its dual. Any strategies give true bounds, so rounding does no harm.

use itertools::Itertools;

use crate::tolerances::GAME_PIVOT;

/// The simplex method is cut short after this many pivots for each row and column.
const PIVOTS_PER_LINE: usize = 5;

/// The share of each row, which wants a high loss, and of each column, which wants a low one.
pub(super) struct Strategies {
    pub(super) rows: Vec<f64>,
    pub(super) columns: Vec<f64>,
    /// The entries that were computed.
    pub(super) steps: usize,
}

/// Solves a game that has at least one row and one column.
pub(super) fn solve(losses: &[Vec<f64>]) -> Strategies {
    let (height, width) = (losses.len(), losses[0].len());
    let (least, most) = losses.iter().flatten().copied().minmax().into_option().unwrap_or_default();
    let range = (most - least).max(f64::MIN_POSITIVE);
    let scaled =
        |row: &Vec<f64>| row.iter().map(|a| 1.0 + (a - least) / range).chain([1.0]).collect();
    let mut tableau: Vec<Vec<f64>> = losses.iter().map(scaled).collect();
    tableau.push(std::iter::repeat_n(-1.0, width).chain([0.0]).collect());
    // The variables are the columns, and then the slacks of the rows.
    let (mut basic, mut nonbasic) =
        ((width..width + height).collect_vec(), (0..width).collect_vec());
    let mut steps = 4 * height * width;
    for _ in 0..PIVOTS_PER_LINE * (height + width) {
        let gains = (0..width).filter(|&j| tableau[height][j] < -GAME_PIVOT);
        let Some(j) = gains.min_by(|&a, &b| tableau[height][a].total_cmp(&tableau[height][b]))
        else {
            break;
        };
        let ratio = |i: usize| tableau[i][width].max(GAME_PIVOT) / tableau[i][j];
        let blocking = (0..height).filter(|&i| tableau[i][j] > GAME_PIVOT);
        let Some(i) = blocking.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))) else { break };
        pivot(&mut tableau, i, j);
        std::mem::swap(&mut basic[i], &mut nonbasic[j]);
        steps += height * (width + 20) / 2;
    }
    let mut shares = vec![0.0; width + height];
    for (row, &variable) in tableau.iter().zip(&basic).filter(|entry| *entry.1 < width) {
        shares[variable] = row[width];
    }
    for (price, &variable) in
        tableau[height].iter().zip(&nonbasic).filter(|entry| *entry.1 >= width)
    {
        shares[variable] = *price;
    }
    Strategies { rows: normalised(&shares[width..]), columns: normalised(&shares[..width]), steps }
}

fn pivot(tableau: &mut [Vec<f64>], i: usize, j: usize) {
    let mut leaving = std::mem::take(&mut tableau[i]);
    let divisor = std::mem::replace(&mut leaving[j], 1.0);
    leaving.iter_mut().for_each(|entry| *entry /= divisor);
    for row in tableau.iter_mut().filter(|row| !row.is_empty()) {
        let factor = std::mem::take(&mut row[j]);
        row.iter_mut().zip(&leaving).for_each(|(entry, other)| *entry -= factor * other);
    }
    tableau[i] = leaving;
}

/// Shares of zero or more that add up to 1, whatever rounding has done to them.
fn normalised(shares: &[f64]) -> Vec<f64> {
    let sum: f64 = shares.iter().map(|share| share.max(0.0)).sum();
    match sum.is_normal() {
        true => shares.iter().map(|share| share.max(0.0) / sum).collect(),
        false => vec![(shares.len() as f64).recip(); shares.len()],
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_strategies_reach_the_value() {
        let found =
            super::solve(&[vec![3.0, -1.0, 9.0], vec![-2.0, 1.0, 9.0], vec![-5.0, -5.0, 0.0]]);
        let expected = [3.0, 4.0, 0.0, 2.0, 5.0, 0.0].map(|sevenths| sevenths / 7.0);
        for (share, expected) in found.rows.iter().chain(&found.columns).zip(expected) {
            assert!((share - expected).abs() < 1e-12, "{share} for {expected}");
        }
    }
}
