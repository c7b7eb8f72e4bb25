//! What the report rests on: how the input was read, and each concept with what was proven of it.

use itertools::Itertools;
use maud::{Markup, html};
use robopt_evaluation::{Measure, PlanResult, Skipped, Status};

use super::chip;
use crate::groups::{gap, setting};
use crate::names::name;
use crate::page::{Column, folded, message, sentence, table};
use crate::view::View;
use crate::words::{capital, count, list, number, percent};

/// A longer table of concepts is folded.
const MOST_ENTRIES: usize = 12;

/// What was read, decided and left out on the way from the files to the instance.
pub(super) fn input(view: &View) -> Markup {
    let notices = &view.comparison.notices;
    html! {
        @if !notices.is_empty() {
            section #input {
                h2 { "What was read, decided and left out" }
                p { "The advice holds for the problem as it was read. Check that this is yours." }
                ul { @for notice in notices { li { (sentence(notice)) } } }
            }
        }
    }
}

pub(super) fn section(view: &View) -> Markup {
    let plans = &view.comparison.plans;
    let columns = [
        Column::text("Concept"),
        Column::text("Looks for the plan that is"),
        Column::text("Plan"),
        Column::numbers("Score"),
        Column::numbers("Bound"),
        Column::text("Result"),
    ];
    let row = |plan: &PlanResult| {
        let group = view.group_of(&plan.label);
        let value = |value: Option<f64>| html! { @if let Some(value) = value { (score(view, plan, value)) } };
        let cells = vec![
            html! { (name(&plan.label)) },
            html! { (capital(&view.meaning(plan))) @for note in &plan.notes { small { (sentence(note)) } } },
            group.map(chip).unwrap_or_default(),
            value(plan.value),
            value(plan.bound),
            html! { (capital(&verdict(plan))) },
        ];
        (group.map(|group| group.letter.clone()), cells)
    };
    let table = table(&columns, plans.iter().map(row));
    let concepts = plans.iter().filter_map(PlanResult::concept);
    let parameters = concepts.flat_map(|concept| {
        concept.parameters().map(move |(parameter, _)| (concept.name(), parameter))
    });
    let parameters = parameters.unique_by(|(concept, parameter)| (*concept, parameter.key));
    let details = html! {
        (table)
        p.note { @for (concept, parameter) in parameters {
            "In " (concept) ", " (parameter.symbol) " is " (parameter.meaning) ". "
        } }
    };
    html! {
        section {
            h2 { "Where the plans come from" }
            p {
                "Each concept of robustness scores plans in its own way, so scores do not compare \
                 across rows. No plan can score better than the bound."
            }
            @if plans.len() > MOST_ENTRIES {
                (folded(&format!("All {} entries, and what is proven of them", plans.len()), &details))
            } @else { (details) }
            (skipped(&view.comparison.skipped))
        }
    }
}

/// A concept's own value, in the units of what it measures.
fn score(view: &View, plan: &PlanResult, value: f64) -> String {
    match plan.concept().map(|concept| concept.definition().measure(view.has_risk())) {
        Some(Measure::Objective) => view.value(value),
        Some(Measure::Distance) => view.units.distance(value),
        Some(Measure::Share) => percent(value),
        _ => number(value),
    }
}

/// The concepts that gave no entry, with each reason once.
fn skipped(skipped: &[Skipped]) -> Markup {
    let label = |it: &Skipped| match setting(&it.concept, it.parameter) {
        Some(setting) => format!("{} {setting}", it.concept),
        None => name(&it.concept),
    };
    let reasons = html! {
        ul { @for reason in skipped.iter().map(|it| &it.reason).unique() {
            @let concepts = skipped.iter().filter(|it| it.reason == *reason).map(label);
            li { b { (list(&concepts.collect_vec())) } ": " (message(reason)) "." }
        } }
    };
    html! {
        @if skipped.iter().any(|it| it.failed) { h3 { "Skipped" } (reasons) }
        @else if !skipped.is_empty() { (folded(&format!("{} skipped", count(skipped.len(), "concept")), &reasons)) }
    }
}

/// What is known about an entry.
pub(super) fn verdict(plan: &PlanResult) -> String {
    let words = match plan.status {
        Status::Optimal => "proven best",
        Status::Feasible => "feasible",
        Status::Infeasible if plan.solution.is_some() => "infeasible",
        Status::Infeasible => "none is feasible",
        Status::Unbounded => "improves without end",
        _ => "none found within the limit",
    };
    gap(plan).map_or(words.to_owned(), |gap| format!("unproven, {gap}"))
}
