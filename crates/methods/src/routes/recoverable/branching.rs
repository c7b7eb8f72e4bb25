//! The exact search for a recoverable route, by branching on arcs.
//!
//! To beat a cutoff, each scenario needs a *witness*: a route below the cutoff, with at most K arcs
//! that the plan lacks. While only the barred arcs count as lacking, one search of the kernel finds
//! a witness or closes the node. The branching is on the arcs over which witnesses disagree. A
//! scenario gets a witness only once it has been the worst for some plan.

use itertools::Itertools;
use robopt_model::Stop;

use super::valuing::{Aim, Recovery};
use crate::routes::deepening::Search;
use crate::routes::flow::{Flow, Use};
use crate::routes::meter::Meter;

/// A witness counts as having at least this share of the cutoff to spare.
const LEAST_SLACK: f64 = 0.01;

/// A search in progress.
pub(super) struct Branching {
    flow: Flow,
    /// The ways that were taken and are yet to be barred, each with the flow's mark before it.
    pending: Vec<(usize, usize)>,
    /// Whether the present node may hold a route.
    is_open: bool,
    /// The last witness of each scenario, with its cost.
    witnesses: Vec<(Vec<usize>, f64)>,
}

impl Recovery<'_> {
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
        if let Some(way) = self.most_disputed(state, self.aim.allowance(0, level).0, level) {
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
    /// witnesses with little to spare need, and that others of those cannot have.
    fn most_disputed(&self, state: &Branching, changes: usize, level: f64) -> Option<usize> {
        let (flow, ways) = (&state.flow, &self.ways);
        let mut needs: Vec<(usize, f64)> = Vec::new();
        for (position, (witness, cost)) in
            self.binding.iter().map(|&k| &state.witnesses[k]).enumerate()
        {
            if witness.iter().filter(|&&arc| !flow.has_taken(ways, arc)).count() > changes {
                let spare = changes - witness.iter().filter(|&&arc| flow.lost[arc]).count();
                let slack = match self.aim {
                    Aim::Cost(_) => LEAST_SLACK + (1.0 - cost / level),
                    Aim::Changes(_) => 1.0,
                };
                // The scenarios that closed a node last come first.
                let weight = (((1 + spare).pow(2) * (1 + position)) as f64 * slack).recip();
                let open = witness.iter().flat_map(|&arc| &ways.of_arc[arc]);
                let open = open.filter(|&&way| flow.uses[way] == Use::Open);
                needs.extend(open.map(|&way| (way, weight)));
            }
        }
        let mut need = vec![0.0; ways.all.len()];
        needs.iter().for_each(|&(way, weight)| need[way] += weight);
        let score = |way: usize| {
            let rivals = (0..2).flat_map(|side| &ways.at[side][ways.all[way].ends[side]]);
            let against: f64 =
                rivals.filter(|&&rival| rival != way).map(|&rival| need[rival]).sum();
            need[way] * (against + need[way])
        };
        let scored = needs.iter().map(|&(way, _)| (way, score(way)));
        scored.min_by(|a, b| b.1.total_cmp(&a.1)).map(|best| best.0)
    }
}

impl Search for Recovery<'_> {
    type State = Branching;

    fn cutoff(&self) -> f64 {
        self.aim.cutoff(self.cost)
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

    fn improve(&mut self, steps: u64, meter: &mut Meter) -> Result<(), Stop> {
        self.travel(steps, meter)
    }
}
