//! The counts behind a summary.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;
use robopt_model::{Concept, Sense, Status};

use super::contest::is_on_frontier;
use super::quantiles::{Band, Histogram};
use super::steps::Steps;
use super::{PlanSummary, Quantiles, Rate, Skips, Standing, Summary};
use crate::plans::named_parameters;
use crate::ranking::{badness, sorted, steps};
use crate::tolerances::LOSS;
use crate::{Comparison, Curve, Framework, PlanResult};

const FORMAT: u32 = 1;
/// A curve is read at its worst end and after each of this many equal steps to its best.
const STEPS: usize = 20;
/// The most changes for which recovery is pooled.
const MOST_CHANGES: usize = 50;

/// Comparisons, boiled down to counts as they come.
#[derive(Clone, Debug, Default)]
pub struct Pool {
    instances: usize,
    unscaled: usize,
    approximate: usize,
    plans: BTreeMap<String, Tally>,
    optimal_curve: Band,
    /// By concept and whether it failed: the instances, and the first reason in the alphabet.
    skipped: BTreeMap<(String, bool), (usize, String)>,
}

impl Pool {
    /// Counts one more instance.
    pub fn add(&mut self, comparison: &Comparison) {
        self.instances += 1;
        let qualities = [
            comparison.ac_wc_frontier_quality,
            comparison.optimal_curve_quality,
            comparison.recovery_curves_quality,
            comparison.validation_quality,
        ];
        self.approximate += usize::from(qualities.iter().flatten().any(|q| !q.is_exact()));
        for skip in comparison.skipped.iter().unique_by(|skip| (&skip.concept, skip.failed)) {
            let entry = self.skipped.entry((skip.concept.clone(), skip.failed));
            let (instances, reason) = entry.or_insert_with(|| (0, skip.reason.clone()));
            *instances += 1;
            *reason = skip.reason.clone().min(reason.clone());
        }
        for plan in &comparison.plans {
            self.tally(plan).add_status(plan);
        }

        let is_usable =
            |plan: &&PlanResult| matches!(plan.status, Status::Optimal | Status::Feasible);
        let plans = comparison.plans.iter().filter(is_usable).collect_vec();
        for &framework in Framework::ALL {
            for (plan, verdict) in framework.judge(comparison, &plans) {
                self.tally(plan).verdicts.entry(framework).or_default()[verdict as usize] += 1;
            }
        }
        let scale = Scale::new(comparison.problem.sense, &plans);
        for plan in plans {
            self.tally(plan).add_scores(comparison, plan, scale);
        }
        match scale {
            Some(scale) => self.optimal_curve.add(
                scale.along(&comparison.optimal_curve, &comparison.optimal_curve_probabilities),
            ),
            None => self.unscaled += 1,
        }
    }

    /// The summary of the instances so far.
    pub fn summary(&self) -> Summary {
        let mut plans = self
            .plans
            .iter()
            .map(|(label, tally)| tally.summary(label, self.instances))
            .collect_vec();
        let place = |name: &str| Concept::EACH.iter().take_while(|c| c.name() != name).count();
        plans.sort_by(|a, b| {
            let parameters = a.parameter.unwrap_or(0.0).total_cmp(&b.parameter.unwrap_or(0.0));
            place(&a.concept).cmp(&place(&b.concept)).then(parameters)
        });
        let skipped = self.skipped.clone().into_iter();
        Summary {
            format: FORMAT,
            instances: self.instances,
            unscaled: self.unscaled,
            approximate: self.approximate,
            plans,
            optimal_curve: self.optimal_curve.quantiles(),
            skipped: skipped
                .map(|((concept, failed), (instances, reason))| Skips {
                    concept,
                    failed,
                    instances,
                    reason,
                })
                .collect(),
        }
    }

    fn tally(&mut self, plan: &PlanResult) -> &mut Tally {
        self.plans.entry(plan.label.clone()).or_insert_with(|| Tally {
            concept: plan.concept.clone(),
            parameter: plan.parameter,
            parameters: plan.concept().map_or_else(IndexMap::new, named_parameters),
            ..Tally::default()
        })
    }
}

/// The counts for one label.
#[derive(Clone, Debug, Default)]
struct Tally {
    concept: String,
    parameter: Option<f64>,
    parameters: IndexMap<String, f64>,
    proven: usize,
    unproven: usize,
    impossible: usize,
    largest_gap: Option<f64>,
    verdicts: BTreeMap<Framework, [usize; 3]>,
    exact_frontiers: usize,
    on_frontier: usize,
    nominal_loss: Histogram,
    worst_loss: Histogram,
    violation_probability: Histogram,
    scenario_curve: Band,
    test_curve: Band,
    validation_curve: Band,
    validation_loss: Histogram,
    validation_risk: Histogram,
    recovery_curve: Band,
    seconds: Histogram,
}

impl Tally {
    fn add_status(&mut self, plan: &PlanResult) {
        match plan.status {
            _ if plan.is_unproven() => self.unproven += 1,
            Status::Optimal | Status::Feasible => self.proven += 1,
            Status::Infeasible | Status::Unbounded => self.impossible += 1,
            _ => {}
        }
        self.largest_gap = self.largest_gap.into_iter().chain(plan.gap).reduce(f64::max);
        plan.seconds.into_iter().for_each(|seconds| self.seconds.add(seconds));
    }

    fn add_scores(&mut self, comparison: &Comparison, plan: &PlanResult, scale: Option<Scale>) {
        if let Some(is_on) = is_on_frontier(comparison, plan) {
            self.exact_frontiers += 1;
            self.on_frontier += usize::from(is_on);
        }
        if let Some(probability) = plan.violation_probability {
            self.violation_probability.add(probability);
        }
        let Some(scale) = scale else { return };
        self.nominal_loss.add(scale.loss(plan.nominal));
        self.worst_loss.add(scale.loss(plan.worst));
        self.scenario_curve
            .add(scale.along(&plan.scenario_curve, &plan.scenario_curve_probabilities));
        self.test_curve.add(scale.along(&plan.test_curve, &plan.test_curve_probabilities));
        if let Some((values, held_out)) =
            plan.validation_values.as_ref().zip(plan.validation_statistics)
        {
            let widths = steps(scale.sense, values, comparison.probabilities.as_deref());
            self.validation_curve
                .add(scale.along(&Some(sorted(scale.sense, values.clone())), &widths));
            self.validation_loss.add(scale.loss(Some(held_out.mean)));
            held_out.risk.into_iter().for_each(|risk| self.validation_risk.add(risk));
        }
        if let (Some(curves), Some(optima)) = (&plan.recovery_curves, &comparison.optimal_curve) {
            self.recovery_curve.add(scale.left_after_recovery(curves, optima));
        }
    }

    fn summary(&self, label: &str, instances: usize) -> PlanSummary {
        let standing = |(&framework, counts): (&Framework, &[usize; 3])| {
            let [wins, ties, dominated] = counts.map(|count| Rate::new(count, counts.iter().sum()));
            Standing { framework, wins, ties, dominated }
        };
        let mut recovery_curve = self.recovery_curve.quantiles();
        let recovered = |losses: &Quantiles| losses.q90 == Some(0.0);
        let needed = recovery_curve.iter().position(recovered);
        recovery_curve.truncate(needed.unwrap_or(MOST_CHANGES) + 1);
        PlanSummary {
            label: label.to_owned(),
            concept: self.concept.clone(),
            parameter: self.parameter,
            parameters: self.parameters.clone(),
            proven: self.proven,
            unproven: self.unproven,
            impossible: self.impossible,
            missing: instances.saturating_sub(self.proven + self.unproven + self.impossible),
            largest_gap: self.largest_gap,
            frameworks: self.verdicts.iter().map(standing).collect(),
            on_frontier: (self.exact_frontiers > 0)
                .then(|| Rate::new(self.on_frontier, self.exact_frontiers)),
            nominal_loss: self.nominal_loss.quantiles(),
            worst_loss: self.worst_loss.quantiles(),
            violation_probability: self.violation_probability.quantiles(),
            scenario_curve: self.scenario_curve.quantiles(),
            test_curve: self.test_curve.quantiles(),
            validation_curve: self.validation_curve.quantiles(),
            validation_loss: self.validation_loss.quantiles(),
            validation_risk: self.validation_risk.quantiles(),
            recovery_curve,
            seconds: self.seconds.quantiles(),
        }
    }
}

/// Turns the values of one instance into losses.
#[derive(Clone, Copy)]
struct Scale {
    sense: Sense,
    /// The best nominal value, turned so that lower is better. It is not zero.
    best: f64,
}

impl Scale {
    fn new(sense: Sense, plans: &[&PlanResult]) -> Option<Self> {
        // A recoverable plan may be infeasible as it stands, and so beat the nominal optimum.
        let sound = plans.iter().filter(|plan| plan.breaks.is_none());
        let best = sound.map(|plan| badness(sense, plan.nominal)).reduce(f64::min)?;
        best.is_normal().then_some(Self { sense, best })
    }

    /// Infinite where there is no feasible value.
    fn loss(self, value: Option<f64>) -> f64 {
        (badness(self.sense, value) - self.best) / self.best.abs()
    }

    /// The losses at even steps along the line through a curve's entries.
    fn along(self, curve: &Option<Curve>, widths: &Option<Vec<f64>>) -> Vec<f64> {
        let Some(steps) = Steps::new(curve, widths) else { return Vec::new() };
        let curve = steps.at(&(0..=STEPS).map(|step| step as f64 / STEPS as f64).collect_vec());
        let at = |step: usize| {
            let place = step * (curve.len() - 1);
            let (before, past) = (place / STEPS, (place % STEPS) as f64 / STEPS as f64);
            let [from, to] = [before, place.div_ceil(STEPS)].map(|rank| self.loss(curve[rank]));
            match from.is_finite() {
                true => from + past * (to - from),
                // No line leads from an infeasible entry, so the nearer entry stands.
                false if past < 0.5 => from,
                false => to,
            }
        };
        (0..=STEPS).map(at).collect()
    }

    /// For each K, the mean distance from the optima in the scenarios that have one.
    fn left_after_recovery(self, curves: &[Curve], optima: &Curve) -> Vec<f64> {
        let mean = |curve: &Curve| {
            let losses = curve.iter().zip(optima).filter(|(_, optimum)| optimum.is_some());
            let losses = losses
                .map(|(&value, &optimum)| self.loss(value) - self.loss(optimum))
                .collect_vec();
            losses.iter().sum::<f64>() / losses.len().max(1) as f64
        };
        let comparable = curves.iter().filter(|curve| curve.len() == optima.len());
        let mut left = comparable.take(MOST_CHANGES + 1).map(mean).collect_vec();
        // Curves end once they have reached the optima, and more changes would leave them there.
        if left.last().is_some_and(|&last| last < LOSS) {
            left.resize(MOST_CHANGES + 1, 0.0);
        }
        left
    }
}
