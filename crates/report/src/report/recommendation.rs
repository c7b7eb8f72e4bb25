//! The opening of the report: the plan to act on, what is in it, and why.

use itertools::Itertools;
use maud::{Markup, html};
use robopt_evaluation::{Evidence, Gain, Gains, Recommendation, Rule};

use super::by_name::{changes, contents};
use super::{chip, chips, limits};
use crate::groups::{Group, gap};
use crate::names::name;
use crate::page::{Column, message, sentence, table};
use crate::view::View;
use crate::words::{capital, count, percent, points};

/// With fewer cases than this, the worst tenth and the 95th percentile are just the worst case.
pub(super) const ENOUGH_FOR_A_TAIL: usize = 20;

pub(super) fn section(view: &View) -> Markup {
    let comparison = view.comparison;
    let body = match (
        comparison.recommendation.as_ref().zip(view.recommended()),
        &comparison.no_recommendation,
    ) {
        (Some((advice, group)), _) => recommended(view, advice, group),
        (None, Some(reason)) if !view.groups.is_empty() => {
            html! { p.lead { b { "No plan is recommended." } " " (sentence(reason)) } }
        }
        _ => return html! {},
    };
    html! { section.recommendation { h2 { "Recommendation" } (body) } }
}

fn recommended(view: &View, advice: &Recommendation, group: &Group) -> Markup {
    let entry = group.lead;
    let nominal = view.groups.iter().find(|other| other.has("nominal"));
    let rivals = advice.indistinguishable.iter().filter_map(|label| view.group_of(label));
    let rivals = rivals.filter(|rival| !rival.is(group)).unique_by(|rival| &rival.letter);
    let rivals = rivals.collect_vec();
    html! {
        p.lead {
            b { "Take plan " (chip(group)) } ", which is "
            @if entry.is_unproven() { "made to be " }
            (view.meaning(entry))
            " " span.faint {
                "(" (name(&entry.label)) @if let Some(gap) = gap(entry) { "; unproven, " (gap) } ")"
            } "."
        }
        @if view.comparison.adapting.as_ref().is_some_and(|it| it.later.len() < view.comparison.problem.variables) { p { b { "Now:" } } }
        (contents(view, group))
        (super::stages::later(view, group))
        @if let Some(warning) = &advice.warning { div.caveats { p { (sentence(warning)) } } }
        (figures(view, advice, group))
        (limits::of_plan(view, group))
        p { b { "Why: " } (message(&advice.reason)) }
        @if let Some(nominal) = nominal.filter(|nominal| !nominal.is(group)) {
            @let changes = changes(view, group, nominal);
            @if changes.is_some() || advice.against_nominal.is_some() {
                p {
                    b { "Against " (chip(nominal)) ", the nominal plan" } ":"
                    @if let Some(changes) = changes { " " (changes) "." }
                }
            }
            @if let Some(gains) = &advice.against_nominal { (against(view, advice, gains)) }
        }
        @if !rivals.is_empty() {
            p { b { "A close call. " } (chips(&rivals)) " may be as good as " (group.letter) "." }
        }
        @if !view.comparison.notices.is_empty() {
            p.note { "Before you act, check " a href="#input" { "what was read, decided and left out" } "." }
        }
    }
}

/// The few numbers to remember, from the data that the recommendation rests on.
fn figures(view: &View, advice: &Recommendation, group: &Group) -> Markup {
    let (plan, statistics) = (group.plan(), advice.statistics);
    let objective = view.units.heading();
    let mut tiles = Vec::new();
    if view.varies() {
        if !view.is_mean {
            tiles.extend(
                plan.nominal.map(|value| (format!("{objective}, typical"), view.value(value))),
            );
        }
        tiles.push((format!("{objective} on average"), view.statistic(statistics.mean)));
        if advice.cases >= ENOUGH_FOR_A_TAIL {
            tiles.push((percentile(view), view.statistic(statistics.percentile)));
        }
        let worst = match advice.evidence {
            Evidence::Samples => "In the worst case",
            _ => "In its worst scenario",
        };
        tiles.extend(plan.worst.map(|value| (worst.to_owned(), view.value(value))));
    } else {
        tiles.extend(plan.nominal.map(|value| (objective, view.value(value))));
    }
    let never = plan.is_safe() && advice.evidence == Evidence::Samples;
    let risk = |risk| if never { "never".to_owned() } else { percent(risk) };
    tiles.extend(
        statistics
            .risk
            .filter(|_| view.has_risk())
            .map(|share| (capital(view.breach()), risk(share))),
    );
    html! {
        dl.tiles { @for (title, value) in tiles { div { dt { (title) } dd { (value) } } } }
        @if view.is_uncertain() { p.note {
            (evidence(view, advice))
            @if let Some(bound) = advice.risk_bound.filter(|_| view.has_risk() && !never) {
                " With 95% confidence, the risk is at most " (percent(bound)) "."
            }
        } }
    }
}

/// The heading of a plan's percentile.
pub(super) fn percentile(view: &View) -> String {
    format!("In 95% of cases at {}", if view.minimises() { "most" } else { "least" })
}

fn evidence(view: &View, advice: &Recommendation) -> String {
    let cases = count(advice.cases, view.case());
    match (advice.evidence, view.draws()) {
        (Evidence::Validation, _) => {
            format!(
                "On unseen data: {cases}, each scored on a plan made in the same way without it."
            )
        }
        (Evidence::Samples, Some(draws)) if view.draws_ends() => format!(
            "From {cases}, with {draws}. That is a hard test: --distribution uniform gives a milder one."
        ),
        (Evidence::Samples, Some(draws)) => format!("From {cases}, with {draws}."),
        _ => format!("From the {cases} that the plan was made for, which flatter it."),
    }
}

/// The paired gains over the nominal plan.
fn against(view: &View, advice: &Recommendation, gains: &Gains) -> Markup {
    let distance = |gain: f64| view.units.distance(gain);
    let objective = view.units.heading();
    let mut rows = Vec::new();
    if view.varies() {
        rows.push(row(&format!("{objective} on average"), gains.mean, distance));
        rows.push(row("Average of the worst tenth", gains.worst_tenth, distance));
        if advice.rule == Rule::Balance {
            rows.push(row("Halfway between the two", gains.balance, distance));
        }
    } else {
        rows.push(row(&objective, gains.mean, distance));
    }
    rows.extend(gains.risk.filter(|_| view.has_risk()).map(|risk| row("Risk", risk, points)));
    let has_intervals = gains.mean.interval.is_some();
    let mut columns = vec![Column::text("In"), Column::numbers("Difference")];
    columns.extend(has_intervals.then(|| Column::numbers("With 95% confidence")));
    html! {
        div.compact { (table(&columns, rows.into_iter().map(|cells| (None, cells)))) }
        @if has_intervals && advice.candidates > 2 {
            p.note {
                "Both plans are scored on the same cases. The intervals allow for having picked the \
                 best of " (advice.candidates) " candidates that were tried."
            }
        }
    }
}

fn row(title: &str, gain: Gain, write: impl Fn(f64) -> String) -> Vec<Markup> {
    let signed = |gain: f64| match gain {
        0.0 => "none".to_owned(),
        ..0.0 => format!("{} worse", write(-gain)),
        _ => format!("{} better", write(gain)),
    };
    let bare = |gain: f64| write(gain).split('\u{a0}').next().unwrap_or_default().to_owned();
    let class = gain.is_clear().then_some(if gain.estimate > 0.0 { "good" } else { "bad" });
    let interval = html! {
        @match gain.interval {
            Some([low, high]) if signed(low) == signed(high) => "certain",
            Some([low, high]) if high < 0.0 => { (bare(-high)) " to " (signed(low)) }
            Some([low, high]) if low > 0.0 => { (bare(low)) " to " (signed(high)) }
            Some([low, high]) => { (signed(low)) " to " (signed(high)) small { "could be chance" } }
            None => {}
        }
    };
    vec![html! { (title) }, html! { span class=[class] { (signed(gain.estimate)) } }, interval]
}
