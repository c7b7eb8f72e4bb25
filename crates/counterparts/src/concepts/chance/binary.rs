//! A chance constraint on binary variables, by two searches in turn.
//!
//! The dense search on the big-M counterpart is quick with few scenarios, and where items are nearly
//! alike. The search under the quantile bound is quick with many that move together. Neither can be
//! told in advance to win, so they take turns that grow, and share their plans and bounds.

use robopt_methods::Found;
use robopt_methods::chance::{ChanceJob, ChanceSearch, Inequality};
use robopt_model::{Error, Limits, Plan, Row, Stop};
use robopt_search::{Hints, Program, Shape};

use super::big_m::{Side, Switched};
use super::scenarios::{breaks, risk};
use crate::concepts::stochastic::Setting;
use crate::dense::MOST_CONSTRAINT_ENTRIES;
use crate::dense_rows;

/// With up to this many scenarios, the dense search goes first.
const FEW: usize = 30;
/// The work of the first turns, and the factor by which they grow.
const FIRST_TURN: u64 = 60_000;
const GROWTH: u64 = 3;

/// The plan of least mean cost with at most the `allowed` risk, unless the instance is too large.
pub(super) fn search<'a>(
    setting: &Setting,
    allowed: f64,
    switched: impl Fn() -> &'a Switched<'a>,
    start: Option<&Plan>,
    limits: &Limits,
) -> Result<Option<Found>, Error> {
    let instance = setting.context.instance;
    let (count, variables) = (instance.scenario_count(), instance.variables().len());
    let rows = count * instance.uncertain_rows().len();
    if rows * variables > MOST_CONSTRAINT_ENTRIES {
        return Ok(None);
    }
    let admits =
        |plan: &Plan| instance.certain_violation(plan).is_none() && risk(instance, plan) <= allowed;
    let job = job(setting, allowed, &admits);
    let mut by_quantile = ChanceSearch::new(&job, limits);
    let suits_dense = 2 * rows * (variables + count) <= MOST_CONSTRAINT_ENTRIES;
    let alone = by_quantile.is_some() != suits_dense;
    let mut best = Found::new(Stop::WorkLimit, start.cloned(), None, "");
    let (mut done, mut length) = (0, if alone { u64::MAX / 8 } else { FIRST_TURN });
    loop {
        for is_dense in [count <= FEW, count > FEW] {
            let work = limits.work().map_or(length, |work| length.min(work.saturating_sub(done)));
            let turn = limits.clone().with_work(work);
            let found = match &mut by_quantile {
                _ if is_dense && suits_dense => search_densely(setting, switched(), &best, &turn)?,
                Some(search) if !is_dense => search.run(best.plan.as_ref(), &turn),
                None if !suits_dense => return Ok(None),
                _ => continue,
            };
            if found.stop == Stop::Proof {
                return Ok(Some(found));
            }
            let bound = found.bound.into_iter().chain(best.bound).reduce(f64::max);
            best = Found { plan: found.plan.or(best.plan), bound, ..found };
            done += work;
            if let Some(stop) = limits.reached(done).or(alone.then_some(best.stop)) {
                return Ok(Some(Found { stop, ..best }));
            }
        }
        length *= GROWTH;
    }
}

fn job<'a>(setting: &'a Setting, allowed: f64, admits: &'a dyn Fn(&Plan) -> bool) -> ChanceJob<'a> {
    let (context, instance) = (setting.context, setting.context.instance);
    let inequalities = |row: &Row, k: usize| -> Vec<Inequality> {
        let sides = Side::each(row, k, context.problem.row_limits(row));
        sides.map(|side| (side.terms().collect(), side.limit())).collect()
    };
    let certain = instance.rows().iter().filter(|row| row.coefficients().is_certain());
    let scenario = |(k, &probability): (usize, &f64)| {
        (probability, instance.uncertain_rows().flat_map(|row| inequalities(row, k)).collect())
    };
    ChanceJob {
        variables: instance.variables(),
        costs: context.as_costs(&setting.mean).into_owned(),
        certain: certain.flat_map(|row| inequalities(row, 0)).collect(),
        scenarios: setting.probabilities.iter().enumerate().map(scenario).collect(),
        allowed,
        admits,
    }
}

/// The dense search on the counterpart, from the plan and the bound that are `known`.
fn search_densely(
    setting: &Setting,
    switched: &Switched,
    known: &Found,
    limits: &Limits,
) -> Result<Found, Error> {
    let (context, instance) = (setting.context, setting.context.instance);
    let first = instance.variables().len();
    let costs = [setting.mean.clone(), vec![0.0; switched.optional.len()]].concat();
    let shape = Shape::Largest { shifts: vec![0.0], scales: vec![1.0] };
    let mut program = Program::new(instance.sense(), vec![&costs], shape)?;
    dense_rows::constrain(&mut program, &*context.problem)?;
    for side in &switched.rows {
        program.constrain(side.switched_terms(first), f64::NEG_INFINITY, side.limit())?;
    }
    (first..costs.len()).for_each(|j| program.mark_indicator(j));
    let (weights, most) = &switched.budget;
    program.constrain((first..).zip(weights.iter().copied()), f64::NEG_INFINITY, *most)?;

    let mut hints = Hints::default();
    (hints.seed, hints.bound) = (context.seed, known.bound);
    hints.plans.extend(known.plan.iter().map(|plan| {
        let indicators = switched.optional.iter().map(|&k| f64::from(breaks(instance, plan, k)));
        Plan::new(plan.values().iter().copied().chain(indicators).collect())
    }));
    let mut found = dense_rows::found(program.minimise(&hints, limits));
    found.plan = found.plan.map(|plan| Plan::new(plan.values()[..first].to_vec()));
    Ok(found)
}
