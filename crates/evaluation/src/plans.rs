//! The entry of one plan in a comparison, and how entries stand to each other.

use itertools::Itertools;
use robopt_model::{
    Case, Concept, Instance, Kind, Outcome, Plan, PlanView, Region, Status, Violation, WorstCase,
    WorstCaseView,
};

use crate::ranking::Rounding;
use crate::{Exposure, PlanResult};

/// The most coefficients in a worst case that is written out.
const MOST_COEFFICIENTS: usize = 100_000;
/// The most exposures that are listed for a plan.
const MOST_EXPOSURES: usize = 5;

/// The entry for a concept's outcome.
pub(crate) fn solved(instance: &Instance, concept: Concept, outcome: &Outcome) -> PlanResult {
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
        parameters: concept.parameters().map(|(p, value)| (p.key.to_owned(), value)).collect(),
        status: outcome.status(),
        value: outcome.value(),
        bound: outcome.bound.filter(|bound| bound.is_finite()),
        gap: outcome.gap().filter(|gap| gap.is_finite() && outcome.status() == Status::Feasible),
        worst_case: worst_case.map(|case| WorstCaseView::new(instance, case)),
        method: Some(outcome.method.clone()),
        seconds: Some(outcome.seconds),
        notes: outcome.notes.clone(),
        ..entry(instance, concept.to_string(), solution.map(|solution| &solution.plan))
    }
}

/// The entry for a plan that no concept stands behind.
pub(crate) fn entry(instance: &Instance, label: String, plan: Option<&Plan>) -> PlanResult {
    let broken = |region| instance.violation(plan?, region).map(describe);
    let value = |region| plan.map(|plan| instance.worst(plan, region).value);
    let breaks = broken(Region::Nominal);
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
        worst_case: None,
        method: None,
        seconds: None,
        notes: Vec::new(),
        same_as: None,
        dominated_by: None,
        can_break: broken(Region::Whole).filter(|_| breaks.is_none()),
        breaks,
        nominal: value(Region::Nominal),
        worst: value(Region::Whole),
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

/// A broken rule in words. Its value has six digits, or as many more as show by how much it is off.
fn describe(mut violation: Violation) -> String {
    let Violation { value, limit, .. } = violation;
    let mut rounded = (5..16).filter_map(|decimals| format!("{value:.decimals$e}").parse().ok());
    let is_telling = |rounded: &f64| (rounded - value).abs() < 1e-3 * (value - limit).abs();
    violation.value = rounded.find(is_telling).unwrap_or(value);
    violation.to_string()
}

fn exposures(instance: &Instance, plan: &Plan) -> Vec<Exposure> {
    let (Kind::Intervals, Case::Values(worst)) =
        (instance.kind(), instance.worst(plan, Region::Whole).case)
    else {
        return Vec::new();
    };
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
pub(crate) fn coincide(instance: &Instance, a: &Plan, b: &Plan) -> bool {
    itertools::izip!(instance.variables(), a.values(), b.values()).all(|(variable, a, b)| {
        let share = if variable.integer { 0.0 } else { Rounding::CONTINUOUS.0 };
        (a - b).abs() <= share * a.abs().max(b.abs()).max(1e-2)
    })
}

/// Names, for each dominated entry, a plan that dominates it and is not dominated itself.
pub(crate) fn mark_dominated(instance: &Instance, entries: &mut [PlanResult]) {
    let sign = instance.sense().sign();
    let rounding = Rounding::new(instance.variables().iter().any(|variable| !variable.integer));
    let scores = |entry: &PlanResult| {
        // The worst that can happen to a plan that may break a rule is that it does.
        let worst = if entry.is_safe() { sign * entry.worst? } else { f64::INFINITY };
        Some([sign * entry.nominal?, worst, entry.violation_probability.unwrap_or(0.0)])
    };
    let dominates = |a: &PlanResult, b: &PlanResult| {
        a.status != Status::Infeasible
            && a.same_as.is_none()
            && b.same_as.as_ref() != Some(&a.label)
            && scores(a).zip(scores(b)).is_some_and(|(a, b)| rounding.dominates(&a, &b))
    };
    let best = entries.iter().filter(|a| !entries.iter().any(|b| dominates(b, a))).collect_vec();
    let dominator = |entry| best.iter().find(|a| dominates(a, entry)).map(|a| a.label.clone());
    let dominators = entries.iter().map(dominator).collect_vec();
    for (entry, dominator) in entries.iter_mut().zip(dominators) {
        entry.dominated_by = dominator;
    }
}
