//! Confidence intervals for the difference between two plans on the same cases.

use std::f64::consts::FRAC_PI_2;

use itertools::{Itertools, izip};

use crate::Gain;
use crate::statistics::{effective_count, mean};

/// The chance that any of a recommendation's intervals for one measure misses.
const ERROR: f64 = 0.05;
/// Student's distribution with this many degrees of freedom stands in for any with more.
const MOST_FREEDOM: usize = 1000;

/// How sure the differences on a list of cases can make one.
pub(super) struct Confidence {
    /// The number of standard errors on either side, if the cases allow for an interval.
    reach: Option<f64>,
    /// How many neighbours on each side a case may depend on.
    lags: usize,
}

impl Confidence {
    /// For cases that the plans were made for, which can give no confidence.
    pub(super) const NONE: Self = Self { reach: None, lags: 0 };

    /// The error is shared among the `comparisons` that could have been reported (Bonferroni). The
    /// cases of a `series` may resemble their neighbours.
    pub(super) fn new(weights: &[f64], comparisons: usize, series: bool) -> Self {
        let freedom = (effective_count(weights).round() as usize).saturating_sub(1);
        let error = ERROR / comparisons.max(1) as f64;
        Self {
            reach: (freedom > 0).then(|| student_reach(error, freedom.min(MOST_FREEDOM))),
            lags: if series { (weights.len() as f64).cbrt() as usize } else { 0 },
        }
    }

    /// The mean by which the terms of `own` are below those of `other`.
    pub(super) fn gain(&self, own: &[f64], other: &[f64], weights: &[f64]) -> Gain {
        let differences = izip!(own, other).map(|(own, other)| other - own).collect_vec();
        let (estimate, total) = (mean(&differences, weights), weights.iter().sum::<f64>());
        let residuals = izip!(differences, weights).map(|(d, w)| w * (d - estimate) / total);
        let residuals = residuals.collect_vec();
        let covariance = |lag: usize| -> f64 {
            izip!(&residuals, residuals.iter().skip(lag)).map(|(a, b)| a * b).sum()
        };
        // Newey and West (1987), but never less than for independent cases.
        let taper = |lag: usize| 2.0 * (1.0 - lag as f64 / (self.lags + 1) as f64);
        let serial: f64 = (1..=self.lags).map(|lag| taper(lag) * covariance(lag)).sum();
        let count = effective_count(weights);
        let error = ((covariance(0) + serial.max(0.0)) * count / (count - 1.0)).sqrt();
        let interval = self.reach.map(|reach| [estimate - reach * error, estimate + reach * error]);
        Gain { estimate, interval: interval.filter(|_| error.is_finite()) }
    }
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
        let width = |comparisons, series| {
            let confidence = Confidence::new(&[1.0; 10], comparisons, series);
            let gain = confidence.gain(&[0.0; 10], &other, &[1.0; 10]);
            gain.interval.unwrap()[1] - gain.estimate
        };
        // The standard error is a third.
        assert!((width(1, false) - 2.262 / 3.0).abs() < 1e-3);
        assert!((width(5, false) - 3.250 / 3.0).abs() < 1e-3);
        assert!(width(1, true) > 1.4 * width(1, false));
    }
}
