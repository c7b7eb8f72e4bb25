//! Shares the work between a full search, a local search, and searches that raise the bound.
//!
//! A depth-first search has no better bound than its root's until it ends. So a second one looks
//! only for routes below a target, and each target that it rules out is a bound: iterative
//! deepening, as in Korf (1985).

use robopt_model::Stop;

use super::meter::Meter;

/// The steps of the full search's first turn. The others get a share of each turn.
const FIRST_TURN: u64 = 2_000_000;
/// The first target lies this share of the gap above the bound.
const FIRST_STRIDE: f64 = 1.0 / 16.0;

/// An exact search that keeps its best route, and can be paused.
pub(super) trait Search {
    type State;

    /// The value that a route must be below to count as better.
    fn cutoff(&self) -> f64;

    fn begin(&self) -> Self::State;

    /// Looks for better routes below `target` until the meter shows `until` steps, and returns
    /// whether there are no more.
    fn resume(
        &mut self,
        state: &mut Self::State,
        target: f64,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop>;

    /// Looks for better routes near the best one, for this many steps.
    fn improve(&mut self, steps: u64, meter: &mut Meter) -> Result<(), Stop>;
}

/// Runs the search to its proof, and raises `bound` on the way.
pub(super) fn run(
    search: &mut impl Search,
    bound: &mut f64,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let (mut full, mut rung) = (search.begin(), None);
    let (mut turn, mut stride) = (FIRST_TURN, f64::INFINITY);
    // The steps that the last target took, and those that this one has taken so far.
    let (mut last, mut taken) = (0, 0);
    while *bound < search.cutoff()
        && !search.resume(&mut full, f64::INFINITY, meter.steps() + turn, meter)?
    {
        search.improve(turn / 2, meter)?;
        let until = meter.steps() + turn / 2;
        stride =
            stride.min(if last == 0 { FIRST_STRIDE * (search.cutoff() - *bound) } else { stride });
        while meter.steps() < until && *bound < search.cutoff() && stride.is_finite() {
            let (state, target) = rung.get_or_insert_with(|| (search.begin(), *bound + stride));
            let before = meter.steps();
            let over = search.resume(state, *target, until, meter)?;
            taken += meter.steps() - before;
            if over {
                *bound = target.min(search.cutoff());
                // Each target should take a few times as long as the one before.
                stride *= if taken < 2 * last {
                    2.0
                } else if taken > 6 * last && last > 0 {
                    0.6
                } else {
                    1.0
                };
                (last, taken, rung) = (taken.max(1), 0, None);
            }
        }
        turn += turn / 2;
    }
    Ok(())
}
