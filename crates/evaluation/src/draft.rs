//! A comparison that the frameworks are still adding to.

use itertools::Itertools;
use robopt_model::{Error, Kind, Plan};

use crate::ac_wc::Frontier;
use crate::agenda::{Role, Solves};
use crate::plans::{self, coincide};
use crate::ranking::{badness, sorted, steps};
use crate::recovery_curve::recovery_curves;
use crate::runner::Runner;
use crate::scenario_curve::Optima;
use crate::scoring::{Cases, Score, adapts, curve, uses};
use crate::statistics::statistics;
use crate::validation::Validation;
use crate::{Comparison, Compromise, Names, PlanResult, Problem, Quality, Recommendation, stages};

/// The fewest samples whose optima still give a picture of the optimal curve.
const FEWEST_OPTIMA: usize = 20;

pub(crate) struct Draft<'a> {
    runner: Runner<'a>,
    /// The cases that all plans have been scored on.
    pub(crate) cases: Cases<'a>,
    /// One for each solved concept, then the given plans.
    pub(crate) entries: Vec<Entry<'a>>,
    /// All else. Its entries are filled in last.
    pub(crate) comparison: Comparison,
}

/// An entry with what lies behind it.
pub(crate) struct Entry<'a> {
    pub(crate) result: PlanResult,
    pub(crate) plan: Option<&'a Plan>,
    /// Its scores on the draft's cases.
    pub(crate) scores: Vec<Score>,
    /// Its scores in the validation.
    pub(crate) held_out: Option<Vec<Score>>,
    /// Whether those come from plans that are far from proven.
    pub(crate) is_rough: bool,
    /// Whether it is kept only if it is recommended.
    pub(crate) is_reserve: bool,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(runner: Runner<'a>, solves: &'a Solves, cases: Cases<'a>) -> Self {
        let (instance, context) = (runner.instance(), runner.context);
        let entry = |result, plan, is_reserve| Entry {
            result,
            plan,
            scores: Vec::new(),
            held_out: None,
            is_rough: false,
            is_reserve,
        };
        let mut entries = Vec::new();
        for solved in &solves.solved {
            let mut result = plans::solved(&runner, solved.concept, &solved.outcome);
            result.seconds = result.seconds.filter(|_| runner.options.timings);
            entries.push(entry(result, solved.plan(), solved.role == Role::Reserve));
        }
        for (label, plan) in &context.given {
            let mut label = label.clone();
            while entries.iter().any(|entry| entry.result.label == label) {
                label.push('′');
            }
            entries.push(entry(plans::entry(&runner, label, Some(plan)), Some(plan), false));
        }
        let comparison = Comparison {
            probabilities: cases.probabilities().map(Vec::from),
            notices: context.notices.clone(),
            skipped: solves.skipped.clone(),
            ..Comparison::new(Problem::new(instance), Names::new(instance))
        };
        Self { runner, cases, entries, comparison }
    }

    pub(crate) fn finish(mut self) -> Comparison {
        let runner = self.runner;
        stages::add(&runner, &mut self);
        Comparison {
            sampling: self.cases.sampling,
            plans: self.entries.into_iter().map(|entry| entry.result).collect(),
            interrupted: self.runner.context.interrupt.is_raised(),
            ..self.comparison
        }
    }

    /// The plans of those entries that have one, in order.
    pub(crate) fn plans(&self) -> Vec<&'a Plan> {
        self.entries.iter().filter_map(|entry| entry.plan).collect()
    }

    /// For each entry, the first whose plan coincides with its own.
    pub(crate) fn firsts(&self) -> Vec<usize> {
        let mut firsts: Vec<usize> = Vec::new();
        for (i, entry) in self.entries.iter().enumerate() {
            let is_twin = |first: &usize| {
                let plans = self.entries[*first].plan.zip(entry.plan);
                plans.is_some_and(|(a, b)| coincide(self.runner.instance(), a, b))
            };
            firsts.push(firsts.iter().copied().find(is_twin).unwrap_or(i));
        }
        firsts
    }

    fn with_plans(&mut self) -> impl Iterator<Item = &mut Entry<'a>> {
        self.entries.iter_mut().filter(|entry| entry.plan.is_some())
    }

    pub(crate) fn note(&mut self, framework: &str, failure: Option<Error>) {
        let note = failure.map(|error| format!("the {framework} could not be finished: {error}"));
        self.comparison.notes.extend(note);
    }

    pub(crate) fn add_scenario_curves(&mut self, runner: &Runner) {
        let (instance, plans) = (runner.instance(), self.plans());
        let records = runner.score(&self.cases, &plans);
        let (asked, done) = (self.cases.count(), records.first().map(|first| first.scores.len()));
        if let Some(done) = done.filter(|&done| done < asked) {
            self.comparison.notes.push(format!("there was time for {done} of the {asked} samples"));
            self.cases = self.cases.block(0..done);
        }
        let (sense, weights) = (instance.sense(), self.cases.weights());
        let probabilities = self.cases.probabilities();
        for ((entry, record), plan) in self.with_plans().zip(records).zip(plans) {
            let (result, values) = (&mut entry.result, curve(&record.scores));
            result.statistics = statistics(sense, &record.scores, &weights, runner.has_risk());
            result.violation_probability = result.statistics.and_then(|own| own.risk);
            result.violation_interval = result.statistics.and_then(|own| own.risk_interval);
            result.rows = uses(instance, plan, &record, weights.iter().sum());
            result.scenario_curve_probabilities = steps(sense, &values, probabilities);
            if instance.kind() != Kind::Certain && instance.scenario_count() > 0 {
                result.scenario_values = Some(values.clone());
                let goodness = values.iter().map(|&value| -badness(sense, value));
                result.worst_scenario = goodness.position_min_by(f64::total_cmp);
            }
            result.scenario_curve = Some(sorted(sense, values));
            entry.scores = record.scores;
        }
    }

    /// A given plan is the same in every fold.
    pub(crate) fn add_validation(&mut self, validation: Validation) {
        let Validation { folds, scores, rough, quality, failure } = validation;
        let (sense, weights) = (self.runner.instance().sense(), self.cases.weights());
        let (has_risk, is_void) = (self.runner.has_risk(), scores.iter().all(Option::is_none));
        let (mut scores, mut rough) = (scores.into_iter(), rough.into_iter());
        for entry in self.entries.iter_mut().filter(|_| !is_void) {
            entry.held_out = scores.next().unwrap_or_else(|| Some(entry.scores.clone()));
            entry.is_rough = rough.next().unwrap_or(false);
            let note = || "a limit left its plans in the folds far from proven".to_owned();
            entry.result.notes.extend(entry.is_rough.then(note));
            let held_out = entry.held_out.as_deref();
            entry.result.validation_values = held_out.map(curve);
            entry.result.validation_statistics =
                held_out.and_then(|scores| statistics(sense, scores, &weights, has_risk));
        }
        self.comparison.folds = Some(folds).filter(|_| !is_void);
        self.comparison.validation_quality = Some(quality);
        self.note("validation", failure);
    }

    /// Drops the reserves that are not recommended, which settles the entries.
    pub(crate) fn add_advice(&mut self, advice: Result<Recommendation, String>) {
        let chosen = advice.as_ref().ok().map(|advice| &advice.label);
        self.entries.retain(|entry| !entry.is_reserve || Some(&entry.result.label) == chosen);
        for (i, first) in self.firsts().into_iter().enumerate().filter(|(i, first)| i != first) {
            self.entries[i].result.same_as = Some(self.entries[first].result.label.clone());
        }
        match advice {
            Ok(advice) => self.comparison.recommendation = Some(advice),
            Err(reason) => {
                self.comparison.notes.push(reason.clone());
                self.comparison.no_recommendation = Some(reason);
            }
        }
    }

    pub(crate) fn add_test_curves(&mut self, runner: &Runner, cases: &Cases) {
        let (sense, weights) = (runner.instance().sense(), cases.weights());
        let records = runner.score(cases, &self.plans());
        let has_risk = runner.has_risk() || cases.instance.has_uncertain_rows();
        for (Entry { result, .. }, record) in self.with_plans().zip(records) {
            let (values, weights) = (curve(&record.scores), &weights[..record.scores.len()]);
            result.test_statistics = statistics(sense, &record.scores, weights, has_risk);
            result.test_curve_probabilities = steps(sense, &values, cases.probabilities());
            result.test_curve = Some(sorted(sense, values));
        }
    }

    pub(crate) fn add_frontier(&mut self, frontier: Frontier) {
        let runner = self.runner;
        let efficient = frontier.efficient(&runner, &self.plans());
        let with_label = |compromise: Compromise| {
            let plan = efficient.plan(&runner, compromise.point);
            let holders = self.entries.iter().filter(|entry| {
                entry.plan.is_some_and(|own| coincide(runner.instance(), own, &plan))
            });
            let holder = holders.min_by_key(|entry| entry.result.concept != "light");
            Compromise { label: holder.map(|entry| entry.result.label.clone()), ..compromise }
        };
        self.comparison.compromise = efficient.compromise().map(with_label);
        self.comparison.ac_wc_frontier_solutions = efficient.views(&runner);
        self.comparison.ac_wc_frontier = Some(efficient.points);
        self.comparison.ac_wc_frontier_quality = Some(frontier.quality);
        self.comparison.ac_wc_frontier_approximate = Some(!frontier.quality.is_exact());
        self.note("AC-WC frontier", frontier.failure);
    }

    pub(crate) fn add_optimal_curve(&mut self, Optima { values, quality, failure, .. }: Optima) {
        let is_sample = self.cases.sampling.is_some() && values.len() >= FEWEST_OPTIMA;
        if quality != Quality::CutShort || (is_sample && failure.is_none()) {
            let (sense, probabilities) =
                (self.runner.instance().sense(), self.cases.probabilities());
            self.comparison.optimal_curve_probabilities = steps(sense, &values, probabilities);
            self.comparison.optimal_curve = Some(sorted(sense, values));
        }
        self.comparison.optimal_curve_quality = Some(quality);
        self.note("optimal curve", failure);
    }

    pub(crate) fn add_recovery_curves(&mut self, runner: &Runner, optima: &Optima) {
        if adapts(runner.instance()) {
            return self
                .comparison
                .notes
                .push("there are no recovery curves, as variables adapt".into());
        }
        let firsts = self.firsts();
        let distinct = firsts.iter().copied().unique().filter(|&i| self.entries[i].plan.is_some());
        let distinct = distinct.collect_vec();
        let plans = distinct.iter().filter_map(|&i| self.entries[i].plan).collect_vec();
        let found = recovery_curves(runner, &self.cases, &plans, self.plans().len(), optima);
        for (entry, first) in self.entries.iter_mut().zip(firsts) {
            let curves = distinct.binary_search(&first).ok().map(|place| &found.curves[place]);
            entry.result.recovery_curves = curves.filter(|curves| !curves.is_empty()).cloned();
        }
        self.comparison.recovery_curves_quality = Some(found.quality);
        self.note("recovery curves", found.failure);
    }
}
