//! Boils a plan's scores down to a few numbers. Weights are zero or more, and need not sum to 1.

use itertools::Itertools;
use robopt_model::Sense;

use crate::Statistics;
use crate::price_of_robustness::wilson;
use crate::scoring::Score;
use crate::tolerances::PROBABILITY;

/// The share of the cases that may be worse than the percentile.
const BEYOND_PERCENTILE: f64 = 0.05;
/// The share of the cases that make up the tail.
const TAIL: f64 = 0.1;

/// There are none if no case with any weight has a value.
pub(crate) fn statistics(
    sense: Sense,
    scores: &[Score],
    weights: &[f64],
    has_risk: bool,
) -> Option<Statistics> {
    let sign = sense.sign();
    let valued = scores.iter().zip(weights).filter_map(|(s, &w)| Some((sign * s.objective()?, w)));
    let (costs, own): (Vec<f64>, Vec<f64>) = valued.filter(|&(_, weight)| weight > 0.0).unzip();
    let risk = has_risk.then(|| risk(scores, weights));
    (!costs.is_empty()).then(|| Statistics {
        // Adding zero turns −0 into 0.
        mean: sign * mean(&costs, &own) + 0.0,
        percentile: sign * quantile(&costs, &own, BEYOND_PERCENTILE) + 0.0,
        worst_tenth: sign * mean(&tail_terms(&costs, &own), &own) + 0.0,
        risk,
        risk_interval: risk.map(|risk| wilson(risk, effective_count(weights))),
    })
}

/// The share of the weight on which the plan is infeasible.
pub(crate) fn risk(scores: &[Score], weights: &[f64]) -> f64 {
    let broken = scores.iter().zip(weights).filter(|(score, _)| score.value().is_none());
    broken.fold(0.0, |sum, (_, weight)| sum + weight) / weights[..scores.len()].iter().sum::<f64>()
}

/// The mean of one or more values. That of equal ones is exact.
pub(crate) fn mean(values: &[f64], weights: &[f64]) -> f64 {
    let first = values[0];
    let excess: f64 = values.iter().zip(weights).map(|(v, weight)| weight * (v - first)).sum();
    first + excess / weights.iter().sum::<f64>()
}

/// The least cost that at most this share of the weight exceeds.
fn quantile(costs: &[f64], weights: &[f64], share: f64) -> f64 {
    let mut left = (share + PROBABILITY) * weights.iter().sum::<f64>();
    let worst_first = costs.iter().zip(weights).sorted_unstable_by(|a, b| b.0.total_cmp(a.0));
    let reached = worst_first.take_while_inclusive(|(_, weight)| {
        left -= *weight;
        left >= 0.0
    });
    reached.last().map_or(f64::NAN, |(&cost, _)| cost)
}

/// A term for each cost, whose mean is that of the worst tenth (Rockafellar and Uryasev 2000).
pub(crate) fn tail_terms(costs: &[f64], weights: &[f64]) -> Vec<f64> {
    let edge = quantile(costs, weights, TAIL);
    costs.iter().map(|cost| edge + (cost - edge).max(0.0) / TAIL).collect()
}

/// How many equal cases would tell as much as these do (Kish 1965).
pub(crate) fn effective_count(weights: &[f64]) -> f64 {
    weights.iter().sum::<f64>().powi(2) / weights.iter().map(|weight| weight * weight).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_counts_like_repeats_of_its_case() {
        let scores = [Score::Feasible(10.0), Score::Broken(2.0), Score::Feasible(4.0)];
        let weighted = statistics(Sense::Max, &scores, &[0.85, 0.05, 0.1], true).unwrap();
        let repeated = [vec![scores[0]; 17], vec![scores[1]], vec![scores[2]; 2]].concat();
        let plain = statistics(Sense::Max, &repeated, &[1.0; 20], true).unwrap();
        for found in [weighted, plain] {
            let numbers = [found.mean, found.percentile, found.worst_tenth, found.risk.unwrap()];
            for (found, expected) in numbers.into_iter().zip([9.0, 4.0, 3.0, 0.05]) {
                assert!((found - expected).abs() < 1e-12, "{found} for {expected}");
            }
        }
        assert_eq!(plain.risk_interval, Some(crate::confidence_interval(1, 20)));
        assert!(weighted.risk_interval.unwrap()[1] > 0.7);
    }
}
