//! How plans use their budgets and rows: how much, how often too much, and by how far.

use itertools::{Itertools, chain};
use maud::{Markup, html};
use robopt_evaluation::RowUse;

use super::{by_plan, chip};
use crate::groups::Group;
use crate::names::name;
use crate::page::{Column, table};
use crate::view::View;
use crate::words::{digits, number, percent};

/// The most rows that a table shows. `row-use.csv` has the others.
const MOST_ROWS: usize = 4;

/// The riskiest rows, for every plan.
pub(super) fn section(view: &View) -> Markup {
    let uses = view.groups.iter().flat_map(|group| &group.plan().rows);
    let uses = uses.sorted_by(|a, b| b.risk.unwrap_or(0.0).total_cmp(&a.risk.unwrap_or(0.0)));
    let rows = uses.unique_by(|row| &row.name).collect_vec();
    if rows.is_empty() || (view.groups.len() == 1 && view.recommended().is_some()) {
        return html! {};
    }
    let shown = &rows[..rows.len().min(MOST_ROWS)];
    let heading = |row: &&RowUse| Column::numbers(format!("{}, {}", name(&row.name), limit(row)));
    let columns = chain([Column::text("Plan")], shown.iter().map(heading)).collect_vec();
    let cells = |group: &Group| {
        let cell = |row: &&RowUse| {
            let own = group.plan().rows.iter().find(|own| own.name == row.name);
            html! { @if let Some(own) = own { (number(own.used)) small { (overruns(view, own)) } } }
        };
        Some(chain([chip(group)], shown.iter().map(cell)).collect())
    };
    html! {
        section {
            h2 { "How near the limits each plan goes" }
            p {
                "The large number is what the plan comes to with typical numbers. Below it is how \
                 often it misses the limit, and by how much when it does."
                @if shown.len() < rows.len() {
                    " These are the " (shown.len()) " riskiest constraints. More are in row-use.csv."
                }
            }
            div.wrapping.limits { (by_plan(view, &columns, cells)) }
        }
    }
}

/// The riskiest rows of one plan.
pub(super) fn of_plan(view: &View, group: &Group) -> Markup {
    let rows = &group.plan().rows;
    let columns = [
        Column::text("Limit"),
        Column::numbers("The plan typically comes to"),
        Column::numbers("Risk"),
    ];
    let cells = |row: &RowUse| {
        let (name, limit) = (name(&row.name), limit(row));
        [format!("{name}, {limit}"), number(row.used), overruns(view, row)]
            .map(|cell| html! { (cell) })
            .into()
    };
    let shown = rows.iter().take(MOST_ROWS).map(|row| (None, cells(row)));
    html! {
        @if !rows.is_empty() { div.compact.wrapping { (table(&columns, shown)) } }
        @if rows.len() > MOST_ROWS { p.note { "More constraints are in row-use.csv." } }
    }
}

fn limit(row: &RowUse) -> String {
    match (row.at_least.map(number), row.at_most.map(number)) {
        (Some(least), Some(most)) if least == most => format!("exactly {most}"),
        (Some(least), Some(most)) => format!("{least} to {most}"),
        (Some(least), None) => format!("at least {least}"),
        (None, Some(most)) => format!("at most {most}"),
        (None, None) => "no limit".to_owned(),
    }
}

/// How often and how far a row is missed, such as `over in 12% of samples, by 85`.
fn overruns(view: &View, row: &RowUse) -> String {
    let side = match (row.at_least, row.at_most) {
        (None, _) => "over",
        (_, None) => "short",
        _ => "outside",
    };
    let cases = match view.comparison.probabilities {
        Some(_) => "cases".to_owned(),
        None => format!("{}s", view.case()),
    };
    match (row.risk.zip(row.overrun), row.worst_overrun) {
        (Some((risk, overrun)), _) => {
            let (overrun, worst) = (digits(overrun, 3), row.worst_overrun.map(|it| digits(it, 3)));
            let size = match worst.filter(|worst| *worst != overrun) {
                Some(worst) => format!("{overrun} on average and {worst} at worst"),
                None => overrun,
            };
            format!("{side} in {} of {cases}, by {size}", percent(risk))
        }
        (None, Some(overrun)) if row.risk.is_none() => format!("{side} by {}", digits(overrun, 3)),
        (None, Some(worst)) => {
            format!("{side} only in an extreme case, by up to {}", digits(worst, 3))
        }
        (None, None) => format!("never {side}"),
    }
}
