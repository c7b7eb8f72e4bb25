//! Budgeted robustness: in each row, at most Γ coefficients move to their harmful ends.
//!
//! The counterpart adds Γt + Σ pᵢ to the nominal value of each uncertain row, with pᵢ + t ≥ dᵢ|xᵢ|.

use robopt_methods::{Found, multiplier};
use robopt_model::{Error, Limits, Plan, Region};

use super::guarded::Guarded;
use crate::context::Context;

pub(super) struct Budget<'a> {
    context: &'a Context<'a>,
    gamma: f64,
}

impl<'a> Budget<'a> {
    pub(super) fn new(context: &'a Context<'a>, gamma: f64) -> Self {
        Self { context, gamma }
    }
}

impl Guarded for Budget<'_> {
    fn context(&self) -> &Context<'_> {
        self.context
    }

    fn region(&self) -> Region {
        Region::Budget(self.gamma)
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        let problem = &*self.context.problem;
        match problem.solves_cheaply() {
            true => multiplier::solve(problem, self.region(), start, limits),
            false => Ok(None),
        }
    }
}
