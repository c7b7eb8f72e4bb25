//! Counts work, and shares it between threads so that their number never changes a result.

use robopt_internals::side_by_side;
use robopt_model::{Limits, Stop};

/// A step is of the order of a nanosecond.
pub(super) const STEPS_PER_WORK: u64 = 1000;
/// The limits are consulted once in this many steps, as reading the clock takes time too.
const STEPS_PER_CHECK: u64 = 20_000;

/// The steps taken by the whole search, or by one of several workers in its turn.
pub(super) struct Meter<'a> {
    limits: &'a Limits,
    /// The steps of the whole search when this count began.
    before: u64,
    /// The number of workers, each of which may use an equal part of the work that is left.
    workers: u64,
    steps: u64,
    next_check: u64,
}

impl<'a> Meter<'a> {
    pub(super) fn new(limits: &'a Limits) -> Self {
        Self { limits, before: 0, workers: 1, steps: 0, next_check: 0 }
    }

    pub(super) fn steps(&self) -> u64 {
        self.steps
    }

    pub(super) fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }

    pub(super) fn stop(&self) -> Option<Stop> {
        self.stop_after(0)
    }

    pub(super) fn is_out(&mut self) -> bool {
        self.is_out_after(0)
    }

    /// Whether a limit is reached, counting `more` steps that are yet to be spent.
    pub(super) fn is_out_after(&mut self, more: u64) -> bool {
        if self.steps + more < self.next_check {
            return false;
        }
        let out = self.stop_after(more).is_some();
        self.next_check = if out { 0 } else { self.steps + more + STEPS_PER_CHECK };
        out
    }

    fn stop_after(&self, more: u64) -> Option<Stop> {
        self.limits.reached((self.before + self.workers * (self.steps + more)) / STEPS_PER_WORK)
    }

    pub(super) fn threads(&self) -> usize {
        self.limits.threads()
    }

    /// A meter for a turn that starts now, of one of this many workers.
    pub(super) fn for_turn(&self, workers: usize) -> Self {
        Self { before: self.steps, workers: workers as u64, ..Self::new(self.limits) }
    }

    /// Gives each worker one turn, with a meter of its own. Returns their results in order.
    pub(super) fn round<W: Send, R: Send>(
        &mut self,
        workers: &mut [W],
        turn: impl Fn(&mut W, &mut Meter) -> R + Sync,
    ) -> Vec<R> {
        let count = workers.len();
        let metered = |worker: &mut W| {
            let mut meter = self.for_turn(count);
            (turn(worker, &mut meter), meter.steps)
        };
        let (results, steps): (Vec<R>, Vec<u64>) =
            side_by_side(workers, self.threads(), metered).into_iter().unzip();
        self.steps += steps.iter().sum::<u64>();
        results
    }
}
