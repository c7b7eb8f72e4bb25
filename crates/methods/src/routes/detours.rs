//! The moves of the local searches: leave a route, and wander toward the target until back on it.

use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_subsolvers::Step;

use super::Trip;

/// The most arcs of a detour.
const LONGEST: usize = 60;

/// A route that changes by detours.
pub(super) struct Walk<'a> {
    trip: &'a Trip<'a>,
    pub(super) random: Xoshiro256PlusPlus,
    route: Vec<usize>,
    nodes: Vec<usize>,
    /// For each node of the network, its place among `nodes`.
    positions: Vec<Option<usize>>,
}

/// Arcs that can stand in for a stretch of the route.
pub(super) struct Detour {
    pub(super) replaced: Range<usize>,
    pub(super) arcs: Vec<usize>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(trip: &'a Trip, route: &[usize], seed: u64) -> Self {
        let (random, positions) =
            (Xoshiro256PlusPlus::seed_from_u64(seed), vec![None; trip.graph.nodes()]);
        let mut walk = Self { trip, random, route: Vec::new(), nodes: Vec::new(), positions };
        walk.take(&Detour { replaced: 0..0, arcs: route.to_vec() });
        walk
    }

    pub(super) fn route(&self) -> &[usize] {
        &self.route
    }

    /// The route as it would be with a detour.
    pub(super) fn with(&self, Detour { replaced, arcs }: &Detour) -> Vec<usize> {
        [&self.route[..replaced.start], arcs, &self.route[replaced.end..]].concat()
    }

    pub(super) fn take(&mut self, detour: &Detour) {
        self.route = self.with(detour);
        self.nodes.drain(..).for_each(|node| self.positions[node] = None);
        self.nodes.push(self.trip.source());
        for (position, &arc) in self.route.iter().enumerate() {
            let (from, to) = self.trip.network.arcs()[arc];
            self.nodes.push(if from == self.nodes[position] { to } else { from });
        }
        self.nodes.iter().enumerate().for_each(|(at, &node)| self.positions[node] = Some(at));
    }

    /// A random detour that keeps the route simple, unless the try ends in a dead end. `via` gives
    /// the cost of a step and the least cost from there on; cheap steps are preferred.
    pub(super) fn propose(&mut self, via: impl Fn(Step) -> (f64, f64)) -> Option<Detour> {
        let start = self.random.random_range(0..self.route.len());
        let noise = 3.0 * self.random.random::<f64>().powi(2);
        let (mut arcs, mut passed) = (Vec::new(), vec![self.nodes[start]]);
        while arcs.len() < LONGEST {
            let exits = self.trip.graph.exits(passed[arcs.len()]).iter().filter(|step| {
                step.arc() != self.route[start]
                    && self.positions[step.node()].is_none_or(|at| at > start)
                    && !passed.contains(&step.node())
            });
            let scored = exits.map(|&step| {
                let (cost, rest) = via(step);
                (cost * (1.0 + noise * self.random.random::<f64>()) + rest, step)
            });
            let (_, step) =
                scored.filter(|step| step.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?;
            arcs.push(step.arc());
            passed.push(step.node());
            if let Some(end) = self.positions[step.node()] {
                return Some(Detour { replaced: start..end, arcs });
            }
        }
        None
    }
}
