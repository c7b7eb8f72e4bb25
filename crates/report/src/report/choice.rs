//! The choice: the advice, the table of distinct plans, and what is in doubt.

use itertools::Itertools;
use maud::{Markup, html};
use robopt_evaluation::{Comparison, Quality, Status};

use super::advice::{given, sentences};
use super::origins::verdict;
use super::recommendation::{ENOUGH_FOR_A_TAIL, percentile};
use super::{by_plan, chip};
use crate::groups::{Group, gap};
use crate::names::name;
use crate::page::{Column, sentence};
use crate::roles::{Candidate, RARELY, Roles};
use crate::view::{View, mean};
use crate::words::{capital, count, list, percent};

const REASONS: &str = "The reasons are at the end of this page.";
/// The most concepts that the table names for one plan.
const MOST_CONCEPTS: usize = 3;

pub(super) fn section(view: &View, roles: Option<&Roles>) -> Markup {
    let sentences = roles.into_iter().flat_map(|roles| sentences(view, roles)).chain(given(view));
    let caveats = caveats(view.comparison);
    html! {
        section {
            h2 { "The choice" }
            div.lead {
                p { (opening(view)) }
                ul { @for sentence in sentences { li { (sentence) } } }
            }
            @if !view.groups.is_empty() { (plans(view, roles.map(|roles| roles.base))) (key(view)) }
            @if !caveats.is_empty() {
                div.caveats { @for caveat in caveats { p { (caveat) } } }
            }
        }
    }
}

/// What the table's numbers are.
fn key(view: &View) -> Markup {
    let cases = count(view.cases(), view.case());
    html! {
        p.note {
            (capital(view.direction())) ". "
            @if view.varies() && !view.is_mean {
                "In the " q { "typical" } " case each number has the typical value that you gave, \
                 or else the " @if view.draws().is_some() { "middle of its interval. " }
                @else { "mean of its scenarios. " }
            }
            @if view.is_mean || has_own_mean(view) {
                q { "On average" } " is the mean over "
                @match view.draws() {
                    Some(draws) => { (cases) ", with " (draws) ". " }
                    None if view.comparison.probabilities.is_some() => {
                        "the " (cases) ", weighted by their probabilities. "
                    }
                    None => { "the " (cases) ". " }
                }
            }
            @if view.comparison.folds.is_some() { "These are the data that the plans were made for. " }
            @if view.has_risk() && view.varies() && view.comparison.adapting.is_none() {
                "Values count the whole plan, even where it " (view.breach()) ". "
            }
            span.on-screen { "Click a plan anywhere to highlight it everywhere." }
        }
    }
}

/// Whether the mean is known, and is another number than the nominal value.
fn has_own_mean(view: &View) -> bool {
    let is_known = |group: &Group| mean(view.comparison, group.plan()).is_some();
    view.varies() && !view.is_mean && view.groups.iter().all(is_known)
}

fn opening(view: &View) -> String {
    match view.groups.len() {
        0 => "No plan was found.".to_owned(),
        1 => "There is only one distinct plan.".to_owned(),
        plans => format!("There are {} to choose from.", count(plans, "distinct plan")),
    }
}

fn plans(view: &View, base: Option<Candidate>) -> Markup {
    let objective = view.units.heading();
    let has_mean = has_own_mean(view);
    let has_tail = view.varies()
        && view.cases() >= ENOUGH_FOR_A_TAIL
        && view.groups.iter().all(|group| group.plan().statistics.is_some());
    let first = match (view.varies(), view.is_mean) {
        (false, _) => objective,
        (true, true) => format!("{objective} on average"),
        (true, false) => format!("{objective}, typical"),
    };
    let mut columns =
        vec![Column::text("Plan"), Column::text("Made to be"), Column::numbers(first)];
    columns.extend(has_mean.then(|| Column::numbers("On average")));
    columns.extend(has_tail.then(|| Column::numbers(percentile(view))));
    columns.extend(view.varies().then(|| Column::numbers("In the worst case")));
    columns.extend(view.has_risk().then(|| Column::numbers(capital(view.breach()))));
    columns.push(Column::text("Verdict"));
    let plain = |value: f64| html! { (view.statistic(value)) };
    let table = by_plan(view, &columns, |group| {
        let (candidate, plan) = (Candidate::new(view, group), group.plan());
        let value = |of| against(view, candidate, base, of);
        let mut cells = vec![chip(group), origin(view, group), value(|c| c.nominal)];
        cells.extend(mean(view.comparison, plan).filter(|_| has_mean).map(plain));
        cells.extend(plan.statistics.filter(|_| has_tail).map(|at| plain(at.percentile)));
        cells.extend(view.varies().then(|| value(|c| c.worst)));
        cells.extend(view.has_risk().then(|| match plan.violation_probability {
            _ if plan.is_safe() => html! { "never" },
            risk => html! { (risk.map(percent).unwrap_or_default()) },
        }));
        cells.push(standing(view, group));
        Some(cells)
    });
    html! { div.choice { (table) } }
}

/// One of a plan's values, and below it how it stands to the base's.
fn against(
    view: &View,
    plan: Candidate,
    base: Option<Candidate>,
    of: fn(&Candidate) -> f64,
) -> Markup {
    let value = of(&plan);
    if value.is_infinite() {
        return match plan.group.plan().worst_unknown {
            Some(_) => html! { span.faint { "not known" } },
            None => html! { span.bad { "fails" } },
        };
    }
    html! {
        (view.value(value))
        @if let Some(base) = base.filter(|base| !base.group.is(plan.group) && of(base).is_finite()) {
            @let worse = view.loss(value, of(&base)) > 0.0;
            @match view.units.difference(value, of(&base)) {
                Some(amount) if worse => small.bad { (amount) " worse" },
                // The value of a plan that breaks a rule is no gain.
                Some(amount) if plan.group.plan().breaks.is_some() => small { (amount) " better" },
                Some(amount) => small.good { (amount) " better" },
                None => small { "as " (base.group.letter) },
            }
        }
    }
}

fn origin(view: &View, group: &Group) -> Markup {
    let concepts = match group.members.len() {
        ..=MOST_CONCEPTS => group.name(),
        all => format!("{} and {} more", name(&group.lead.label), all - 1),
    };
    html! { (capital(&view.meaning(group.lead))) small { (concepts) } }
}

fn standing(view: &View, group: &Group) -> Markup {
    let plan = group.plan();
    let allowed = view.comparison.recommendation.as_ref().and_then(|advice| advice.max_risk);
    html! {
        @if view.recommended().is_some_and(|recommended| recommended.is(group)) {
            b.good { "Recommended" }
        } @else if plan.status == Status::Infeasible { span.bad { "Infeasible" } }
        @else if let Some(rival) = view.rival(plan) {
            span.faint { "Dominated by\u{a0}" (rival.letter) }
        } @else if plan.breaks.is_some() && group.has("recoverable") { "Needs later changes" }
        @else if plan.breaks.is_some() { span.bad { "Fails with typical numbers" } }
        @else if plan.violation_probability > allowed.or(Some(RARELY)) {
            span.bad { "Risky" }
        } @else { "Worth\u{a0}a\u{a0}look" }
    }
}

/// Everything that is unproven, missing or approximate.
fn caveats(comparison: &Comparison) -> Vec<Markup> {
    let plans = || comparison.plans.iter();
    let unproven =
        plans().filter_map(|plan| Some(format!("{} ({})", name(&plan.label), gap(plan)?)));
    let planless = plans().filter(|plan| plan.solution.is_none());
    let planless = planless.sorted_by_key(|plan| verdict(plan)).chunk_by(|plan| verdict(plan));
    let planless = planless.into_iter().map(|(verdict, plans)| {
        format!("{} ({verdict})", plans.map(|plan| name(&plan.label)).join(", "))
    });
    let qualities = [
        ("the frontier", comparison.ac_wc_frontier_quality),
        ("the optima in hindsight", comparison.optimal_curve_quality),
        ("the ideal curve", comparison.ideal_curve_quality),
        ("the plans of cross-validation", comparison.validation_quality),
        ("the recovery curves", comparison.recovery_curves_quality),
    ];
    let inexact = qualities.into_iter().filter_map(|(part, quality)| match quality? {
        Quality::Grid => Some(format!("{part} (a grid)")),
        Quality::Unproven => Some(format!("{part} (unproven)")),
        quality => (!quality.is_exact()).then(|| format!("{part} (cut short)")),
    });
    let failed = comparison.skipped.iter().filter(|skipped| skipped.failed);
    let kinds = [
        (
            "Not proven best",
            unproven.collect_vec(),
            "A plan may exist that is better by up to the gap.",
        ),
        ("No plan", planless.collect(), ""),
        ("Approximate", inexact.collect(), ""),
        ("Failed", failed.map(|skipped| name(&skipped.concept)).unique().collect(), REASONS),
    ];
    let stopped = html! { b { "Stopped early." } " These are the plans found until then." };
    let kinds = kinds.into_iter().filter(|(_, items, _)| !items.is_empty());
    let kinds =
        kinds.map(|(kind, items, more)| html! { b { (kind) ": " } (list(&items)) ". " (more) });
    let notes =
        comparison.notes.iter().filter(|&note| Some(note) != comparison.no_recommendation.as_ref());
    let notes = notes.map(|note| sentence(note));
    comparison.interrupted.then_some(stopped).into_iter().chain(kinds).chain(notes).collect()
}
