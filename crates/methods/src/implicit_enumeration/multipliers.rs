//! Reduced costs under Lagrangian multipliers of all rows, found by coordinate ascent.
//!
//! Any multipliers give a true bound. Each in turn moves to the middle of the range in which it is
//! best, which is exact for one row and comes close for an assignment.

use super::rows::{Constraint, Rows};
use crate::tolerances::SOLVE_ROUNDING;

const SWEEPS: usize = 40;

/// No plan costs less than `bound`, plus the size of the reduced cost of each open variable that
/// it sets against that cost's sign.
pub(super) struct ReducedCosts {
    pub(super) costs: Vec<f64>,
    pub(super) bound: f64,
}

impl ReducedCosts {
    pub(super) fn new(rows: &Rows, fixed: &[Option<bool>], given: &[f64], steps: &mut u64) -> Self {
        let (mut costs, mut multipliers) = (given.to_vec(), vec![0.0; rows.all.len()]);
        for _ in 0..SWEEPS.min(rows.all.len().pow(2)) {
            for (row, multiplier) in rows.all.iter().zip(&mut multipliers) {
                price(row, -*multiplier, &mut costs);
                *multiplier = best_multiplier(row, fixed, &costs);
                price(row, *multiplier, &mut costs);
                *steps += 10 * row.terms.len() as u64;
            }
        }
        // Starting afresh leaves out the rounding errors of the ascent.
        costs.copy_from_slice(given);
        let (mut bound, mut size) = (0.0, given.iter().map(|cost| cost.abs()).sum::<f64>());
        for (row, &multiplier) in rows.all.iter().zip(&multipliers).filter(|pair| *pair.1 != 0.0) {
            price(row, multiplier, &mut costs);
            let end = if multiplier > 0.0 { row.upper } else { row.lower };
            bound -= multiplier * end;
            size += multiplier.abs() * row.terms.iter().fold(end.abs(), |sum, t| sum + t.1.abs());
        }
        let least = |(cost, value): (&f64, &Option<bool>)| match value {
            Some(value) => f64::from(*value) * cost,
            None => cost.min(0.0),
        };
        bound += costs.iter().zip(fixed).map(least).sum::<f64>() - SOLVE_ROUNDING * size;
        Self { costs, bound }
    }
}

fn price(row: &Constraint, multiplier: f64, costs: &mut [f64]) {
    row.terms.iter().for_each(|&(j, a)| costs[j] += multiplier * a);
}

/// The multiplier at which the row's activity, which falls as it rises, passes one of its ends.
fn best_multiplier(row: &Constraint, fixed: &[Option<bool>], costs: &[f64]) -> f64 {
    let (mut greatest, mut falls) = (0.0, Vec::new());
    for &(j, a) in &row.terms {
        greatest += fixed[j].map_or(a.max(0.0), |value| f64::from(value) * a);
        if fixed[j].is_none() {
            falls.push((-costs[j] / a, a.abs()));
        }
    }
    falls.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let Some(&(last, _)) = falls.last() else { return 0.0 };
    let first_where = |has_passed: &dyn Fn(f64) -> bool| {
        let mut activity = greatest;
        let fall = falls.iter().find(|(_, fall)| {
            activity -= fall;
            has_passed(activity)
        });
        fall.map_or(last, |fall| fall.0)
    };
    let range = |end: f64| [first_where(&|sum| sum <= end), first_where(&|sum| sum < end)];
    let least = greatest - falls.iter().map(|fall| fall.1).sum::<f64>();
    let above = if greatest > row.upper { range(row.upper) } else { [0.0; 2] };
    let below = if least < row.lower { range(row.lower) } else { [0.0; 2] };
    let middle = (0..2).map(|end| above[end].max(0.0) + below[end].min(0.0)).sum::<f64>() / 2.0;
    let end = if middle > 0.0 { row.upper } else { row.lower };
    if (middle * end).is_finite() { middle } else { 0.0 }
}
