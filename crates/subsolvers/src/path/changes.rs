//! The shortest path that has at most K arcs of a given kind.
//!
//! This is label setting with one whole resource (Desrochers and Soumis 1988), in the order of A*.
//! A node is settled again only with fewer changes than before, so it is settled at most K + 1
//! times, and every path is simple.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Graph, Tree};
use crate::{Error, Progress, Recovered};

/// What one label costs, in steps of about a nanosecond.
const STEPS_PER_LABEL: u64 = 60;
/// The rule for stopping is asked once in this many labels.
const LABELS_PER_CHECK: usize = 4096;

/// A path from the source, as its last arc and the label before it.
struct Label {
    cost: f64,
    node: usize,
    changes: usize,
    arc: usize,
    previous: usize,
}

impl Graph {
    /// The cheapest path from `source` to `target` with at most `changes` arcs that are not `kept`.
    ///
    /// A search that `stop` ends has a bound, and no path.
    ///
    /// # Panics
    /// If there is no such node or arc.
    pub fn recover(
        &self,
        costs: &[f64],
        (source, target): (usize, usize),
        kept: &[usize],
        changes: usize,
        stop: &mut dyn FnMut(&Progress) -> bool,
    ) -> Result<Recovered<Vec<usize>>, Error> {
        let tree = self.tree(costs, target)?;
        let mut is_new = vec![true; self.arcs];
        kept.iter().for_each(|&arc| is_new[arc] = false);
        Ok(self.recover_below(costs, (source, &tree), &is_new, changes, f64::INFINITY, stop))
    }

    /// The same among paths that cost less than `cutoff`, given the [tree](Graph::tree) of these
    /// costs, and for each arc whether it counts as a change.
    ///
    /// # Panics
    /// If there is no such node, or a slice or the tree is too short for this graph.
    pub fn recover_below(
        &self,
        costs: &[f64],
        (source, tree): (usize, &Tree),
        is_change: &[bool],
        changes: usize,
        cutoff: f64,
        stop: &mut dyn FnMut(&Progress) -> bool,
    ) -> Recovered<Vec<usize>> {
        let rest = tree.distances();
        let mut progress = Progress { cost: f64::INFINITY, bound: rest[source], steps: 0 };
        let mut fewest = vec![usize::MAX; self.nodes()];
        let mut labels = vec![Label { cost: 0.0, node: source, changes: 0, arc: 0, previous: 0 }];
        // Of equal keys the newest comes first, which runs straight through ties.
        let mut queue = BinaryHeap::new();
        queue.extend((rest[source] < cutoff).then_some((Reverse(rest[source].to_bits()), 0)));
        let mut next_check = LABELS_PER_CHECK;
        while let Some((Reverse(key), index)) = queue.pop() {
            let Label { cost, node, changes: used, .. } = labels[index];
            if used >= fewest[node] {
                continue;
            }
            fewest[node] = used;
            progress.steps = STEPS_PER_LABEL * labels.len() as u64;
            if tree.onward[node].is_none() {
                (progress.cost, progress.bound) = (cost, cost);
                return Recovered { plan: Some(trace(&labels, index)), progress };
            }
            if labels.len() >= next_check {
                (progress.bound, next_check) = (f64::from_bits(key), next_check + LABELS_PER_CHECK);
                if stop(&progress) {
                    return Recovered { plan: None, progress };
                }
            }
            for step in self.exits(node) {
                let (arc, node) = (step.arc(), step.node());
                let (cost, used) = (cost + costs[arc], used + usize::from(is_change[arc]));
                if used <= changes && used < fewest[node] && cost + rest[node] < cutoff {
                    queue.push((Reverse((cost + rest[node]).to_bits()), labels.len()));
                    labels.push(Label { cost, node, changes: used, arc, previous: index });
                }
            }
        }
        progress.bound = f64::INFINITY;
        Recovered { plan: None, progress }
    }
}

/// The arcs that lead to a label, in the order of travel.
fn trace(labels: &[Label], last: usize) -> Vec<usize> {
    let back = std::iter::successors(Some(last), |&index| Some(labels[index].previous));
    let mut arcs: Vec<usize> = back.take_while(|&index| index > 0).map(|i| labels[i].arc).collect();
    arcs.reverse();
    arcs
}
