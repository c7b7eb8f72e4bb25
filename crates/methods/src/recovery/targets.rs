//! The rising targets of the tree.
//!
//! A search for a target near the bound closes most cells at once and needs no queue of nodes, and
//! each one that ends is a proven bound. They are spaced so that each takes a few times the work of
//! the last, which makes all the earlier ones a small part of the whole.

use super::task::Task;

/// The current target, and how far to raise it.
pub(super) struct Targets {
    pub(super) current: f64,
    rise: f64,
    /// The steps of the tree when the current target was set, and those that the one before took.
    started: u64,
    previous: u64,
}

impl Targets {
    pub(super) fn new(bound: f64, spread: f64) -> Self {
        Self { current: bound, rise: 0.1 * spread, started: 0, previous: 0 }
    }

    /// The next target, now that the tree has taken `steps` in all.
    pub(super) fn next(&mut self, task: &Task, cutoff: f64, steps: u64) -> f64 {
        let taken = steps - self.started;
        if self.previous > 0 {
            let growth = taken as f64 / self.previous as f64;
            self.rise *= if growth < 2.0 {
                1.6
            } else if growth > 4.0 {
                0.7
            } else {
                1.0
            };
        }
        (self.started, self.previous) = (steps, taken);
        let least = task.just_above(self.current);
        let next = task.round_down((self.current + self.rise).max(least));
        self.current = if next + self.rise >= cutoff { cutoff } else { next };
        self.current
    }
}
