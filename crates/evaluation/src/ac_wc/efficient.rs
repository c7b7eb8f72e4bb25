//! The points of a frontier with their plans, and the compromise among them.

use itertools::Itertools;
use robopt_model::{Concept, Limits, Outcome, Plan, PlanView, Region, Solution, Stop};

use crate::runner::Runner;
use crate::tolerances::BARGAIN;
use crate::{Compromise, Quality};

/// The most values that the plans of a stored frontier may hold together.
const MOST_VALUES: usize = 1_000_000;
/// The most digits of an allowance. With them a plan is within a solver's rounding of its limit.
const MOST_DIGITS: i32 = 7;

/// The values of a plan that are not zero, as a frontier may hold thousands of plans.
#[derive(Clone)]
pub(super) struct Packed(Vec<(usize, f64)>);

impl Packed {
    pub(super) fn new(plan: &Plan) -> Self {
        Self(plan.support().map(|j| (j, plan.values()[j])).collect())
    }
}

/// The points that no other dominates, with the best nominal value first.
pub(crate) struct Efficient {
    /// The nominal and the worst values, in the user's sense.
    pub(crate) points: Vec<[f64; 2]>,
    pub(super) plans: Vec<Packed>,
    pub(super) quality: Quality,
}

impl Efficient {
    pub(crate) fn plan(&self, runner: &Runner, point: usize) -> Plan {
        let mut values = vec![0.0; runner.instance().variables().len()];
        self.plans[point].0.iter().for_each(|&(j, value)| values[j] = value);
        Plan::new(values)
    }

    /// Each point's plan as it is stored, unless they are too large.
    pub(crate) fn views(&self, runner: &Runner) -> Option<Vec<PlanView>> {
        let view = |point| PlanView::new(runner.instance(), &self.plan(runner, point));
        let each = match view(0) {
            PlanView::Values(values) => values.len(),
            _ => self.plans[0].0.len(),
        };
        (each * self.plans.len() <= MOST_VALUES).then(|| (0..self.plans.len()).map(view).collect())
    }

    /// The point whose share of the protection most exceeds its share of the price, if any does.
    pub(crate) fn compromise(&self) -> Option<Compromise> {
        let (first, last) = (self.points.first()?, self.points.last()?);
        let bargain = |point: usize| {
            let share =
                |side: usize| (self.points[point][side] - first[side]) / (last[side] - first[side]);
            Compromise { point, label: None, protection: share(1), price: share(0) }
        };
        let gain = |bargain: &Compromise| bargain.protection - bargain.price;
        let inner = (1..self.points.len() - 1).map(bargain).filter(|inner| gain(inner) > BARGAIN);
        inner.min_by(|a, b| gain(b).total_cmp(&gain(a)))
    }

    /// The concept of light robustness that allows for an inner point and no dearer one. A nominal
    /// optimum of 0 has no such allowance.
    pub(crate) fn light(&self, point: usize) -> Option<Concept> {
        let best = self.points[0][0];
        let allowance = |point: usize| ((self.points[point][0] - best) / best).abs();
        let (least, next) = (allowance(point), allowance(point + 1));
        let rounded_up = |digits: i32| {
            let exponent = least.log10().floor() as i32 + 1 - digits;
            let whole = (least / 10_f64.powi(exponent)).ceil();
            format!("{whole}e{exponent}").parse::<f64>().ok().filter(|&rounded| rounded >= least)
        };
        // Between breakpoints, any more allowance buys another plan.
        let fewest = if self.quality == Quality::Breakpoints { MOST_DIGITS } else { 2 };
        let short = (fewest..=MOST_DIGITS).filter_map(rounded_up);
        let mut short = short.filter(|&rounded| rounded < next - BARGAIN * next);
        least.is_normal().then(|| Concept::Light(short.next().unwrap_or(least)))
    }

    /// A point as the outcome of a search for the best worst value at its price.
    pub(crate) fn outcome(&self, runner: &Runner, point: usize) -> Outcome {
        let plan = self.plan(runner, point);
        let worst = self.points[point][1];
        let outcome = runner.solver.worst(&plan, Region::Whole, &Limits::default()).ok();
        let case = outcome.and_then(|outcome| outcome.solution?.worst_case);
        let proven = self.quality.is_exact();
        let stop = if proven { Stop::Proof } else { Stop::WorkLimit };
        let solution = Solution::new(plan, worst, case);
        Outcome::new(stop, Some(solution), proven.then_some(worst), "AC-WC frontier")
    }

    /// The curve through those of `found` that no other dominates. Lower is better in `found`.
    pub(super) fn through(
        found: Vec<([f64; 2], Packed)>,
        tolerance: f64,
        sign: f64,
        quality: Quality,
    ) -> Self {
        let mut kept: Vec<([f64; 2], Packed)> = Vec::new();
        for (point, plan) in found.into_iter().sorted_by(|a, b| a.0[0].total_cmp(&b.0[0])) {
            if kept.last().is_some_and(|(last, _)| point[1] >= last[1] - tolerance) {
                continue;
            }
            kept.pop_if(|(last, _)| point[0] <= last[0] + tolerance);
            kept.push((point, plan));
        }
        let turned = kept.into_iter().map(|(point, plan)| (point.map(|value| sign * value), plan));
        let (points, plans) = turned.unzip();
        Self { points, plans, quality }
    }
}
