//! Absolute and relative regret over scenarios: the greatest distance from a scenario's optimum.
//!
//! The counterpart is min z with cᵏ·x − optₖ ≤ z, or ≤ |optₖ|·z for the relative regret.

use std::borrow::Cow;

use robopt_methods::{Found, Halt};
use robopt_model::{Error, Limits, Plan, Stop, WorstCase};

use super::guarded::mixture;
use crate::context::{Context, Values};
use crate::goal::Goal;
use crate::incumbent::{Assessment, Incumbent, Verdict};
use crate::min_max::MinMax;
use crate::optima::{self, Optimum};
use crate::textbook::{Counterpart, Form};
use crate::tolerances::SUM_ROUNDING;

pub(super) struct Regret<'a> {
    optima: Cow<'a, [Optimum]>,
    relative: bool,
    /// Measured from the best known plans. If those are not optimal, its bounds still hold.
    job: MinMax<'a>,
}

impl<'a> Regret<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        relative: bool,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let optima = context.finite_optima(limits)?;
        for (k, optimum) in optima.iter().enumerate().filter(|_| relative) {
            optimum.check_positive(context, &format!("`{}`", context.instance.scenario_name(k)))?;
        }
        let scale = |k: usize| if relative { optima[k].cost.abs() } else { 1.0 };
        let job = MinMax::over_scenarios(context, |k| (optima[k].cost, scale(k)));
        Ok(Self { optima, relative, job })
    }
}

impl Goal for Regret<'_> {
    fn context(&self) -> &Context<'_> {
        self.job.context
    }

    fn assess(&self, plan: &Plan, _: &Limits) -> Result<Verdict, Error> {
        let context = self.job.context;
        let scale = |optimum: f64| if self.relative { optimum.abs() } else { 1.0 };
        let regret = |(cost, optimum): (f64, &Optimum)| {
            let from = |optimum: f64| (cost - optimum) / scale(optimum);
            from(optimum.cost).max(from(optimum.bound))
        };
        let regrets = context.scenario_costs(plan).into_iter().zip(&*self.optima).map(regret);
        let (k, cost) = first_greatest(regrets);
        let Optimum { cost: optimum, .. } = self.optima[k];
        Ok(Verdict::Worth(Assessment {
            cost: cost.max(0.0),
            size: (context.size(self.job.lines[k].values, plan) + optimum.abs()) / scale(optimum),
            worst_case: Some(WorstCase::Listed(k)),
            cut_short: optima::unproven(&self.optima),
        }))
    }

    fn start(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        start_from_mean(self, &self.job, incumbent, limits)
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        self.job.fast(start, limits)
    }

    fn formulate(&self, form: Form, _: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        optima::check_exportable(&self.optima, form)?;
        self.job.formulate(0.0, form)
    }
}

/// The position and the value of the greatest of one or more numbers; of equal ones, the first.
pub(super) fn first_greatest(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values
        .enumerate()
        .fold((0, f64::NEG_INFINITY), |most, next| if next.1 > most.1 { next } else { most })
}

/// Starts a regret from the plan with the least mean over the lines of `job`. The greatest of the
/// lines is never below their mean, which gives the bound.
pub(super) fn start_from_mean(
    goal: &dyn Goal,
    job: &MinMax,
    incumbent: &mut Incumbent,
    limits: &Limits,
) -> Result<(), Error> {
    let context = job.context;
    let total: f64 = job.lines.iter().map(|line| line.scale.recip()).sum();
    let weighted = || job.lines.iter().map(|line| (line.scale.recip() / total, line));
    let mean = mixture(weighted().map(|(weight, line)| (weight, line.values)));
    let shift: f64 = weighted().map(|(weight, line)| weight * line.shift).sum();
    let values = Values::with_objective(context.instance, mean);
    let found = context.minimise(&values, &context.problem.quick(limits))?;
    incumbent.raise(0.0);
    if let Some(bound) = Optimum::of(context, &values, &found).known_bound() {
        let rounding = SUM_ROUNDING * (bound.abs() + shift.abs());
        let mean_gap = bound - context.constant() - shift - rounding;
        incumbent.raise(mean_gap * total / job.lines.len() as f64);
    }
    if let Some(plan) = found.plan.filter(|_| found.stop != Stop::Unbounded) {
        incumbent.offer(goal, plan, limits)?;
    }
    Ok(())
}
