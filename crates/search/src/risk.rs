//! Convex risk measures of costs that happen with known probabilities.
//!
//! Each is the largest of some weighted sums Σ qₖfₖ − penalty(q) whose weights add up to 1 (Föllmer
//! and Schied 2002). The sum that is largest for given costs is the measure's *tangent* there.

use robopt_model::Error;

use crate::entropy::Ball;
use crate::tolerances::{DIVERGENCE_OF_CUT, DIVERGENCE_OF_VALUE};

/// With up to this many costs left, sorting is quicker than selecting.
const FEW: usize = 16;

/// One number for costs that happen with known probabilities. It is never below their mean.
///
/// ```
/// use robopt_search::Risk;
///
/// // The worst half is the cost 8 and a quarter's worth of the cost 4.
/// let risk = Risk::cvar(&[0.25, 0.5, 0.25], 0.5)?;
/// assert_eq!(risk.value(&[0.0, 4.0, 8.0]), 6.0);
/// # Ok::<(), robopt_model::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Risk {
    probabilities: Vec<f64>,
    measure: Measure,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Cvar { tail: f64 },
    Soft(Ball),
    MeanSd { sigmas: f64 },
}

/// The function Σ weightₖ × costₖ − penalty, which is nowhere above a [`Risk`].
#[derive(Clone, Debug, Default)]
pub struct Tangent {
    /// One for each scenario. They add up to 1.
    pub weights: Vec<f64>,
    /// Zero or more.
    pub penalty: f64,
    /// The scenarios, in the order that the last selection of a tail left them in.
    order: Vec<u32>,
}

impl Risk {
    /// The mean of the worst share `tail` of the probability (Rockafellar and Uryasev 2000).
    ///
    /// Here and below, the probabilities are divided by their sum.
    pub fn cvar(probabilities: &[f64], tail: f64) -> Result<Self, Error> {
        Self::new(probabilities, Measure::Cvar { tail }, tail > 0.0 && tail <= 1.0)
    }

    /// The largest Σ qₖfₖ − softness × KL(q‖p) over the distributions q with KL(q‖p) ≤ radius
    /// (Ben-Tal, Bertsimas and Brown 2010).
    pub fn soft(probabilities: &[f64], radius: f64, softness: f64) -> Result<Self, Error> {
        let sound = is_size(radius) && is_size(softness);
        Self::new(probabilities, Measure::Soft(Ball { radius, softness }), sound)
    }

    /// The mean plus `sigmas` standard deviations. It can fall when a cost rises.
    pub fn mean_sd(probabilities: &[f64], sigmas: f64) -> Result<Self, Error> {
        Self::new(probabilities, Measure::MeanSd { sigmas }, is_size(sigmas))
    }

    fn new(probabilities: &[f64], measure: Measure, sound: bool) -> Result<Self, Error> {
        let total: f64 = probabilities.iter().sum();
        if !sound {
            return Err(Error::Invalid(format!("a parameter is out of range in {measure:?}")));
        }
        if !(probabilities.iter().copied().all(is_size) && total > 0.0 && total.is_finite()) {
            return Err(Error::Invalid("probabilities must be zero or more, and not all 0".into()));
        }
        Ok(Self { probabilities: probabilities.iter().map(|p| p / total).collect(), measure })
    }

    /// The probability of each scenario.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// Whether a higher cost never lowers the risk.
    pub fn is_monotone(&self) -> bool {
        match self.measure {
            Measure::Cvar { .. } | Measure::Soft(_) => true,
            Measure::MeanSd { sigmas } => sigmas == 0.0,
        }
    }

    /// The risk of these costs.
    ///
    /// # Panics
    /// If there is not one cost for each scenario.
    pub fn value(&self, costs: &[f64]) -> f64 {
        self.touch(costs, DIVERGENCE_OF_VALUE, &mut Tangent::default())
    }

    /// The tangent that meets the risk at these costs.
    ///
    /// # Panics
    /// If there is not one cost for each scenario.
    pub fn tangent(&self, costs: &[f64]) -> Tangent {
        let mut tangent = Tangent::default();
        self.touch(costs, DIVERGENCE_OF_VALUE, &mut tangent);
        tangent
    }

    /// Writes a tangent that nearly meets the risk at these costs, and returns nearly that risk.
    pub(crate) fn estimate(&self, costs: &[f64], tangent: &mut Tangent) -> f64 {
        self.touch(costs, DIVERGENCE_OF_CUT, tangent)
    }

    /// The same risk for costs that are divided by `unit`.
    pub(crate) fn in_units_of(&self, unit: f64) -> Self {
        let mut scaled = self.clone();
        if let Measure::Soft(ball) = &mut scaled.measure {
            ball.softness /= unit;
        }
        scaled
    }

    /// Roughly the nanoseconds that an estimate takes.
    pub(crate) fn nanoseconds(&self) -> usize {
        let each = match self.measure {
            Measure::Cvar { .. } => 10,
            Measure::Soft(_) => 25,
            Measure::MeanSd { .. } => 3,
        };
        each * self.probabilities.len()
    }

    /// The most that the risk can be where no cost is above 1 in size.
    pub(crate) fn largest_value(&self) -> f64 {
        match self.measure {
            Measure::Cvar { .. } | Measure::Soft(_) => 1.0,
            Measure::MeanSd { sigmas } => 1.0 + sigmas,
        }
    }

    /// The most weight that each scenario can get, if the risk is a conditional value at risk.
    pub(crate) fn tail_weights(&self) -> Option<Vec<f64>> {
        let Measure::Cvar { tail } = self.measure else { return None };
        Some(self.probabilities.iter().map(|p| (p / tail).min(1.0)).collect())
    }

    fn touch(&self, costs: &[f64], accuracy: f64, tangent: &mut Tangent) -> f64 {
        let probabilities = &self.probabilities[..];
        assert_eq!(costs.len(), probabilities.len(), "a risk needs one cost for each scenario");
        tangent.weights.resize(costs.len(), 0.0);
        match self.measure {
            Measure::Cvar { tail } => worst_tail(probabilities, costs, tail, tangent),
            Measure::Soft(ball) => {
                let value;
                (value, tangent.penalty) =
                    ball.worst(probabilities, costs, accuracy, &mut tangent.weights);
                value
            }
            Measure::MeanSd { sigmas } => mean_sd(probabilities, costs, sigmas, tangent),
        }
    }
}

fn is_size(number: f64) -> bool {
    number.is_finite() && number >= 0.0
}

/// Fills the tail with the largest costs, by weighted quickselect, and returns their mean.
fn worst_tail(probabilities: &[f64], costs: &[f64], tail: f64, tangent: &mut Tangent) -> f64 {
    let Tangent { weights, order, .. } = tangent;
    if order.is_empty() {
        order.extend((0..costs.len() as u32).filter(|&k| probabilities[k as usize] > 0.0));
    }
    let worse = |a: &u32, b: &u32| costs[*b as usize].total_cmp(&costs[*a as usize]);
    let (mut first, mut end, mut left) = (0, order.len(), tail);
    while end - first > FEW {
        let middle = first.midpoint(end);
        order[first..end].select_nth_unstable_by(middle - first, worse);
        let mass: f64 = order[first..middle].iter().map(|&k| probabilities[k as usize]).sum();
        if mass < left {
            (first, left) = (middle, left - mass);
        } else {
            end = middle;
        }
    }
    order[first..end].sort_unstable_by(worse);
    while first + 1 < end && probabilities[order[first] as usize] < left {
        left -= probabilities[order[first] as usize];
        first += 1;
    }
    // The last scenario gets what is left. Measured from its cost, equal costs stay exact.
    let quantile = costs[order[first] as usize];
    let mut above = 0.0;
    weights.fill(0.0);
    weights[order[first] as usize] = left / tail;
    for k in order[..first].iter().map(|&k| k as usize) {
        weights[k] = probabilities[k] / tail;
        above += weights[k] * (costs[k] - quantile);
    }
    quantile + above
}

fn mean_sd(probabilities: &[f64], costs: &[f64], sigmas: f64, tangent: &mut Tangent) -> f64 {
    let pairs = || probabilities.iter().zip(costs);
    // Measured from one of the costs, equal costs have no deviation at all.
    let origin = pairs().find(|(p, _)| **p > 0.0).map_or(0.0, |(_, cost)| *cost);
    let mean: f64 = pairs().map(|(p, cost)| p * (cost - origin)).sum();
    let deviation = pairs().map(|(p, cost)| p * (cost - origin - mean).powi(2)).sum::<f64>().sqrt();
    let slope = if deviation > 0.0 { sigmas / deviation } else { 0.0 };
    for (weight, (p, cost)) in tangent.weights.iter_mut().zip(pairs()) {
        *weight = p * (1.0 + slope * (cost - origin - mean));
    }
    origin + (mean + sigmas * deviation)
}
