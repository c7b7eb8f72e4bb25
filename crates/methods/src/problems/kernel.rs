//! Runs the kernels of `robopt_subsolvers` within limits.

use robopt_model::{Limits, Plan, Stop};
use robopt_subsolvers::{Progress, Recovered};

use crate::found::Found;

/// Runs a kernel's search for a recovered plan within the limits.
pub(super) fn recovered<T>(
    search: impl FnOnce(&mut dyn FnMut(&Progress) -> bool) -> Recovered<T>,
    plan: impl FnOnce(T) -> Plan,
    method: &'static str,
    limits: &Limits,
) -> Found {
    let mut stop = None;
    let found = search(&mut |progress| {
        // An easy search is always finished, as the other kernels finish theirs.
        stop = (progress.work() > 1000).then(|| limits.reached(progress.work())).flatten();
        stop.is_some()
    });
    let stop =
        if found.progress.is_complete() { Stop::Proof } else { stop.unwrap_or(Stop::WorkLimit) };
    let bound = Some(found.progress.bound).filter(|bound| bound.is_finite());
    Found::new(stop, found.plan.map(plan), bound, method)
}
