//! The ideal curve, which lexicographic robustness measures against (Kalaï, Lamboray and
//! Vanderpooten 2012): for each k, the best k-th worst value that any one plan has.

use itertools::Itertools;
use robopt_model::{Concept, Status};

use crate::Quality;
use crate::agenda::Solves;
use crate::draft::Draft;
use crate::ranking::better;
use crate::runner::Runner;

/// Adds the curve if its concept is among the entries. An extra that found no proof goes without.
pub(crate) fn add(runner: &Runner, solves: &Solves, draft: &mut Draft) {
    let own = solves.solved.iter().find(|solved| solved.concept == Concept::Lexicographic);
    let own = own.filter(|own| !own.effort.is_small() || own.outcome.status() == Status::Optimal);
    let Some(own) = own.filter(|own| own.plan().is_some() && !runner.is_over()) else { return };
    runner.report("ideal curve", 0, None);
    let outcomes = match runner.solver.ideal_curve(runner.phase_with(own.effort).whole()) {
        Ok(Some(outcomes)) => outcomes,
        other => return draft.note("ideal curve", other.err()),
    };
    let sense = runner.instance().sense();
    let known = draft.entries.iter().filter_map(|entry| entry.result.scenario_curve.as_ref());
    let known = known.collect_vec();
    let best = |(k, outcome): (usize, &robopt_model::Outcome)| {
        known.iter().fold(outcome.value(), |best, curve| better(sense, best, curve[k]))
    };
    let proven = outcomes.iter().all(|outcome| outcome.status() == Status::Optimal);
    draft.comparison.ideal_curve = Some(outcomes.iter().enumerate().map(best).collect());
    draft.comparison.ideal_curve_quality =
        Some(if proven { Quality::Exact } else { Quality::Unproven });
}
