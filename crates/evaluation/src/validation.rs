//! Cross-validation (Stone 1974): each scenario scores the plans that were made without it.
//!
//! Scenarios are held out in blocks of neighbours, as the days of a history resemble the next ones.
//! A fold is an instance of its own with a solver of its own, and takes no plan from outside.

use std::ops::Range;

use itertools::Itertools;
use robopt_model::{Concept, Error, Instance, Kind, Outcome, Status};

use crate::agenda::{self, Role, Solved, share, solve_all};
use crate::price_of_robustness::wilson;
use crate::runner::{Effort, Runner};
use crate::scoring::{Cases, Score};
use crate::tolerances::ROUGH_GAP;
use crate::{Options, Quality, ac_wc};

/// The number of folds unless another is asked for.
const FOLDS: usize = 5;
/// The fewest scenarios that are validated unless it is asked for.
const FEWEST_SCENARIOS: usize = 30;

/// The number of folds, if the instance is to be validated.
pub(crate) fn folds(instance: &Instance, options: &Options) -> Result<Option<usize>, Error> {
    let count = if instance.kind() == Kind::Certain { 0 } else { instance.scenario_count() };
    let fault = match options.folds {
        Some(0) => return Ok(None),
        None => {
            // Nothing else can show that a risk is within a limit.
            let shows =
                |limit| instance.has_uncertain_rows() && wilson(0.0, count as f64)[1] <= limit;
            let wanted = count >= FEWEST_SCENARIOS || options.max_risk.is_some_and(shows);
            return Ok(Some(FOLDS.min(count)).filter(|&folds| wanted && folds > 1));
        }
        Some(folds) if count == 0 => {
            format!("{folds} folds were asked for, but there are no scenarios to hold out")
        }
        Some(folds) if folds > count => {
            let scenarios =
                if count == 1 { "is 1 scenario".into() } else { format!("are {count} scenarios") };
            format!("{folds} folds were asked for, but there {scenarios}, and each fold needs one")
        }
        Some(folds) => return Ok(Some(folds)),
    };
    Err(Error::Invalid(fault))
}

/// How the concepts did on scenarios that they had not seen.
pub(crate) struct Validation {
    pub(crate) folds: usize,
    /// For each concept, a score for each scenario, unless some fold left it without an answer.
    pub(crate) scores: Vec<Option<Vec<Score>>>,
    /// For each concept, whether some fold's plan may be far from the one that the concept gives.
    pub(crate) rough: Vec<bool>,
    pub(crate) quality: Quality,
    /// The first thing that went wrong, if a limit was not all.
    pub(crate) failure: Option<Error>,
}

/// Validates each of the concepts that has a plan.
pub(crate) fn validate(runner: &Runner, solved: &[Solved], folds: usize) -> Validation {
    let count = runner.instance().scenario_count();
    let scores = solved.iter().map(|solved| solved.plan().map(|_| Vec::new())).collect();
    let rough = vec![false; solved.len()];
    let mut validation =
        Validation { folds, scores, rough, quality: Quality::Exact, failure: None };
    for fold in 0..folds {
        let runner = runner.part(1.0 / (folds - fold) as f64);
        let block = fold * count / folds..(fold + 1) * count / folds;
        if let Err(failure) = validation.add_fold(&runner, solved, block) {
            validation.scores.fill(None);
            return Validation { quality: Quality::CutShort, failure, ..validation };
        }
    }
    validation
}

impl Validation {
    fn add_fold(
        &mut self,
        whole: &Runner,
        solved: &[Solved],
        block: Range<usize>,
    ) -> Result<(), Option<Error>> {
        if whole.context.interrupt.is_raised() {
            return Err(None);
        }
        let instance = whole.instance();
        let kept = (0..instance.scenario_count()).filter(|k| !block.contains(k)).collect_vec();
        let part = instance.with_scenarios_only(&kept)?;
        let refusal = || Error::NotApplicable("this solver cannot leave scenarios out".into());
        let solver = whole.solver.for_part(&part, &kept).ok_or_else(refusal)?;
        let mut context = whole.context.clone();
        let task = format!("validation without scenarios {} to {}", block.start + 1, block.end);
        let show =
            |_: crate::Progress| whole.report(&task, block.start, Some(instance.scenario_count()));
        context.progress = Some(&show);
        let runner = Runner { solver: &*solver, context: &context, ..*whole };

        let live = self.scores.iter().positions(Option::is_some).collect_vec();
        let outcomes = self.remake(&runner, &live.iter().map(|&i| &solved[i]).collect_vec());
        let plans = outcomes.iter().flatten().filter_map(agenda::plan).collect_vec();
        let cases = Cases::new(instance, whole.options).block(block.clone());
        let mut records = whole.score(&cases, &plans).into_iter();
        for (i, outcome) in live.into_iter().zip(&outcomes) {
            let found = match outcome.as_ref().map(Outcome::status) {
                Some(Status::Optimal | Status::Feasible) => {
                    records.next().map(|record| record.scores)
                }
                Some(Status::Infeasible | Status::Unbounded) => {
                    Some(vec![Score::Void; block.len()])
                }
                _ => None,
            };
            match (found.filter(|found| found.len() == block.len()), &mut self.scores[i]) {
                (Some(found), Some(scores)) => scores.extend(found),
                (_, scores) => (*scores, self.quality) = (None, Quality::CutShort),
            }
            if let Some(unproven) = outcome.as_ref().filter(|o| o.status() == Status::Feasible) {
                self.rough[i] |= unproven.gap().is_none_or(|gap| gap > ROUGH_GAP);
                if self.quality == Quality::Exact {
                    self.quality = Quality::Unproven;
                }
            }
        }
        Ok(())
    }

    /// What each of the concepts gives in one fold.
    fn remake(&mut self, runner: &Runner, originals: &[&Solved]) -> Vec<Option<Outcome>> {
        // Folds that nobody asked for share each concept's time, and spend little on a hard one.
        let effort = |original: &Solved| match original.effort {
            effort if runner.options.folds.is_some() => effort,
            _ if original.outcome.status() != Status::Optimal => Effort::BRIEF,
            Effort::LEAST => Effort::SMALL,
            effort if effort.is_small() => effort,
            effort => effort.among(self.folds),
        };
        let of_frontier = originals.iter().find(|original| original.role == Role::Compromise);
        let of_frontier = of_frontier.map(|original| effort(original));
        let fixed = originals.iter().filter(|original| original.role != Role::Compromise);
        let mut jobs = fixed.map(|original| (original.concept, effort(original))).collect_vec();
        for end in [Concept::Strict, Concept::Nominal] {
            let is_missing = jobs.iter().all(|job| job.0 != end);
            jobs.splice(..0, of_frontier.filter(|_| is_missing).map(|effort| (end, effort)));
        }

        let answers = solve_all(&runner.part(if of_frontier.is_some() { 0.7 } else { 0.9 }), &jobs);
        let mut remade = Vec::new();
        for ((concept, effort), answer) in jobs.into_iter().zip(answers) {
            match answer {
                Some(Ok(outcome)) => {
                    remade.push(Solved { concept, outcome, effort, role: Role::Shown })
                }
                Some(Err(error)) => self.failure = self.failure.take().or(Some(error)),
                None => {}
            }
        }
        // Which values of a parameter are here was decided on all the data, so they lend nothing.
        share(&runner.part(0.5), &mut remade, &[], |lender| lender.concept.parameter().is_none());
        let find = |concept| remade.iter().find(|s| s.concept == concept).map(|s| &s.outcome);
        let outcome = |original: &&Solved| match original.role {
            Role::Compromise => {
                let ends = find(Concept::Nominal).zip(find(Concept::Strict))?;
                compromise(runner, of_frontier?, ends)
            }
            Role::Shown | Role::Reserve => find(original.concept).cloned(),
        };
        originals.iter().map(outcome).collect()
    }
}

/// The compromise of the fold's own frontier, as the allowance of the whole one has seen all data.
/// Where a frontier bends no way, the nominal plan gives as good a bargain as any.
fn compromise(
    runner: &Runner,
    effort: Effort,
    (nominal, strict): (&Outcome, &Outcome),
) -> Option<Outcome> {
    let frontier = ac_wc::frontier(runner, effort, nominal, strict)?;
    let points = frontier.efficient(runner, &[]);
    Some(points.outcome(runner, points.compromise().map_or(0, |compromise| compromise.point)))
}
