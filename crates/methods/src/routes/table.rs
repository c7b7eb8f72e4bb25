//! Several lines side by side: each arc's costs, and each node's least costs to the target.

use robopt_model::Stop;

use super::Trip;
use super::meter::Meter;

/// Lines are turned into rows this many arcs at a time, which stay in the cache.
const BLOCK: usize = 64;

pub(super) struct Table {
    width: usize,
    costs: Vec<f64>,
    rests: Vec<f64>,
}

impl Table {
    /// The table of lines whose costs are zero or more.
    pub(super) fn new(trip: &Trip, lines: &[&[f64]], meter: &mut Meter) -> Result<Self, Stop> {
        let (width, arcs) = (lines.len(), trip.graph.arcs());
        let mut rests = vec![0.0; trip.graph.nodes() * width];
        for (k, line) in lines.iter().enumerate() {
            meter.spend(trip.tree_steps())?;
            for (node, &rest) in trip.tree(line).distances().iter().enumerate() {
                rests[node * width + k] = rest;
            }
        }
        let mut costs = vec![0.0; arcs * width];
        for first in (0..arcs).step_by(BLOCK) {
            for (k, line) in lines.iter().enumerate() {
                (first..arcs.min(first + BLOCK)).for_each(|arc| costs[arc * width + k] = line[arc]);
            }
        }
        Ok(Self { width, costs, rests })
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn costs(&self, arc: usize) -> &[f64] {
        &self.costs[arc * self.width..][..self.width]
    }

    /// They are infinite where the target is out of reach.
    pub(super) fn rests(&self, node: usize) -> &[f64] {
        &self.rests[node * self.width..][..self.width]
    }

    /// Adds `factor` times the costs of some arcs to `sums`.
    pub(super) fn add(&self, sums: &mut [f64], factor: f64, arcs: &[usize]) {
        for &arc in arcs {
            sums.iter_mut().zip(self.costs(arc)).for_each(|(sum, cost)| *sum += factor * cost);
        }
    }
}
