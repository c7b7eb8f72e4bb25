//! The linear program of the first stage, with the cuts that stand in for the later one.
//!
//! Its columns are those of the first stage, a level, and an estimate for each group of cases. Where
//! one case decides, the level is held above each score. Under a mean, an estimate is held above its
//! group's share of the cost, and under a tail above its share of the cost beyond the level.

use itertools::Itertools;
use robopt_internals::simplex::{Constraint, Simplex, Verdict};
use robopt_model::{Instance, Stop};

use crate::exact::cases::Cases;
use crate::extensive::first_values;
use crate::measure::Measure;
use crate::model::{Sum, plus};
use crate::recourse::solve_counted;
use crate::run::{Halt, Meter};
use crate::tolerances::{GAP, NEGLIGIBLE};

const MOST_GROUPS: usize = 30;

/// The violated cases after which a round ends, where one case decides or has no response.
const BATCH: usize = 4;

/// The cuts that may stay in the tableau although they do not bind, beyond one for each column.
const SPARE_CUTS: usize = 30;

/// How often the box that steadies the first cuts may grow tenfold, and the rounds for each size.
const GROWTHS: usize = 14;
const FIRST_ROUNDS: usize = 1000;

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub(super) struct Relaxation {
    simplex: Simplex,
    bounds: Vec<(f64, f64)>,
    costs: Vec<f64>,
    rows: Vec<Constraint>,
    /// The column of the level. The estimates follow it.
    level: usize,
    /// Each of the model's variables of stage 0 has this column.
    columns: Vec<usize>,
    pool: Vec<Constraint>,
    /// The cuts of the pool that are in the tableau, in its order.
    active: Vec<usize>,
    /// The cases, those that were last violated first.
    order: Vec<usize>,
    /// Whether there are cuts enough to bound the cost.
    is_started: bool,
    last_separated: Vec<f64>,
}

impl Relaxation {
    pub(super) fn new(stage: &Instance, cases: &Cases) -> Self {
        let mut bounds = stage.variables().iter().map(|v| (v.lower, v.upper)).collect_vec();
        let (level, groups) = (bounds.len(), cases.list.len().min(MOST_GROUPS));
        let mut costs = vec![0.0; level];
        let (own, estimates) = match cases.measure {
            Measure::Largest => (FREE, None),
            Measure::Regret(_) => ((0.0, f64::INFINITY), None),
            Measure::Mean(_) => ((0.0, 0.0), Some((FREE, 1.0))),
            Measure::Tail(_, tail) => (FREE, Some(((0.0, f64::INFINITY), 1.0 / tail))),
        };
        for (range, cost) in
            [(own, 1.0)].into_iter().chain(estimates.into_iter().cycle().take(groups))
        {
            bounds.push(range);
            costs.push(cost);
        }
        let row = |row: &robopt_model::Row| {
            let terms = row.columns().iter().copied().zip(row.coefficients().nominal().to_vec());
            Constraint { terms: terms.collect(), lower: row.lower(), upper: row.upper() }
        };
        let rows = stage.rows().iter().map(row).collect_vec();
        let mut columns = vec![0; cases.model.variables().len()];
        cases.model.first.iter().enumerate().for_each(|(column, &j)| columns[j] = column);
        let (pool, active, order, last_separated) = Default::default();
        let simplex = Simplex::new(&bounds, &rows).for_bounds();
        Self {
            simplex,
            bounds,
            costs,
            rows,
            level,
            columns,
            pool,
            active,
            order,
            is_started: false,
            last_separated,
        }
    }

    /// Finds cuts that bound the cost, unless that has been done. Returns whether there is any point.
    pub(super) fn start(&mut self, cases: &mut Cases, meter: &Meter) -> Result<bool, Halt> {
        if self.is_started {
            return Ok(true);
        }
        let Some(point) = self.first_cuts(cases, meter)? else { return Ok(false) };
        // The cuts show the size of the level and of the estimates.
        self.active = (0..self.pool.len()).collect();
        self.simplex =
            Simplex::new(&self.bounds, &[&self.rows[..], &self.pool].concat()).for_bounds();
        self.simplex.set_costs(&self.costs);
        let mut radius = 10.0 * point.iter().fold(1.0, |largest, value| value.abs().max(largest));
        for _ in 0..GROWTHS {
            if solve_counted(&mut self.simplex, meter) != Verdict::Unsure {
                self.is_started = true;
                return Ok(true);
            }
            let boxed = |&(lower, upper): &(f64, f64)| (lower.max(-radius), upper.min(radius));
            self.restrict(self.bounds[..self.level].iter().map(boxed).collect());
            for _ in 0..FIRST_ROUNDS {
                if self.solve(meter)? != Verdict::Optimal
                    || !self.separate(&self.point(), true, cases, meter)?
                {
                    break;
                }
            }
            self.restrict(self.bounds[..self.level].to_vec());
            radius *= 10.0;
        }
        Err(Halt::Stopped(Stop::Numerical))
    }

    /// Finds a point with a response in every listed case, if there is one, and takes all its cuts.
    fn first_cuts(&mut self, cases: &mut Cases, meter: &Meter) -> Result<Option<Vec<f64>>, Halt> {
        for _ in 0..FIRST_ROUNDS {
            if self.solve(meter)? == Verdict::Infeasible {
                return Ok(None);
            }
            let mut point = self.point();
            point[self.level..].fill(f64::NEG_INFINITY);
            let (cuts, is_feasible) = self.cuts(&point, cases, meter)?;
            cuts.into_iter().for_each(|cut| self.add(cut));
            if is_feasible {
                point.truncate(self.level);
                return Ok(Some(point));
            }
        }
        Err(Halt::Stopped(Stop::Numerical))
    }

    /// Sets the bounds of the first stage's columns.
    pub(super) fn restrict(&mut self, bounds: Vec<(f64, f64)>) {
        bounds
            .into_iter()
            .enumerate()
            .for_each(|(j, (lower, upper))| self.simplex.set_bounds(j, lower, upper));
        self.last_separated.clear();
    }

    /// Solves with all the cuts of the pool. The verdict is never unsure.
    pub(super) fn solve(&mut self, meter: &Meter) -> Result<Verdict, Halt> {
        loop {
            meter.check()?;
            match solve_counted(&mut self.simplex, meter) {
                Verdict::Unsure => return Err(Halt::Stopped(Stop::Numerical)),
                Verdict::Infeasible => return Ok(Verdict::Infeasible),
                Verdict::Optimal => {}
            }
            self.simplex.refine();
            let point = self.point();
            meter.count((self.pool.len() * point.len()) as u64 / 1000);
            let violations = self.pool.iter().map(|cut| violation(cut, &point)).enumerate();
            let violated = violations.filter(|&(c, by)| by > 0.0 && !self.active.contains(&c));
            let worst =
                violated.sorted_by(|a, b| b.1.total_cmp(&a.1)).take(2 * BATCH).collect_vec();
            if worst.is_empty() {
                return Ok(Verdict::Optimal);
            }
            for (c, _) in worst {
                self.simplex.add_row(&self.pool[c]);
                self.active.push(c);
            }
        }
    }

    pub(super) fn bound(&self) -> f64 {
        self.simplex.bound()
    }

    pub(super) fn point(&self) -> Vec<f64> {
        self.simplex.point()
    }

    /// Adds cuts that the last optimum breaks, and returns whether there were any. With `hunting`,
    /// a convex set is searched for further cases if the listed ones give none.
    pub(super) fn separate(
        &mut self,
        point: &[f64],
        hunting: bool,
        cases: &mut Cases,
        meter: &Meter,
    ) -> Result<bool, Halt> {
        let seen = [point, &[cases.list.len() as f64]].concat();
        if std::mem::replace(&mut self.last_separated, seen) == self.last_separated {
            return Ok(false);
        }
        let (mut cuts, _) = self.cuts(point, cases, meter)?;
        if cuts.is_empty() && hunting && cases.can_grow() {
            let x = first_values(cases.model, point);
            let costs = cases.relax_all(&x, meter)?;
            if cases.hunt(&x, &costs, point[self.level], meter)? {
                cuts = self.cuts(point, cases, meter)?.0;
            }
        }
        self.purge();
        let any = !cuts.is_empty();
        cuts.into_iter().for_each(|cut| self.add(cut));
        Ok(any)
    }

    fn add(&mut self, cut: Constraint) {
        self.simplex.add_row(&cut);
        self.active.push(self.pool.len());
        self.pool.push(cut);
    }

    /// Takes the cuts that do not bind out of the tableau, once they are many.
    fn purge(&mut self) {
        if self.active.len() > self.bounds.len() + SPARE_CUTS {
            for at in (0..self.active.len()).rev() {
                if !self.simplex.binds(self.rows.len() + at) {
                    self.simplex.swap_remove_row(self.rows.len() + at);
                    self.active.swap_remove(at);
                }
            }
        }
    }

    /// The cuts that a point breaks, and whether it has a response in all the cases that were tried.
    fn cuts(
        &mut self,
        point: &[f64],
        cases: &mut Cases,
        meter: &Meter,
    ) -> Result<(Vec<Constraint>, bool), Halt> {
        let (x, measure, groups) =
            (first_values(cases.model, point), cases.measure, self.bounds.len() - self.level - 1);
        let fresh = self.order.len()..cases.list.len();
        self.order.splice(..0, fresh);
        let (mut cuts, mut is_feasible) = (Vec::new(), true);
        let mut sums = vec![(vec![0.0; self.bounds.len()], 0.0); groups];
        for rank in 0..self.order.len() {
            let k = self.order[rank];
            let (cost, cut) = cases.relax(k, &x, meter)?;
            let cut = cut.ok_or(Halt::Stopped(Stop::Numerical))?;
            let single = match measure {
                _ if cost == f64::INFINITY => {
                    is_feasible = false;
                    Some(self.row(&cut, 0.0, 0.0))
                }
                Measure::Largest | Measure::Regret(_) => {
                    let (offset, scale) = measure.scaling(k);
                    Some(self.row(&cut, offset, scale)).filter(|row| violation(row, point) > 0.0)
                }
                Measure::Tail(..) if cost <= point[self.level] => None,
                Measure::Mean(probabilities) | Measure::Tail(probabilities, _) => {
                    let (slopes, constant) = &mut sums[k % groups];
                    for &(j, a) in &cut.terms {
                        slopes[self.columns[j]] =
                            plus(slopes[self.columns[j]], probabilities[k] * a);
                    }
                    slopes[self.level] -=
                        probabilities[k] * f64::from(matches!(measure, Measure::Tail(..)));
                    *constant += probabilities[k] * cut.constant;
                    None
                }
            };
            if let Some(row) = single {
                cuts.push(row);
                self.order[..=rank].rotate_right(1);
                if cuts.len() == BATCH {
                    break;
                }
            }
        }
        for (group, (mut slopes, constant)) in sums.into_iter().enumerate().filter(|_| is_feasible)
        {
            slopes[self.level + 1 + group] = -1.0;
            let terms = slopes.into_iter().enumerate().filter(|term| term.1 != 0.0).collect();
            let row = Constraint { terms, lower: f64::NEG_INFINITY, upper: -constant };
            cuts.extend(Some(row).filter(|row| violation(row, point) > 0.0));
        }
        Ok((cuts, is_feasible))
    }

    /// `sum − offset ≤ scale × level`.
    fn row(&self, sum: &Sum, offset: f64, scale: f64) -> Constraint {
        let terms = sum.terms.iter().map(|&(j, a)| (self.columns[j], a));
        let terms = terms.chain((scale != 0.0).then_some((self.level, -scale))).collect();
        Constraint { terms, lower: f64::NEG_INFINITY, upper: offset - sum.constant }
    }
}

/// By how much a point breaks a cut beyond the tolerance, as a share of the cut's size.
fn violation(cut: &Constraint, point: &[f64]) -> f64 {
    let (mut activity, mut size) = (0.0, cut.upper.abs());
    for &(j, a) in &cut.terms {
        activity += a * point[j];
        size = size.max((a * point[j]).abs());
    }
    if size.is_finite() { (activity - cut.upper) / size.max(NEGLIGIBLE) - 0.02 * GAP } else { 1.0 }
}
