//! Lets a concept that ended without a proof take over a better plan from another.

use itertools::Itertools;
use robopt_model::{Outcome, Plan, Solution, Stop};

use super::Solved;
use crate::runner::{Effort, Runner};
use crate::tolerances::IMPROVEMENT;

/// Valuing the other plans gets one part in this many of a concept's own time.
const ASSESSMENT: usize = 2;

/// Whether a better plan may exist.
pub(super) fn is_open(outcome: &Outcome) -> bool {
    !matches!(outcome.stop, Stop::Proof | Stop::Unbounded)
}

/// Leaves no concept with a plan that is worse, by its own measure, than one of the `given` plans
/// or that of another concept which `lends` it.
///
/// A concept that was asked for searches on from what it takes over. That may find new plans, so a
/// second round, which makes none, passes them on.
pub(crate) fn share(
    runner: &Runner,
    solved: &mut [Solved],
    given: &[&Plan],
    lends: impl Fn(&Solved) -> bool,
) {
    let mut seen: Vec<Plan> = Vec::new();
    for (searches, share) in [(true, 0.8), (false, 1.0)] {
        let open = solved.iter().positions(|solved| is_open(&solved.outcome)).collect_vec();
        let lent = solved.iter().filter(|solved| lends(solved)).filter_map(Solved::plan);
        let known = seen.len();
        for plan in lent.chain(given.iter().copied()).filter(|_| !open.is_empty()) {
            if !seen.contains(plan) {
                seen.push(plan.clone());
            }
        }
        let improve = |runner: &Runner, &i: &usize| {
            improve(runner, &solved[i], &seen[known..], searches && !solved[i].effort.is_small())
        };
        let outcomes = runner.part(share).each(&open, improve);
        for (i, outcome) in open.into_iter().zip(outcomes) {
            if let Some(outcome) = outcome {
                solved[i].outcome = outcome;
            }
        }
    }
}

/// The concept's outcome with the best of `plans`, if that beats its own.
fn improve(runner: &Runner, solved: &Solved, plans: &[Plan], searches: bool) -> Option<Outcome> {
    let Solved { concept, effort, .. } = *solved;
    let sign = concept.sense(runner.instance()).sign();
    let beats = |a: &Solution, b: Option<&Solution>| {
        b.is_none_or(|b| sign * (b.value - a.value) > IMPROVEMENT * b.value.abs())
    };
    let others = plans.iter().filter(|&plan| Some(plan) != solved.plan()).cloned().collect_vec();
    if others.is_empty() || runner.is_late() {
        return None;
    }
    runner.report(&concept.to_string(), 0, None);
    let assessed = {
        let phase = runner.phase_with(effort.among(ASSESSMENT));
        runner.solver.assess(concept, &others, &phase.limits()).ok()?
    };
    let best =
        assessed.into_iter().flatten().min_by(|a, b| (sign * a.value).total_cmp(&(sign * b.value)));
    let best = best.filter(|best| beats(best, solved.outcome.solution.as_ref()))?;

    let mut outcome = solved.outcome.clone();
    let start = [best.plan.clone()];
    outcome.solution = Some(best);
    outcome.notes = vec!["its own search was beaten by another entry's plan".into()];
    let again = (searches && !runner.is_over()).then(|| {
        let phase = runner.phase_with(Effort::SMALL);
        runner.solver.solve_from(concept, &start, &phase.limits()).ok()
    });
    if let Some(mut again) = again.flatten() {
        again.seconds += outcome.seconds;
        let own = outcome.solution.as_ref()?;
        if again.solution.is_some() && !beats(own, again.solution.as_ref()) {
            let bounds = again.bound.into_iter().chain(outcome.bound.filter(|_| is_open(&again)));
            again.bound = bounds.max_by(|a, b| (sign * a).total_cmp(&(sign * b)));
            again.notes.extend(outcome.notes.into_iter().filter(|_| again.stop != Stop::Proof));
            outcome = again;
        }
    }
    // A bound that a plan passes was none.
    let value = outcome.value()?;
    outcome.bound =
        outcome.bound.filter(|bound| sign * (bound - value) <= IMPROVEMENT * value.abs());
    Some(outcome)
}
