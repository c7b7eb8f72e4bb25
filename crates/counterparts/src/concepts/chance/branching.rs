//! Branch and bound over which scenarios hold, for a chance constraint that has no big-M form.
//!
//! A node enforces some scenarios and gives up others, and its relaxation leaves the rest out. It is
//! split on the undecided scenario that the relaxation's plan breaks most (Luedtke 2014, without
//! his cuts). The time grows with the number of ways to give up R of the probability.

use itertools::Itertools;
use robopt_methods::Found;
use robopt_mip::Answer;
use robopt_model::{Error, Limits, Plan, Stop};

use super::scenarios::{breaks, enforcing, strain};
use crate::concepts::stochastic::Setting;
use crate::tolerances::BRANCHING_GAP;

const METHOD: &str = "branching on scenarios with general solvers";
/// The work that a solve counts as, apart from one unit for each non-zero.
const SOLVE_WORK: u64 = 1000;

#[derive(Clone)]
struct Node {
    /// For each scenario, whether it must hold, if that is decided.
    holds: Vec<Option<bool>>,
    /// The probability that may still be given up.
    spare: f64,
    bound: f64,
}

/// The plan of least mean cost that breaks scenarios of at most the `allowed` probability.
pub(super) fn search(
    setting: &Setting,
    allowed: f64,
    start: Option<Plan>,
    limits: &Limits,
) -> Result<Found, Error> {
    let instance = setting.context.instance;
    let (probabilities, cost) = (&setting.probabilities, setting.mean_cost());
    let holds = probabilities.iter().map(|&p| (p == 0.0).then_some(false)).collect();
    let mut open = vec![Node { holds, spare: allowed, bound: f64::NEG_INFINITY }];
    let mut best = start.map(|plan| (cost.value(plan.values()), plan));
    let (mut stop, mut work) = (Stop::Proof, 0);
    while let Some(mut node) = open.pop() {
        let cutoff = best.as_ref().map(|(value, _)| value - BRANCHING_GAP * value.abs());
        let is_beaten = |bound: f64| cutoff.is_some_and(|cutoff| bound >= cutoff);
        if is_beaten(node.bound) {
            continue;
        }
        for (holds, &probability) in node.holds.iter_mut().zip(probabilities.iter()) {
            *holds = holds.or((probability > node.spare).then_some(true));
        }
        let undecided = || (0..node.holds.len()).filter(|&k| node.holds[k].is_none());
        let fits =
            |broken: &[usize]| broken.iter().map(|&k| probabilities[k]).sum::<f64>() <= node.spare;
        let answer = match limits.reached(work) {
            None => {
                let program =
                    enforcing(setting, node.holds.iter().positions(|&holds| holds == Some(true)));
                work += SOLVE_WORK + program.nonzeros() as u64;
                Ok(program.solve(limits)?)
            }
            Some(limit) => Err(limit),
        };
        let (scenario, bound) = match answer {
            Ok(Answer { stop: Stop::Proof, point: None, .. }) => continue,
            Ok(Answer { stop: Stop::Proof, point: Some(point), .. }) => {
                let (value, plan) = (cost.value(&point), Plan::new(point));
                let broken: Vec<usize> =
                    undecided().filter(|&k| breaks(instance, &plan, k)).collect();
                if is_beaten(value) {
                    continue;
                } else if fits(&broken) {
                    best = Some((value, plan));
                    continue;
                }
                let ranked = broken.into_iter().map(|k| (strain(instance, &plan, k), k));
                (ranked.max_by(|a, b| a.0.total_cmp(&b.0)).expect("some do not fit").1, value)
            }
            Ok(Answer { stop: Stop::Unbounded, .. }) => match undecided().collect::<Vec<_>>() {
                rest if fits(&rest) => return Ok(Found::new(Stop::Unbounded, None, None, METHOD)),
                rest => (rest[0], node.bound),
            },
            Ok(Answer { stop: limit, .. }) | Err(limit) => {
                stop = limit;
                open.push(node);
                break;
            }
        };
        let (mut given_up, mut enforced) = (Node { bound, ..node.clone() }, Node { bound, ..node });
        (given_up.holds[scenario], enforced.holds[scenario]) = (Some(false), Some(true));
        given_up.spare -= probabilities[scenario];
        open.extend([given_up, enforced]);
    }
    let bounds = open.iter().map(|node| node.bound).chain(best.as_ref().map(|best| best.0));
    let bound = bounds.reduce(f64::min).filter(|bound| bound.is_finite());
    Ok(Found::new(stop, best.map(|best| best.1), bound, METHOD))
}
