//! Gathers the candidates of a comparison, on the best evidence that it has.

use itertools::Itertools;
use robopt_model::Kind;

use super::{Candidate, Field};
use crate::draft::{Draft, Entry};
use crate::ranking::Rounding;
use crate::runner::Runner;
use crate::scoring::{adapts, margin};
use crate::statistics::risk;
use crate::{Evidence, PlanResult, Recommendation};

/// The recommendation, or why there is none.
pub(crate) fn recommend(runner: &Runner, draft: &Draft) -> Result<Recommendation, String> {
    let (entries, firsts) = (&draft.entries, draft.firsts());
    // A given plan that a concept found too was as good as made for the scenarios.
    let is_sound = |&i: &usize| {
        let PlanResult { solution, breaks, concept, .. } = &entries[i].result;
        solution.is_some() && breaks.is_none() && (concept != PlanResult::GIVEN || firsts[i] == i)
    };
    let sound = (0..entries.len()).filter(is_sound).collect_vec();
    let is_validated = |entry: &Entry| {
        let scores = entry.held_out.as_ref();
        scores.is_some_and(|all| runner.has_risk() || all.iter().all(|s| s.value().is_some()))
    };
    let validated = sound.iter().copied().filter(|&i| is_validated(&entries[i])).collect_vec();
    let (evidence, chosen) = match draft.cases.sampling {
        Some(_) => (Evidence::Samples, &sound),
        // A choice among the few that a limit has left would be no choice.
        None if 2 * validated.len() > sound.len() => (Evidence::Validation, &validated),
        None => (Evidence::Scenarios, &sound),
    };
    let candidate = |(&i, caution): (&usize, f64)| Candidate {
        entry: &entries[i].result,
        scores: match (&entries[i].held_out, evidence) {
            (Some(scores), Evidence::Validation) => scores,
            _ => &entries[i].scores,
        },
        plan: firsts[i],
        caution,
        is_reserve: entries[i].is_reserve,
    };
    let cautions = cautions(runner, draft, &chosen.iter().map(|&i| &entries[i]).collect_vec());
    let instance = runner.instance();
    let field = Field {
        candidates: chosen.iter().zip(cautions).map(candidate).collect(),
        evidence,
        weights: &draft.cases.weights(),
        sense: instance.sense(),
        rounding: Rounding::of(instance),
        has_risk: runner.has_risk(),
        is_certain: instance.kind() == Kind::Certain,
        max_risk: runner.options.max_risk,
    };
    field.recommend()
}

/// How safe each plan seems: by pilot samples, or else by the room that it leaves in its rows.
fn cautions(runner: &Runner, draft: &Draft, entries: &[&Entry]) -> Vec<f64> {
    let plans = entries.iter().filter_map(|entry| entry.plan).collect_vec();
    if !runner.has_risk() {
        return vec![0.0; plans.len()];
    }
    if draft.cases.sampling.is_none() && adapts(runner.instance()) {
        // The room in a row is decided later, so only a plan's concept and its worst case can tell.
        let caution =
            |own: &PlanResult| f64::from(own.is_safe()) + f64::from(own.concept == "strict");
        return entries.iter().map(|entry| caution(&entry.result)).collect();
    }
    if draft.cases.sampling.is_none() {
        return plans.iter().map(|plan| margin(runner.instance(), plan)).collect();
    }
    let (pilot, weights) = (draft.cases.pilot(), draft.cases.weights());
    let records = entries.iter().zip(runner.score(&pilot, &plans));
    records
        .map(|(e, r)| if e.result.is_safe() { 1.0 } else { -risk(&r.scores, &weights) })
        .collect()
}
