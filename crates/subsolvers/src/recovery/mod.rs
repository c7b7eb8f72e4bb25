//! The cheapest plan within a number of changes of a given one.

use crate::tolerances::TIE;

mod assignment;
mod chains;
mod knapsack;

/// How far a search for a recovered plan has come. A packing's cost is its profit, negated.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best plan so far. It is infinite while there is none.
    pub cost: f64,
    /// No plan within the changes costs less. It equals `cost` once the search is complete.
    pub bound: f64,
    /// The steps taken, each of the order of a nanosecond. The count never depends on a clock.
    pub steps: u64,
}

impl Progress {
    /// The steps in units of work, of about a microsecond each.
    pub fn work(&self) -> u64 {
        self.steps / 1000
    }

    /// Whether the best plan is proven cheapest or, without one, that there is none.
    pub fn is_complete(&self) -> bool {
        self.bound >= self.cost
    }
}

/// The result of a search for a recovered plan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recovered<T> {
    /// The best plan found.
    pub plan: Option<T>,
    /// Its cost, the bound, and the effort.
    pub progress: Progress,
}

/// Whether a number is whole or infinite. Adding 2⁵² rounds without a call into the C library.
fn is_whole(number: f64) -> bool {
    const ROUNDER: f64 = (1_u64 << 52) as f64;
    (number.abs() + ROUNDER - ROUNDER == number.abs()) | (number.abs() >= ROUNDER)
}

/// The best plan of a running search, and the rule that ends it.
struct Record<'a, T> {
    plan: Option<T>,
    progress: Progress,
    whole: bool,
    stop: &'a mut dyn FnMut(&Progress) -> bool,
}

impl<'a, T> Record<'a, T> {
    fn new(costs: &[f64], stop: &'a mut dyn FnMut(&Progress) -> bool) -> Self {
        let whole = costs.iter().fold(true, |whole, &cost| whole & is_whole(cost));
        let steps = 300 + 2 * costs.len() as u64;
        let progress = Progress { cost: f64::INFINITY, bound: f64::NEG_INFINITY, steps };
        Self { plan: None, progress, whole, stop }
    }

    fn offer(&mut self, cost: f64, plan: impl FnOnce() -> T) {
        if cost < self.progress.cost {
            self.progress.cost = cost;
            self.plan = Some(plan());
        }
    }

    /// The most that a plan may cost and still be better than the best.
    fn cutoff(&self) -> f64 {
        match self.progress.cost {
            f64::INFINITY => f64::INFINITY,
            cost if self.whole && cost.abs() < 1e15 => cost - 1.0,
            cost => (cost - TIE * cost.abs()).next_down(),
        }
    }

    fn spend(&mut self, steps: usize) {
        self.progress.steps += steps as u64;
    }

    /// Whether to stop, given a bound on all the plans that have not been ruled out.
    fn must_stop(&mut self, open: f64) -> bool {
        self.progress.bound = self.progress.bound.max(open).min(self.progress.cost);
        (self.stop)(&self.progress)
    }

    fn finish(mut self, complete: bool) -> Recovered<T> {
        if complete {
            self.progress.bound = self.progress.cost;
        }
        Recovered { plan: self.plan, progress: self.progress }
    }
}
