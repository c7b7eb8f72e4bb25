//! What a route is worth once each scenario may change it.

use std::ops::Range;

use robopt_model::Stop;
use robopt_subsolvers::Tree;

use crate::routes::flow::Ways;
use crate::routes::meter::Meter;
use crate::routes::{Trip, total};
use crate::tolerances::{ROUTE_ROUNDING, ROUTE_TIE};

/// What the worst scenario's recovery is to make least.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// Its cost, with at most this many changes.
    Cost(usize),
    /// Its changes, with a cost of at most each scenario's ceiling. No optimum is above its own.
    Changes(&'a [f64]),
}

impl Aim<'_> {
    /// The value that a route must be below to count as better than `value`.
    pub(super) fn cutoff(self, value: f64) -> f64 {
        match self {
            Self::Cost(_) => value * (1.0 - ROUTE_TIE),
            // Any bound above this rounds up to the value.
            Self::Changes(_) => value - 0.99,
        }
    }

    /// The value that a route must be below to count as no worse.
    pub(super) fn just_above(self, value: f64) -> f64 {
        match self {
            Self::Cost(_) => (value * (1.0 + ROUTE_ROUNDING)).next_up(),
            Self::Changes(_) => value + 0.5,
        }
    }

    /// The most changes and the cutoff of a witness for a value below `level`, which is positive.
    pub(super) fn allowance(self, k: usize, level: f64) -> (usize, f64) {
        match self {
            Self::Cost(changes) => (changes, level),
            Self::Changes(ceilings) => ((level.ceil() - 1.0) as usize, ceilings[k].next_up()),
        }
    }
}

/// The job, and the best route so far.
pub(super) struct Recovery<'a> {
    pub(super) trip: &'a Trip<'a>,
    pub(super) ways: Ways,
    pub(super) scenarios: &'a [Vec<f64>],
    pub(super) trees: Vec<Tree>,
    pub(super) aim: Aim<'a>,
    /// The scenarios that have ruled out a route, the latest first.
    pub(super) binding: Vec<usize>,
    pub(super) best: Vec<usize>,
    pub(super) cost: f64,
    /// The bound before any search.
    pub(super) floor: f64,
}

impl Recovery<'_> {
    /// A witness of scenario `k` for a value below `level`, and its cost.
    pub(super) fn recover(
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
    pub(super) fn offer(
        &mut self,
        route: Vec<usize>,
        limit: f64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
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
        if cost < self.aim.cutoff(self.cost) {
            (self.best, self.cost) = (route, cost);
        }
        Ok(cost < limit)
    }
}
