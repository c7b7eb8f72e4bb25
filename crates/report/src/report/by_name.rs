//! What is in each plan, by name, and what hurts it most.

use itertools::Itertools;
use maud::{Markup, html};

use super::{broken_rule, by_plan, chip};
use crate::decisions::{Decided, Decision, decisions, places, spread, subject};
use crate::groups::Group;
use crate::names::{ARROW, name};
use crate::page::{Column, folded, sentence};
use crate::view::View;
use crate::words::{capital, count, list, number};

/// The most names in a route or a table. `solutions.csv` has them all.
const MOST_NAMES: usize = 60;
/// A list with more names than this has the rest folded.
const MOST_OPEN: usize = 30;
/// The most names of a list, with those that are folded.
const MOST_FOLDED: usize = 1000;
/// The most names in a sentence on how two plans differ.
const MOST_CHANGES: usize = 8;

/// Each plan against the `first`, which is the one that the reader knows best.
pub(super) fn section(view: &View, first: &Group) -> Markup {
    let names = &view.comparison.names;
    let plans = view.groups.iter().map(Group::plan).collect_vec();
    let agreed = decisions(names, &plans).into_iter().filter(|(_, decided)| spread(decided) == 0.0);
    let (unused, shared): (Vec<_>, Vec<_>) =
        agreed.partition(|(_, decided)| decided[0].is_nothing());
    let unused = match unused.len() {
        0..=10 => list(&unused.iter().map(|(subject, _)| name(subject)).collect_vec()),
        many => count(many, subject(names)),
    };
    let mut columns = vec![Column::text("Plan")];
    columns
        .extend((plans.len() > 1).then(|| Column::labelled(format!("Against {}", first.letter))));
    columns.extend(view.is_uncertain().then(|| Column::labelled("What hurts it most")));
    let cells = |group: &Group| {
        let mut cells = vec![chip(group)];
        cells.extend((plans.len() > 1).then(|| match group.is(first) {
            true => html! { span.faint { "This is the plan shown above" } },
            false => match (changes(view, group, first), &view.comparison.adapting) {
                (Some(changes), _) => html! { (capital(&changes)) },
                (None, Some(_)) => html! { "The same now, but other later decisions" },
                (None, None) => html! { "The same but for rounding" },
            },
        }));
        cells.extend(view.is_uncertain().then(|| hurt(view, group)));
        Some(cells)
    };
    html! {
        section {
            h2 { "The plans by name" }
            @if view.recommended().is_none() { h3 { "Plan " (chip(first)) } (contents(view, first)) }
            @if plans.len() > 1 && !shared.is_empty() && names.network.is_none() {
                h3 { "What all plans share" }
                (choices(view, &shared))
            }
            @if !unused.is_empty() { p.note { "Used by no plan: " (unused) "." } }
            (matrix(view))
            @if columns.len() > 1 { h3 { "Plan by plan" } (by_plan(view, &columns, cells)) }
        }
    }
}

/// All that one plan chooses.
pub(super) fn contents(view: &View, group: &Group) -> Markup {
    let names = &view.comparison.names;
    let mut chosen = decisions(names, &[group.plan()]);
    if chosen.is_empty() && names.network.is_none() {
        return html! {};
    }
    chosen.retain(|(_, decided)| !decided[0].is_nothing());
    if let Some(places) = places(names, group.plan()) {
        let has_names = names.network.as_ref().is_some_and(|network| network.arc_names.is_some());
        let arcs = chosen.iter().map(|(arc, _)| arc.as_ref()).collect_vec();
        return html! {
            p.names { span { (route(&places, MOST_NAMES)) } }
            @if has_names { p.note { "Its arcs: " (route(&arcs, MOST_NAMES)) "." } }
            (rest(chosen.len(), MOST_NAMES))
        };
    }
    if view.units.are_shares {
        chosen.sort_by(|a, b| b.1[0].amount().total_cmp(&a.1[0].amount()));
    }
    html! { @if chosen.is_empty() { p { "It chooses nothing." } } @else { (choices(view, &chosen)) } }
}

/// Places joined by arrows. Of more than `most`, those in the middle are left out.
fn route(places: &[&str], most: usize) -> String {
    let mut shown = places.iter().map(|place| name(place)).collect_vec();
    if shown.len() > most + 1 {
        shown.splice(most / 2..shown.len() - most / 2, ["…".to_owned()]);
    }
    shown.join(ARROW)
}

/// The stretch of a route from where it first leaves the `other` to where it last joins it.
fn detour(view: &View, group: &Group, other: &Group) -> Option<String> {
    let [own, theirs] = [group, other].map(|group| places(&view.comparison.names, group.plan()));
    let (own, theirs) = own.zip(theirs)?;
    let start = own.iter().zip(&theirs).position(|(a, b)| a != b)?;
    let end = own.iter().rev().zip(theirs.iter().rev()).position(|(a, b)| a != b)?;
    let stretch = own.get(start.checked_sub(1)?..=own.len() - end)?;
    Some(format!("by way of {}", route(stretch, 2 * MOST_CHANGES)))
}

/// The first plan's decision on each of these.
fn choices(view: &View, chosen: &[Decided]) -> Markup {
    let names = |chosen: &[Decided]| {
        html! {
            p.names { @for (subject, decided) in chosen { span { (choice(view, subject, decided[0])) } " " } }
        }
    };
    let (open, more) =
        chosen[..chosen.len().min(MOST_FOLDED)].split_at(chosen.len().min(MOST_OPEN));
    html! {
        (names(open))
        @if !more.is_empty() {
            @let summary = format!("{} more", number((chosen.len() - open.len()) as f64));
            (folded(&summary, &html! { (names(more)) (rest(chosen.len(), MOST_FOLDED)) }))
        }
    }
}

fn choice(view: &View, subject: &str, decision: Decision) -> String {
    match decision {
        Decision::Matched(column) => format!("{} → {}", name(subject), name(column)),
        Decision::Amount(amount) => format!("{} = {}", name(subject), view.units.amount(amount)),
        Decision::Packed | Decision::Nothing => name(subject),
    }
}

/// What a plan has that the `other` has not, and what it does without, the largest changes first.
pub(super) fn changes(view: &View, group: &Group, other: &Group) -> Option<String> {
    if let Some(detour) = detour(view, group, other) {
        return Some(detour);
    }
    let mut differing = decisions(&view.comparison.names, &[group.plan(), other.plan()]);
    differing.retain(|(_, decided)| spread(decided) > 0.0);
    differing.sort_by(|a, b| spread(&b.1).total_cmp(&spread(&a.1)));
    let (dropped, added): (Vec<_>, Vec<_>) =
        differing.iter().partition(|(_, decided)| decided[0].is_nothing());
    let part = |word: &str, subjects: Vec<&Decided>| {
        let write = |(subject, decided): &&Decided| match decided[..] {
            [own, _] if own.is_nothing() => name(subject),
            [own @ Decision::Amount(_), theirs] if !theirs.is_nothing() => {
                format!(
                    "{} (not {})",
                    choice(view, subject, own),
                    view.units.amount(theirs.amount())
                )
            }
            _ => choice(view, subject, decided[0]),
        };
        let mut shown = subjects.iter().take(MOST_CHANGES).map(write).collect_vec();
        let more = subjects.len() - shown.len();
        shown.extend((more > 0).then(|| format!("{} more", number(more as f64))));
        (!shown.is_empty()).then(|| format!("{word} {}", list(&shown)))
    };
    let parts = [part("with", added), part("without", dropped)].into_iter().flatten().join("; ");
    (!parts.is_empty()).then_some(parts)
}

fn rest(total: usize, shown: usize) -> Markup {
    html! {
        @if total > shown {
            p.note { "Shown are " (number(shown as f64)) " of " (number(total as f64)) ". All are in solutions.csv." }
        }
    }
}

/// The featured plans side by side, unless they are routes. A phone has no room for it.
fn matrix(view: &View) -> Markup {
    let plans = view.featured().map(Group::plan).collect_vec();
    let mut differing = decisions(&view.comparison.names, &plans);
    differing.retain(|(_, decided)| spread(decided) > 0.0);
    if differing.len() > MOST_NAMES {
        differing.sort_by(|a, b| spread(&b.1).total_cmp(&spread(&a.1)));
    }
    html! {
        @if !differing.is_empty() && view.comparison.names.network.is_none() { div.roomy {
            h3 { "Where they differ" }
            div.scroll { table.matrix {
                thead { tr {
                    th { (capital(subject(&view.comparison.names))) }
                    @for group in view.featured() { th data-plan=(group.letter) { (chip(group)) } }
                } }
                tbody { @for (subject, decided) in differing.iter().take(MOST_NAMES) { tr {
                    th scope="row" { (name(subject)) }
                    @for (group, decision) in view.featured().zip(decided) {
                        td data-plan=(group.letter) { @match decision {
                            Decision::Packed => "✓",
                            Decision::Matched(column) => (name(column)),
                            Decision::Amount(amount) if !decision.is_nothing() => {
                                (view.units.amount(*amount))
                            }
                            _ => span.faint { "·" },
                        } }
                    }
                } } }
            } }
            (rest(differing.len(), MOST_NAMES))
        } }
    }
}

fn hurt(view: &View, group: &Group) -> Markup {
    let plan = group.plan();
    let scenario = plan.worst_scenario.and_then(|k| view.scenario_name(k));
    let lowest = plan.scenario_curve.as_ref().and_then(|curve| *curve.first()?);
    let mut exposures = plan
        .exposures
        .iter()
        .map(|e| format!("{} ({})", name(&e.name), view.units.distance(e.loss)));
    html! {
        @if let Some(scenario) = scenario {
            b { (name(scenario)) } ": "
            @match lowest {
                Some(value) => { (view.objective()) " " (view.value(value)) ". " }
                None => "infeasible. ",
            }
        } @else if let Some(worst) = plan.worst.filter(|_| view.varies()) {
            (view.units.heading()) " in the worst case: " (view.value(worst)) ". "
        }
        @if let Some(rule) = &plan.breaks {
            "Even with typical numbers, " (broken_rule(view, plan, rule)) "."
        } @else if let Some(reason) = &plan.worst_unknown {
            (sentence(reason))
        } @else if let Some(rule) = &plan.can_break {
            "At worst, " (broken_rule(view, plan, rule)) "."
        } @else if !view.varies() && scenario.is_none() {
            "Nothing within your data."
        }
        @if !plan.exposures.is_empty() { small { "Most at stake: " (exposures.join(", ")) } }
    }
}
