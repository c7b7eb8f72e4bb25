//! The one pipeline: solve the concepts, score the plans in each framework, and choose one.
//!
//! Under a deadline each step gets a share of the time that is left, so what one leaves goes to the
//! next.

use std::iter::once;

use itertools::Itertools;
use robopt_model::{Concept, Error, Instance, Kind, Outcome, Plan, Sense, Solver, Status};

use crate::ac_wc::{self, Frontier};
use crate::agenda::{Agenda, Role, Solved, Solves, share};
use crate::draft::Draft;
use crate::runner::{Effort, Runner};
use crate::scenario_curve::{self, Hindsight};
use crate::scoring::{Cases, curve};
use crate::{Comparison, Context, Options, advice, dominance, ideal_curve, validation};

/// Solves every concept that applies to the solver's instance, scores the plans in every framework
/// that applies, and recommends one.
///
/// The work runs on the current Rayon pool, and the result does not depend on its size. Only bad
/// options, given plans or test data are errors: a concept that fails is listed as skipped, and a
/// framework that fails leaves a note.
pub fn compare(
    solver: &dyn Solver,
    options: &Options,
    context: &Context<'_>,
) -> Result<Comparison, Error> {
    let instance = solver.instance();
    options.check()?;
    check_given(instance, &context.given)?;
    context.test.map_or(Ok(()), |test| check_test(instance, test))?;
    let folds = validation::folds(instance, options)?;

    let runner = Runner { solver, options, context, until: context.deadline };
    let cases = Cases::new(instance, options);
    let solving = runner.part(if folds.is_some() { 0.5 } else { 0.85 });
    let (mut solves, frontier, hindsight) = solve(solving, &cases, folds.is_some());
    let given = context.given.iter().map(|(_, plan)| plan).collect_vec();
    share(&runner.part(0.25), &mut solves.solved, &given, |_| true);
    solves.settle_extras();
    let validation =
        folds.map(|folds| validation::validate(&runner.part(0.8), &solves.solved, folds));

    let mut draft = Draft::new(runner, &solves, cases);
    runner.report("scenario curves", 0, None);
    draft.add_scenario_curves(&runner.part(if runner.has_risk() { 0.4 } else { 0.8 }));
    if let Some(validation) = validation {
        draft.add_validation(validation);
    }
    draft.add_advice(advice::recommend(&runner.part(0.4), &draft));
    dominance::mark(&runner.part(0.6), &mut draft);
    if let Some(test) = context.test {
        draft.add_test_curves(&runner.part(0.8), &Cases::new(test, options));
    }
    if let Some(frontier) = frontier {
        draft.add_frontier(frontier);
    }
    if let Some(hindsight) = hindsight {
        let scored = draft.entries.iter().filter(|entry| entry.plan.is_some());
        let values = scored.map(|entry| curve(&entry.scores)).collect_vec();
        let optima = hindsight.optima(&draft.cases, &values);
        ideal_curve::add(&runner.part(0.5), &solves, &mut draft);
        let by_default = instance.kind() == Kind::Scenarios && instance.has_uncertain_rows();
        if by_default || options.max_recovery.is_some() {
            draft.add_recovery_curves(&runner, &optima);
        }
        draft.add_optimal_curve(optima);
    }
    Ok(draft.finish())
}

/// Makes every plan, and finds the frontier and the optima in hindsight.
fn solve(
    runner: Runner,
    cases: &Cases,
    validated: bool,
) -> (Solves, Option<Frontier>, Option<Hindsight>) {
    let options = runner.options;
    let has_frontier = options.frontier && !runner.has_risk();
    let agenda = Agenda::start(runner, has_frontier);
    let ends = agenda.outcome(Concept::Nominal).zip(agenda.outcome(Concept::Strict));
    let ends = ends.filter(|_| has_frontier);
    let frameworks = runner.part(0.5);
    // Where they take turns, the first must leave time for the second.
    let in_turn = runner.solver.takes_turns() || rayon::current_num_threads() == 1;
    let first = frameworks.part(if in_turn && options.optima { 0.6 } else { 1.0 });
    let frontier = || ends.and_then(|(a, b)| ac_wc::frontier(&first, Effort::FULL, a, b));
    let hindsight = || options.optima.then(|| scenario_curve::hindsight(&frameworks, cases));
    let (frontier, hindsight) =
        if in_turn { (frontier(), hindsight()) } else { rayon::join(frontier, hindsight) };

    let wanted = frontier.as_ref().zip(ends).filter(|_| options.concepts.is_empty());
    let compromise = wanted.and_then(|(frontier, ends)| compromise(&runner, frontier, ends.0));
    let mut solves = agenda.finish(compromise.is_some(), validated);
    let is_new = |new: &Solved| solves.solved.iter().all(|old| old.concept != new.concept);
    solves.solved.extend(compromise.filter(is_new));
    (solves, frontier, hindsight)
}

/// The frontier's compromise as a plan of light robustness, whose allowance needs a proven optimum.
fn compromise(runner: &Runner, frontier: &Frontier, nominal: &Outcome) -> Option<Solved> {
    let efficient = frontier.efficient(runner, &[]);
    let point = efficient.compromise().filter(|_| nominal.status() == Status::Optimal)?.point;
    let concept = efficient.light(point).filter(|light| light.check(runner.instance()).is_ok())?;
    let mut outcome = efficient.outcome(runner, point);
    if outcome.status() != Status::Optimal && !runner.is_over() {
        let start = [efficient.plan(runner, point)];
        let phase = runner.part(0.2).phase_with(Effort::SMALL);
        let solved = runner.solver.solve_from(concept, &start, &phase.limits()).ok();
        outcome = solved.filter(|solved| solved.solution.is_some()).unwrap_or(outcome);
    }
    let effort = if frontier.quality.is_exact() { Effort::FULL } else { Effort::SMALL };
    Some(Solved { concept, outcome, effort, role: Role::Compromise })
}

fn check_given(instance: &Instance, given: &[(String, Plan)]) -> Result<(), Error> {
    let expected = instance.variables().len();
    let fits = |plan: &Plan| {
        plan.values().len() == expected && plan.values().iter().all(|value| value.is_finite())
    };
    match given.iter().find(|(_, plan)| !fits(plan)) {
        Some((label, _)) => Err(Error::Invalid(format!(
            "the plan `{label}` needs a finite value for each of the {expected} variables"
        ))),
        None => Ok(()),
    }
}

fn check_test(instance: &Instance, test: &Instance) -> Result<(), Error> {
    let outline = |instance: &Instance| {
        let (structure, count) = (instance.structure(), instance.variables().len());
        let goal = if instance.sense() == Sense::Min { "minimise" } else { "maximise" };
        format!("{count} {}s to {goal}", structure.variable_noun())
    };
    let parts = |of| {
        let name = move |j| format!("`{}`", Instance::variable_name(of, j));
        once(outline(of)).chain((0..of.variables().len()).map(name))
    };
    match parts(test).zip(parts(instance)).find(|(found, expected)| found != expected) {
        Some((found, expected)) => Err(Error::Invalid(format!(
            "the test data have {found} where the instance has {expected}"
        ))),
        None => Ok(()),
    }
}
