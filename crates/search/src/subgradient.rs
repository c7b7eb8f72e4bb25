//! A Lagrangian bound and some plans from a solver for one linear cost, by subgradient steps (Polyak
//! 1969).
//!
//! Every shape is the largest of some weighted sums of its forms, less a constant. So the cheapest
//! plan for any one choice of weights bounds the optimum, and the steps look for the best choice.
//! A risk's weights are an average of its tangents at the plans met (fictitious play: Brown 1951).

use robopt_model::{Limits, Plan};

use crate::program::{Program, Shape};
use crate::risk::Risk;
use crate::tolerances::LAGRANGIAN_ROUNDING;

const MOST_STEPS: usize = 400;
/// The steps are halved after this many in a row have not raised the bound.
const PATIENCE: usize = 6;
const LEAST_PACE: f64 = 2e-3;

/// A quick solver for one list of costs, over the program's plans or over more.
pub trait Oracle {
    /// A cheap plan, and a cost that no plan is below.
    fn cheapest(&self, costs: &[f64]) -> Option<(Plan, f64)>;

    /// For each variable, a cost that no plan which sets it to 1 is below, if the solver can tell.
    fn floors(&self, _costs: &[f64]) -> Option<Vec<f64>> {
        None
    }
}

/// An ascent toward the best weights.
pub(crate) struct Subgradient<'a> {
    program: &'a Program<'a>,
    oracle: &'a dyn Oracle,
    /// They add up to 1. For a cone the first is 1, and the others lie within its radius.
    weights: Vec<f64>,
    /// What a risk charges for these weights, and the average of the forms over the plans met.
    penalty: f64,
    averages: Vec<f64>,
    /// The weights and the penalty of the best bound.
    best: (Vec<f64>, f64),
    pub(crate) bound: f64,
    /// The ones of each plan met, feasible or not.
    pub(crate) plans: Vec<Vec<u32>>,
    pub(crate) work: u64,
}

impl<'a> Subgradient<'a> {
    pub(crate) fn run(program: &'a Program<'a>, oracle: &'a dyn Oracle, limits: &Limits) -> Self {
        let count = program.forms.len();
        let weights: Vec<f64> = match &program.shape {
            Shape::Risk(risk) => risk.probabilities().to_vec(),
            Shape::Cone(_) => (0..count).map(|k| f64::from(k == 0)).collect(),
            _ => vec![1.0 / count as f64; count],
        };
        let mut subgradient = Self {
            program,
            oracle,
            penalty: 0.0,
            averages: vec![0.0; count],
            best: (weights.clone(), 0.0),
            weights,
            bound: f64::NEG_INFINITY,
            plans: Vec::new(),
            work: 0,
        };
        let (mut target, mut pace, mut stalls) = (f64::INFINITY, 1.0, 0);
        while subgradient.plans.len() < MOST_STEPS
            && pace > LEAST_PACE
            && limits.reached(subgradient.work).is_none()
        {
            let Some((bound, slopes)) = subgradient.evaluate() else { break };
            target =
                subgradient.plans.last().map_or(target, |ones| target.min(program.value(ones)));
            stalls = if bound < subgradient.bound { stalls + 1 } else { 0 };
            if stalls == PATIENCE {
                (pace, stalls) = (pace / 2.0, 0);
            }
            if !subgradient.step(&slopes, pace * (target - bound)) {
                break;
            }
        }
        subgradient
    }

    /// For each variable, a value that no plan which sets it to 1 is below.
    pub(crate) fn floors(&self) -> Option<Vec<f64>> {
        let (costs, constant) = self.linearise(&self.best.0, self.best.1);
        let floors = self.oracle.floors(&costs).filter(|floors| floors.len() == costs.len())?;
        Some(floors.into_iter().map(|floor| rounded_down(floor) + constant).collect())
    }

    /// Costs and a constant that together are never above the objective, rounding allowed for.
    fn linearise(&self, weights: &[f64], penalty: f64) -> (Vec<f64>, f64) {
        let program = self.program;
        let (mut costs, mut sizes) =
            (vec![0.0; program.variables()], vec![0.0; program.variables()]);
        let mut constant = rounded_down(-penalty);
        for (k, shift) in program.shape.shifts_by_rank(weights).into_iter().enumerate() {
            let factor = weights[k] / program.shape.scale(k);
            for ((cost, size), value) in costs.iter_mut().zip(&mut sizes).zip(program.forms[k]) {
                *cost += program.sign * factor * value;
                *size += (factor * value).abs();
            }
            constant += rounded_down(-factor * shift);
        }
        let rounding = 2.0 * f64::EPSILON * (weights.len() + 4) as f64;
        costs.iter_mut().zip(&sizes).for_each(|(cost, size)| *cost -= rounding * size);
        (costs, constant)
    }

    /// The bound for the current weights, and its slope in each.
    fn evaluate(&mut self) -> Option<(f64, Vec<f64>)> {
        let Self { program, .. } = *self;
        let (costs, constant) = self.linearise(&self.weights, self.penalty);
        self.work += (program.variables() * (program.forms.len() + 50) / 1500) as u64 + 1;
        let (plan, cost) = self.oracle.cheapest(&costs)?;
        let bound = rounded_down(cost) + constant;
        if bound > self.bound {
            (self.bound, self.best) = (bound, (self.weights.clone(), self.penalty));
        }
        let ones: Vec<u32> = plan.support().map(|j| j as u32).collect();
        let differences =
            program.values(&ones).into_iter().zip(program.shape.shifts_by_rank(&self.weights));
        let slopes = differences
            .enumerate()
            .map(|(k, (value, shift))| (value - shift) / program.shape.scale(k));
        self.plans.push(ones);
        Some((bound, slopes.collect()))
    }

    /// Moves the averages toward a plan's values, and the weights toward the tangent there.
    fn average(&mut self, risk: &Risk, values: &[f64]) {
        let share = 2.0 / (self.plans.len() + 1) as f64;
        let mix = |old: &mut f64, new: f64| *old += share * (new - *old);
        self.averages.iter_mut().zip(values).for_each(|(old, &new)| mix(old, new));
        let tangent = risk.tangent(&self.averages);
        self.weights.iter_mut().zip(tangent.weights).for_each(|(old, new)| mix(old, new));
        mix(&mut self.penalty, tangent.penalty);
    }

    /// Takes Polyak's step toward a bound that is higher by `rise`, if there is such a step.
    fn step(&mut self, slopes: &[f64], rise: f64) -> bool {
        if let Shape::Risk(risk) = &self.program.shape {
            self.average(risk, slopes);
            return rise > 0.0;
        }
        let weights = &mut self.weights;
        if let Shape::Cone(radius) = self.program.shape {
            let length = rise / slopes[1..].iter().map(|slope| slope * slope).sum::<f64>();
            weights[1..]
                .iter_mut()
                .zip(&slopes[1..])
                .for_each(|(weight, slope)| *weight += length * slope);
            let norm = weights[1..].iter().map(|weight| weight * weight).sum::<f64>().sqrt();
            weights[1..].iter_mut().for_each(|weight| {
                *weight *= (radius / norm * (1.0 - LAGRANGIAN_ROUNDING)).min(1.0)
            });
        } else {
            let mean: f64 = weights.iter().zip(slopes).map(|(weight, slope)| weight * slope).sum();
            let variance: f64 = weights
                .iter()
                .zip(slopes)
                .map(|(weight, slope)| weight * (slope - mean).powi(2))
                .sum();
            let factor = |slope: f64| (1.0 + rise / variance * (slope - mean)).clamp(0.5, 2.0);
            weights.iter_mut().zip(slopes).for_each(|(weight, &slope)| *weight *= factor(slope));
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
        }
        rise > 0.0 && weights.iter().all(|weight| weight.is_finite())
    }
}

fn rounded_down(value: f64) -> f64 {
    value * (1.0 - LAGRANGIAN_ROUNDING * value.signum())
}
