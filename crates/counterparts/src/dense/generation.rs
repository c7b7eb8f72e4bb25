//! Scenario generation: the dense search on a few lines, which grow by those that its plans break.
//!
//! The optimum over some lines is a bound. It is the optimum over all once its plan needs no other.
//! A round need not be finished to yield a plan, so each gets little work until that runs dry.

use robopt_methods::{Found, Halt};
use robopt_model::{Error, Limits, Plan, Stop};

const METHOD: &str = "scenario generation with dense branch and bound";
const FIRST_ALLOWANCE: u64 = 20_000;

/// A min-max job whose lines come in as they are needed.
pub(crate) trait Source {
    /// The cost of `plan` over all lines, which is infinite if they rule it out. Afterwards the
    /// lines that are in must give it the same cost.
    fn examine(&mut self, plan: &Plan, limits: &Limits) -> Result<f64, Halt>;

    /// How many lines are in.
    fn count(&self) -> usize;

    /// Searches the lines that are in, if the dense search takes them.
    fn search(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error>;
}

/// The best plan over all lines of `source`.
pub(crate) fn solve(
    source: &mut dyn Source,
    start: Option<&Plan>,
    limits: &Limits,
) -> Result<Option<Found>, Error> {
    let (mut best, mut least, mut bound) = (None, f64::INFINITY, None);
    let (mut next, mut proven) = (start.cloned(), false);
    let (mut allowance, mut work) = (FIRST_ALLOWANCE, 0);
    let stop = loop {
        let before = source.count();
        if let Some(plan) = next.filter(|plan| best.as_ref() != Some(plan)) {
            match source.examine(&plan, limits) {
                Ok(cost) if cost < least => (best, least) = (Some(plan), cost),
                Ok(_) => {}
                Err(Halt::Stopped(stop)) => break stop,
                Err(Halt::Failed(error)) => return Err(error),
            }
        }
        if source.count() == before && work > 0 {
            if proven {
                break Stop::Proof;
            }
            allowance *= 3;
        }
        if let Some(stop) = limits.reached(work) {
            break stop;
        }
        let left = limits.work().map_or(u64::MAX, |limit| limit - work);
        let round = limits.clone().with_work(allowance.min(left));
        let Some(found) = source.search(best.as_ref(), &round)? else { return Ok(None) };
        bound = bound.into_iter().chain(found.bound).reduce(f64::max);
        (next, proven, work) = (found.plan, found.stop == Stop::Proof, work + allowance);
    };
    Ok(Some(Found::new(stop, best, bound, METHOD)))
}
