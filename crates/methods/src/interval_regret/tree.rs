//! A depth-first search that takes the same path on any number of threads.
//!
//! The open nodes are kept in several stacks. In its turn a stack does a set amount of work, and
//! sees nothing of the others.

use robopt_internals::{Coordinator, Stacks, schedule};
use robopt_model::{Error, Limits, Stop};

use super::game::Best;

const STACKS: usize = 16;
const MOST_BYTES: usize = 600 << 20;
/// The least and the most work of one turn. Turns grow with the work done.
const TURN: (u64, u64) = if cfg!(test) { (1, 1000) } else { (500, 10_000) };

/// A branch and bound, seen one node at a time.
pub(super) trait Tree: Sync {
    type Node: Send;

    /// No plan under `node` has a lower loss.
    fn bound(node: &Self::Node) -> f64;

    /// About how much memory `node` holds.
    fn bytes(node: &Self::Node) -> usize;

    /// Replaces `node` by its children, the one to be tried first on top. Returns the work done.
    ///
    /// A node that a limit keeps from being finished is put back.
    fn expand(
        &self,
        node: Self::Node,
        best: &mut Best,
        open: &mut Vec<Self::Node>,
    ) -> Result<u64, Error>;
}

/// Searches `roots`, the last one first. Returns why it stopped, and a bound on the loss.
pub(super) fn search<T: Tree>(
    tree: &T,
    roots: Vec<T::Node>,
    best: &mut Best,
    limits: &Limits,
    work: &mut u64,
) -> Result<(Stop, f64), Error> {
    let bytes = roots.iter().map(T::bytes).sum();
    let stacks = Stacks::new(roots, STACKS);
    let mut search = Search::<T> { stacks, bytes, best, work, limits, error: None };
    schedule(&mut search, limits.threads(), |turn| turn.take(tree, limits));
    let open = search.stacks.nodes().map(T::bound).filter(|&bound| bound < search.best.cutoff());
    match (open.reduce(f64::min), search.error) {
        (_, Some(error)) => Err(error),
        (None, _) => Ok((Stop::Proof, best.loss)),
        (Some(bound), _) => {
            Ok((limits.reached(*work).unwrap_or(Stop::WorkLimit), bound.min(best.loss)))
        }
    }
}

struct Search<'a, T: Tree> {
    stacks: Stacks<T::Node>,
    /// The memory of all open nodes, as of the start of each pending turn.
    bytes: usize,
    best: &'a mut Best,
    work: &'a mut u64,
    limits: &'a Limits,
    error: Option<Error>,
}

/// One stack at work.
struct Turn<T: Tree> {
    stack: Vec<T::Node>,
    /// The memory of the stack before the turn.
    bytes: usize,
    best: Best,
    allowance: u64,
}

impl<T: Tree> Coordinator for Search<'_, T> {
    type Job = Turn<T>;
    /// The turn as it ended, and the work that it did.
    type Report = Result<(Turn<T>, u64), Error>;

    fn issue(&mut self, _pending: usize) -> Option<Turn<T>> {
        let is_full = self.bytes > MOST_BYTES;
        if is_full || self.error.is_some() || self.limits.reached(*self.work).is_some() {
            return None;
        }
        let stack = self.stacks.lend()?;
        let allowance = (*self.work / 4 / STACKS as u64).clamp(TURN.0, TURN.1);
        let bytes = stack.iter().map(T::bytes).sum();
        Some(Turn { stack, bytes, best: self.best.clone(), allowance })
    }

    fn merge(&mut self, report: Self::Report) {
        match report {
            Ok((Turn { mut stack, bytes, best, .. }, work)) => {
                self.best.offer(best);
                *self.work += work;
                stack.retain(|node| T::bound(node) < self.best.cutoff());
                self.bytes = self.bytes - bytes + stack.iter().map(T::bytes).sum::<usize>();
                self.stacks.hand_back(stack);
            }
            Err(error) => _ = self.error.get_or_insert(error),
        }
    }
}

impl<T: Tree> Turn<T> {
    fn take(mut self, tree: &T, limits: &Limits) -> Result<(Self, u64), Error> {
        let mut work = 0;
        while work < self.allowance
            && limits.reached(0).is_none()
            && let Some(node) = self.stack.pop()
        {
            if T::bound(&node) < self.best.cutoff() {
                work += tree.expand(node, &mut self.best, &mut self.stack)?.max(1);
            }
        }
        Ok((self, work))
    }
}
