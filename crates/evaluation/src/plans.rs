//! The entry of one plan in a comparison, before it is scored on any cases.

use indexmap::IndexMap;
use itertools::Itertools;
use robopt_model::{
    Case, Concept, Instance, Kind, Outcome, Parametric, Plan, PlanView, Region, RuleView, Status,
    WorstCase, WorstCaseView,
};

use crate::runner::Runner;
use crate::scoring::Standing;
use crate::tolerances::{CONTINUOUS, SMALLEST_VALUE};
use crate::{Exposure, PlanResult};

/// The most coefficients in a worst case that is written out.
const MOST_COEFFICIENTS: usize = 100_000;
/// The most exposures that are listed for a plan.
const MOST_EXPOSURES: usize = 5;

/// The entry for a concept's outcome.
pub(crate) fn solved(runner: &Runner, concept: Concept, outcome: &Outcome) -> PlanResult {
    let instance = runner.instance();
    let solution = outcome.solution.as_ref();
    let is_small = |case: &&WorstCase| match case {
        WorstCase::Listed(_) => true,
        WorstCase::Values(values) => {
            let in_rows: usize = values.rows().iter().map(Vec::len).sum();
            values.objective().len() + in_rows <= MOST_COEFFICIENTS
        }
    };
    let worst_case = solution.and_then(|solution| solution.worst_case.as_ref()).filter(is_small);
    PlanResult {
        concept: concept.name().to_owned(),
        parameter: concept.parameter(),
        parameters: named_parameters(concept),
        status: outcome.status(),
        value: outcome.value(),
        bound: outcome.bound.filter(|bound| bound.is_finite()),
        gap: outcome.gap().filter(|gap| gap.is_finite() && outcome.status() == Status::Feasible),
        policy_kind: instance.parametric().and_then(|own| own.policy(concept)),
        worst_case: worst_case.map(|case| WorstCaseView::new(instance, case)),
        method: Some(outcome.method.clone()),
        seconds: Some(outcome.seconds),
        notes: outcome.notes.clone(),
        ..entry(runner, concept.to_string(), solution.map(|solution| &solution.plan))
    }
}

pub(crate) fn named_parameters(concept: Concept) -> IndexMap<String, f64> {
    concept.parameters().map(|(parameter, value)| (parameter.key.to_owned(), value)).collect()
}

/// The entry for a plan that no concept stands behind.
pub(crate) fn entry(runner: &Runner, label: String, plan: Option<&Plan>) -> PlanResult {
    let instance = runner.instance();
    let Standing { nominal, worst, breaks, can_break, worst_unknown } =
        plan.map(|plan| runner.standing(plan)).unwrap_or_default();
    PlanResult {
        label,
        concept: PlanResult::GIVEN.to_owned(),
        parameter: None,
        parameters: Default::default(),
        status: if breaks.is_some() { Status::Infeasible } else { Status::Feasible },
        value: None,
        bound: None,
        gap: None,
        solution: plan.map(|plan| PlanView::new(instance, plan)),
        policy_kind: None,
        policy: plan.and_then(|plan| RuleView::new(instance, plan)),
        worst_case: None,
        method: None,
        seconds: None,
        notes: Vec::new(),
        same_as: None,
        dominated_by: None,
        can_break,
        worst_unknown,
        breaks,
        nominal,
        worst,
        worst_scenario: None,
        exposures: plan.map_or_else(Vec::new, |plan| exposures(instance, plan)),
        violation_probability: None,
        violation_interval: None,
        scenario_curve: None,
        scenario_values: None,
        recovery_curves: None,
        test_curve: None,
        test_curve_probabilities: None,
        test_statistics: None,
        statistics: None,
        scenario_curve_probabilities: None,
        validation_values: None,
        validation_statistics: None,
        rows: Vec::new(),
    }
}

fn exposures(instance: &Instance, plan: &Plan) -> Vec<Exposure> {
    let case =
        (instance.kind() == Kind::Intervals).then(|| instance.worst(plan, Region::Whole).case);
    let Some(Case::Values(worst)) = case else { return Vec::new() };
    let nominal = instance.objective().nominal();
    plan.support()
        .map(|j| (j, ((worst[j] - nominal[j]) * plan.values()[j]).abs()))
        .filter(|&(_, loss)| loss > 0.0)
        .sorted_by(|a, b| b.1.total_cmp(&a.1))
        .take(MOST_EXPOSURES)
        .map(|(j, loss)| Exposure { name: instance.variable_name(j).into_owned(), loss })
        .collect()
}

/// Whether two plans differ by no more than a solver's rounding of continuous variables.
///
/// Later variables count through the rule that a plan is scored by, and so not at all in two stages.
pub(crate) fn coincide(instance: &Instance, a: &Plan, b: &Plan) -> bool {
    let close = |share: f64, a: f64, b: f64| {
        (a - b).abs() <= share * a.abs().max(b.abs()).max(SMALLEST_VALUE)
    };
    let parametric = instance.parametric();
    let same_now = instance.variables().iter().enumerate().all(|(j, variable)| {
        let share = if variable.integer { 0.0 } else { CONTINUOUS };
        parametric.is_some_and(|own| own.adapts(j)) || close(share, a.values()[j], b.values()[j])
    });
    let Some(set) = parametric.filter(|own| !own.is_two_stage()).map(Parametric::parameters) else {
        return same_now;
    };
    // Affine rules agree if they do at the nominal point and at an end of each parameter.
    let moved = |p: usize| {
        let (mut point, (lower, upper)) = (set.nominal().to_vec(), set.range(p));
        point[p] = if point[p] < upper { upper } else { lower };
        point
    };
    let mut points = (0..set.len()).map(moved).chain([set.nominal().to_vec()]);
    same_now
        && match (a.rule(), b.rule()) {
            (Some(one), Some(other)) => points.all(|point| {
                let (a, b) = (one.apply(a, &point), other.apply(b, &point));
                a.values().iter().zip(b.values()).all(|(&a, &b)| close(CONTINUOUS, a, b))
            }),
            (one, other) => one.is_none() && other.is_none(),
        }
}
