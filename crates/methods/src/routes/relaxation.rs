//! A bound on a measure from mixtures of routes, by column generation.
//!
//! Any mixture of tangents is linear and nowhere above the measure, so its shortest path is a bound.
//! The best mixture is a strategy in a game of tangents against routes, to which each side adds its
//! best reply: the double oracle of McMahan, Gordon and Blum (2003). The mixtures are smoothed as by
//! Wentges (1997).

use itertools::Itertools;
use robopt_model::Stop;

use super::game;
use super::least_measure::Record;
use super::meter::Meter;
use crate::measure::Tangent;
use crate::tolerances::ROUTE_ROUNDING;

const MOST_ROUNDS: usize = 400;
/// The rounds take at most this share of the limits, which leaves time to look for routes.
const SHARE: f64 = 0.5;
/// The most tangents that join the game for one route.
const TANGENTS_PER_ROUND: usize = 4;
/// Past this many routes or tangents, those that the strategies leave out are dropped.
const ROOMY: usize = 160;
/// The rounds end once the bound can rise by no more than this share of the gap.
const CLOSE: f64 = 0.02;
/// The share that the best mixture so far has in the next one.
const SMOOTHING: f64 = 0.7;

/// Arc costs of zero or more, whose sum over a route, with a constant, is at most its value.
pub(super) struct Guide {
    pub(super) costs: Vec<f64>,
    pub(super) constant: f64,
    /// The arcs whose costs were negative. The constant counts them as if every route had them.
    negative: Vec<usize>,
}

impl Guide {
    pub(super) fn new(record: &Record, mixture: &Tangent, meter: &mut Meter) -> Result<Self, Stop> {
        let mut costs = vec![0.0; record.trip.graph.arcs()];
        for (line, weight) in
            record.lines.iter().zip(&mixture.weights).filter(|part| *part.1 != 0.0)
        {
            meter.spend(line.len())?;
            let lowered = weight - ROUTE_ROUNDING * weight.abs();
            costs.iter_mut().zip(*line).for_each(|(sum, cost)| *sum += lowered * cost);
        }
        let negative = costs.iter().positions(|&cost| cost < 0.0).collect_vec();
        let credit: f64 = negative.iter().map(|&arc| std::mem::take(&mut costs[arc])).sum();
        let constant =
            mixture.constant + credit - ROUTE_ROUNDING * (mixture.constant.abs() - credit);
        Ok(Self { costs, constant, negative })
    }
}

/// The mixtures that were tried, with the best one first. It raises the record's bound, and offers
/// it the routes that it meets. `first` are the costs of some route.
pub(super) fn solve(
    record: &mut Record,
    first: Vec<f64>,
    meter: &mut Meter,
) -> Result<Vec<Tangent>, Stop> {
    let mut master = Master { tangents: Vec::new(), routes: Vec::new(), losses: Vec::new() };
    let mut mixtures = vec![record.mean()];
    master.add_route(first.clone());
    master.add_tangent(mixtures[0].clone());
    master.add_tangent(record.tangent(&first));
    let (mut best, mut highest, mut smoothing) = (0, f64::NEG_INFINITY, SMOOTHING);
    let mut aim = (mixtures[0].clone(), f64::INFINITY);
    let phase = meter.limits().share(SHARE);
    for round in 0..MOST_ROUNDS {
        let guide = Guide::new(record, &mixtures[round], meter)?;
        meter.spend(record.trip.tree_steps())?;
        let tree = record.trip.tree(&guide.costs);
        let route = tree.path(record.trip.source()).expect("there is a route");
        let bound = tree.distances()[record.trip.source()] + guide.constant;
        if bound > highest {
            (best, highest) = (round, bound);
            record.bound = record.bound.max(bound);
        }
        let mut costs = record.costs(&route, meter)?;
        record.offer(&route, &costs);
        let credits = record.costs(&guide.negative, meter)?;
        costs.iter_mut().zip(credits).for_each(|(cost, credit)| *cost += credit);
        // A route that is no reply to the unsmoothed mixture shows that smoothing holds it back.
        smoothing = if aim.0.at(&costs) < aim.1 { SMOOTHING } else { smoothing / 2.0 };
        master.add_route(costs);
        let (mixture, value, ceiling) = master.solve(record, meter)?;
        let gap = record.penalised_best().max(ceiling) - highest;
        if highest >= record.cutoff()
            || ceiling - highest <= CLOSE * gap
            || phase.reached(meter.steps() / 1000).is_some()
        {
            break;
        }
        mixtures.push(mix([(smoothing, &mixtures[best]), (1.0 - smoothing, &mixture)]));
        aim = (mixture, value);
    }
    mixtures.swap(0, best);
    Ok(mixtures)
}

/// The game on the tangents and the routes' costs that are known so far.
struct Master {
    tangents: Vec<Tangent>,
    routes: Vec<Vec<f64>>,
    /// By tangent and route.
    losses: Vec<Vec<f64>>,
}

impl Master {
    fn add_route(&mut self, costs: Vec<f64>) {
        self.losses
            .iter_mut()
            .zip(&self.tangents)
            .for_each(|(row, tangent)| row.push(tangent.at(&costs)));
        self.routes.push(costs);
    }

    fn add_tangent(&mut self, tangent: Tangent) {
        self.losses.push(self.routes.iter().map(|costs| tangent.at(costs)).collect());
        self.tangents.push(tangent);
    }

    /// The best mixture, the value of the game, and a value that no mixture's bound is above.
    fn solve(&mut self, record: &Record, meter: &mut Meter) -> Result<(Tangent, f64, f64), Stop> {
        let mut added = 0;
        loop {
            let strategies = game::solve(&self.losses);
            let mut point = vec![0.0; self.routes[0].len()];
            meter.spend(
                strategies.steps + 3 * point.len() * (self.routes.len() + self.tangents.len()),
            )?;
            for (costs, share) in self.routes.iter().zip(&strategies.columns) {
                point.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += share * cost);
            }
            let mixture = mix(strategies.rows.iter().copied().zip(&self.tangents));
            let reply = record.tangent(&point);
            let (value, ceiling) = (mixture.at(&point), reply.at(&point));
            let is_met = ceiling - value <= CLOSE * (ceiling - record.bound);
            if is_met || added == TANGENTS_PER_ROUND {
                self.thin_out(&strategies);
                return Ok((mixture, value, ceiling.max(value)));
            }
            self.add_tangent(reply);
            added += 1;
        }
    }

    fn thin_out(&mut self, strategies: &game::Strategies) {
        keep_used(&mut self.routes, &strategies.columns);
        self.losses.iter_mut().for_each(|row| keep_used(row, &strategies.columns));
        keep_used(&mut self.tangents, &strategies.rows);
        keep_used(&mut self.losses, &strategies.rows);
    }
}

/// Of too many items, drops those in the older half that have no share.
fn keep_used<T>(items: &mut Vec<T>, shares: &[f64]) {
    if shares.len() > ROOMY {
        let mut used =
            shares.iter().enumerate().map(|(i, &share)| share > 0.0 || 2 * i > shares.len());
        items.retain(|_| used.next().unwrap_or(true));
    }
}

/// The weighted sum of one or more tangents.
pub(super) fn mix<'a>(parts: impl IntoIterator<Item = (f64, &'a Tangent)>) -> Tangent {
    let mut sum = Tangent { weights: Vec::new(), constant: 0.0 };
    for (share, part) in parts.into_iter().filter(|part| part.0 > 0.0) {
        sum.weights.resize(part.weights.len(), 0.0);
        sum.weights.iter_mut().zip(&part.weights).for_each(|(sum, weight)| *sum += share * weight);
        sum.constant += share * part.constant;
    }
    sum
}
