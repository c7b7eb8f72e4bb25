//! The entry of one plan in a comparison, before it is scored on any cases.

use indexmap::IndexMap;
use itertools::Itertools;
use robopt_model::{
    Case, Concept, Instance, Kind, Outcome, Plan, PlanView, Region, Status, WorstCase,
    WorstCaseView,
};

use crate::runner::Runner;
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
    let broken = |region| runner.broken_rule(plan?, region);
    let value = |region| plan.map(|plan| runner.value(plan, region));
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
        let share = if variable.integer { 0.0 } else { CONTINUOUS };
        (a - b).abs() <= share * a.abs().max(b.abs()).max(SMALLEST_VALUE)
    })
}
