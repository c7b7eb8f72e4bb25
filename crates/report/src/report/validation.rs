//! The numbers of cross-validation, below its figure.

use maud::{Markup, html};
use robopt_evaluation::Statistics;

use super::{by_plan, chip};
use crate::groups::Group;
use crate::names::name;
use crate::page::Column;
use crate::view::View;
use crate::words::{capital, percent};

pub(super) fn numbers(view: &View) -> Markup {
    let mut columns = vec![
        Column::text("Plan"),
        Column::text("Made again as"),
        Column::numbers(format!("{} on average", view.units.heading())),
    ];
    columns.extend(view.varies().then(|| Column::numbers("Average of the worst tenth")));
    columns.extend(view.has_risk().then(|| Column::numbers(capital(view.breach()))));
    let cells = |group: &Group| {
        let (entry, own, unseen) = group.validated()?;
        let cell = |write: &dyn Fn(Statistics) -> String| {
            html! { (write(unseen)) small { (write(own)) " on its own data" } }
        };
        let mut cells =
            vec![chip(group), html! { (name(&entry.label)) }, cell(&|at| view.value(at.mean))];
        cells.extend(view.varies().then(|| cell(&|at| view.value(at.worst_tenth))));
        cells.extend(view.has_risk().then(|| cell(&|at| at.risk.map(percent).unwrap_or_default())));
        Some(cells)
    };
    html! {
        div.wrapping { (by_plan(view, &columns, cells)) }
        @if view.groups.iter().any(|group| group.members.len() > 1) {
            p.note {
                "Concepts that share a plan on all the data may part ways on fewer. Each concept's \
                 own numbers are in cross-validation.csv."
            }
        }
    }
}
