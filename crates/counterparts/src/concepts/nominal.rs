//! The nominal concept: the best value under the nominal data.
//!
//! Its counterpart is the problem itself, with the nominal coefficients.

use robopt_methods::Found;
use robopt_model::{Error, Limits, Plan, Region};

use super::guarded::Guarded;
use crate::context::Context;

pub(super) struct Nominal<'a> {
    context: &'a Context<'a>,
}

impl<'a> Nominal<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context }
    }
}

impl Guarded for Nominal<'_> {
    fn context(&self) -> &Context<'_> {
        self.context
    }

    fn region(&self) -> Region {
        Region::Nominal
    }

    fn fast(&self, _start: Option<&Plan>, _limits: &Limits) -> Result<Option<Found>, Error> {
        Ok(None)
    }
}
