//! Rounds the point of a relaxation, and chooses the variable to branch on.
//!
//! How far a value is from a whole number says nothing beside a big M: 1e-8 may open a factory. So
//! the candidates are the variables that cannot be rounded without breaking a row, and they are
//! ranked by what branching on them has gained before (pseudocosts, Bénichou and others, 1971).

use robopt_model::Variable;

use crate::program::Program;
use crate::tolerances::INTEGRALITY;

/// A point whose integer variables are whole, except for those that are `stuck`.
pub(crate) struct Rounding {
    pub(crate) point: Vec<f64>,
    pub(crate) stuck: Vec<usize>,
}

/// The total gain in the bound, and the number of branchings that gave it.
#[derive(Clone, Copy, Default)]
struct Gains(f64, f64);

impl Gains {
    fn mean(self) -> Option<f64> {
        (self.1 > 0.0).then(|| self.0 / self.1)
    }
}

pub(crate) struct Branching<'a> {
    program: &'a Program,
    /// The (row, coefficient) entries of each integer variable.
    columns: Vec<Vec<(usize, f64)>>,
    /// How far rounding may push each row beyond its ends.
    leeways: Vec<f64>,
    /// For each variable, downward and upward.
    gains: Vec<[Gains; 2]>,
    all_gains: Gains,
}

impl<'a> Branching<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        let mut columns = vec![Vec::new(); program.columns.len()];
        let mut leeways = vec![f64::INFINITY; program.rows.len()];
        for (i, row) in program.rows.iter().enumerate() {
            for &(j, a) in &row.sum.terms {
                leeways[i] = leeways[i].min(INTEGRALITY * a.abs());
                if program.columns[j].variable.integer {
                    columns[j].push((i, a));
                }
            }
        }
        let gains = vec![Default::default(); columns.len()];
        Self { program, columns, leeways, gains, all_gains: Gains::default() }
    }

    /// Rounds each integer variable in turn, to the nearer whole number that breaks no row.
    pub(crate) fn round(&self, point: &[f64]) -> Rounding {
        let rows = &self.program.rows;
        let mut values: Vec<f64> = rows.iter().map(|row| row.sum.value(point)).collect();
        let mut rounding = Rounding { point: point.to_vec(), stuck: Vec::new() };
        let miss = |i: usize, value: f64| (value - value.clamp(rows[i].lower, rows[i].upper)).abs();
        for j in self.fractional(point) {
            let fits = |whole: &f64| {
                self.columns[j].iter().all(|&(i, a)| {
                    miss(i, values[i] + a * (whole - point[j]))
                        <= miss(i, values[i]) + self.leeways[i]
                })
            };
            let nearer = point[j].round();
            match [nearer, nearer + (point[j] - nearer).signum()].into_iter().find(fits) {
                Some(whole) => {
                    self.columns[j].iter().for_each(|&(i, a)| values[i] += a * (whole - point[j]));
                    rounding.point[j] = whole + 0.0;
                }
                None => rounding.stuck.push(j),
            }
        }
        rounding
    }

    /// The variable to branch on. `None` says that all integer variables are fixed.
    pub(crate) fn choose(
        &self,
        point: &[f64],
        stuck: &[usize],
        bounds: &[Variable],
    ) -> Option<usize> {
        let usual = self.all_gains.mean().filter(|&mean| mean > 0.0).unwrap_or(1.0);
        let score = |j: usize| {
            let [down, up] = self.gains[j].map(|gains| gains.mean().unwrap_or(usual) / usual);
            // Fairness keeps one unbounded variable from being branched on for ever.
            let uses = 1.0 + self.gains[j][0].1 + self.gains[j][1].1;
            let fairness = if bounds[j].is_binary() { 0.0 } else { uses.recip() };
            let distance = (point[j] - point[j].round()).abs();
            ((down + 0.01) * (up + 0.01) + fairness) * (1.0 + distance)
        };
        let best = |candidates: &mut dyn Iterator<Item = usize>| {
            candidates.max_by(|&a, &b| score(a).total_cmp(&score(b)))
        };
        // If all values are whole, then only to a solver's tolerance, and the largest M is suspect.
        let weight =
            |j: usize| self.columns[j].iter().map(|entry| entry.1.abs()).fold(0.0, f64::max);
        let open =
            (0..bounds.len()).filter(|&j| bounds[j].integer && bounds[j].lower < bounds[j].upper);
        best(&mut stuck.iter().copied().filter(|j| self.program.preferred.contains(j)))
            .or_else(|| best(&mut stuck.iter().copied()))
            .or_else(|| best(&mut self.fractional(point)))
            .or_else(|| open.max_by(|&a, &b| weight(a).total_cmp(&weight(b))))
    }

    /// Notes that branching on variable `j`, up or down, raised the bound by `gain`. It is infinite
    /// if no point was left.
    pub(crate) fn learn(&mut self, j: usize, up: bool, gain: f64) {
        let ample = 2.0 * self.all_gains.mean().unwrap_or(0.0);
        let gain = if gain.is_finite() { gain.max(0.0) } else { ample };
        for gains in [&mut self.gains[j][usize::from(up)], &mut self.all_gains] {
            *gains = Gains(gains.0 + gain, gains.1 + 1.0);
        }
    }

    fn fractional(&self, point: &[f64]) -> impl Iterator<Item = usize> {
        let columns = &self.program.columns;
        (0..point.len()).filter(move |&j| columns[j].variable.integer && point[j].fract() != 0.0)
    }
}
