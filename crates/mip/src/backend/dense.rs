//! The primal simplex method on a dense tableau, in double-double arithmetic.
//!
//! It has no absolute tolerance, so units, idle bounds and big-M rows do not mislead it. A value, a
//! reduced cost or a pivot counts as 0 only if a change in the last digits of the data would make
//! it so, by the componentwise bound |B⁻¹||A||x| (Skeel, *Scaling for numerical stability in
//! Gaussian elimination*, 1979).
//!
//! Phase 1 minimises the sum of the violations from any basis, so a solve after a change of bounds
//! starts where the last one ended. Pricing is by steepest edge, and by Bland's rule in a stall. An
//! iteration takes time in proportion to rows × variables.

use std::sync::Arc;

use robopt_model::{Error, Limits, Stop};

use super::{Backend, Claim, Reply, Request};
use crate::double_double::DoubleDouble;
use crate::scaling::Scaled;
use crate::tolerances::{CANCELLATION, DENSE_ACCURACY, SIGNIFICANCE};

/// After this many steps in a row that go nowhere, Bland's rule takes over.
const STALL: usize = 30;

/// The most iterations for each row and variable.
const ITERATIONS: usize = 40;

/// The entries of the tableau that an iteration gets through in one unit of work.
const ENTRIES_PER_WORK: usize = 150;

pub(super) struct DenseSimplex;

impl Backend for DenseSimplex {
    fn accuracy(&self) -> f64 {
        DENSE_ACCURACY
    }

    fn solve(&self, scaled: &Arc<Scaled>, _: Request, limits: &Limits) -> Result<Reply, Error> {
        Ok(Tableau::new(Arc::clone(scaled)).solve(limits))
    }
}

/// Each basic variable, and then the objective, as a sum of multiples of the non-basic variables.
///
/// The program's variables come first. The value of each row is a further one, its *slack*.
pub(crate) struct Tableau {
    scaled: Arc<Scaled>,
    entries: Vec<DoubleDouble>,
    basic: Vec<usize>,
    /// These need not be at a bound. They start near 0, so that an idle bound is never visited.
    nonbasic: Vec<usize>,
    bounds: Vec<(f64, f64)>,
    values: Vec<DoubleDouble>,
}

/// What is being minimised: the objective, or a sum of basic variables with signs.
struct Goal {
    /// For each row, 1 if its basic variable is above its bounds, −1 if below, and else 0.
    violations: Vec<f64>,
    feasible: bool,
    /// The rate of change with each non-basic variable.
    gradient: Vec<f64>,
}

/// A non-basic variable on the move.
struct Edge {
    column: usize,
    sign: f64,
    /// The change in each of the program's variables.
    direction: Vec<f64>,
    /// For each row, the sum of the sizes of its terms in that direction.
    sizes: Vec<f64>,
}

impl Tableau {
    pub(crate) fn new(scaled: Arc<Scaled>) -> Self {
        let count = scaled.variables.len();
        let variables = scaled.variables.iter().map(|x| (x.lower, x.upper));
        let bounds: Vec<_> =
            variables.chain(scaled.rows.iter().map(|row| (row.lower, row.upper))).collect();
        let nonbasic: Vec<usize> = (0..count).filter(|&j| bounds[j].0 < bounds[j].1).collect();
        let mut columns = vec![0; count];
        nonbasic.iter().enumerate().for_each(|(column, &j)| columns[j] = column);
        let mut entries = vec![DoubleDouble::ZERO; scaled.rows.len() * nonbasic.len()];
        for (i, row) in scaled.rows.iter().enumerate() {
            for &(j, a) in &row.terms {
                entries[i * nonbasic.len() + columns[j]] = a.into();
            }
        }
        entries.extend(nonbasic.iter().map(|&j| DoubleDouble::from(scaled.costs[j])));
        let (basic, values) = ((count..bounds.len()).collect(), vec![0.0.into(); bounds.len()]);
        Self { scaled, entries, basic, nonbasic, bounds, values }
    }

    /// Changes the bounds of a variable that was not fixed at first.
    pub(crate) fn set_bounds(&mut self, j: usize, lower: f64, upper: f64) {
        self.bounds[j] = (lower, upper);
    }

    pub(crate) fn solve(&mut self, limits: &Limits) -> Reply {
        for &j in &self.nonbasic {
            let (lower, upper) = self.bounds[j];
            self.values[j] = self.values[j].rounded().clamp(lower, upper).into();
        }
        let iteration_work = 1 + (self.entries.len() / ENTRIES_PER_WORK) as u64;
        let (mut work, mut stalled) = (0, 0);
        for _ in 0..ITERATIONS * (self.bounds.len() + 1) {
            if let Some(stop) = limits.reached(work) {
                return Reply { work, ..Reply::stopped(stop) };
            }
            work += iteration_work;
            self.update_values();
            let goal = self.goal();
            let Some(edge) = self.price(&goal, stalled > STALL) else {
                let claim = if goal.feasible { Claim::Optimal } else { Claim::Infeasible };
                let (point, duals) = (Some(self.point()), Some(self.duals(&goal)));
                return Reply { point, duals, work, ..Reply::new(claim) };
            };
            match self.step(&goal, &edge, stalled > STALL) {
                Some(length) => stalled = if length > 0.0 { 0 } else { stalled + 1 },
                None if goal.feasible => {
                    return Reply {
                        ray: Some(self.ray(edge)),
                        work,
                        ..Reply::new(Claim::Unbounded)
                    };
                }
                None => break,
            }
        }
        Reply { work, ..Reply::stopped(Stop::Numerical) }
    }

    fn row(&self, i: usize) -> &[DoubleDouble] {
        &self.entries[i * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    fn entry(&self, i: usize, column: usize) -> f64 {
        self.entries[i * self.nonbasic.len() + column].rounded()
    }

    /// The row of which variable `j` is the slack, if it is one.
    fn slack_row(&self, j: usize) -> Option<usize> {
        j.checked_sub(self.scaled.variables.len())
    }

    fn update_values(&mut self) {
        let values = self.nonbasic.iter().map(|&j| self.values[j]).enumerate();
        let support: Vec<_> = values.filter(|entry| entry.1.rounded() != 0.0).collect();
        for i in 0..self.basic.len() {
            let row = self.row(i);
            let terms = support.iter().filter(|term| row[term.0].rounded() != 0.0);
            let value = terms.fold(DoubleDouble::ZERO, |sum, &(c, x)| plus(sum, row[c] * x));
            self.values[self.basic[i]] = value;
        }
    }

    /// For each row, the sum of the sizes of its terms at `point`.
    fn sizes(&self, point: impl Fn(usize) -> f64) -> Vec<f64> {
        let size = |terms: &[(usize, f64)]| terms.iter().map(|&(j, a)| (a * point(j)).abs()).sum();
        self.scaled.rows.iter().map(|row| size(&row.terms)).collect()
    }

    /// How far the last digits of the data can move basic variable `i`, given the rows' sizes.
    fn noise(&self, i: usize, sizes: &[f64]) -> f64 {
        let size = |j: usize| self.slack_row(j).map_or(0.0, |k| sizes[k]);
        let others = self.row(i).iter().zip(&self.nonbasic);
        let total: f64 = others.map(|(entry, &j)| entry.rounded().abs() * size(j)).sum();
        SIGNIFICANCE * (total + size(self.basic[i]))
    }

    fn goal(&self) -> Goal {
        let sizes = self.sizes(|j| self.values[j].rounded());
        let violation = |(i, &j): (usize, &usize)| {
            let (value, (lower, upper)) = (self.values[j].rounded(), self.bounds[j]);
            let excess = value - value.clamp(lower, upper);
            let violated = excess != 0.0 && excess.abs() > self.noise(i, &sizes);
            if violated { excess.signum() } else { 0.0 }
        };
        let violations: Vec<f64> = self.basic.iter().enumerate().map(violation).collect();
        let feasible = violations.iter().all(|&sign| sign == 0.0);
        let mut gradient = self.row(self.basic.len()).to_vec();
        if !feasible {
            gradient.fill(DoubleDouble::ZERO);
        }
        for (i, &sign) in violations.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            for (sum, &entry) in gradient.iter_mut().zip(self.row(i)) {
                *sum = plus(*sum, if sign > 0.0 { entry } else { -entry });
            }
        }
        let gradient = gradient.into_iter().map(DoubleDouble::rounded).collect();
        Goal { violations, feasible, gradient }
    }

    fn duals(&self, goal: &Goal) -> Vec<f64> {
        let mut duals = vec![0.0; self.scaled.dual_count()];
        let violated = self.basic.iter().zip(goal.violations.iter().map(|sign| -sign));
        for (&j, dual) in self.nonbasic.iter().zip(goal.gradient.iter().copied()).chain(violated) {
            if let Some(k) = self.slack_row(j) {
                duals[k] = dual;
            }
        }
        duals
    }

    /// The best edge along which the goal falls by more than the last digits of the data explain.
    fn price(&self, goal: &Goal, bland: bool) -> Option<Edge> {
        let mut lengths = vec![1.0; self.nonbasic.len()];
        for i in 0..self.basic.len() {
            let entries = lengths.iter_mut().zip(self.row(i));
            entries.for_each(|(length, entry)| *length += entry.rounded() * entry.rounded());
        }
        let mut candidates = Vec::new();
        for (column, (&j, &rate)) in self.nonbasic.iter().zip(&goal.gradient).enumerate() {
            let (value, (lower, upper)) = (self.values[j].rounded(), self.bounds[j]);
            if (rate < 0.0 && value < upper) || (rate > 0.0 && value > lower) {
                let rank = if bland { j as f64 } else { -rate * rate / lengths[column] };
                candidates.push((rank, column));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let duals = self.duals(goal);
        let edge = |(_, column): (f64, usize)| self.edge(column, -goal.gradient[column].signum());
        candidates.into_iter().map(edge).find(|edge| {
            let costs = self.scaled.costs.iter().zip(&edge.direction).filter(|_| goal.feasible);
            let size: f64 =
                duals.iter().zip(&edge.sizes).chain(costs).map(|(a, b)| (a * b).abs()).sum();
            goal.gradient[edge.column].abs() > SIGNIFICANCE * size
        })
    }

    fn edge(&self, column: usize, sign: f64) -> Edge {
        let mut direction = vec![0.0; self.bounds.len()];
        direction[self.nonbasic[column]] = sign;
        for (i, &j) in self.basic.iter().enumerate() {
            direction[j] = sign * self.entry(i, column);
        }
        direction.truncate(self.scaled.variables.len());
        Edge { column, sign, sizes: self.sizes(|j| direction[j]), direction }
    }

    /// Moves along `edge` to the first bound, and says how far that was. `None` if there is none.
    fn step(&mut self, goal: &Goal, edge: &Edge, bland: bool) -> Option<f64> {
        let entering = self.nonbasic[edge.column];
        let distance = |j: usize, end: f64, rate: f64| {
            let gap = end.is_finite().then(|| plus(end.into(), -self.values[j]));
            gap.map(|gap| (gap.rounded() / rate).max(0.0))
        };
        let mut blocks = Vec::new();
        for (i, &j) in self.basic.iter().enumerate() {
            let (rate, violation) = (edge.sign * self.entry(i, edge.column), goal.violations[i]);
            let rising = if violation == 0.0 { rate > 0.0 } else { violation > 0.0 };
            let end = if rising { self.bounds[j].1 } else { self.bounds[j].0 };
            if rate != 0.0 && rate * violation <= 0.0 {
                let rank = if bland { j as f64 } else { -rate.abs() };
                blocks.extend(distance(j, end, rate).map(|length| (length, rank, i, end)));
            }
        }
        blocks.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let is_pivot = |i: usize| self.entry(i, edge.column).abs() > self.noise(i, &edge.sizes);
        let block = blocks.into_iter().find(|block| is_pivot(block.2));
        let own_end =
            if edge.sign > 0.0 { self.bounds[entering].1 } else { self.bounds[entering].0 };
        let own_length = distance(entering, own_end, edge.sign);
        match block.filter(|block| own_length.is_none_or(|length| block.0 < length)) {
            Some((length, _, i, end)) => {
                self.values[self.basic[i]] = end.into();
                self.pivot(i, edge.column);
                Some(length)
            }
            None => own_length.inspect(|_| self.values[entering] = own_end.into()),
        }
    }

    fn pivot(&mut self, leaving: usize, column: usize) {
        let width = self.nonbasic.len();
        let inverse = self.row(leaving)[column].recip();
        let mut solved: Vec<_> = self.row(leaving).iter().map(|&entry| -entry * inverse).collect();
        solved[column] = inverse;
        let support: Vec<usize> = (0..width).filter(|&c| solved[c].rounded() != 0.0).collect();
        for (i, row) in self.entries.chunks_exact_mut(width).enumerate() {
            let factor = std::mem::take(&mut row[column]);
            if i == leaving {
                row.copy_from_slice(&solved);
            } else if factor.rounded() != 0.0 {
                support.iter().for_each(|&c| row[c] = plus(row[c], factor * solved[c]));
            }
        }
        std::mem::swap(&mut self.basic[leaving], &mut self.nonbasic[column]);
    }

    fn point(&self) -> Vec<f64> {
        let values = self.values[..self.scaled.variables.len()].iter();
        let point: Vec<f64> = values.map(|value| value.rounded()).collect();
        let sizes = self.sizes(|j| point[j]);
        self.without_noise(point, &sizes)
    }

    fn ray(&self, edge: Edge) -> Vec<f64> {
        self.without_noise(edge.direction, &edge.sizes)
    }

    fn without_noise(&self, mut vector: Vec<f64>, sizes: &[f64]) -> Vec<f64> {
        for (i, &j) in self.basic.iter().enumerate() {
            if let Some(value) = vector.get_mut(j)
                && value.abs() <= self.noise(i, sizes)
            {
                *value = 0.0;
            }
        }
        vector
    }
}

/// The sum, or 0 if it is only the rounding error of its terms.
#[inline]
fn plus(a: DoubleDouble, b: DoubleDouble) -> DoubleDouble {
    let sum = a + b;
    if sum.rounded().abs() <= CANCELLATION * a.rounded().abs() { DoubleDouble::ZERO } else { sum }
}
