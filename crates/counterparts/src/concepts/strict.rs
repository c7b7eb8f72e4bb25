//! Strict robustness: the best worst value, among plans that are feasible in every case.
//!
//! Over scenarios the counterpart is min z with cᵏ·x ≤ z, and every uncertain row once for each
//! scenario. Over intervals each coefficient takes its harmful end.

use robopt_methods::Found;
use robopt_model::{Error, Kind, Limits, Plan, Region};

use super::guarded::Guarded;
use crate::context::Context;
use crate::min_max::MinMax;

pub(super) struct Strict<'a> {
    context: &'a Context<'a>,
}

impl<'a> Strict<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context }
    }
}

impl Guarded for Strict<'_> {
    fn context(&self) -> &Context<'_> {
        self.context
    }

    fn region(&self) -> Region {
        Region::Whole
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        match self.context.instance.kind() {
            Kind::Scenarios => MinMax::strict(self.context).fast(start, limits),
            _ => Ok(None),
        }
    }
}
