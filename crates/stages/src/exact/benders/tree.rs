//! The open nodes, best first with dives, and the choice of a branch by pseudo-costs.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use robopt_model::Variable;

/// A dive goes on while its bound is within this share of the gap from the least.
const DIVE: f64 = 0.3;

pub(super) struct Node {
    pub(super) bound: f64,
    /// The branches that lead to it: a column with its bounds.
    path: Vec<(usize, f64, f64)>,
    /// Until it is first solved: whether the last branch went up, and how far it moved the column.
    step: Option<(bool, f64)>,
}

impl Node {
    pub(super) fn is_root(&self) -> bool {
        self.path.is_empty()
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.path.len().cmp(&other.path.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub(super) struct Tree {
    columns: Vec<Variable>,
    open: BinaryHeap<Node>,
    dive: Option<Node>,
    /// For each column and direction, the sum of the gains for each unit moved, and their number.
    gains: Vec<[(f64, f64); 2]>,
}

impl Tree {
    pub(super) fn new(columns: &[Variable]) -> Self {
        let root = Node { bound: f64::NEG_INFINITY, path: Vec::new(), step: None };
        Self {
            columns: columns.to_vec(),
            open: [root].into(),
            dive: None,
            gains: vec![[(0.0, 0.0); 2]; columns.len()],
        }
    }

    pub(super) fn bound(&self) -> f64 {
        self.open
            .peek()
            .into_iter()
            .chain(&self.dive)
            .map(|node| node.bound)
            .fold(f64::INFINITY, f64::min)
    }

    /// The next node, unless no bound is below `cutoff`.
    pub(super) fn next(&mut self, cutoff: f64) -> Option<Node> {
        let least = self.bound();
        if let Some(node) = self.dive.take() {
            if node.bound < cutoff && node.bound - least <= DIVE * (cutoff - least) {
                return Some(node);
            }
            self.open.push(node);
        }
        if least < cutoff { self.open.pop() } else { None }
    }

    pub(super) fn keep(&mut self, node: Node) {
        self.open.push(node);
    }

    /// The bounds of each column in a node.
    pub(super) fn bounds(&self, node: &Node) -> Vec<(f64, f64)> {
        let own = |v: &Variable| {
            if v.integer { (v.lower.ceil(), v.upper.floor()) } else { (v.lower, v.upper) }
        };
        let mut bounds: Vec<_> = self.columns.iter().map(own).collect();
        node.path.iter().for_each(|&(column, lower, upper)| bounds[column] = (lower, upper));
        bounds
    }

    /// Takes a new bound for a node.
    pub(super) fn raise(&mut self, node: &mut Node, bound: f64) {
        if let (Some((up, distance)), Some(&(column, ..))) = (node.step.take(), node.path.last()) {
            let gain = &mut self.gains[column][usize::from(up)];
            *gain = (gain.0 + (bound - node.bound).max(0.0) / distance.max(0.01), gain.1 + 1.0);
        }
        node.bound = node.bound.max(bound);
    }

    /// The most promising of the integer columns that are further than `tolerance` from whole.
    pub(super) fn choose(&self, point: &[f64], tolerance: f64) -> Option<usize> {
        let all = self
            .gains
            .iter()
            .flatten()
            .fold((0.0, 0.0), |all, gain| (all.0 + gain.0, all.1 + gain.1));
        let typical = if all.0 > 0.0 { all.0 / all.1 } else { 1.0 };
        let score = |j: usize| {
            let rate = |(sum, count): (f64, f64)| {
                if count > 0.0 { (sum / count).max(1e-3 * typical) } else { 2.0 * typical }
            };
            let [down, up] = self.gains[j].map(rate);
            down * (point[j] - point[j].floor()) * up * (point[j].ceil() - point[j])
        };
        let is_fractional =
            |&j: &usize| self.columns[j].integer && (point[j] - point[j].round()).abs() > tolerance;
        (0..self.columns.len()).filter(is_fractional).max_by(|&a, &b| score(a).total_cmp(&score(b)))
    }

    pub(super) fn round(&self, point: &mut [f64]) {
        point
            .iter_mut()
            .zip(&self.columns)
            .filter(|pair| pair.1.integer)
            .for_each(|(value, _)| *value = value.round());
    }

    /// A split that brings a node closer to holding one whole point alone, unless it does already.
    pub(super) fn around(&self, node: &Node, point: &[f64]) -> Option<(usize, f64)> {
        let bounds = self.bounds(node);
        let open =
            (0..bounds.len()).filter(|&j| self.columns[j].integer && bounds[j].0 < bounds[j].1);
        // Giving up what the point has chosen tends to cost the most.
        let j = open.min_by_key(|&j| point[j] == bounds[j].0)?;
        Some((j, if point[j] > bounds[j].0 { point[j] - 0.5 } else { point[j] + 0.5 }))
    }

    pub(super) fn split(&mut self, node: &Node, column: usize, value: f64) {
        let (lower, upper) = self.bounds(node)[column];
        let child = |up: bool| {
            let (branch, distance) = match up {
                true => ((column, value.ceil(), upper), value.ceil() - value),
                false => ((column, lower, value.floor()), value - value.floor()),
            };
            Node {
                bound: node.bound,
                path: [&node.path[..], &[branch]].concat(),
                step: Some((up, distance)),
            }
        };
        let up = value - value.floor() >= 0.3;
        self.open.push(child(!up));
        self.dive = Some(child(up));
    }
}
