//! What waiting for the data is worth: against a fixed plan and, with scenarios, the value of the
//! stochastic solution and of perfect information (Birge and Louveaux 2011, chapter 4).

use indexmap::IndexMap;
use itertools::Itertools;
use robopt_model::{Concept, Instance, Measure, Parametric, Policy, Stages, Status};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::draft::Draft;
use crate::ranking::Rounding;
use crate::runner::Runner;
use crate::scoring::{Score, curve};
use crate::statistics::mean;
use crate::{Curve, PlanResult, Quality};

/// When a model's variables are decided, and what it is worth that some of them wait.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adapting {
    /// The stage at which each parameter becomes known.
    pub parameters: IndexMap<String, usize>,
    /// The stage of each variable that waits.
    pub later: IndexMap<String, usize>,
    /// Whether all of those know all the parameters, so that plans are scored by their best response.
    pub two_stages: bool,
    /// The later variables that adapt in a fixed plan too, as they balance an uncertain equality.
    pub balancing: Vec<String>,
    /// What adapting gains under some of the concepts. It is empty if no later variable can be fixed.
    pub worth: Vec<Worth>,
    /// What scenarios and foresight are worth, if there are scenarios and two stages.
    pub information: Option<Information>,
}

/// An entry's value, beside that of the best plan under its concept that decides everything now.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Worth {
    /// The entry.
    pub label: String,
    /// Its value.
    pub adapting: f64,
    /// The value of the best fixed plan. There is none if no fixed plan copes.
    pub fixed: Option<f64>,
    /// By how much the first is better than the second.
    pub gain: Option<f64>,
}

/// Three expected values over the scenarios, and the two gains between them. All are proven.
#[skip_serializing_none]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Information {
    /// That of the plan for the mean scenario. There is none if it fails in some scenario.
    pub nominal_plan: Option<f64>,
    /// That of the plan that is best in expectation.
    pub best_plan: f64,
    /// That of planning for each scenario, knowing that it comes.
    pub with_foresight: Option<f64>,
    /// What the best plan gains over the nominal one.
    pub value_of_stochastic_solution: Option<f64>,
    /// What foresight gains over the best plan.
    pub value_of_perfect_information: Option<f64>,
}

/// Says what adapting is worth, if anything adapts.
pub(crate) fn add(runner: &Runner, draft: &mut Draft) {
    let instance = runner.instance();
    let Some(parametric) = instance.parametric().filter(|own| own.has_later()) else { return };
    let name = |j: usize| instance.variable_name(j).into_owned();
    let later = (0..instance.variables().len()).filter(|&j| parametric.adapts(j)).collect_vec();
    let (set, balancing) = (parametric.parameters(), balancing(parametric));
    let fixed =
        (balancing.len() < later.len()).then(|| fixed(instance, parametric, &balancing)).flatten();
    draft.comparison.adapting = Some(Adapting {
        parameters: set.names().iter().cloned().zip(set.stages().iter().copied()).collect(),
        later: later.iter().map(|&j| (name(j), parametric.stage(j))).collect(),
        two_stages: parametric.is_two_stage(),
        balancing: balancing.iter().map(|&j| name(j)).collect(),
        worth: fixed.map_or_else(Vec::new, |fixed| worth(runner, &fixed, draft)),
        information: information(instance, parametric, draft),
    });
    if draft.entries.iter().any(|entry| entry.scores.contains(&Score::Void)) {
        let note = "a plan has no value where it fails, so its mean, its tail and its gains over another \
                    plan leave those cases out";
        draft.comparison.notes.push(note.to_owned());
    }
}

/// The later variables that stand in an uncertain equality and know all its parameters, as a stock
/// does. They keep the books, and without them no plan could meet that row.
fn balancing(parametric: &Parametric) -> Vec<usize> {
    let mut found = Vec::new();
    for terms in parametric.terms().chunk_by(|one, next| one.row == next.row) {
        let row = terms[0].row.map(|i| &parametric.base().rows()[i]);
        let Some(row) = row.filter(|row| row.lower() == row.upper()) else { continue };
        let last = terms.iter().map(|term| parametric.parameters().stages()[term.parameter]).max();
        let columns =
            row.columns().iter().copied().chain(terms.iter().filter_map(|term| term.column));
        found.extend(columns.filter(|&j| Some(parametric.stage(j)) >= last));
    }
    found.into_iter().sorted().dedup().collect()
}

/// The instance in which only the `balancing` variables adapt.
fn fixed(instance: &Instance, parametric: &Parametric, balancing: &[usize]) -> Option<Instance> {
    let mut stages = vec![0; instance.variables().len()];
    balancing.iter().for_each(|&j| stages[j] = parametric.stage(j));
    // The freer plan must not be held to a rule that the fixed one is spared.
    let policy = parametric.policy(Concept::Strict).filter(|&policy| policy == Policy::Affine);
    let (parameters, terms) = (parametric.parameters().clone(), parametric.terms().to_vec());
    let stages = Stages::new(stages).with_policy(policy.filter(|_| !balancing.is_empty()));
    let fixed = parametric.base().clone().with_parameters(parameters, terms, stages).ok()?;
    match instance.probabilities() {
        Some(probabilities) => fixed.with_probabilities(probabilities.to_vec()).ok(),
        None => Some(fixed),
    }
}

/// By how much `own` is better than `other`. A rounding error is no gain.
fn gain(instance: &Instance, own: f64, other: f64) -> f64 {
    match Rounding::of(instance).no_worse(&[own, other], &[other, own]) {
        true => 0.0,
        false => instance.sense().sign() * (other - own),
    }
}

/// The worth under the recommended concept, the strict one and the expected value, where proven.
fn worth(runner: &Runner, fixed: &Instance, draft: &Draft) -> Vec<Worth> {
    let instance = runner.instance();
    let Some(solver) = runner.solver.for_part(fixed, &[]) else { return Vec::new() };
    let chosen = draft.comparison.recommendation.as_ref().map(|advice| &advice.label);
    let phase = runner.phase();
    let worth = |entry: &PlanResult| {
        let is_wanted = |concept: &Concept| match concept {
            Concept::Strict | Concept::Expected => true,
            Concept::Nominal => false,
            _ => chosen == Some(&entry.label) && concept.measure(instance) == Measure::Objective,
        };
        let (concept, adapting) = (entry.concept().filter(is_wanted)?, proven(entry)?);
        let outcome = solver.solve(concept, &phase.limits()).ok()?;
        let fixed = outcome.value();
        let gain = fixed.map(|fixed| gain(instance, adapting, fixed));
        let is_proven = matches!(outcome.status(), Status::Optimal | Status::Infeasible);
        is_proven.then(|| Worth { label: entry.label.clone(), adapting, fixed, gain })
    };
    draft.entries.iter().filter_map(|entry| worth(&entry.result)).collect()
}

fn proven(entry: &PlanResult) -> Option<f64> {
    entry.value.filter(|_| entry.status == Status::Optimal)
}

fn information(instance: &Instance, parametric: &Parametric, draft: &Draft) -> Option<Information> {
    let count = instance.scenario_count();
    let entry = |concept: Concept| {
        let entry = draft.entries.iter().find(|entry| entry.result.concept == concept.name())?;
        Some((proven(&entry.result)?, curve(&entry.scores))).filter(|(_, all)| all.len() == count)
    };
    let is_exact = parametric.policy(Concept::Expected) == Some(Policy::Exact);
    let (best_plan, _) = entry(Concept::Expected).filter(|_| is_exact)?;
    let expected = |values: &Curve, probabilities: Option<&[f64]>| {
        let values: Vec<f64> = values.iter().copied().collect::<Option<_>>()?;
        Some(mean(&values, probabilities.unwrap_or(&vec![1.0; count])))
    };
    let nominal_plan = expected(&entry(Concept::Nominal)?.1, instance.probabilities());
    let comparison = &draft.comparison;
    let optima = comparison.optimal_curve.as_ref();
    let optima = optima.filter(|all| {
        comparison.optimal_curve_quality == Some(Quality::Exact) && all.len() == count
    });
    let with_foresight =
        optima.and_then(|all| expected(all, comparison.optimal_curve_probabilities.as_deref()));
    Some(Information {
        nominal_plan,
        best_plan,
        with_foresight,
        value_of_stochastic_solution: nominal_plan
            .map(|nominal| gain(instance, best_plan, nominal)),
        value_of_perfect_information: with_foresight
            .map(|foresight| gain(instance, foresight, best_plan)),
    })
}
