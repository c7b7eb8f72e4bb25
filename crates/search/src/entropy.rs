//! The worst distribution in a ball of relative entropy, for soft robustness.
//!
//! It is an exponential tilt qₖ ∝ pₖ·exp(βfₖ) of the probabilities, with the largest β ≤ 1 / softness
//! that keeps KL(q‖p) within the radius (Ben-Tal, Bertsimas and Brown 2010). Newton's method finds β
//! on the square root of the divergence, which is nearly linear in it.

/// Newton's method takes about five steps, and the bisection that guards it at most this many.
const MOST_STEPS: usize = 200;

/// The distributions within `radius` of the given one, each charged `softness` times its divergence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ball {
    pub(crate) radius: f64,
    pub(crate) softness: f64,
}

/// Costs, as their distances below the largest that can happen in units of their range.
struct Costs<'a> {
    probabilities: &'a [f64],
    costs: &'a [f64],
    top: f64,
    range: f64,
}

/// What is known of one tilt.
struct Tilt {
    /// The logarithm of Σ pₖ·exp(β × costₖ).
    log_total: f64,
    divergence: f64,
    variance: f64,
}

impl Ball {
    /// Writes the worst distribution, and returns its charged mean and its charge. The distribution
    /// lies in the ball even where `accuracy`, a share of the radius, is coarse.
    pub(crate) fn worst(
        self,
        probabilities: &[f64],
        costs: &[f64],
        accuracy: f64,
        weights: &mut [f64],
    ) -> (f64, f64) {
        let Self { radius, softness } = self;
        let possible = || probabilities.iter().zip(costs).filter(|(p, _)| **p > 0.0);
        let (bottom, top) = possible()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), (_, &c)| (a.min(c), b.max(c)));
        let range = top - bottom;
        if radius == 0.0 || range == 0.0 {
            weights.copy_from_slice(probabilities);
            return (top + possible().map(|(p, cost)| p * (cost - top)).sum::<f64>(), 0.0);
        }
        let steepest = range / softness;
        if !steepest.is_finite() {
            let mass: f64 = possible().filter(|(_, cost)| **cost == top).map(|(p, _)| p).sum();
            if -mass.ln() <= radius {
                for (weight, (p, &cost)) in weights.iter_mut().zip(probabilities.iter().zip(costs))
                {
                    *weight = if cost == top { p / mass } else { 0.0 };
                }
                return (top, -softness * mass.ln());
            }
        }
        let costs = Costs { probabilities, costs, top, range };
        let (beta, tilt) = costs.steepest_tilt(radius, steepest, accuracy, weights);
        if tilt.divergence > radius {
            // The divergence is convex, so this mixture with the probabilities is in the ball.
            let share = radius / tilt.divergence;
            weights.iter_mut().zip(probabilities).for_each(|(q, p)| *q = p + share * (*q - p));
        }
        // The dual value, which an error in β changes only in the second order.
        let multiplier = if beta == steepest { 0.0 } else { range / beta - softness };
        let value = top + (multiplier * radius + range * (tilt.log_total / beta));
        (value, softness * tilt.divergence.min(radius))
    }
}

impl Costs<'_> {
    /// The largest β up to `steepest` whose tilt stays within `radius`, and that tilt.
    fn steepest_tilt(
        &self,
        radius: f64,
        steepest: f64,
        accuracy: f64,
        weights: &mut [f64],
    ) -> (f64, Tilt) {
        let (mut low, mut high) = (0.0, f64::INFINITY);
        let mut beta = (2.0 * radius / self.moments(self.probabilities).1).sqrt().min(steepest);
        let mut tilt = self.tilt(beta, weights);
        for _ in 0..MOST_STEPS {
            let inside = tilt.divergence <= radius;
            if (inside && beta == steepest) || (tilt.divergence - radius).abs() <= accuracy * radius
            {
                break;
            }
            *(if inside { &mut low } else { &mut high }) = beta;
            let root = tilt.divergence.sqrt();
            let newton = beta + 2.0 * root * (radius.sqrt() - root) / (beta * tilt.variance);
            let next = match high.is_finite() {
                true if low < newton && newton < high => newton,
                true => low.midpoint(high),
                false if beta < newton => newton.min(16.0 * beta).min(steepest),
                false => (16.0 * beta).min(steepest),
            };
            if next <= low || next >= high {
                break;
            }
            (beta, tilt) = (next, self.tilt(next, weights));
        }
        (beta, tilt)
    }

    fn scaled(&self) -> impl Iterator<Item = f64> {
        // A cost that cannot happen may lie anywhere.
        self.costs.iter().map(|cost| ((cost - self.top) / self.range).clamp(-1.0, 0.0))
    }

    fn tilt(&self, beta: f64, weights: &mut [f64]) -> Tilt {
        // A slight tilt is summed as its difference from 1, which keeps its digits.
        let slight = beta < 0.5;
        let mut sum = 0.0;
        for ((weight, p), cost) in weights.iter_mut().zip(self.probabilities).zip(self.scaled()) {
            let term = p * if slight { (beta * cost).exp_m1() } else { (beta * cost).exp() };
            *weight = if slight { p + term } else { term };
            sum += term;
        }
        let (total, log_total) = if slight { (1.0 + sum, sum.ln_1p()) } else { (sum, sum.ln()) };
        weights.iter_mut().for_each(|weight| *weight /= total);
        let (mean, variance) = self.moments(weights);
        Tilt { log_total, divergence: (beta * mean - log_total).max(0.0), variance }
    }

    /// The mean and the variance under a distribution.
    fn moments(&self, weights: &[f64]) -> (f64, f64) {
        let pairs = || weights.iter().zip(self.scaled());
        let mean: f64 = pairs().map(|(weight, cost)| weight * cost).sum();
        (mean, pairs().map(|(weight, cost)| weight * (cost - mean).powi(2)).sum())
    }
}
