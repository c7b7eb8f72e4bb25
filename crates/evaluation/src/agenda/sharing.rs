//! Lets a concept that ended without a proof take over a better plan from another.

use itertools::Itertools;
use robopt_model::{Concept, Outcome, Plan, Solution, Stop};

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
/// A concept that was asked for searches on from what it takes over. That may find new plans, which
/// are passed on in turn.
pub(crate) fn share(
    runner: &Runner,
    solved: &mut [Solved],
    given: &[&Plan],
    lends: impl Fn(&Solved) -> bool,
) {
    if !solved.iter().any(|solved| is_open(&solved.outcome)) {
        return;
    }
    let plans = |solved: &[Solved], seen: &[Plan]| {
        let lent = solved.iter().filter(|solved| lends(solved)).filter_map(Solved::plan);
        let mut new: Vec<Plan> = Vec::new();
        for plan in lent.chain(given.iter().copied()) {
            if !seen.contains(plan) && !new.contains(plan) {
                new.push(plan.clone());
            }
        }
        new
    };
    let open = |solved: &[Solved]| {
        let open = solved.iter().positions(|solved| is_open(&solved.outcome));
        open.sorted_by_key(|&i| takes_solves(solved[i].concept)).collect_vec()
    };
    let first = plans(solved, &[]);
    let mut beaten = update(&runner.part(0.6), solved, open(solved), |r, s| adopt(r, s, &first));
    beaten.retain(|&i| !solved[i].effort.is_small());
    update(&runner.part(0.7), solved, beaten, search_on);
    let second = plans(solved, &first);
    update(runner, solved, open(solved), |runner, solved| adopt(runner, solved, &second));
}

/// Tries to `improve` each of the `chosen` concepts, and returns those for which it worked.
fn update(
    runner: &Runner,
    solved: &mut [Solved],
    chosen: Vec<usize>,
    improve: impl Fn(&Runner, &Solved) -> Option<Outcome> + Sync + Send,
) -> Vec<usize> {
    let outcomes = runner.each(&chosen, |runner, &i| improve(runner, &solved[i]));
    let replace = |(i, outcome): (usize, Option<Outcome>)| {
        solved[i].outcome = outcome?;
        Some(i)
    };
    chosen.into_iter().zip(outcomes).filter_map(replace).collect()
}

/// Whether valuing a plan may take solves of its own, and not just sums.
fn takes_solves(concept: Concept) -> bool {
    concept.is_regret() || concept.definition().is_hard
}

/// Whether `a` is better than `b` or there is no `b`. Lower is better after `sign`.
fn beats(sign: f64, a: &Solution, b: Option<&Solution>) -> bool {
    b.is_none_or(|b| sign * (b.value - a.value) > IMPROVEMENT * b.value.abs())
}

/// The concept's outcome with the best of `plans`, if that beats its own.
fn adopt(runner: &Runner, solved: &Solved, plans: &[Plan]) -> Option<Outcome> {
    let Solved { concept, effort, .. } = *solved;
    let sign = concept.sense(runner.instance()).sign();
    let others = plans.iter().filter(|&plan| Some(plan) != solved.plan()).cloned().collect_vec();
    if others.is_empty() || (runner.is_over() && takes_solves(concept)) {
        return None;
    }
    runner.report(&concept.to_string(), 0, None);
    let phase = runner.phase_with(effort.among(ASSESSMENT));
    let assessed = runner.solver.assess(concept, &others, &phase.limits()).ok()?.into_iter();
    let best = assessed.flatten().min_by(|a, b| (sign * a.value).total_cmp(&(sign * b.value)));
    let best = best.filter(|best| beats(sign, best, solved.outcome.solution.as_ref()))?;
    let mut outcome = solved.outcome.clone();
    // A bound that a plan passes was none.
    let holds = |bound: &f64| sign * (bound - best.value) <= IMPROVEMENT * best.value.abs();
    outcome.bound = outcome.bound.filter(holds);
    outcome.solution = Some(best);
    outcome.notes = vec!["the plan of another entry beat what its own search found".into()];
    Some(outcome)
}

/// The outcome of a brief search from the concept's plan, unless that is worse.
fn search_on(runner: &Runner, solved: &Solved) -> Option<Outcome> {
    let (concept, before) = (solved.concept, &solved.outcome);
    let own = before.solution.as_ref().filter(|_| !runner.is_over())?;
    let (sign, phase) = (concept.sense(runner.instance()).sign(), runner.phase_with(Effort::SMALL));
    let start = std::slice::from_ref(&own.plan);
    let mut after = runner.solver.solve_from(concept, start, &phase.limits()).ok()?;
    let found = after.solution.as_ref().filter(|found| !beats(sign, own, Some(found)))?;
    if is_open(&after) {
        let earlier = before.bound.filter(|bound| sign * (bound - found.value) <= 0.0);
        let bounds = after.bound.into_iter().chain(earlier);
        after.bound = bounds.max_by(|a, b| (sign * a).total_cmp(&(sign * b)));
        after.notes.extend(before.notes.iter().filter(|_| found.plan == own.plan).cloned());
    }
    after.seconds += before.seconds;
    Some(after)
}
