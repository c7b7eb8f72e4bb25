//! Further parameters, whose plans come near the limit on the risk.
//!
//! With intervals they are found by bisection on pilot samples. With scenarios they follow from the
//! limit alone. Either way, the cases that a plan is judged on have no part in making it.

use itertools::Itertools;
use robopt_model::{Concept, Plan, Status};

use super::requests::Request;
use super::{Role, Solved, Solves, solve, solve_all};
use crate::advice::{DEFAULT_MAX_RISK, normal_quantile};
use crate::price_of_robustness::wilson;
use crate::runner::{Effort, Runner};
use crate::scoring::Cases;
use crate::statistics::{effective_count, risk};

/// The solves of one bisection.
const HALVINGS: usize = 6;
/// Unless a limit was asked for, it ends after this many that give no new plan.
const MOST_REPEATS: usize = 2;
/// What is added to the deviations at which a normal variable has just the risk that is allowed.
const FURTHER_SIGMAS: [f64; 6] = [0.15, 0.3, 0.5, 0.75, 1.1, 1.6];
/// The risks that chance constraints are given, as shares of the limit.
const RISK_SHARES: [f64; 2] = [0.5, 0.2];

/// Adds reserves for the `open` requests, whose parameters are ours to choose.
pub(super) fn add(
    runner: &Runner,
    open: &[(&Request, &[Concept])],
    validated: bool,
    solves: &mut Solves,
) {
    let options = runner.options;
    let by_default = options.concepts.is_empty().then_some(DEFAULT_MAX_RISK);
    let Some(limit) = options.max_risk.or(by_default).filter(|_| runner.has_risk()) else { return };
    let cases = Cases::new(runner.instance(), options);
    let count = effective_count(&cases.weights());
    if wilson(0.0, count)[1] > limit {
        return;
    }
    let found = match cases.sampling {
        Some(_) => {
            let (pilot, aim) = (cases.pilot(), aim(limit, count));
            let bisect = |runner: &Runner, (request, _): &(&Request, _)| {
                bisect(runner, request, &pilot, aim, solves)
            };
            runner.each(open, bisect).concat()
        }
        None if validated => ladders(runner, open, limit, solves),
        None => Vec::new(),
    };
    solves.solved.extend(found);
}

/// The risk at which a plan will more likely than not be shown to keep the limit on `count` cases.
fn aim(limit: f64, count: f64) -> f64 {
    limit - 2.3 * (limit * (1.0 - limit) / count).sqrt()
}

/// Narrows the range between the request's most cautious entry that is too risky and the next.
fn bisect(
    runner: &Runner,
    request: &Request,
    pilot: &Cases,
    aim: f64,
    solves: &Solves,
) -> Vec<Solved> {
    if !matches!(request.family, Concept::Budget(_) | Concept::Ellipsoid(_)) {
        return Vec::new();
    }
    let weights = pilot.weights();
    // A parameter that leaves no plan is too cautious.
    let is_too_bold = |plan: Option<&Plan>| {
        plan.is_some_and(|p| risk(&runner.score(pilot, &[p])[0].scores, &weights) > aim.max(0.0))
    };
    let value = |solved: &Solved| solved.concept.parameter().unwrap_or(0.0);
    let own = solves.solved.iter().filter(|s| s.concept.name() == request.family.name());
    let own = own.sorted_by(|a, b| value(a).total_cmp(&value(b))).collect_vec();
    let bold = own.iter().take_while(|solved| is_too_bold(solved.plan())).count();
    let mut low = bold.checked_sub(1).map_or(0.0, |last| value(own[last]));
    let mut high = own.get(bold).map_or(4.0 * low, |solved| value(solved));
    let (mut found, mut repeats) = (Vec::<Solved>::new(), 0);
    for _ in 0..HALVINGS {
        let middle = three_digits((low + high) / 2.0);
        let Some(&concept) = request.at(middle).first().filter(|_| low < middle && middle < high)
        else {
            break;
        };
        runner.report(&concept.to_string(), 0, None);
        let Some(Ok(outcome)) = solve(runner, (concept, Effort::SMALL)) else { break };
        let is_proven = matches!(outcome.status(), Status::Optimal | Status::Infeasible);
        let solved = Solved { concept, outcome, effort: Effort::SMALL, role: Role::Reserve };
        *(if is_too_bold(solved.plan()) { &mut low } else { &mut high }) = middle;
        let mut known = solves.solved.iter().chain(&found);
        repeats += usize::from(known.any(|other| other.plan() == solved.plan()));
        found.push(solved);
        if !is_proven || (repeats == MOST_REPEATS && runner.options.max_risk.is_none()) {
            break;
        }
    }
    found
}

fn ladders(
    runner: &Runner,
    open: &[(&Request, &[Concept])],
    limit: f64,
    solves: &Solves,
) -> Vec<Solved> {
    let sigmas = normal_quantile(limit).max(0.0);
    let ladder = |(request, _): &(&Request, _)| {
        let values = match request.family {
            Concept::MeanSd(_) => FURTHER_SIGMAS.map(|more| sigmas + more).to_vec(),
            Concept::Chance(_) => RISK_SHARES.map(|share| share * limit).to_vec(),
            _ => Vec::new(),
        };
        values.into_iter().flat_map(|value| request.at(three_digits(value))).collect_vec()
    };
    let is_new = |concept: &Concept| solves.solved.iter().all(|s| s.concept != *concept);
    let effort = if runner.options.max_risk.is_some() { Effort::SMALL } else { Effort::LEAST };
    let jobs = open.iter().flat_map(ladder).filter(is_new).map(|c| (c, effort)).collect_vec();
    let answers = solve_all(runner, &jobs).into_iter().zip(jobs);
    let reserve = |(answer, (concept, effort)): (super::Answer, _)| {
        Some(Solved { concept, outcome: answer?.ok()?, effort, role: Role::Reserve })
    };
    answers.filter_map(reserve).collect()
}

fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
