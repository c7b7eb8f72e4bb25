//! The one pipeline: solve the concepts, then score the plans in each framework.

use std::iter::once;

use itertools::Itertools;
use robopt_model::{Concept, Error, Instance, Kind, Plan, Sense, Solver};

use crate::ac_wc::{self, Frontier};
use crate::plans::{self, coincide};
use crate::price_of_robustness::add_violation_probability;
use crate::ranking::{badness, sorted};
use crate::recovery_curve::recovery_curves;
use crate::runner::Runner;
use crate::scenario_curve::{self, Cases, Optima};
use crate::solves::{self, Agenda, Solves};
use crate::{Comparison, Context, Curve, Names, Options, PlanResult, Problem, Quality};

/// The fewest samples whose optima still give a picture of the optimal curve.
const FEWEST_OPTIMA: usize = 20;

/// Solves every concept that applies to the solver's instance, and scores the plans in every
/// framework that applies.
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

    let runner = Runner { solver, options, context };
    let has_frontier = options.frontier && !instance.has_uncertain_rows();
    let cases = Cases::new(instance, options);
    let agenda = Agenda::start(&runner, has_frontier);
    let ends = agenda.outcome(Concept::Nominal).zip(agenda.outcome(Concept::Strict));
    let ends = ends.filter(|_| has_frontier);
    let (frontier, hindsight) = rayon::join(
        || ends.and_then(|(nominal, strict)| ac_wc::frontier(&runner, nominal, strict)),
        || options.optima.then(|| scenario_curve::hindsight(&runner, &cases)),
    );
    let solves = agenda.finish();

    let mut draft = Draft::new(&runner, &solves, &cases);
    runner.report("scenario curves", 0, None);
    let values = cases.values(&draft.plans);
    draft.add_scenario_curves(&values);
    if let Some(test) = context.test {
        draft.add_test_curves(&Cases::new(test, options));
    }
    if let Some(frontier) = frontier {
        draft.add_frontier(frontier);
    }
    if let Some(optima) = hindsight.map(|hindsight| hindsight.optima(&cases, &values)) {
        let by_default = instance.kind() == Kind::Scenarios && instance.has_uncertain_rows();
        if by_default || options.max_recovery.is_some() {
            draft.add_recovery_curves(&runner, &cases, &optima);
        }
        draft.add_optimal_curve(optima);
    }
    plans::mark_dominated(instance, &mut draft.comparison.plans);
    Ok(Comparison { interrupted: context.interrupt.is_raised(), ..draft.comparison })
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

/// A comparison that the frameworks are still adding to.
struct Draft<'a> {
    instance: &'a Instance,
    comparison: Comparison,
    /// The plans of those entries that have one, in order.
    plans: Vec<&'a Plan>,
    /// For each of these, the first that coincides with it.
    firsts: Vec<usize>,
}

impl<'a> Draft<'a> {
    fn new(runner: &Runner<'a>, solves: &'a Solves, cases: &Cases) -> Self {
        let instance = runner.instance();
        let mut entries = Vec::new();
        for (concept, outcome) in &solves.shown {
            let entry = plans::solved(instance, *concept, outcome);
            let seconds = entry.seconds.filter(|_| runner.options.timings);
            entries.push(PlanResult { seconds, ..entry });
        }
        for (label, plan) in &runner.context.given {
            let mut label = label.clone();
            while entries.iter().any(|entry| entry.label == label) {
                label.push('′');
            }
            entries.push(plans::entry(instance, label, Some(plan)));
        }
        let found = solves.shown.iter().filter_map(|(_, outcome)| solves::plan(outcome));
        let plans = found.chain(runner.context.given.iter().map(|(_, plan)| plan)).collect_vec();
        let mut firsts: Vec<usize> = Vec::new();
        for (p, plan) in plans.iter().enumerate() {
            let first = firsts.iter().find(|&&first| coincide(instance, plans[first], plan));
            firsts.push(first.copied().unwrap_or(p));
        }
        let mut with_plans = entries.iter_mut().filter(|e| e.solution.is_some()).collect_vec();
        for (p, &first) in firsts.iter().enumerate().filter(|&(p, &first)| p != first) {
            with_plans[p].same_as = Some(with_plans[first].label.clone());
        }
        let comparison = Comparison {
            format: Comparison::FORMAT,
            problem: Problem::new(instance),
            names: Names {
                objective: runner.context.objective_name.clone(),
                ..Names::new(instance)
            },
            sampling: cases.sampling,
            plans: entries,
            optimal_curve: None,
            optimal_curve_quality: None,
            recovery_curves_quality: None,
            ac_wc_frontier: None,
            ac_wc_frontier_quality: None,
            ac_wc_frontier_approximate: None,
            probabilities: None,
            optimal_curve_probabilities: None,
            ideal_curve: None,
            ideal_curve_quality: None,
            ac_wc_frontier_solutions: None,
            compromise: None,
            folds: None,
            validation_quality: None,
            recommendation: None,
            no_recommendation: None,
            notices: runner.context.notices.clone(),
            skipped: solves.skipped.clone(),
            notes: Vec::new(),
            interrupted: false,
        };
        Self { instance, comparison, plans, firsts }
    }

    /// The entries that have a plan.
    fn entries(&mut self) -> impl Iterator<Item = &mut PlanResult> {
        self.comparison.plans.iter_mut().filter(|entry| entry.solution.is_some())
    }

    fn note(&mut self, framework: &str, failure: Option<Error>) {
        let note = failure.map(|error| format!("the {framework} could not be finished: {error}"));
        self.comparison.notes.extend(note);
    }

    fn add_scenario_curves(&mut self, values: &[Curve]) {
        let instance = self.instance;
        let sense = instance.sense();
        for (entry, values) in self.entries().zip(values) {
            entry.scenario_curve = Some(sorted(sense, values.clone()));
            if instance.kind() == Kind::Scenarios {
                entry.scenario_values = Some(values.clone());
                let goodness = values.iter().map(|&value| -badness(sense, value));
                entry.worst_scenario = goodness.position_min_by(f64::total_cmp);
            }
            if instance.has_uncertain_rows() {
                add_violation_probability(entry);
            }
        }
    }

    fn add_test_curves(&mut self, cases: &Cases) {
        let (sense, values) = (self.instance.sense(), cases.values(&self.plans));
        for (entry, values) in self.entries().zip(values) {
            entry.test_curve = Some(sorted(sense, values));
        }
    }

    fn add_frontier(&mut self, frontier: Frontier) {
        self.comparison.ac_wc_frontier = Some(frontier.points(self.instance, &self.plans));
        self.comparison.ac_wc_frontier_quality = Some(frontier.quality);
        self.comparison.ac_wc_frontier_approximate = Some(!frontier.quality.is_exact());
        self.note("AC-WC frontier", frontier.failure);
    }

    fn add_optimal_curve(&mut self, Optima { values, quality, failure, .. }: Optima) {
        let is_sample = self.comparison.sampling.is_some() && values.len() >= FEWEST_OPTIMA;
        if quality != Quality::CutShort || (is_sample && failure.is_none()) {
            self.comparison.optimal_curve = Some(sorted(self.instance.sense(), values));
        }
        self.comparison.optimal_curve_quality = Some(quality);
        self.note("optimal curve", failure);
    }

    fn add_recovery_curves(&mut self, runner: &Runner, cases: &Cases, optima: &Optima) {
        let firsts = self.firsts.clone();
        let distinct = firsts.iter().copied().unique().collect_vec();
        let plans = distinct.iter().map(|&p| self.plans[p]).collect_vec();
        let found = recovery_curves(runner, cases, &plans, firsts.len(), optima);
        for (entry, first) in self.entries().zip(firsts) {
            let curves = &found.curves[distinct.partition_point(|&p| p < first)];
            entry.recovery_curves = (!curves.is_empty()).then(|| curves.clone());
        }
        self.comparison.recovery_curves_quality = Some(found.quality);
        self.note("recovery curves", found.failure);
    }
}
