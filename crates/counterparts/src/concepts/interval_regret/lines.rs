//! The regret as the greatest of one line for each adversary, for scenario generation.
//!
//! Against one adversary, in the case that favours it, the regret is linear in the plan. So is the
//! relative regret of a minimisation. Valuing a plan finds the adversary that decides its regret.

use itertools::Itertools;
use robopt_methods::{Found, Halt};
use robopt_model::{Error, Limits, Plan, Sense};
use robopt_uncertainty::dot;

use super::IntervalRegret;
use crate::dense;
use crate::dense::generation::{self, Source};
use crate::line::Line;
use crate::min_max::MinMax;

/// The plan with the least regret, if the method suits the instance.
pub(super) fn solve(
    goal: &IntervalRegret,
    start: &Plan,
    limits: &Limits,
) -> Result<Option<Found>, Error> {
    let is_linear = goal.least_optimum.is_none() || goal.context.instance.sense() == Sense::Min;
    let problem = &goal.context.problem;
    if !is_linear || !(problem.suits_dense_search() || problem.searches_measures()) {
        return Ok(None);
    }
    generation::solve(&mut Adversaries { goal, plans: Vec::new() }, Some(start), limits)
}

struct Adversaries<'a> {
    goal: &'a IntervalRegret<'a>,
    plans: Vec<Plan>,
}

impl Source for Adversaries<'_> {
    fn examine(&mut self, plan: &Plan, limits: &Limits) -> Result<f64, Halt> {
        let regret = self.goal.regret(plan, limits);
        for adversary in self.goal.adversaries.borrow().iter() {
            if !self.plans.contains(adversary) {
                self.plans.push(adversary.clone());
            }
        }
        regret
    }

    fn count(&self) -> usize {
        self.plans.len()
    }

    fn search(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        let (goal, context) = (self.goal, self.goal.context);
        let cases = self.plans.iter().map(|adversary| goal.favouring(adversary)).collect_vec();
        let lines = cases.iter().zip(&self.plans).map(|(case, adversary)| Line {
            values: &case.objective,
            shift: dot(&goal.good, adversary.values()),
            scale: goal.least_optimum.map_or(1.0, |_| context.cost(&case.objective, adversary)),
        });
        let job = MinMax { context, lines: lines.collect() };
        match job.by_own_search(start, limits) {
            Some(found) => Ok(Some(found)),
            None => dense::min_max(&job, start, limits),
        }
    }
}
