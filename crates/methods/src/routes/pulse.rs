//! Depth-first search of simple paths, as in the pulse algorithm of Lozano and Medaglia (2013).
//!
//! A partial route, with each line's shortest rest, bounds the costs of all its completions. The
//! search holds one route at a time, and can be paused.

use itertools::izip;
use robopt_model::Stop;
use robopt_subsolvers::Step;

use super::Trip;
use super::meter::Meter;
use super::table::Table;
use crate::measure::Visitor;

/// A node remembers about this many partial routes, divided by the square of the number of lines:
/// with many lines one route rarely dominates another.
const MEMORY: usize = 1024;
/// The most numbers that all nodes remember together.
const MOST_REMEMBERED: usize = 12_000_000;

/// What does not change during a search.
pub(super) struct Terrain<'a> {
    trip: &'a Trip<'a>,
    pub(super) lines: Table,
    /// Lines that each bound the value of a route, once their constants are added.
    pub(super) guides: Table,
    constants: Vec<f64>,
    /// Each node's exits from which the target can be reached, the best for the first guide first.
    exits: Vec<Vec<Step>>,
}

impl<'a> Terrain<'a> {
    pub(super) fn new(trip: &'a Trip, lines: Table, guides: Table, constants: Vec<f64>) -> Self {
        let via = |step: &Step| guides.costs(step.arc())[0] + guides.rests(step.node())[0];
        let sorted = |node: usize| {
            let mut exits = trip.graph.exits(node).to_vec();
            exits.retain(|step| via(step).is_finite());
            exits.sort_by(|a, b| via(a).total_cmp(&via(b)));
            exits
        };
        let exits = (0..trip.graph.nodes()).map(sorted).collect();
        Self { trip, lines, guides, constants, exits }
    }
}

/// A visitor that wants only the routes whose guides are all below a cutoff.
pub(super) trait Judge: Visitor {
    fn cutoff(&self) -> f64;
}

/// A search in progress.
pub(super) struct Pulse {
    route: Vec<usize>,
    /// Each node of the route, and how many of its exits have been tried.
    nodes: Vec<(usize, usize)>,
    on_route: Vec<bool>,
    /// The sums of the guides and of the lines up to each node of the route.
    guided: Vec<f64>,
    costs: Vec<f64>,
    labels: Option<Labels>,
}

impl Pulse {
    /// With `dominance`, a partial route is dropped if an earlier one to its node cost no more on
    /// any line. Some best route for a monotone measure is still met, as costs are not negative.
    pub(super) fn new(terrain: &Terrain, dominance: bool) -> Self {
        let (trip, width) = (terrain.trip, terrain.lines.width());
        let mut on_route = vec![false; trip.graph.nodes()];
        on_route[trip.source()] = true;
        let room = (MEMORY / width.pow(2)).clamp(2, MEMORY / 4) * width;
        let labels =
            Labels { at: vec![Vec::new(); on_route.len()], room, left: MOST_REMEMBERED, turn: 0 };
        Self {
            route: Vec::new(),
            nodes: vec![(trip.source(), 0)],
            on_route,
            guided: terrain.constants.clone(),
            costs: vec![0.0; width],
            labels: dominance.then_some(labels),
        }
    }

    /// Goes on until the meter shows `until` steps, and returns whether the search is over.
    pub(super) fn resume(
        &mut self,
        terrain: &Terrain,
        judge: &mut impl Judge,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let (width, guides) = (terrain.lines.width(), terrain.guides.width());
        let mut lows = vec![0.0; width];
        while meter.steps() < until {
            let depth = self.route.len();
            let Some((node, tried)) = self.nodes.last_mut() else { return Ok(true) };
            let Some(step) = terrain.exits[*node].get(*tried) else {
                self.on_route[*node] = false;
                self.nodes.pop();
                self.route.pop();
                continue;
            };
            *tried += 1;
            let (arc, node, cutoff) = (step.arc(), step.node(), judge.cutoff());
            meter.spend(10 + guides)?;
            if self.on_route[node] {
                continue;
            }
            let guided = extend(&mut self.guided, depth, terrain.guides.costs(arc));
            if guided.iter().zip(terrain.guides.rests(node)).any(|(sum, rest)| sum + rest >= cutoff)
            {
                continue;
            }
            meter.spend(20 + 2 * width)?;
            let costs = extend(&mut self.costs, depth, terrain.lines.costs(arc));
            for (low, cost, rest) in izip!(&mut lows, costs, terrain.lines.rests(node)) {
                *low = cost + rest;
            }
            if !judge.may_matter(&lows) {
                continue;
            }
            if node == terrain.trip.target() {
                self.route.push(arc);
                if !judge.visit(&self.route, costs) {
                    return Ok(true);
                }
                self.route.pop();
                continue;
            }
            if let Some(labels) = &mut self.labels {
                meter.spend(labels.at[node].len())?;
                if !labels.admit(node, costs) {
                    continue;
                }
            }
            self.route.push(arc);
            self.nodes.push((node, 0));
            self.on_route[node] = true;
        }
        Ok(false)
    }
}

/// Sets the sums at `depth + 1` to those at `depth` and `more`, and returns them.
fn extend<'s>(sums: &'s mut Vec<f64>, depth: usize, more: &[f64]) -> &'s [f64] {
    let width = more.len();
    sums.resize(sums.len().max((depth + 2) * width), 0.0);
    let (before, after) = sums[depth * width..][..2 * width].split_at_mut(width);
    izip!(&mut *after, before, more).for_each(|(sum, before, more)| *sum = *before + more);
    after
}

/// The costs of some partial routes that the search has gone on from.
struct Labels {
    at: Vec<Vec<f64>>,
    /// The most numbers at one node, and how many more there may be in all.
    room: usize,
    left: usize,
    /// Says which label of a full node gives way.
    turn: usize,
}

impl Labels {
    /// Whether no label at the node dominates `costs`, which are then remembered.
    fn admit(&mut self, node: usize, costs: &[f64]) -> bool {
        let (labels, width) = (&mut self.at[node], costs.len());
        let dominates = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| a <= b);
        if labels.chunks(width).any(|label| dominates(label, costs)) {
            return false;
        }
        let beaten = labels.chunks(width).position(|label| dominates(costs, label));
        if beaten.is_none() && labels.len() < self.room && self.left >= width {
            self.left -= width;
            labels.extend(costs);
        } else if !labels.is_empty() {
            self.turn += 1;
            let place = beaten.unwrap_or(self.turn % (labels.len() / width));
            labels[place * width..][..width].copy_from_slice(costs);
        }
        true
    }
}
