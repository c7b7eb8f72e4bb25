//! The route whose worst recovery costs least, or takes the fewest changes, by branching on arcs.
//!
//! To beat a cutoff, each scenario needs a *witness*: a route below the cutoff, with at most K arcs
//! that the plan lacks. While only the barred arcs count as lacking, one search of the kernel finds
//! a witness or closes the node. The branching is on the arcs over which witnesses disagree. A
//! scenario gets a witness only once it has been the worst for some plan.

use std::ops::Range;

use itertools::Itertools;
use rand::Rng;
use robopt_model::{Limits, Stop};
use robopt_subsolvers::{Step, Tree};

use super::deepening::{self, Search};
use super::detours::Walk;
use super::flow::{Flow, Use, Ways};
use super::least_measure::minimise;
use super::meter::Meter;
use super::{Trip, total};
use crate::found::Found;
use crate::measure::{Largest, MeasureJob};
use crate::tolerances::ROUTE_TIE;

const METHOD: &str = "route search with recovery";
/// The share of the limits, and the most work, that go into the strict route.
const STRICT_SHARE: f64 = 0.3;
const STRICT_WORK: u64 = 2_000_000;
/// The local search accepts routes that are worse than the best by up to this share of the gap.
const LENIENCE: f64 = 0.3;

/// What the worst scenario's recovery is to make least.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// Its cost, with at most this many changes.
    Cost(usize),
    /// Its changes, with a cost of at most each scenario's ceiling. No optimum is above its own.
    Changes(&'a [f64]),
}

impl Aim<'_> {
    /// The most changes and the cutoff of a witness for a value below `level`, which is positive.
    fn allowance(self, k: usize, level: f64) -> (usize, f64) {
        match self {
            Self::Cost(changes) => (changes, level),
            Self::Changes(ceilings) => ((level.ceil() - 1.0) as usize, ceilings[k].next_up()),
        }
    }
}

/// The best route for scenarios whose costs are zero or more, starting from the route `start`.
pub(crate) fn least_recovered(
    trip: &Trip,
    scenarios: &[Vec<f64>],
    aim: Aim,
    start: Vec<usize>,
    limits: &Limits,
) -> Found {
    let mut search = Recovery {
        trip,
        ways: Ways::new(trip),
        scenarios,
        trees: Vec::new(),
        aim,
        binding: Vec::new(),
        best: start,
        cost: f64::INFINITY,
        floor: 0.0,
    };
    let mut bound = 0.0;
    let stop = search.run(&mut bound, &mut Meter::new(limits)).err().unwrap_or(Stop::Proof);
    let bound = match (stop, aim) {
        (Stop::Proof, _) => search.cost,
        (_, Aim::Cost(_)) => bound.min(search.cost),
        (_, Aim::Changes(_)) => bound.ceil().min(search.cost),
    };
    Found::new(stop, Some(trip.plan(&search.best)), Some(bound), METHOD)
}

struct Recovery<'a> {
    trip: &'a Trip<'a>,
    ways: Ways,
    scenarios: &'a [Vec<f64>],
    trees: Vec<Tree>,
    aim: Aim<'a>,
    /// The scenarios that have ruled out a route, the latest first.
    binding: Vec<usize>,
    best: Vec<usize>,
    cost: f64,
    /// The bound before any search.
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
            if let Aim::Cost(_) = self.aim {
                *bound = bound.max(tree.distances()[self.trip.source()]);
            }
            self.trees.push(tree);
        }
        self.floor = *bound;
        self.offer(self.best.clone(), f64::INFINITY, meter)?;
        if let Aim::Cost(_) = self.aim
            && *bound < self.cutoff()
        {
            self.offer_strict(meter)?;
        }
        deepening::run(self, bound, meter)
    }

    /// The strict route needs no recovery, so no answer should be worse than it.
    fn offer_strict(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let count = self.scenarios.len();
        let measure = &Largest { shifts: vec![0.0; count], scales: vec![1.0; count] };
        let job = MeasureJob {
            lines: self.scenarios.iter().map(Vec::as_slice).collect(),
            caps: Vec::new(),
            measure,
        };
        let limits = meter.limits().share(STRICT_SHARE);
        let work = limits.work().map_or(STRICT_WORK, |work| work.min(STRICT_WORK));
        let found =
            minimise(self.trip, &job, Some(&self.trip.plan(&self.best)), &limits.with_work(work));
        match found.plan.and_then(|plan| self.trip.network.route(&plan)) {
            Some(route) => self.offer(route, self.cutoff(), meter).map(drop),
            None => Ok(()),
        }
    }

    /// A witness of scenario `k` for a value below `level`, and its cost.
    fn recover(
        &self,
        k: usize,
        is_change: &[bool],
        level: f64,
        meter: &mut Meter,
    ) -> Result<Option<(Vec<usize>, f64)>, Stop> {
        let (mut counted, mut state) = (0, meter.spend(200 + self.trip.graph.nodes()));
        let mut count = |steps: u64| {
            state =
                state.and(meter.spend((steps - std::mem::replace(&mut counted, steps)) as usize));
            state.is_err()
        };
        let (from, (changes, cutoff)) =
            ((self.trip.source(), &self.trees[k]), self.aim.allowance(k, level));
        let found = self.trip.graph.recover_below(
            &self.scenarios[k],
            from,
            is_change,
            changes,
            cutoff,
            &mut |progress| count(progress.steps),
        );
        count(found.progress.steps);
        state.map(|()| found.plan.map(|route| (route, found.progress.cost)))
    }

    /// The value of a route in scenario `k`, where that is in `range`. Below it any lower value will
    /// do, and above it the value is infinite.
    fn value(
        &self,
        k: usize,
        route: &[usize],
        is_change: &[bool],
        range: Range<f64>,
        meter: &mut Meter,
    ) -> Result<f64, Stop> {
        if let Aim::Cost(_) = self.aim {
            meter.spend(2 * route.len())?;
            // Recovery never makes a route worse.
            return Ok(match total(&self.scenarios[k], route) {
                unchanged if unchanged <= range.start => unchanged,
                _ => self
                    .recover(k, is_change, range.end, meter)?
                    .map_or(f64::INFINITY, |found| found.1),
            });
        }
        let mut fewest = f64::INFINITY;
        while fewest > range.start.max(0.0)
            && let Some((witness, _)) = self.recover(k, is_change, fewest.min(range.end), meter)?
        {
            fewest = witness.iter().filter(|&&arc| is_change[arc]).count() as f64;
        }
        Ok(fewest)
    }

    /// Values a route, and keeps it if it is the best so far. Returns whether its worst value
    /// is below `limit`; if it is not, a scenario that shows it comes first among the binding.
    fn offer(&mut self, route: Vec<usize>, limit: f64, meter: &mut Meter) -> Result<bool, Stop> {
        let mut is_change = vec![true; self.trip.graph.arcs()];
        route.iter().for_each(|&arc| is_change[arc] = false);
        let (mut worst, mut cost) = (0, f64::NEG_INFINITY);
        for k in self.binding.iter().copied().chain(0..self.scenarios.len()) {
            let value = self.value(k, &route, &is_change, cost..limit, meter)?;
            if value > cost {
                (worst, cost) = (k, value);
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
        let (flow, level) = (&state.flow, self.cutoff().min(target));
        if level <= 0.0 {
            return Ok(None);
        }
        for position in 0..self.binding.len() {
            let k = self.binding[position];
            let (witness, cost) = &state.witnesses[k];
            let (changes, cutoff) = self.aim.allowance(k, level);
            meter.spend(10 * witness.len())?;
            if *cost >= cutoff || witness.iter().filter(|&&arc| flow.lost[arc]).count() > changes {
                let Some(witness) = self.recover(k, &flow.lost, level, meter)? else {
                    self.binding[..=position].rotate_right(1);
                    return Ok(None);
                };
                state.witnesses[k] = witness;
            }
        }
        if let Some(way) = self.most_disputed(state, self.aim.allowance(0, level).0) {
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
    fn most_disputed(&self, state: &Branching, changes: usize) -> Option<usize> {
        let (flow, ways) = (&state.flow, &self.ways);
        let mut needs: Vec<(usize, f64)> = Vec::new();
        for (witness, _) in self.binding.iter().map(|&k| &state.witnesses[k]) {
            if witness.iter().filter(|&&arc| !flow.has_taken(ways, arc)).count() > changes {
                let spare = changes - witness.iter().filter(|&&arc| flow.lost[arc]).count();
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
        match self.aim {
            Aim::Cost(_) => self.cost * (1.0 - ROUTE_TIE),
            // Any bound above this rounds up to the best value.
            Aim::Changes(_) => self.cost - 0.99,
        }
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
