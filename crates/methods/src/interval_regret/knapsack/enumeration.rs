//! The search within a class: each node is a set of flips away from the plan's relaxation.

use std::sync::Arc;

use robopt_model::Error;

use super::Items;
use super::class::{Class, Prepared};
use super::flips::{Change, Flips};
use crate::interval_regret::game::{Best, Game};
use crate::interval_regret::tree::Tree;

/// The most ways to fill the adversary's room that a node remembers.
const MOST_FILLERS: usize = if cfg!(test) { 8 } else { 1024 };
/// With this few choices left, more fillers cost more than they save until all choices are made.
const LAST_CHOICES: usize = if cfg!(test) { 2 } else { 10 };
const CHANGES_PER_UNIT: usize = 100;
/// Deciding on one item takes about as long as merging this many changes.
const CHANGES_PER_STEP: usize = 8;

pub(super) struct Enumeration<'a> {
    pub(super) game: &'a Game<'a>,
    pub(super) items: Items,
}

pub(super) enum Node {
    /// All the plans of a class.
    Class {
        rank: usize,
        bound: f64,
    },
    Partial(Partial),
}

/// The plans of a class that agree on the choices before `depth`.
#[derive(Clone)]
pub(super) struct Partial {
    prepared: Arc<Prepared>,
    depth: usize,
    /// The positions at which they differ from the relaxation, in rising order, and the loss.
    flipped: Vec<usize>,
    loss: f64,
    /// The room of the plan and of the adversary's whole items, if no later choice is flipped.
    room: i64,
    adversary_room: i128,
    /// The adversary's flips among the choices before `filled`.
    fillers: Arc<Flips>,
    filled: usize,
    /// Against none of these plans does the adversary lose more than this to its relaxation.
    gap: f64,
    bound: f64,
}

impl Tree for Enumeration<'_> {
    type Node = Node;

    fn bound(node: &Node) -> f64 {
        match node {
            Node::Class { bound, .. } | Node::Partial(Partial { bound, .. }) => *bound,
        }
    }

    fn bytes(node: &Node) -> usize {
        match node {
            Node::Class { .. } => size_of::<Node>(),
            Node::Partial(partial) => {
                size_of::<Node>() + size_of::<Change>() * partial.fillers.len()
            }
        }
    }

    fn expand(&self, node: Node, best: &mut Best, open: &mut Vec<Node>) -> Result<u64, Error> {
        let mut node = match node {
            Node::Partial(partial) => partial,
            Node::Class { rank, bound } => {
                let root = Partial::root(&self.items, rank, bound, best.cutoff());
                let changes: usize = root.prepared.tails.iter().map(|tail| tail.flips.len()).sum();
                open.push(Node::Partial(root));
                return Ok(self.items.work() + (changes / CHANGES_PER_UNIT) as u64);
            }
        };
        let (cutoff, mut effort) = (best.cutoff(), 0);
        loop {
            effort += CHANGES_PER_STEP;
            let left = node.prepared.class.choices.len() - node.depth;
            if !node.tighten(cutoff) {
                break;
            }
            if node.filled < node.depth && (left == 0 || left > LAST_CHOICES) {
                effort += node.add_filler(self.items.reach);
                continue;
            }
            if left == 0 {
                effort += 2 * CHANGES_PER_UNIT * self.items.work() as usize;
                if node.room >= 0 && !self.game.try_plan(node.ones(), best)? {
                    open.push(Node::Partial(node));
                }
                break;
            }
            open.extend(node.flip(cutoff, self.items.capacity).map(Node::Partial));
            if !node.respects_dominance(false) {
                break;
            }
            node.depth += 1;
        }
        Ok((effort / CHANGES_PER_UNIT) as u64)
    }
}

impl Partial {
    fn root(items: &Items, rank: usize, bound: f64, cutoff: f64) -> Self {
        let class = Class::new(items, rank);
        let (gap, room, adversary_room) = (class.widest_gap(), class.room, class.adversary_room);
        let fillers = Arc::new(Flips::new(class.adversary_price, gap));
        let limit = 2.0 * (cutoff + gap - class.bound);
        let prepared = Arc::new(class.prepare(limit, items.capacity));
        let flipped = Vec::new();
        Self {
            prepared,
            depth: 0,
            flipped,
            loss: 0.0,
            room,
            adversary_room,
            fillers,
            filled: 0,
            gap,
            bound,
        }
    }

    /// Gives the adversary the flip of one more choice. Returns the number of changes merged.
    fn add_filler(&mut self, reach: i64) -> usize {
        let choice = &self.prepared.class.choices[self.filled];
        let flip = choice.adversary_flip(choice.packed != self.flipped.contains(&self.filled));
        self.filled += 1;
        if flip.loss >= self.gap.min(self.fillers.limit()) {
            return 0;
        }
        self.fillers = Arc::new(self.fillers.with(flip, self.gap, reach, MOST_FILLERS));
        2 * self.fillers.len()
    }

    /// Narrows the gap and raises the bound. Returns whether a plan below `cutoff` may remain.
    fn tighten(&mut self, cutoff: f64) -> bool {
        let Prepared { class, tails } = &*self.prepared;
        let tail = &tails[self.depth];
        let low = (self.adversary_room - tail.taken).max(0);
        let high = (self.adversary_room + tail.freed).min(class.window);
        if low > high {
            return false;
        }
        if self.gap > 0.0 {
            self.gap = self.gap.min(self.fillers.most_loss(low as i64, high as i64));
        }
        let relaxed = class.bound + self.loss + tail.flips.least_loss(self.room);
        self.bound = self.bound.max(relaxed - self.gap);
        self.bound < cutoff
    }

    /// The child that flips the next choice, if it may hold a plan below `cutoff`.
    fn flip(&self, cutoff: f64, capacity: i64) -> Option<Self> {
        let Prepared { class, tails } = &*self.prepared;
        let choice = &class.choices[self.depth];
        let (loss, room) = (self.loss + choice.loss, self.room - choice.flip());
        let without_tail = class.bound + loss - self.gap;
        if without_tail >= cutoff || room < -capacity {
            return None;
        }
        let bound = self.bound.max(without_tail + tails[self.depth + 1].flips.least_loss(room));
        (bound < cutoff && self.respects_dominance(true)).then(|| Self {
            prepared: Arc::clone(&self.prepared),
            depth: self.depth + 1,
            flipped: [&self.flipped[..], &[self.depth]].concat(),
            adversary_room: self.adversary_room + choice.room_freed(),
            fillers: Arc::clone(&self.fillers),
            loss,
            room,
            bound,
            ..*self
        })
    }

    /// Whether the next choice, flipped or not, agrees with the flips so far. Some best plan packs
    /// an item only together with those that dominate it.
    fn respects_dominance(&self, flip: bool) -> bool {
        let choices = &self.prepared.class.choices;
        let (next, packed) = (&choices[self.depth].item, choices[self.depth].packed != flip);
        self.flipped.iter().map(|&k| &choices[k]).all(|earlier| match (!earlier.packed, packed) {
            (true, false) => !next.dominates(&earlier.item),
            (false, true) => !earlier.item.dominates(next),
            _ => true,
        })
    }

    fn ones(&self) -> Vec<usize> {
        let choices = self.prepared.class.choices.iter().enumerate();
        let packed = choices.filter(|(k, choice)| choice.packed != self.flipped.contains(k));
        let mut ones: Vec<usize> = packed.map(|(_, choice)| choice.item.variable).collect();
        ones.sort_unstable();
        ones
    }
}
