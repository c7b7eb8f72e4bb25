//! The report: the recommendation, the choice in plain words, each framework, the plans by name,
//! and what it all rests on.

mod advice;
mod by_name;
mod choice;
mod guides;
mod limits;
mod origins;
mod recommendation;
mod stages;
mod validation;

use maud::{Markup, html};
use robopt_evaluation::{Framework, PlanResult};

use crate::figures::{FRAMEWORKS, figure};
use crate::groups::Group;
use crate::names::name;
use crate::page::{Column, Row, folded, message, page, table};
use crate::roles::Roles;
use crate::view::View;
use crate::words::{count, list};

pub(crate) fn report(view: &View, title: &str) -> String {
    let roles = Roles::new(view);
    let base = roles.as_ref().map(|roles| roles.base.group);
    let body = html! {
        p.faint { (view.outline()) "." }
        (recommendation::section(view))
        (choice::section(view, roles.as_ref()))
        (stages::section(view))
        (limits::section(view))
        @for (framework, _) in FRAMEWORKS {
            @if let Some(figure) = figure(view, framework) {
                @let (heading, guide) = guides::guide(view, framework);
                section {
                    h2 { (heading) " " small { (framework.title()) } }
                    p { (guide) }
                    (figure.embedded(framework.title()))
                    @if framework == Framework::CrossValidation { (validation::numbers(view)) }
                }
            }
        }
        @if let Some(first) = view.recommended().or(base).or(view.groups.first()) {
            (by_name::section(view, first))
        }
        (origins::input(view))
        (origins::section(view))
    };
    page(title, &body.into_string())
}

/// A plan's letter and marker, as a button that highlights it.
fn chip(group: &Group) -> Markup {
    html! {
        button.plan type="button" data-plan=(group.letter) aria-label={ "plan " (group.letter) } {
            svg viewBox="-8 -8 16 16" aria-hidden="true" { (group.style.marker((0.0, 0.0))) }
            (group.letter)
        }
    }
}

/// `Plan A`, or `Plans A B C`. Many plans go by their letters alone.
fn chips(groups: &[&Group]) -> Markup {
    const MOST_CHIPS: usize = 6;
    html! {
        @if groups.len() == 1 { "Plan" } @else { "Plans" }
        @if groups.len() > MOST_CHIPS {
            " " (list(&groups.iter().map(|group| &group.letter).collect::<Vec<_>>()))
        } @else {
            @for group in groups { " " (chip(group)) }
        }
    }
}

/// A table with a row for each featured plan that has cells, and the other plans folded below it.
fn by_plan(
    view: &View,
    columns: &[Column],
    cells: impl Fn(&Group) -> Option<Vec<Markup>>,
) -> Markup {
    let rows = |featured: bool| -> Vec<Row> {
        let groups = view.groups.iter().filter(|group| group.featured == featured);
        groups.filter_map(|group| Some((Some(group.letter.clone()), cells(group)?))).collect()
    };
    let (featured, others) = (rows(true), rows(false));
    html! {
        @if !featured.is_empty() { (table(columns, featured)) }
        @if !others.is_empty() {
            (folded(&count(others.len(), "more plan"), &table(columns, others)))
        }
    }
}

/// How a plan breaks a rule. Comparisons from before there were statistics took an uncertain
/// right-hand side for part of the left one, so for their models only the rule's name is sure.
fn broken_rule(view: &View, plan: &PlanResult, rule: &str) -> Markup {
    let is_suspect =
        plan.statistics.is_none() && view.has_risk() && view.comparison.problem.kind == "model";
    match rule.strip_prefix('`').and_then(|rest| rest.rsplit_once('`')) {
        Some((row, _)) if is_suspect => html! { "it breaks " q { (name(row)) } },
        _ => message(rule),
    }
}
