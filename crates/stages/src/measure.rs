//! How the costs of a plan in a list of cases make one value.

use itertools::Itertools;

/// A measure of risk. Each is monotone and convex in the costs.
#[derive(Clone, Debug)]
pub(crate) enum Measure {
    /// The largest cost.
    Largest,
    /// The largest of (cost − offset) / scale, with an offset and a scale for each case.
    Regret(Vec<(f64, f64)>),
    /// The mean under these probabilities.
    Mean(Vec<f64>),
    /// The mean of this worst share of the probability: min t + Σ pₖ (costₖ − t)⁺ / share
    /// (Rockafellar and Uryasev 2000).
    Tail(Vec<f64>, f64),
}

impl Measure {
    /// The offset and the scale of case `k`.
    pub(crate) fn scaling(&self, k: usize) -> (f64, f64) {
        match self {
            Self::Regret(scalings) => scalings[k],
            Self::Largest | Self::Mean(_) | Self::Tail(..) => (0.0, 1.0),
        }
    }

    pub(crate) fn score(&self, k: usize, cost: f64) -> f64 {
        let (offset, scale) = self.scaling(k);
        (cost - offset) / scale
    }

    /// Whether one case decides the value.
    pub(crate) fn is_largest(&self) -> bool {
        matches!(self, Self::Largest | Self::Regret(_))
    }

    /// The first case with the largest score.
    pub(crate) fn worst(&self, costs: &[f64]) -> usize {
        let by_score =
            |&a: &usize, &b: &usize| self.score(a, costs[a]).total_cmp(&self.score(b, costs[b]));
        (0..costs.len()).rev().max_by(by_score).unwrap_or(0)
    }

    /// The value of these costs. It is infinite if any is, however unlikely its case.
    pub(crate) fn total(&self, costs: &[f64]) -> f64 {
        let worst = self.worst(costs);
        let (probabilities, tail) = match self {
            _ if costs[worst] == f64::INFINITY => return f64::INFINITY,
            Self::Largest => return costs[worst],
            Self::Regret(_) => return self.score(worst, costs[worst]).max(0.0),
            Self::Mean(probabilities) => (probabilities, 1.0),
            Self::Tail(probabilities, tail) => (probabilities, *tail),
        };
        let (mut left, mut sum) = (tail, 0.0);
        for k in (0..costs.len()).sorted_by(|&a, &b| costs[b].total_cmp(&costs[a])) {
            let part = probabilities[k].min(left);
            sum += if part > 0.0 { part * costs[k] } else { 0.0 };
            left -= part;
        }
        sum / tail
    }
}
