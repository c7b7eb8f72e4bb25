//! Confidence intervals for the difference between two plans on the same cases.

use std::f64::consts::FRAC_PI_2;

use itertools::izip;

use crate::statistics::{effective_count, mean};
use crate::{Evidence, Gain};

/// The chance that any of a recommendation's intervals for one measure misses.
const ERROR: f64 = 0.05;
/// Student's distribution with this many degrees of freedom stands in for any with more.
const MOST_FREEDOM: usize = 1000;
/// A greater correlation between neighbours is taken for this one.
const MOST_CORRELATION: f64 = 0.9;

/// How sure the differences on a list of cases can make one.
#[derive(Clone, Copy)]
pub(super) struct Confidence {
    /// The chance that one interval misses, if the cases allow for any.
    error: Option<f64>,
    /// Whether the cases are a history, in which they may resemble their neighbours.
    is_series: bool,
    /// The least correlation between neighbours that is allowed for.
    correlation: f64,
}

impl Confidence {
    /// The error is shared among the `comparisons` that could have been reported (Bonferroni).
    pub(super) fn new(evidence: Evidence, comparisons: usize) -> Self {
        Self {
            error: (evidence != Evidence::Scenarios).then(|| ERROR / comparisons.max(1) as f64),
            is_series: evidence == Evidence::Validation,
            correlation: 0.0,
        }
    }

    /// Allows for as much correlation as these two plans' differences show. Their tails have too
    /// few cases to show their own.
    pub(super) fn as_correlated_as(self, own: &[f64], other: &[f64]) -> Self {
        Self { correlation: correlation(&differences(own, other)), ..self }
    }

    /// The mean by which the terms of `own` are below those of `other`.
    pub(super) fn gain(self, own: &[f64], other: &[f64], weights: &[f64]) -> Gain {
        let differences = differences(own, other);
        let (estimate, total) = (mean(&differences, weights), weights.iter().sum::<f64>());
        let squares =
            izip!(&differences, weights).map(|(d, w)| (w * (d - estimate) / total).powi(2));
        let count = effective_count(weights);
        let repeats = match self.is_series {
            true => repeats(correlation(&differences).max(self.correlation)),
            false => 1.0,
        };
        let deviation = (squares.sum::<f64>() * repeats * count / (count - 1.0)).sqrt();
        let freedom = ((count / repeats).round() as usize).saturating_sub(1).clamp(1, MOST_FREEDOM);
        let reach = self.error.map(|error| deviation * student_reach(error, freedom));
        let reach = reach.filter(|reach| reach.is_finite());
        Gain { estimate, interval: reach.map(|reach| [estimate - reach, estimate + reach]) }
    }
}

fn differences(own: &[f64], other: &[f64]) -> Vec<f64> {
    izip!(own, other).map(|(own, other)| other - own).collect()
}

/// The correlation of each of one or more values with the next, or 0 if it is not positive.
pub(super) fn correlation(series: &[f64]) -> f64 {
    let mean = mean(series, &vec![1.0; series.len()]);
    let product = |lag: usize| -> f64 {
        izip!(series, &series[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum()
    };
    if product(1) > 0.0 { (product(1) / product(0)).min(MOST_CORRELATION) } else { 0.0 }
}

/// How many cases of a first-order autoregressive series tell as much about its mean as one
/// independent case would (Bayley and Hammersley 1946).
pub(super) fn repeats(correlation: f64) -> f64 {
    (1.0 + correlation) / (1.0 - correlation)
}

/// The value that a standard normal variable exceeds with this probability, to about 0.3%.
pub(crate) fn normal_quantile(probability: f64) -> f64 {
    let reach = student_reach(2.0 * probability.min(1.0 - probability), MOST_FREEDOM);
    if probability < 0.5 { reach } else { -reach }
}

/// The size that Student's t exceeds with the probability `error`.
fn student_reach(error: f64, freedom: usize) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if within(middle, freedom) < 1.0 - error { &mut low } else { &mut high }) = middle;
    }
    (freedom as f64).sqrt() * high.tan()
}

/// The probability that |t| is at most √freedom · tan(angle) (Abramowitz and Stegun, 26.7.3–4).
fn within(angle: f64, freedom: usize) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut term, mut sum) = (if is_odd { cosine } else { 1.0 }, 0.0);
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        let table = [(0.05, 1, 12.706), (0.05, 2, 4.303), (0.01, 9, 3.250), (0.001, 30, 3.646)];
        for (error, freedom, expected) in table {
            assert!((student_reach(error, freedom) - expected).abs() < 1e-3, "{freedom}");
        }
        assert!((normal_quantile(0.05) - 1.645).abs() < 5e-3);
        assert!((normal_quantile(0.9) + 1.282).abs() < 5e-3);
    }

    #[test]
    fn more_candidates_and_runs_of_like_cases_widen_an_interval() {
        let other = [[3.0; 5], [1.0; 5]].concat();
        let width = |comparisons, evidence| {
            let confidence = Confidence::new(evidence, comparisons);
            let gain = confidence.gain(&[0.0; 10], &other, &[1.0; 10]);
            gain.interval.unwrap()[1] - gain.estimate
        };
        // The standard error is a third.
        assert!((width(1, Evidence::Samples) - 2.262 / 3.0).abs() < 1e-3);
        assert!((width(5, Evidence::Samples) - 3.250 / 3.0).abs() < 1e-3);
        assert!(width(1, Evidence::Validation) > 1.4 * width(1, Evidence::Samples));
    }
}
