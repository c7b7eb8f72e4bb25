//! The search as a whole: dives from the nodes with the lowest bounds.
//!
//! The length of a dive, and the number under way at once, depend only on the work done so far. So
//! the [`schedule`] takes the same path on any number of threads.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use robopt_internals::{Coordinator, schedule};
use robopt_model::Limits;

use crate::dive::{Report, Settings, dive};
use crate::matrix::{Incumbent, Matrix};
use crate::node::{Basis, Node};
use crate::objective::Targets;
use crate::tableau::Tableau;

/// The vector operations in one unit of work.
const EFFORT_PER_WORK: u64 = 1000;
/// The least and the most work for one dive. Each dive pays for a factorisation.
const DIVE_WORK: (u64, u64) = (2000, 20_000);
const MOST_DIVES_AT_ONCE: u64 = 64;
/// With this much memory in waiting nodes, the least promising go first. They are soon exhausted,
/// which stops the growth.
const QUEUE_BYTES: usize = 120 << 20;

thread_local! {
    /// Tableaux whose memory is used again from one dive to the next.
    static STACK: RefCell<Vec<Tableau>> = RefCell::default();
}

/// A search that can be stopped and resumed.
#[derive(Clone)]
pub(crate) struct Tree<'a> {
    matrix: &'a Matrix<'a>,
    best: Option<Incumbent>,
    /// What a plan must meet to beat `best`.
    targets: Arc<Targets>,
    queue: Queue,
    fixing_share: f64,
    effort: u64,
}

impl<'a> Tree<'a> {
    /// An exact search of the plans that agree with `fixed`, none of which is below `bound`.
    pub(crate) fn new(matrix: &'a Matrix<'a>, fixed: &[Option<bool>], bound: f64) -> Self {
        let with = |state: Option<bool>| {
            (0..fixed.len() as u32).filter(|&j| fixed[j as usize] == state).collect()
        };
        let cardinality = (0.0, fixed.len() as f64);
        let mut queue = Queue::default();
        queue.push(Node {
            bound,
            ones: with(Some(true)),
            free: with(None),
            cardinality,
            basis: Basis::default(),
        });
        let targets = Arc::new(matrix.objective.targets(matrix.program.cutoff));
        Self { matrix, best: None, targets, queue, fixing_share: 1.0, effort: 0 }
    }

    /// A search for good plans among those that are still open. It proves nothing.
    pub(crate) fn restricted(&self, fixing_share: f64) -> Self {
        Self { fixing_share, effort: 0, ..self.clone() }
    }

    pub(crate) fn best(&self) -> Option<&Incumbent> {
        self.best.as_ref()
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.queue.nodes.is_empty()
    }

    /// Keeps the plan with these ones if it is feasible and the best so far.
    pub(crate) fn offer(&mut self, ones: Vec<u32>) {
        if let Some(plan) = self.matrix.better_plan(ones, self.best_value()) {
            self.targets = Arc::new(self.matrix.objective.targets(Some(plan.value)));
            self.queue.keep_up_to(self.targets.cutoff);
            self.best = Some(plan);
        }
    }

    /// Takes over the other tree's plan, if it is better.
    pub(crate) fn learn_from(&mut self, other: &Self) {
        if let Some(best) = other.best() {
            self.offer(best.ones.clone());
        }
    }

    /// A value that no plan is below.
    pub(crate) fn bound(&self) -> f64 {
        let open = self.queue.lowest_bound().map(|bound| self.matrix.objective.round_up(bound));
        open.into_iter().chain(self.best_value()).fold(f64::INFINITY, f64::min)
    }

    fn best_value(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.value).or(self.matrix.program.cutoff)
    }

    /// Searches until it is exhausted or a limit is reached, and returns the work done.
    pub(crate) fn run(&mut self, work: u64, limits: &Limits) -> u64 {
        let (start, matrix, fixing_share) = (self.work(), self.matrix, self.fixing_share);
        let explore = |Job { node, targets, best, effort }| match limits.reached(0) {
            None => {
                let settings =
                    Settings { matrix, targets: &targets, best, effort, fixing_share, limits };
                STACK.with_borrow_mut(|stack| dive(node, settings, stack))
            }
            Some(_) => Report { open: vec![node], ..Report::default() },
        };
        schedule(&mut Run { tree: self, end: start + work, limits }, limits.threads(), explore);
        self.work() - start
    }

    fn work(&self) -> u64 {
        self.effort / EFFORT_PER_WORK
    }
}

/// One run of a tree, until its work has grown to `end`.
struct Run<'s, 'a> {
    tree: &'s mut Tree<'a>,
    end: u64,
    limits: &'s Limits,
}

/// A dive, with what was known when it was issued.
struct Job {
    node: Node,
    targets: Arc<Targets>,
    best: Option<f64>,
    effort: u64,
}

impl Coordinator for Run<'_, '_> {
    type Job = Job;
    type Report = Report;

    fn issue(&mut self, pending: usize) -> Option<Job> {
        let tree = &mut *self.tree;
        let (done, left) = (tree.work(), self.end.saturating_sub(tree.work()));
        let work = (done / 32).clamp(DIVE_WORK.0, DIVE_WORK.1);
        // Pending dives miss each other's plans, so they stay a modest share of the whole.
        let at_once = ((done / 2).min(2 * left) / work).clamp(1, MOST_DIVES_AT_ONCE);
        if left == 0 || pending as u64 >= at_once || self.limits.reached(0).is_some() {
            return None;
        }
        Some(Job {
            node: tree.queue.pop()?,
            targets: Arc::clone(&tree.targets),
            best: tree.best_value(),
            effort: work.min(left) * EFFORT_PER_WORK,
        })
    }

    fn merge(&mut self, report: Report) {
        let tree = &mut *self.tree;
        tree.effort += report.effort;
        if let Some(plan) = report.better {
            tree.offer(plan.ones);
        }
        for node in report.open.into_iter().filter(|node| node.bound <= tree.targets.cutoff) {
            tree.queue.push(node);
        }
    }
}

/// The waiting nodes, by rising bound and, among equals, newest first.
#[derive(Clone, Default)]
struct Queue {
    nodes: BTreeMap<(i64, i64), Node>,
    pushed: i64,
    bytes: usize,
}

impl Queue {
    /// A whole number that sorts as the bound does.
    fn rank(bound: f64) -> i64 {
        let bits = (bound + 0.0).to_bits() as i64;
        if bits < 0 { bits ^ i64::MAX } else { bits }
    }

    fn push(&mut self, node: Node) {
        self.pushed += 1;
        self.bytes += node.bytes();
        self.nodes.insert((Self::rank(node.bound), -self.pushed), node);
    }

    fn pop(&mut self) -> Option<Node> {
        let (_, node) =
            if self.bytes > QUEUE_BYTES { self.nodes.pop_last() } else { self.nodes.pop_first() }?;
        self.bytes -= node.bytes();
        Some(node)
    }

    fn lowest_bound(&self) -> Option<f64> {
        self.nodes.first_key_value().map(|(_, node)| node.bound)
    }

    fn keep_up_to(&mut self, cutoff: f64) {
        let dropped = self.nodes.split_off(&(Self::rank(cutoff), i64::MAX));
        self.bytes -= dropped.values().map(Node::bytes).sum::<usize>();
    }
}
