//! What the tableaux of one dive share apart from their data: a buffer, and the count of effort.

use robopt_internals::lanes::Lanes;
use robopt_model::Limits;

/// The effort between two looks at the clock.
const EFFORT_PER_LOOK: u64 = 1 << 21;

/// Buffers and counters that outlive the nodes.
#[derive(Debug)]
pub(crate) struct Workspace {
    /// The pivot row, padded with zeros.
    pub(super) row: Vec<Lanes>,
    /// The work done, in vector operations.
    pub(crate) effort: u64,
    next_look: u64,
    pub(super) fixing_share: f64,
}

impl Workspace {
    /// A workspace that fixes variables whose cost is above `fixing_share` times the room that is left.
    pub(crate) fn new(fixing_share: f64) -> Self {
        Self { row: Vec::new(), effort: 0, next_look: 0, fixing_share }
    }

    /// Whether the deadline has passed or the user has asked to stop. Work limits are not its job.
    pub(crate) fn must_stop(&mut self, limits: &Limits) -> bool {
        if self.effort < self.next_look {
            return false;
        }
        let stop = limits.reached(0).is_some();
        self.next_look = if stop { 0 } else { self.effort + EFFORT_PER_LOOK };
        stop
    }
}
