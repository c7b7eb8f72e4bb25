//! The values of plans that only a solver can tell: where parameters are shared, or variables adapt.

use itertools::Itertools;
use robopt_model::{Error, Instance, Limits, Outcome, Plan, Region, Solver, Status};

use super::{Cases, Record, Score, Standing};
use crate::plans::coincide;
use crate::runner::Runner;

/// Whether some of an instance's variables are decided later.
pub(crate) fn adapts(instance: &Instance) -> bool {
    instance.parametric().is_some_and(|parametric| parametric.has_later())
}

/// How the plan fails, if an answer proves that it does.
fn failure(answer: &Result<Outcome, Error>) -> Option<String> {
    let outcome = answer.as_ref().ok().filter(|outcome| outcome.status() == Status::Infeasible)?;
    Some(
        outcome
            .notes
            .first()
            .map_or("no later decisions meet every row", String::as_str)
            .to_owned(),
    )
}

/// Why an answer tells neither a value nor a failure, if it does not.
fn doubt(answer: &Result<Outcome, Error>) -> Option<String> {
    match answer {
        Ok(outcome) if outcome.solution.is_some() || outcome.status() == Status::Infeasible => None,
        Ok(_) => Some("the worst case of this plan was not found within the limits".into()),
        Err(error) => Some(error.to_string()),
    }
}

impl Runner<'_> {
    /// A plan's worst value over a region. Failing that, it is that of the plan as it stands, with
    /// each coefficient at its own worst. The caller may hold the solver's turn.
    pub(super) fn solved_value(&self, plan: &Plan, region: Region) -> f64 {
        let instance = self.instance();
        let limits = self.options.time_limit.into_iter().fold(Limits::default(), Limits::with_time);
        let answer = match region {
            Region::Nominal if !adapts(instance) => None,
            Region::Nominal => {
                self.solver.respond(plan, &instance.nominal_scenario(), &limits).ok()
            }
            _ => self.solver.worst(plan, region, &limits).ok(),
        };
        answer.and_then(|outcome| outcome.value()).unwrap_or_else(|| {
            instance.objective().worst(plan.values(), region, instance.sense().harm()).value
                + instance.constant()
        })
    }

    /// A plan whose worst case is not known is not called safe, and one that fails has no value.
    pub(super) fn solved_standing(&self, plan: &Plan) -> Standing {
        let (instance, phase) = (self.instance(), self.phase());
        let scenario = instance.nominal_scenario();
        let nominal = self.solver.respond(plan, &scenario, &phase.limits());
        let worst = self.solver.worst(plan, Region::Whole, &phase.limits());
        let value = |answer: &Result<Outcome, Error>| answer.as_ref().ok()?.value();
        let breaks = failure(&nominal);
        Standing {
            nominal: if adapts(instance) {
                value(&nominal)
            } else {
                Some(instance.value(plan, &scenario))
            },
            worst: value(&worst),
            can_break: failure(&worst).filter(|_| breaks.is_none()),
            worst_unknown: doubt(&worst).filter(|_| breaks.is_none()),
            breaks,
        }
    }

    /// Each plan's record, by its response to each case. All end at the first case that one of them
    /// has no answer to, as when the time is up.
    pub(super) fn responses(&self, cases: &Cases, plans: &[&Plan]) -> Vec<Record> {
        let is_own = std::ptr::eq(cases.instance, self.instance());
        let other = (!is_own).then(|| self.solver.for_part(cases.instance, &[])).flatten();
        let solver: Option<&dyn Solver> = if is_own { Some(self.solver) } else { other.as_deref() };
        let first = |p: usize| (0..p).find(|&q| coincide(self.instance(), plans[q], plans[p]));
        let twins = (0..plans.len()).map(first).collect_vec();
        let phase = self.phase();
        let in_case = |&k: &usize| -> Option<Vec<Score>> {
            let (solver, scenario) = (solver.filter(|_| !phase.is_over())?, cases.get(k));
            let score = |plan: &Plan| {
                let outcome = solver.respond(plan, &scenario, &phase.limits()).ok()?;
                let void = (outcome.status() == Status::Infeasible).then_some(Score::Void);
                outcome.value().map(Score::Feasible).or(void)
            };
            let mut scores = Vec::with_capacity(plans.len());
            for (plan, twin) in plans.iter().zip(&twins) {
                scores.push(twin.map_or_else(|| score(plan), |twin| Some(scores[twin]))?);
            }
            Some(scores)
        };
        let mut records = vec![Record::default(); plans.len()];
        for batch in (0..cases.count()).collect_vec().chunks(super::BATCH) {
            for scores in phase.map(batch, in_case) {
                let Some(scores) = scores else { return records };
                records
                    .iter_mut()
                    .zip(scores)
                    .for_each(|(record, score)| record.scores.push(score));
            }
        }
        records
    }
}
