//! Shortest paths by Dijkstra, *A note on two problems in connexion with graphs* (1959).
//!
//! With a binary heap, a search of n nodes and m arcs takes O(m log n) steps.

mod changes;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::{Error, LARGEST, check};

/// Nodes and the arcs between them, arranged for searches with many different costs.
///
/// ```
/// use robopt_subsolvers::Graph;
///
/// let graph = Graph::new(3, &[(0, 1), (1, 2), (0, 2)], false, |_| true)?;
/// let tree = graph.tree(&[1.0, 2.0, 4.0], 2)?;
/// assert_eq!(tree.distances(), [3.0, 2.0, 0.0]);
/// assert_eq!(tree.path(0), Some(vec![0, 1]));
/// # Ok::<(), robopt_subsolvers::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    arcs: usize,
    exits: Adjacency,
    entries: Adjacency,
}

/// An arc as it is seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    arc: u32,
    node: u32,
}

impl Step {
    /// The arc.
    pub fn arc(self) -> usize {
        self.arc as usize
    }

    /// The node at its other end.
    pub fn node(self) -> usize {
        self.node as usize
    }
}

/// The steps at each node, one node after the other.
#[derive(Clone, Debug)]
struct Adjacency {
    starts: Vec<usize>,
    steps: Vec<Step>,
}

impl Adjacency {
    /// From (node, arc, other node) triples.
    fn new(nodes: usize, mut links: Vec<(usize, usize, usize)>) -> Self {
        links.sort_unstable();
        Self {
            starts: (0..=nodes).map(|node| links.partition_point(|link| link.0 < node)).collect(),
            steps: links
                .iter()
                .map(|&(_, arc, node)| Step { arc: arc as u32, node: node as u32 })
                .collect(),
        }
    }

    fn at(&self, node: usize) -> &[Step] {
        &self.steps[self.starts[node]..self.starts[node + 1]]
    }
}

/// The shortest paths from every node to one target.
#[derive(Clone, Debug)]
pub struct Tree {
    distances: Vec<f64>,
    onward: Vec<Option<Step>>,
}

impl Tree {
    /// The cost from each node to the target; infinite where no path leads there.
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The arcs of a shortest path from `node` in the order of travel, if there is one. It is simple.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn path(&self, node: usize) -> Option<Vec<usize>> {
        let steps = std::iter::successors(self.onward[node], |step| self.onward[step.node()]);
        self.distances[node].is_finite().then(|| steps.map(Step::arc).collect())
    }
}

impl Graph {
    /// The graph of those (from, to) `arcs` that are `open`. They may be parallel; loops are left out.
    pub fn new(
        nodes: usize,
        arcs: &[(usize, usize)],
        undirected: bool,
        open: impl Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let (most, size) = (u32::MAX as usize, nodes.max(arcs.len()));
        if size > most {
            return Err(Error::Length { part: "nodes or arcs", found: size, expected: most });
        }
        let mut links = Vec::new();
        for (index, &(from, to)) in arcs.iter().enumerate() {
            if from.max(to) >= nodes {
                let value = from.max(to) as f64;
                return Err(Error::Entry { part: "arcs", index, value, expected: "a node" });
            }
            if from != to && open(index) {
                links.push((from, index, to));
                links.extend(undirected.then_some((to, index, from)));
            }
        }
        let reversed = links.iter().map(|&(from, arc, to)| (to, arc, from)).collect();
        let (exits, entries) = (Adjacency::new(nodes, links), Adjacency::new(nodes, reversed));
        Ok(Self { arcs: arcs.len(), exits, entries })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.exits.starts.len() - 1
    }

    /// The number of arcs, with those that were left out.
    pub fn arcs(&self) -> usize {
        self.arcs
    }

    /// The ways out of a node.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn exits(&self, node: usize) -> &[Step] {
        self.exits.at(node)
    }

    /// The ways into a node.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn entries(&self, node: usize) -> &[Step] {
        self.entries.at(node)
    }

    /// The shortest paths to `target`, for costs of zero or more. An infinite cost closes its arc.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn tree(&self, costs: &[f64], target: usize) -> Result<Tree, Error> {
        self.check_costs(costs)?;
        Ok(self.grow(|arc| costs[arc], target))
    }

    fn check_costs(&self, costs: &[f64]) -> Result<(), Error> {
        let allowed = |cost: f64| (0.0..=LARGEST).contains(&cost) | (cost == f64::INFINITY);
        check("costs", costs, self.arcs, "a number from 0 to 1e250, or infinity", allowed)
    }

    fn grow(&self, cost: impl Fn(usize) -> f64, target: usize) -> Tree {
        let (mut distances, mut onward) =
            (vec![f64::INFINITY; self.nodes()], vec![None; self.nodes()]);
        // Numbers of zero or more are ordered as their bits are.
        let mut queue = BinaryHeap::from([Reverse((0_u64, target as u32))]);
        distances[target] = 0.0;
        while let Some(Reverse((key, node))) = queue.pop() {
            let distance = f64::from_bits(key);
            if distance > distances[node as usize] {
                continue;
            }
            for step in self.entries(node as usize) {
                let through = distance + cost(step.arc());
                if through < distances[step.node()] {
                    distances[step.node()] = through;
                    onward[step.node()] = Some(Step { arc: step.arc, node });
                    queue.push(Reverse((through.to_bits(), step.node)));
                }
            }
        }
        Tree { distances, onward }
    }
}
