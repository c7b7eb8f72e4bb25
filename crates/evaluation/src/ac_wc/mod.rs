//! The AC-WC curve (section 4.2 of the paper): the plans that no other plan beats in both the
//! nominal and the worst value.
//!
//! Every point comes from one question to the solver: the best nominal value among the plans whose
//! worst value is within a cap. Unlike a weighted sum, that also reaches the points that lie inside
//! the convex hull. In this module both values are turned so that lower is better.

mod convex;
mod discrete;
mod efficient;

use itertools::Itertools;
use robopt_model::{
    Criterion, Error, Instance, Outcome, Plan, Region, Scenario, Sense, Status, Stop,
};

use self::efficient::{Efficient, Packed};
use crate::Quality;
use crate::ranking::Rounding;
use crate::runner::{Effort, Phase, Runner};

/// The number of steps in a grid.
const GRID: usize = 20;

pub(crate) struct Frontier {
    found: Vec<Point>,
    plans: Vec<Packed>,
    /// Values that differ by no more than this are equal.
    tolerance: f64,
    pub(crate) quality: Quality,
    /// The last error of the solver, if the frontier was cut short.
    pub(crate) failure: Option<Error>,
}

impl Frontier {
    /// The points that no other dominates. The `known` plans fill in where the search was not exact.
    pub(crate) fn efficient(&self, runner: &Runner, known: &[&Plan]) -> Efficient {
        let instance = runner.instance();
        let stands_in =
            |plan: &&&Plan| !self.quality.is_exact() && instance.certain_violation(plan).is_none();
        let known = known.iter().filter(stands_in).map(|p| (values(runner, p), Packed::new(p)));
        let found = self.found.iter().map(|p| ([p.nominal, p.worst], self.plans[p.plan].clone()));
        let all = found.chain(known).collect();
        Efficient::through(all, self.tolerance, instance.sense().sign(), self.quality)
    }
}

/// The frontier between the `nominal` and the `strict` outcome, if both have a plan.
pub(crate) fn frontier(
    runner: &Runner,
    effort: Effort,
    nominal: &Outcome,
    strict: &Outcome,
) -> Option<Frontier> {
    let instance = runner.instance();
    if crate::scoring::adapts(instance) {
        return None;
    }
    let ends = [&nominal.solution.as_ref()?.plan, &strict.solution.as_ref()?.plan];
    let varying = |integer| {
        let variables = instance.variables().iter().enumerate();
        variables.filter(move |(_, v)| v.integer == integer && v.lower < v.upper).map(|(j, _)| j)
    };
    let discrete = varying(false).all(|j| instance.objective().range(j) == (0.0, 0.0));
    let size = ends.iter().map(|plan| size(instance, plan)).fold(f64::MIN_POSITIVE, f64::max);
    let mut search = Search {
        runner,
        phase: runner.phase_with(effort),
        points: Vec::new(),
        plans: Vec::new(),
        size,
        tolerance: size * Rounding::new(!discrete).0,
        proven: [nominal, strict].iter().all(|outcome| outcome.status() == Status::Optimal),
        failure: None,
    };
    let [top, bottom] = ends.map(|plan| search.record(plan));
    let quality = if !search.proven {
        search.sketch(top.worst, bottom.worst);
        Quality::CutShort
    } else if top.worst <= bottom.worst + search.tolerance {
        Quality::Exact
    } else if discrete {
        discrete::sweep(&mut search, top, bottom)
    } else if varying(true).next().is_none() {
        convex::breakpoints(&mut search, top, bottom)
    } else {
        let top = search.polish(Criterion::Worst, top);
        search.grid(top.worst, bottom.worst);
        Quality::Grid
    };
    let quality = if search.proven { quality } else { Quality::CutShort };
    let failure = search.failure.filter(|_| quality == Quality::CutShort);
    let Search { points, plans, tolerance, .. } = search;
    Some(Frontier { found: points, plans, tolerance, quality, failure })
}

/// The sum of the sizes of the objective's terms, which sets the scale of its rounding errors.
fn size(instance: &Instance, plan: &Plan) -> f64 {
    let term = |j: usize| {
        let (lower, upper) = instance.objective().range(j);
        lower.abs().max(upper.abs()) * plan.values()[j].abs()
    };
    plan.support().map(term).sum::<f64>() + instance.constant().abs()
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Point {
    nominal: f64,
    worst: f64,
    /// Its place among the plans of the search.
    plan: usize,
}

/// A plan's nominal and worst value.
fn values(runner: &Runner, plan: &Plan) -> [f64; 2] {
    let sign = runner.instance().sense().sign();
    [Region::Nominal, Region::Whole].map(|region| sign * runner.value(plan, region))
}

/// The points found so far.
struct Search<'a> {
    runner: &'a Runner<'a>,
    phase: Phase,
    points: Vec<Point>,
    plans: Vec<Packed>,
    /// The scale of the values.
    size: f64,
    /// Values that differ by no more than this are equal.
    tolerance: f64,
    /// Whether every answer that the frontier rests on was proven.
    proven: bool,
    failure: Option<Error>,
}

/// Why a question has no proven answer.
#[derive(PartialEq)]
enum Miss {
    Limit,
    /// The solver failed or denied a plan that is known. A looser cap may help.
    Numerical,
}

impl Search<'_> {
    fn record(&mut self, plan: &Plan) -> Point {
        let [nominal, worst] = values(self.runner, plan);
        let point = Point { nominal, worst, plan: self.plans.len() };
        self.plans.push(Packed::new(plan));
        self.points.push(point);
        point
    }

    /// The proven best point in `criterion` within `cap` in the other value. Some plan must be
    /// known to keep the cap. Whatever plan the solver finds is recorded.
    fn best(&mut self, criterion: Criterion, cap: f64) -> Result<Point, Miss> {
        if self.phase.is_over() {
            return Err(Miss::Limit);
        }
        self.runner.report("AC-WC frontier", self.points.len(), None);
        let instance = self.runner.instance();
        let cap = instance.sense().sign() * cap;
        let outcome = self.runner.solver.trade_off(criterion, cap, &self.phase.limits());
        let outcome = outcome.map_err(|error| {
            self.failure = Some(error);
            Miss::Numerical
        })?;
        let point = outcome.solution.as_ref().map(|found| self.record(&found.plan));
        match outcome.stop {
            Stop::Proof => point.ok_or(Miss::Numerical),
            Stop::Numerical => Err(Miss::Numerical),
            _ => Err(Miss::Limit),
        }
    }

    /// The point that is best in `criterion` and no worse than `point` in the other value.
    fn polish(&mut self, criterion: Criterion, point: Point) -> Point {
        let cap = if criterion == Criterion::Worst { point.nominal } else { point.worst };
        // A cap that is met exactly can look infeasible to a solver that rounds.
        for slack in [0.0, 0.01, 1.0] {
            match self.best(criterion, cap + slack * self.tolerance) {
                Ok(best) => return best,
                Err(Miss::Numerical) => {}
                Err(Miss::Limit) => break,
            }
        }
        self.proven = false;
        point
    }

    /// Gives a picture of a range for which there is no time to be exact.
    ///
    /// The optima for blends of the nominal and the harmful coefficients are quick to find even
    /// where a cap is not, and with intervals they lie on the frontier.
    fn sketch(&mut self, top: f64, bottom: f64) {
        let instance = self.runner.instance();
        let (objective, sense) = (instance.objective(), instance.sense());
        let ranges = (0..objective.len()).map(|j| objective.range(j));
        let harmful = ranges.map(|(low, high)| if sense == Sense::Min { high } else { low });
        let ends = objective.nominal().iter().zip(harmful).collect_vec();
        self.phase.make_room_for(GRID / 2);
        for step in 1..GRID {
            if self.phase.is_over() {
                break;
            }
            let share = (step as f64 / GRID as f64).powi(2);
            let blend = ends.iter().map(|&(nominal, end)| nominal + share * (end - nominal));
            let outcome = Scenario::new(instance, blend.collect(), Vec::new())
                .and_then(|blend| self.runner.solver.best(&blend, &self.phase.limits()));
            if let Some(found) = outcome.ok().and_then(|outcome| outcome.solution) {
                self.record(&found.plan);
            }
        }
        self.grid(top, bottom);
    }

    /// Finds points at evenly spaced caps below `top`, down to `bottom`.
    fn grid(&mut self, top: f64, bottom: f64) {
        self.phase.make_room_for(GRID / 2);
        let mut reached = top;
        for step in (0..GRID).rev() {
            let cap = bottom + (top - bottom) * step as f64 / GRID as f64;
            if reached > cap + self.tolerance {
                match self.best(Criterion::Nominal, cap + self.tolerance * 0.01) {
                    Ok(point) => reached = point.worst,
                    Err(_) => self.proven = false,
                }
            }
        }
    }
}
