//! A good plan for a chance constraint on a model, by discarding scenarios greedily (Campi and
//! Garatti 2011).
//!
//! Each round gives up a little more of the probability: the scenarios that the last plan strains
//! most. The next plan is the best for the others.

use itertools::Itertools;
use robopt_mip::Program;
use robopt_model::{Error, Limits, Plan};

use super::scenarios::{enforcing, risk, strain};
use crate::concepts::stochastic::Setting;

/// The rounds in which the discarded share grows, and those that follow at its full size.
const GROWING_ROUNDS: usize = 12;
const LAST_ROUNDS: usize = 3;
/// The work of one round.
const ROUND_WORK: u64 = 100_000;

/// A plan that is no worse than `start`, which is feasible, and has at most the `allowed` risk.
pub(super) fn improve(
    setting: &Setting,
    allowed: f64,
    start: Option<&Plan>,
    limits: &Limits,
) -> Result<Option<Plan>, Error> {
    let (instance, cost) = (setting.context.instance, setting.mean_cost());
    let (mut best, count) = (start.cloned(), instance.scenario_count());
    let entries: usize = instance.uncertain_rows().map(|row| row.columns().len()).sum();
    if count * entries > Program::MOST_NONZEROS {
        return Ok(best);
    }
    let limits = limits.share(0.25);
    let work = limits.work().map_or(u64::MAX, |work| work / (GROWING_ROUNDS + LAST_ROUNDS) as u64);
    let limits = limits.with_work(work.min(ROUND_WORK));
    let (mut last, mut enforced) = (None::<Plan>, None);
    for round in 0..=GROWING_ROUNDS + LAST_ROUNDS {
        let mut spare = allowed * (round as f64 / GROWING_ROUNDS as f64).min(1.0);
        let strained = |k| (last.as_ref().map_or(0.0, |plan| strain(instance, plan, k)), k);
        let ranked = (0..count).map(strained).sorted_by(|a, b| b.0.total_cmp(&a.0));
        let is_kept = |&k: &usize| {
            let fits = instance.probability(k) <= spare;
            spare -= if fits { instance.probability(k) } else { 0.0 };
            !fits
        };
        let kept = ranked.map(|pair| pair.1).filter(is_kept).sorted().collect_vec();
        if enforced.replace(kept.clone()).is_some_and(|before| before == kept) {
            continue;
        }
        let Some(point) = enforcing(setting, kept.into_iter()).solve(&limits)?.point else { break };
        let plan = last.insert(Plan::new(point));
        let is_better =
            best.as_ref().is_none_or(|b| cost.value(plan.values()) < cost.value(b.values()));
        if is_better
            && risk(instance, plan) <= allowed
            && instance.certain_violation(plan).is_none()
        {
            best = Some(plan.clone());
        }
    }
    Ok(best)
}
