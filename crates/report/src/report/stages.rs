//! Decisions that wait: how the later ones are made, and what waiting is worth.

use itertools::Itertools;
use maud::{Markup, html};
use robopt_evaluation::{Adapting, Information, Worth};

use super::chip;
use crate::groups::Group;
use crate::names::name;
use crate::page::{Column, folded, table};
use crate::view::View;
use crate::words::{capital, count, list};

/// The most names in a sentence.
const MOST_NAMES: usize = 5;
/// A rule of more formulas than this is folded.
const OPEN_FORMULAS: usize = 12;
/// The most formulas of a plan that the page holds. `affine-rules.csv` has them all.
const MOST_FORMULAS: usize = 200;

fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    let more = if names.len() > MOST_NAMES + 1 { names.len() - MOST_NAMES } else { 0 };
    let count = names.len() - more;
    let mut shown = names.take(count).map(|text| name(text)).collect_vec();
    shown.extend((more > 0).then(|| format!("{more} more")));
    list(&shown)
}

/// What a plan does once the data come in. It follows the list of what the plan decides now.
pub(super) fn later(view: &View, group: &Group) -> Markup {
    let Some(adapting) = &view.comparison.adapting else { return html! {} };
    let (variables, parameters) =
        (some_of(adapting.later.keys()), some_of(adapting.parameters.keys()));
    html! {
        p {
            b { "Later: " }
            @if adapting.two_stages {
                "once you know " (parameters) ", solve your model again with the real numbers and \
                 with the values above fixed. That gives " (variables) "."
            } @else if group.lead.policy.is_some() {
                "as the data come in, follow this rule."
            } @else {
                "at each stage, solve your model again with what you know by then, and with typical \
                 numbers for the rest."
            }
        }
        @if !adapting.two_stages { (rule(group)) }
    }
}

fn rule(group: &Group) -> Markup {
    // Each name is isolated on its own, so that a formula runs from left to right whatever they do.
    let formulas = group.lead.policy.clone().map_or_else(Vec::new, |mut rule| {
        for formula in rule.0.values_mut() {
            formula.terms = formula.terms.iter().map(|(of, &factor)| (name(of), factor)).collect();
        }
        rule.0 = rule.0.into_iter().map(|(variable, formula)| (name(&variable), formula)).collect();
        rule.formulas()
    });
    let lines = |formulas: &[String]| {
        html! {
            ul.rule { @for formula in formulas.iter().take(MOST_FORMULAS) { li { (formula) } } }
        }
    };
    let (open, rest) = formulas.split_at(formulas.len().min(OPEN_FORMULAS));
    html! {
        @if !open.is_empty() { (lines(open)) }
        @if !rest.is_empty() {
            (folded(&count(rest.len(), "more formula"), &html! {
                (lines(rest))
                p.note { "All are in affine-rules.csv, with every digit." }
            }))
        }
    }
}

pub(super) fn section(view: &View) -> Markup {
    let Some(adapting) = &view.comparison.adapting else { return html! {} };
    let is_shown_above = |group: &&Group| {
        !adapting.two_stages && view.recommended().is_some_and(|chosen| chosen.is(group))
    };
    let ruled =
        view.featured().filter(|group| group.lead.policy.is_some() && !is_shown_above(group));
    let ruled = ruled.collect_vec();
    html! {
        section {
            h2 { "What waiting is worth" }
            p {
                (capital(&count(adapting.later.len(), "variable")))
                " can wait for the data. "
                @if adapting.two_stages {
                    "Each plan is what you commit to now, and is scored as if you then did the best \
                     that you could in each case."
                } @else {
                    "Each plan is scored by its rule. The nominal plan has none, so it is solved \
                     again at each stage."
                }
            }
            (against_fixed(view, adapting))
            @if let Some(information) = &adapting.information { (foresight(view, information)) }
            @if !ruled.is_empty() {
                h3 { "Rules for the later variables" }
                @if adapting.two_stages {
                    p { "These plans were made with a rule. Solving again does at least as well." }
                }
                @for group in ruled {
                    details { summary { "Plan " (group.letter) ", " (name(&group.lead.label)) } (rule(group)) }
                }
            }
        }
    }
}

fn against_fixed(view: &View, adapting: &Adapting) -> Markup {
    let columns = [
        Column::text("Plan"),
        Column::text("Aim"),
        Column::numbers("If it adapts"),
        Column::numbers("If all is fixed now"),
        Column::numbers("Waiting gains"),
    ];
    let row = |worth: &Worth| {
        let (group, entry) = (view.group_of(&worth.label)?, view.comparison.plan(&worth.label)?);
        let gain = match worth.fixed.zip(worth.gain) {
            Some((fixed, gain)) if gain > 0.0 => view.units.difference(worth.adapting, fixed),
            Some(_) => None,
            None => Some("a plan that copes".to_owned()),
        };
        let cells = vec![
            chip(group),
            html! { (capital(&view.meaning(entry))) },
            html! { (view.value(worth.adapting)) },
            html! { (worth.fixed.map_or("none copes".to_owned(), |fixed| view.value(fixed))) },
            html! { (gain.unwrap_or("nothing".to_owned())) },
        ];
        Some((Some(group.letter.clone()), cells))
    };
    let balancing = some_of(adapting.balancing.iter());
    html! {
        @if adapting.balancing.len() == adapting.later.len() {
            p {
                "There is no fixed plan to compare with: every later variable stands in an equality \
                 with uncertain data, which no fixed numbers could meet in every case."
            }
        } @else if !adapting.worth.is_empty() {
            div.wrapping { (table(&columns, adapting.worth.iter().filter_map(row))) }
            p.note {
                "Each row gives the " (view.objective()) " in the worst case that its aim allows for, \
                 or on average if that is the aim. The fixed plan is the best one for the same aim."
                @if !adapting.balancing.is_empty() {
                    " It leaves open only what has to balance an equality: " (balancing) "."
                }
            }
        }
    }
}

fn foresight(view: &View, information: &Information) -> Markup {
    let gain = |gain: f64| if gain == 0.0 { "nothing".to_owned() } else { view.value(gain) };
    let nominal =
        information.nominal_plan.map_or("fails in some scenario".to_owned(), |v| view.value(v));
    let tiles = [
        ("Planning for the mean scenario", Some(nominal)),
        ("Planning for all scenarios", Some(view.value(information.best_plan))),
        ("Knowing which one comes", information.with_foresight.map(|value| view.value(value))),
    ];
    html! {
        h3 { (view.units.heading()) " on average over the scenarios" }
        dl.tiles { @for (title, value) in tiles {
            @if let Some(value) = value { div { dt { (title) } dd { (value) } } }
        } }
        p {
            @if let Some(value) = information.value_of_stochastic_solution {
                "Planning for all scenarios gains " b { (gain(value)) } " over planning for their \
                 mean: that is the " em { "value of the stochastic solution" } ". "
            }
            @if let Some(value) = information.value_of_perfect_information {
                "A perfect forecast would add " b { (gain(value)) } ", the "
                em { "value of perfect information" } ", so no forecast of these scenarios is worth more."
            }
        }
    }
}
