//! The route with the least measure: a bound from mixtures, then a search that they guide.

use itertools::Itertools;
use rand::Rng;
use robopt_model::{Limits, Plan, Stop};

use super::deepening::{self, Search};
use super::detours::Walk;
use super::meter::Meter;
use super::pulse::{Judge, Pulse, Terrain};
use super::relaxation::{self, Guide};
use super::table::Table;
use super::{Trip, total};
use crate::found::Found;
use crate::measure::{MeasureJob, Tangent, Visitor};
use crate::tolerances::{ROUTE_ROUNDING, ROUTE_TIE};

const METHOD: &str = "route search";
/// The most mixtures that guide the search.
const MOST_GUIDES: usize = 16;
/// In bounds and in the local search, breaking a cap by 1% costs this many times 1% of the value.
const PENALTY: f64 = 50.0;
/// Annealing starts at this share of the mean rise in value of a move, and cools by this factor.
const HEAT: f64 = 0.15;
const COOLING: f64 = 0.05;
/// Whole numbers up to this size are added exactly.
const LARGEST_WHOLE: f64 = 1e15;

/// The best route for a job whose costs are all zero or more.
pub(crate) fn minimise(
    trip: &Trip,
    job: &MeasureJob,
    start: Option<&Plan>,
    limits: &Limits,
) -> Found {
    let start = start.and_then(|plan| trip.network.route(plan));
    let Some(first) = start.or_else(|| trip.tree(job.lines[0]).path(trip.source())) else {
        return Found::new(Stop::Proof, None, None, METHOD);
    };
    let mut record = Record::new(trip, job, &first);
    let stop = search(&mut record, &first, &mut Meter::new(limits)).err().unwrap_or(Stop::Proof);
    if record.is_whole {
        record.bound = record.bound.ceil();
    }
    let best = record.best.map(|best| (trip.plan(&best.route), best.value));
    let bound = match (stop, &best) {
        (Stop::Proof, best) => best.as_ref().map(|best| best.1),
        (_, best) => Some(best.iter().fold(record.bound, |bound, best| bound.min(best.1))),
    };
    Found::new(stop, best.map(|best| best.0), bound.filter(|bound| bound.is_finite()), METHOD)
}

fn search(record: &mut Record, first: &[usize], meter: &mut Meter) -> Result<(), Stop> {
    let (trip, costs) = (record.trip, record.costs(first, meter)?);
    let mixtures = relaxation::solve(record, costs, meter)?;
    if record.bound >= record.cutoff() {
        return Ok(());
    }
    let chosen = mixtures.iter().step_by(mixtures.len().div_ceil(MOST_GUIDES));
    let guides: Vec<Guide> =
        chosen.map(|mixture| Guide::new(record, mixture, meter)).try_collect()?;
    let guide_table =
        Table::new(trip, &guides.iter().map(|guide| &guide.costs[..]).collect_vec(), meter)?;
    let constants = guides.into_iter().map(|guide| guide.constant).collect();
    let terrain =
        Terrain::new(trip, Table::new(trip, &record.lines, meter)?, guide_table, constants);
    let mut bound = record.bound;
    let result = deepening::run(&mut Guided { record, terrain }, &mut bound, meter);
    record.bound = bound;
    result
}

#[derive(Clone)]
struct Valued {
    route: Vec<usize>,
    value: f64,
}

/// The job, and the best that is known of it. Costs are those on its lines, and then on its caps.
pub(super) struct Record<'a> {
    pub(super) trip: &'a Trip<'a>,
    job: &'a MeasureJob<'a>,
    pub(super) lines: Vec<&'a [f64]>,
    pub(super) bound: f64,
    best: Option<Valued>,
    cutoff: f64,
    /// The route with the least penalised value, which may break a cap.
    nearest: Valued,
    /// The price of each unit by which a cap is broken.
    penalty: f64,
    is_whole: bool,
}

impl<'a> Record<'a> {
    fn new(trip: &'a Trip, job: &'a MeasureJob, first: &[usize]) -> Self {
        let lines = job.lines.iter().copied().chain(job.caps.iter().map(|cap| cap.0)).collect_vec();
        let costs = lines.iter().map(|line| total(line, first)).collect_vec();
        let (own, capped) = costs.split_at(job.lines.len());
        let caps = capped.iter().zip(&job.caps).map(|(cost, cap)| cost.max(cap.1.abs()));
        let ratio = job.measure.tangent(own).size(own) / caps.fold(0.0, f64::max);
        let whole = |line: &&[f64]| {
            line.iter().all(|&cost| cost == cost as i64 as f64)
                && line.iter().sum::<f64>() < LARGEST_WHOLE
        };
        let mut record = Self {
            trip,
            job,
            lines,
            bound: f64::NEG_INFINITY,
            best: None,
            cutoff: f64::INFINITY,
            nearest: Valued { route: first.to_vec(), value: f64::INFINITY },
            penalty: PENALTY * if ratio.is_normal() { ratio } else { 1.0 },
            is_whole: job.measure.is_whole() && job.lines.iter().all(whole),
        };
        record.offer(first, &costs);
        record
    }

    /// The value that a route must be below to count as better.
    pub(super) fn cutoff(&self) -> f64 {
        self.cutoff
    }

    pub(super) fn penalised_best(&self) -> f64 {
        self.nearest.value
    }

    pub(super) fn costs(&self, arcs: &[usize], meter: &mut Meter) -> Result<Vec<f64>, Stop> {
        meter.spend(2 * self.lines.len() * arcs.len())?;
        Ok(self.lines.iter().map(|line| total(line, arcs)).collect())
    }

    /// The cap that is broken most, if any is, and by how much.
    fn excess(&self, costs: &[f64]) -> Option<(usize, f64)> {
        let capped = costs[self.job.lines.len()..].iter().zip(&self.job.caps);
        let excesses = capped.map(|(cost, cap)| cost - cap.1).enumerate();
        excesses.filter(|excess| excess.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The measure, and the penalty for a broken cap.
    fn penalised(&self, costs: &[f64]) -> f64 {
        let penalty = self.excess(costs).map_or(0.0, |excess| self.penalty * excess.1);
        self.job.measure.value(&costs[..self.job.lines.len()]) + penalty
    }

    /// A tangent of the penalised measure.
    pub(super) fn tangent(&self, costs: &[f64]) -> Tangent {
        let own = self.job.lines.len();
        let mut tangent = self.job.measure.tangent(&costs[..own]);
        tangent.weights.resize(costs.len(), 0.0);
        if let Some((cap, _)) = self.excess(costs) {
            tangent.weights[own + cap] = self.penalty;
            tangent.constant -= self.penalty * self.job.caps[cap].1;
        }
        tangent
    }

    pub(super) fn mean(&self) -> Tangent {
        let mut tangent = self.job.measure.mean();
        tangent.weights.resize(self.lines.len(), 0.0);
        tangent
    }

    pub(super) fn offer(&mut self, route: &[usize], costs: &[f64]) {
        let value = self.penalised(costs);
        if value < self.nearest.value {
            self.nearest = Valued { route: route.to_vec(), value };
        }
        if value < self.cutoff && self.excess(costs).is_none() {
            let own = &costs[..self.job.lines.len()];
            let tie = ROUTE_TIE * self.job.measure.tangent(own).size(own);
            self.cutoff = value - if self.is_whole { tie.max(1.0 - tie) } else { tie };
            self.best = Some(Valued { route: route.to_vec(), value });
        }
    }
}

/// The record as the judge of a search for routes below a target.
struct Below<'r, 'a> {
    record: &'r mut Record<'a>,
    target: f64,
}

impl Visitor for Below<'_, '_> {
    fn may_matter(&mut self, lows: &[f64]) -> bool {
        let job = self.record.job;
        let (own, capped) = lows.split_at(job.lines.len());
        capped.iter().zip(&job.caps).all(|(low, cap)| low * (1.0 - ROUTE_ROUNDING) <= cap.1)
            && (!job.measure.is_monotone() || job.measure.is_below(own, self.cutoff()))
    }

    fn visit(&mut self, ones: &[usize], costs: &[f64]) -> bool {
        self.record.offer(ones, costs);
        true
    }
}

impl Judge for Below<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.record.cutoff.min(self.target)
    }
}

struct Guided<'r, 'a> {
    record: &'r mut Record<'a>,
    terrain: Terrain<'a>,
}

impl Search for Guided<'_, '_> {
    type State = Pulse;

    fn cutoff(&self) -> f64 {
        self.record.cutoff
    }

    fn begin(&self) -> Pulse {
        Pulse::new(&self.terrain, self.record.job.measure.is_monotone())
    }

    fn resume(
        &mut self,
        pulse: &mut Pulse,
        target: f64,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        pulse.resume(&self.terrain, &mut Below { record: self.record, target }, until, meter)
    }

    /// Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) on detours.
    fn improve(&mut self, steps: u64, meter: &mut Meter) -> Result<(), Stop> {
        let (record, Terrain { lines, guides, .. }) = (&mut *self.record, &self.terrain);
        let (begun, mut value) = (meter.steps(), record.nearest.value);
        let mut walk = Walk::new(record.trip, &record.nearest.route, begun);
        let mut costs = record.costs(walk.route(), meter)?;
        let (mut trial, mut rise) = (costs.clone(), 0.0);
        while meter.steps() < begun + steps {
            meter.spend(300)?;
            let via = |step: robopt_subsolvers::Step| {
                (guides.costs(step.arc())[0], guides.rests(step.node())[0])
            };
            let Some(detour) = walk.propose(via) else { continue };
            meter
                .spend((detour.arcs.len() + detour.replaced.len() + 4) * (20 + costs.len() / 2))?;
            trial.copy_from_slice(&costs);
            lines.add(&mut trial, 1.0, &detour.arcs);
            lines.add(&mut trial, -1.0, &walk.route()[detour.replaced.clone()]);
            let next = record.penalised(&trial);
            rise += 0.01 * ((next - value).abs() - rise);
            let heat = HEAT * rise * COOLING.powf((meter.steps() - begun) as f64 / steps as f64);
            if next <= value - heat * walk.random.random::<f64>().ln() {
                walk.take(&detour);
                meter.spend(5 * walk.route().len())?;
                std::mem::swap(&mut costs, &mut trial);
                value = next;
                if value < record.cutoff.min(record.nearest.value) {
                    // Sums that were updated again and again have drifted.
                    costs = record.costs(walk.route(), meter)?;
                    record.offer(walk.route(), &costs);
                }
            }
        }
        Ok(())
    }
}
