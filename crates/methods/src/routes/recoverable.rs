//! The route whose worst recovered cost is least, by branching on arcs.
//!
//! To beat a cutoff, each scenario needs a *witness*: a route below the cutoff, with at most K arcs
//! that the plan lacks. While only the barred arcs count as lacking, one search of the kernel finds
//! a witness or closes the node. The branching is on the arcs over which witnesses disagree. A
//! scenario gets a witness only once it has been the worst for some plan.

use itertools::Itertools;
use rand::Rng;
use robopt_model::{Limits, Stop};
use robopt_subsolvers::{Step, Tree};

use super::deepening::{self, Search};
use super::detours::Walk;
use super::flow::{Flow, Use, Ways};
use super::meter::Meter;
use super::{Trip, total};
use crate::found::Found;
use crate::tolerances::ROUTE_TIE;

const METHOD: &str = "route search with recovery";
/// The local search accepts routes that are worse than the best by up to this share of the gap.
const LENIENCE: f64 = 0.3;

/// The best route for scenarios whose costs are zero or more, starting from the route `start`.
pub(crate) fn least_recovered(
    trip: &Trip,
    scenarios: &[Vec<f64>],
    changes: usize,
    start: Vec<usize>,
    limits: &Limits,
) -> Found {
    let mut search = Recovery {
        trip,
        ways: Ways::new(trip),
        scenarios,
        trees: Vec::new(),
        changes,
        binding: Vec::new(),
        best: start,
        cost: f64::INFINITY,
        floor: 0.0,
    };
    let mut bound = 0.0;
    let stop = search.run(&mut bound, &mut Meter::new(limits)).err().unwrap_or(Stop::Proof);
    let bound = if stop == Stop::Proof { search.cost } else { bound.min(search.cost) };
    Found::new(stop, Some(trip.plan(&search.best)), Some(bound), METHOD)
}

struct Recovery<'a> {
    trip: &'a Trip<'a>,
    ways: Ways,
    scenarios: &'a [Vec<f64>],
    trees: Vec<Tree>,
    changes: usize,
    /// The scenarios that have ruled out a route, the latest first.
    binding: Vec<usize>,
    best: Vec<usize>,
    cost: f64,
    /// The highest of the scenarios' optima.
    floor: f64,
}

/// A search in progress.
struct Branching {
    flow: Flow,
    /// The ways that were taken and are yet to be barred, each with the flow's mark before it.
    pending: Vec<(usize, usize)>,
    /// Whether the present node may hold a route.
    is_open: bool,
    /// The last witness of each scenario, with its cost.
    witnesses: Vec<(Vec<usize>, f64)>,
}

impl Recovery<'_> {
    fn run(&mut self, bound: &mut f64, meter: &mut Meter) -> Result<(), Stop> {
        for costs in self.scenarios {
            meter.spend(self.trip.tree_steps())?;
            let tree = self.trip.tree(costs);
            *bound = bound.max(tree.distances()[self.trip.source()]);
            self.trees.push(tree);
        }
        self.floor = *bound;
        self.offer(self.best.clone(), f64::INFINITY, meter)?;
        deepening::run(self, bound, meter)
    }

    /// The best route of scenario `k` below `cutoff`, within the changes, and its cost.
    fn recover(
        &self,
        k: usize,
        is_change: &[bool],
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<Option<(Vec<usize>, f64)>, Stop> {
        let (mut counted, mut state) = (0, meter.spend(200 + self.trip.graph.nodes()));
        let mut count = |steps: u64| {
            state =
                state.and(meter.spend((steps - std::mem::replace(&mut counted, steps)) as usize));
            state.is_err()
        };
        let from = (self.trip.source(), &self.trees[k]);
        let found = self.trip.graph.recover_below(
            &self.scenarios[k],
            from,
            is_change,
            self.changes,
            cutoff,
            &mut |progress| count(progress.steps),
        );
        count(found.progress.steps);
        state.map(|()| found.plan.map(|route| (route, found.progress.cost)))
    }

    /// Values a route, and keeps it if it is the best so far. Returns whether its worst recovered
    /// cost is below `limit`; if it is not, a scenario that shows it comes first among the binding.
    fn offer(&mut self, route: Vec<usize>, limit: f64, meter: &mut Meter) -> Result<bool, Stop> {
        let mut is_change = vec![true; self.trip.graph.arcs()];
        route.iter().for_each(|&arc| is_change[arc] = false);
        let (mut worst, mut cost) = (0, f64::NEG_INFINITY);
        for k in self.binding.iter().copied().chain(0..self.scenarios.len()) {
            meter.spend(2 * route.len())?;
            // Recovery never makes a route worse.
            if total(&self.scenarios[k], &route) > cost {
                let recovered = self.recover(k, &is_change, limit, meter)?;
                let recovered = recovered.map_or(f64::INFINITY, |found| found.1);
                if recovered > cost {
                    (worst, cost) = (k, recovered);
                }
            }
            if cost >= limit {
                break;
            }
        }
        self.binding.retain(|&k| k != worst);
        self.binding.insert(0, worst);
        if cost < self.cutoff() {
            (self.best, self.cost) = (route, cost);
        }
        Ok(cost < limit)
    }

    /// The way to branch on next, unless the node holds no route below `target`.
    fn examine(
        &mut self,
        state: &mut Branching,
        target: f64,
        meter: &mut Meter,
    ) -> Result<Option<usize>, Stop> {
        let (flow, cutoff) = (&state.flow, self.cutoff().min(target));
        for position in 0..self.binding.len() {
            let k = self.binding[position];
            let (witness, cost) = &state.witnesses[k];
            meter.spend(10 * witness.len())?;
            if *cost >= cutoff
                || witness.iter().filter(|&&arc| flow.lost[arc]).count() > self.changes
            {
                let Some(witness) = self.recover(k, &flow.lost, cutoff, meter)? else {
                    self.binding[..=position].rotate_right(1);
                    return Ok(None);
                };
                state.witnesses[k] = witness;
            }
        }
        if let Some(way) = self.most_disputed(state) {
            return Ok(Some(way));
        }
        // Any completion suits the binding scenarios.
        let (route, end) = state.flow.beginning(&self.ways);
        if end != self.trip.target() {
            let (costs, rests) =
                (&self.scenarios[self.binding[0]], self.trees[self.binding[0]].distances());
            let via =
                |way: usize| costs[self.ways.all[way].arc] + rests[self.ways.all[way].ends[1]];
            let open = self.ways.at[0][end]
                .iter()
                .copied()
                .filter(|&way| state.flow.uses[way] == Use::Open);
            return Ok(open.min_by(|&a, &b| via(a).total_cmp(&via(b))));
        }
        self.offer(route, self.cutoff(), meter)?;
        Ok(None)
    }

    /// An open way of a witness that the taken arcs do not yet secure. Preferred are ways that
    /// witnesses with few changes to spare need, and that others of those cannot have.
    fn most_disputed(&self, state: &Branching) -> Option<usize> {
        let (flow, ways) = (&state.flow, &self.ways);
        let mut needs: Vec<(usize, f64)> = Vec::new();
        for (witness, _) in self.binding.iter().map(|&k| &state.witnesses[k]) {
            if witness.iter().filter(|&&arc| !flow.has_taken(ways, arc)).count() > self.changes {
                let spare = self.changes - witness.iter().filter(|&&arc| flow.lost[arc]).count();
                let open = witness.iter().flat_map(|&arc| &ways.of_arc[arc]);
                let open = open.filter(|&&way| flow.uses[way] == Use::Open);
                needs.extend(open.map(|&way| (way, ((1 + spare) as f64).powi(-2))));
            }
        }
        let mut need = vec![0.0; ways.all.len()];
        needs.iter().for_each(|&(way, weight)| need[way] += weight);
        let score = |way: usize| {
            let rivals = (0..2).flat_map(|side| &ways.at[side][ways.all[way].ends[side]]);
            let against: f64 =
                rivals.filter(|&&rival| rival != way).map(|&rival| need[rival]).sum();
            need[way] * (against + 0.01)
        };
        let scored = needs.iter().map(|&(way, _)| (way, score(way)));
        scored.min_by(|a, b| b.1.total_cmp(&a.1)).map(|best| best.0)
    }
}

impl Search for Recovery<'_> {
    type State = Branching;

    fn cutoff(&self) -> f64 {
        self.cost * (1.0 - ROUTE_TIE)
    }

    fn begin(&self) -> Branching {
        let witnesses = self.scenarios.iter().map(|_| (Vec::new(), f64::INFINITY)).collect_vec();
        Branching { flow: Flow::new(&self.ways), pending: Vec::new(), is_open: true, witnesses }
    }

    fn resume(
        &mut self,
        state: &mut Branching,
        target: f64,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        while meter.steps() < until {
            meter.spend(15 * self.ways.all.len())?;
            let next = if state.is_open { self.examine(state, target, meter)? } else { None };
            state.is_open = if let Some(way) = next {
                state.pending.push((way, state.flow.mark()));
                state.flow.decide(&self.ways, way, Use::Taken)
            } else if let Some((way, mark)) = state.pending.pop() {
                state.flow.undo(&self.ways, mark);
                state.flow.decide(&self.ways, way, Use::Barred)
            } else {
                return Ok(true);
            };
        }
        Ok(false)
    }

    /// Record-to-record travel (Dueck 1993) on detours that suit a binding scenario.
    fn improve(&mut self, steps: u64, meter: &mut Meter) -> Result<(), Stop> {
        let until = meter.steps() + steps;
        let mut walk = Walk::new(self.trip, &self.best, until);
        while meter.steps() < until {
            meter.spend(300)?;
            let k = self.binding[walk.random.random_range(0..self.binding.len())];
            let via = |step: Step| {
                (self.scenarios[k][step.arc()], self.trees[k].distances()[step.node()])
            };
            let Some(detour) = walk.propose(via) else { continue };
            let left = until.saturating_sub(meter.steps()) as f64 / steps as f64;
            let limit = self.cost + LENIENCE * left * (self.cost - self.floor);
            if self.offer(walk.with(&detour), limit, meter)? {
                walk.take(&detour);
            }
        }
        Ok(())
    }
}
