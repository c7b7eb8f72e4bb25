//! Who wins, ties or is dominated among the plans of one instance.

use super::steps::{Steps, common_places};
use crate::ranking::{Rounding, badness};
use crate::{Comparison, Curve, Framework, PlanResult, PlanView, Quality};

/// The three verdicts, in the order in which they are counted.
#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Wins,
    Ties,
    Dominated,
}

impl Framework {
    /// The verdict on each of `plans` that this framework scores.
    pub(super) fn judge<'a>(
        self,
        comparison: &Comparison,
        plans: &[&'a PlanResult],
    ) -> Vec<(&'a PlanResult, Verdict)> {
        let places = common_places(plans.iter().filter_map(|plan| self.curve(plan)));
        let scored = |&plan: &&'a PlanResult| Some((plan, self.scores(comparison, plan, &places)?));
        // A nominal value counts for nothing if the plan is infeasible under the nominal data.
        let by_nominal = matches!(self, Self::AcWcCurve | Self::PriceOfRobustness);
        let field: Vec<_> = plans.iter().filter_map(scored).collect();
        let rounding = rounding(comparison);
        let verdict = |(plan, own): &(&'a PlanResult, Vec<f64>)| {
            let others = field.iter().filter(|(other, _)| other.label != plan.label);
            let others = others.filter(|(other, _)| !by_nominal || other.breaks.is_none());
            let as_good: Vec<_> =
                others.filter(|(_, other)| rounding.no_worse(other, own)).collect();
            match as_good.iter().all(|(_, other)| rounding.no_worse(own, other)) {
                true if as_good.is_empty() => (*plan, Verdict::Wins),
                true => (*plan, Verdict::Ties),
                false => (*plan, Verdict::Dominated),
            }
        };
        field.iter().map(verdict).collect()
    }

    /// The one curve that the framework judges a plan by, if it does.
    fn curve(self, plan: &PlanResult) -> Option<Steps<'_>> {
        match self {
            Self::ScenarioCurve | Self::SampledScenarioCurve => {
                Steps::new(&plan.scenario_curve, &plan.scenario_curve_probabilities)
            }
            Self::TestCurve => Steps::new(&plan.test_curve, &plan.test_curve_probabilities),
            Self::RecoveryCurve
            | Self::AcWcCurve
            | Self::PriceOfRobustness
            | Self::CrossValidation => None,
        }
    }

    /// The numbers that the framework looks at, turned so that lower is better.
    fn scores(
        self,
        comparison: &Comparison,
        plan: &PlanResult,
        places: &[f64],
    ) -> Option<Vec<f64>> {
        let sense = comparison.problem.sense;
        let turned = |curve: &Curve| curve.iter().map(|&value| badness(sense, value)).collect();
        let nominal = sense.sign() * plan.nominal?;
        match (self, comparison.sampling.is_some()) {
            (Self::ScenarioCurve, false)
            | (Self::SampledScenarioCurve, true)
            | (Self::TestCurve, _) => Some(turned(&self.curve(plan)?.at(places))),
            (Self::RecoveryCurve, _) => Some(turned(&plan.recovery_curves.as_ref()?.concat())),
            (Self::AcWcCurve, _) if comparison.problem.uncertain_constraints == 0 => {
                Some(vec![nominal, sense.sign() * plan.worst?])
            }
            (Self::PriceOfRobustness, _) => Some(vec![nominal, plan.violation_probability?]),
            (Self::CrossValidation, _) => plan.validation_statistics.map(|held_out| {
                let values =
                    [held_out.mean, held_out.worst_tenth].map(|value| sense.sign() * value);
                values.into_iter().chain(held_out.risk).collect()
            }),
            _ => None,
        }
    }
}

/// Whether nothing on the AC-WC frontier dominates the plan; `None` unless the frontier is exact.
pub(super) fn is_on_frontier(comparison: &Comparison, plan: &PlanResult) -> Option<bool> {
    let quality = comparison.ac_wc_frontier_quality.filter(|quality| quality.is_exact())?;
    let own = Framework::AcWcCurve.scores(comparison, plan, &[])?;
    let sign = comparison.problem.sense.sign();
    let mut points: Vec<_> =
        comparison.ac_wc_frontier.iter().flatten().map(|point| point.map(|v| sign * v)).collect();
    if quality == Quality::Breakpoints {
        let around = points.windows(2).find(|ends| (ends[0][0]..ends[1][0]).contains(&own[0]));
        let beneath = around.map(|ends| {
            let along = (own[0] - ends[0][0]) / (ends[1][0] - ends[0][0]);
            [own[0], ends[0][1] + along * (ends[1][1] - ends[0][1])]
        });
        // A corner next to the plan's own place on a steep line must not count as dominating it.
        points = beneath.map_or(points, |point| vec![point]);
    }
    let rounding = rounding(comparison);
    Some(!points.iter().any(|point| rounding.dominates(point, &own)))
}

/// A stored comparison does not say which variables are continuous, but their values do.
fn rounding(comparison: &Comparison) -> Rounding {
    let fractional = |plan: &PlanResult| match &plan.solution {
        Some(PlanView::Values(values)) => values.values().any(|value| value.fract() != 0.0),
        _ => false,
    };
    Rounding::new(comparison.plans.iter().any(fractional))
}
