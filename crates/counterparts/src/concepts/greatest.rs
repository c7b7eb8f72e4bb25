//! The least greatest of some lines, as a step that other concepts take.

use robopt_methods::{Found, Halt};
use robopt_model::{Error, Limits, Outcome, Plan, Sense};

use super::regret::first_greatest;
use crate::context::Context;
use crate::driver;
use crate::goal::Goal;
use crate::incumbent::{Assessment, Incumbent, Verdict};
use crate::line::Line;
use crate::min_max::MinMax;
use crate::textbook::{Counterpart, Form};

/// Solves a job with certain rows, all of whose lines have a scale, by the context's method.
pub(super) fn minimise(job: MinMax, starts: &[Plan], limits: &Limits) -> Result<Outcome, Error> {
    driver::run_from(&Greatest(job), starts, Sense::Min, limits)
}

struct Greatest<'a>(MinMax<'a>);

impl Goal for Greatest<'_> {
    fn context(&self) -> &Context<'_> {
        self.0.context
    }

    fn assess(&self, plan: &Plan, _: &Limits) -> Result<Verdict, Error> {
        let MinMax { context, lines } = &self.0;
        let sum = |line: &Line| robopt_uncertainty::dot(line.values, plan.values());
        let level = |line: &Line| (context.sign() * sum(line) - line.shift) / line.scale;
        let (k, cost) = first_greatest(lines.iter().map(level));
        let size = (context.size(lines[k].values, plan) + lines[k].shift.abs()) / lines[k].scale;
        Ok(Verdict::Worth(Assessment { cost, size, worst_case: None, cut_short: None }))
    }

    /// The caller's plans are the start.
    fn start(&self, _: &mut Incumbent, _: &Limits) -> Result<(), Error> {
        Ok(())
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        self.0.fast(start, limits)
    }

    fn formulate(&self, form: Form, _: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        self.0.formulate(f64::NEG_INFINITY, form)
    }
}
