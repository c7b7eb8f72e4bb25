//! The entries that nobody asked for: further concepts, and further values of a parameter.
//!
//! They are there to fill the room between the nominal and the strict plan, so a plan's *place* is
//! its share of the strict plan's price. A parameter starts at its usual values and, if they all
//! land at one end, walks on through round numbers. The data choose among those numbers but never
//! make one, so a label means the same in every fold of a validation.

use itertools::Itertools;
use robopt_model::{Concept, Domain, Kind, Plan, Region, Status};

use super::requests::Request;
use super::{Answer, Job, Solved, Solves, plan, solve};
use crate::plans::coincide;
use crate::runner::{Effort, Runner};

/// The values that a parameter walks through.
const ROUND: [f64; 14] =
    [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.75, 0.9, 2.0, 5.0, 10.0];
/// The most steps of a walk.
const MOST_STEPS: usize = 5;
/// The places that count as between the two ends.
const BETWEEN: std::ops::Range<f64> = 0.03..0.85;
/// The most further entries for one concept.
const MOST_ENTRIES: usize = 2;
/// How far an entry that its concept does not need must be from every other.
const SPACING: f64 = 0.12;

/// The nominal values of the two ends.
struct Span {
    nominal: f64,
    strict: f64,
}

impl Span {
    /// Without a strict plan, the dearest one stands in.
    fn new(runner: &Runner, nominal: &Plan, solves: &Solves) -> Option<Self> {
        let sign = runner.instance().sense().sign();
        let value = |solved: &Solved| Some(runner.value(solved.plan()?, Region::Nominal));
        let strict = solves.solved.iter().find(|s| s.concept == Concept::Strict).and_then(value);
        let dearest = || {
            solves.solved.iter().filter_map(value).max_by(|a, b| (sign * a).total_cmp(&(sign * b)))
        };
        let (nominal, strict) = (runner.value(nominal, Region::Nominal), strict.or_else(dearest)?);
        (sign * (strict - nominal) > 0.0).then_some(Self { nominal, strict })
    }

    /// A concept that no plan meets is beyond the strict end.
    fn place(&self, runner: &Runner, plan: Option<&Plan>) -> f64 {
        plan.map_or(f64::INFINITY, |plan| {
            (runner.value(plan, Region::Nominal) - self.nominal) / (self.strict - self.nominal)
        })
    }
}

/// Adds entries for the `open` requests, whose parameters are ours to choose.
pub(super) fn add(
    runner: &Runner,
    open: &[(&Request, &[Concept])],
    nominal: Option<&Plan>,
    solves: &mut Solves,
) {
    let span = nominal.and_then(|nominal| Span::new(runner, nominal, solves));
    let span = span.filter(|_| runner.instance().kind() != Kind::Certain);
    let tried = runner.each(open, |runner, &(request, concepts)| {
        Walk { runner, request, span: span.as_ref(), tried: Vec::new() }.run(concepts, solves)
    });
    for (&(request, _), tried) in open.iter().zip(tried) {
        let needs_entry = request.is_extra(runner.instance());
        // A concept that has some outcome is not skipped for the values that have none.
        let (good, bad): (Vec<_>, Vec<_>) =
            tried.into_iter().partition(|(_, answer)| matches!(answer, Some(Ok(_))));
        let tried = if good.is_empty() && needs_entry { bad } else { good };
        let found = tried.into_iter().filter_map(|(job, a)| solves.accept(runner, job, a));
        let found = found.collect_vec();
        choose(runner, span.as_ref(), found, needs_entry, solves);
    }
}

/// The search of one concept for plans between the ends.
struct Walk<'a> {
    runner: &'a Runner<'a>,
    request: &'a Request,
    span: Option<&'a Span>,
    tried: Vec<(Job, Answer)>,
}

impl Walk<'_> {
    fn run(mut self, concepts: &[Concept], solves: &Solves) -> Vec<(Job, Answer)> {
        let places = if self.request.is_extra(self.runner.instance()) {
            // If only one value is solved, it should be a middling one.
            let middle = concepts.len() / 2;
            let order = concepts[middle..].iter().chain(concepts[..middle].iter().rev());
            order.map(|&concept| self.step(concept)).collect::<Option<Vec<f64>>>()
        } else {
            let own =
                solves.solved.iter().filter(|s| s.concept.name() == self.request.family.name());
            let place = |solved: &Solved| {
                let is_proven = solved.outcome.status() == Status::Optimal;
                self.span.filter(|_| is_proven).map(|span| span.place(self.runner, solved.plan()))
            };
            own.map(place).collect()
        };
        if let Some(places) = places.filter(|places| !places.is_empty() && self.span.is_some()) {
            if places.iter().all(|&place| place >= BETWEEN.end) {
                self.walk_on(concepts, true);
            } else if places.iter().all(|&place| place < BETWEEN.start) {
                self.walk_on(concepts, false);
            }
        }
        self.tried
    }

    /// Solves one concept. It gives the plan's place if there is a proof, and so hope for more.
    fn step(&mut self, concept: Concept) -> Option<f64> {
        let effort = if concept.definition().is_hard { Effort::LEAST } else { Effort::SMALL };
        self.runner.report(&concept.to_string(), 0, None);
        let answer = solve(self.runner, (concept, effort));
        let outcome = answer.as_ref().and_then(|answer| answer.as_ref().ok());
        let proven = outcome.filter(|o| matches!(o.status(), Status::Optimal | Status::Infeasible));
        let place = proven.map(|o| self.span.map_or(0.0, |span| span.place(self.runner, plan(o))));
        self.tried.push(((concept, effort), answer));
        place
    }

    /// Goes on beyond the boldest or the most cautious of `concepts`, until past the middle.
    fn walk_on(&mut self, concepts: &[Concept], bolder: bool) {
        let values = concepts.iter().filter_map(|concept| concept.parameter()).collect_vec();
        let [first, .., last] = values[..] else { return };
        if self.request.family.definition().parameters[0].domain == Domain::Count {
            return;
        }
        let (from, other) = if bolder { (first, last) } else { (last, first) };
        let beyond = ROUND.into_iter().filter(|value| (value - from) * (from - other) > 0.0);
        let beyond = beyond.sorted_by(|a, b| (a - from).abs().total_cmp(&(b - from).abs()));
        let request = self.request;
        for concept in beyond.flat_map(|value| request.at(value)).take(MOST_STEPS) {
            let goes_on = |place: f64| if bolder { place > 1.0 / 3.0 } else { place < 1.0 / 3.0 };
            if !self.step(concept).is_some_and(goes_on) {
                break;
            }
        }
    }
}

/// Gives entries to those of one concept's outcomes that lie furthest from the plans so far.
fn choose(
    runner: &Runner,
    span: Option<&Span>,
    mut found: Vec<Solved>,
    needs_entry: bool,
    solves: &mut Solves,
) {
    let start = solves.solved.len();
    for round in 0..MOST_ENTRIES {
        let shown = solves.solved.iter().filter_map(Solved::plan).collect_vec();
        // A plan between the ends comes before any other new one, and that before a repeat.
        let merit = |solved: &Solved| {
            let Some(plan) = solved.plan() else { return -2.0 };
            if shown.iter().any(|other| coincide(runner.instance(), plan, other)) {
                return -1.0;
            }
            let between = span.filter(|span| BETWEEN.contains(&span.place(runner, Some(plan))));
            between.map_or(-0.5, |span| {
                let place = |plan| span.place(runner, Some(plan));
                shown.iter().map(|other| (place(plan) - place(other)).abs()).fold(1.0, f64::min)
            })
        };
        let merits = found.iter().map(merit).collect_vec();
        let Some(best) = merits.iter().position_min_by(|a, b| b.total_cmp(a)) else { break };
        let least = match round {
            0 if needs_entry => f64::NEG_INFINITY,
            0 => 0.0,
            _ => SPACING,
        };
        if merits[best] < least {
            break;
        }
        solves.solved.push(found.remove(best));
    }
    let value = |solved: &Solved| solved.concept.parameter().unwrap_or(0.0);
    solves.solved[start..].sort_by(|a, b| value(a).total_cmp(&value(b)));
}
