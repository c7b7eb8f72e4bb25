//! The tables of a study, for the page and for a spreadsheet.

use itertools::{Itertools, chain};
use maud::{Markup, html};
use robopt_evaluation::Framework;
use robopt_evaluation::study::{PlanSummary, Quantiles, Rate, Standing, Summary};

use super::{Entry, share};
use crate::names::name;
use crate::page::{Column, table};
use crate::sheets::{sheet, text, value};
use crate::words::{number, percent};

/// A column's title, and its cell for a plan that has one.
type Field<'a> = (&'a str, &'a dyn Fn(&PlanSummary) -> Option<Markup>);

pub(super) fn overview(entries: &[Entry]) -> Option<Markup> {
    by_plan(
        entries,
        &[
            ("Nominal loss", &|plan| spread(plan.nominal_loss, share)),
            ("Worst-case loss", &|plan| spread(plan.worst_loss, share)),
            ("Risk of breaking a constraint", &|plan| spread(plan.violation_probability, share)),
            ("Mean loss on unseen data", &|plan| spread(plan.validation_loss, share)),
            ("Risk on unseen data", &|plan| spread(plan.validation_risk, share)),
        ],
    )
}

pub(super) fn verdicts(framework: Framework, entries: &[Entry]) -> Option<Markup> {
    let is_ac_wc = framework == Framework::AcWcCurve;
    by_plan(
        entries,
        &[
            ("Verdicts", &|plan| plan.standing(framework).map(bar)),
            ("Wins", &|plan| Some(rate(plan.standing(framework)?.wins))),
            ("Ties", &|plan| Some(rate(plan.standing(framework)?.ties))),
            ("Dominated", &|plan| Some(rate(plan.standing(framework)?.dominated))),
            ("On the frontier", &|plan| plan.on_frontier.filter(|_| is_ac_wc).map(rate)),
            ("Instances", &|plan| Some(html! { (plan.standing(framework)?.wins.of) })),
        ],
    )
}

pub(super) fn proofs(entries: &[Entry]) -> Option<Markup> {
    let seconds = |seconds: Option<f64>| seconds.map(number).unwrap_or_default();
    by_plan(
        entries,
        &[
            ("Proven", &|plan| Some(html! { (plan.proven) })),
            ("Unproven", &|plan| Some(html! { (plan.unproven) })),
            ("Largest gap", &|plan| Some(html! { (percent(plan.largest_gap?)) })),
            ("Infeasible or unbounded", &|plan| Some(html! { (plan.impossible) })),
            ("Missing", &|plan| Some(html! { (plan.missing) })),
            ("Seconds", &|plan| spread(plan.seconds, seconds)),
        ],
    )
}

/// A table without the rows and columns that would be empty, if any are left.
fn by_plan(entries: &[Entry], fields: &[Field]) -> Option<Markup> {
    let used =
        fields.iter().filter(|(_, cell)| entries.iter().any(|entry| cell(entry.plan).is_some()));
    let used = used.collect_vec();
    let columns =
        chain([Column::text("Plan")], used.iter().map(|(title, _)| Column::numbers(*title)));
    let row = |&Entry { plan, style }: &Entry| {
        let cells = used.iter().map(|(_, cell)| cell(plan)).collect_vec();
        let button = html! {
            button.plan type="button" {
                svg viewBox="-8 -8 16 16" aria-hidden="true" { (style.marker((0.0, 0.0))) }
                (name(&plan.label))
            }
        };
        let is_used = cells.iter().any(Option::is_some);
        let cells = chain([button], cells.into_iter().map(Option::unwrap_or_default));
        is_used.then(|| (Some(plan.label.clone()), cells.collect()))
    };
    let rows = entries.iter().filter_map(row);
    (!used.is_empty()).then(|| html! { div.by-plan { (table(&columns.collect_vec(), rows)) } })
}

fn spread(quantiles: Option<Quantiles>, write: impl Fn(Option<f64>) -> String) -> Option<Markup> {
    let Quantiles { q10, median, q90, .. } = quantiles?;
    Some(html! { (write(median)) small { (write(q10)) " to " (write(q90)) } })
}

fn rate(Rate { share, interval: [low, high], .. }: Rate) -> Markup {
    html! { (percent(share)) small { (percent(low)) " to " (percent(high)) } }
}

fn named(standing: &Standing) -> [(&'static str, Rate); 3] {
    [("wins", standing.wins), ("ties", standing.ties), ("dominated", standing.dominated)]
}

/// The three shares side by side, in the order of their columns.
fn bar(standing: &Standing) -> Markup {
    html! {
        span.verdicts aria-hidden="true" {
            @for (name, rate) in named(standing) {
                span class=(name) data-tip={ (name) " on " (rate.count) " of " (rate.of) }
                    style={ "flex-grow:" (rate.count) } {}
            }
        }
    }
}

pub(super) fn plans_sheet(summary: &Summary) -> String {
    let counts = ["label", "proven", "unproven", "impossible", "missing"];
    let measures = [
        "nominal_loss",
        "worst_loss",
        "violation_probability",
        "validation_loss",
        "validation_risk",
    ];
    let levels = itertools::iproduct!(measures, ["q10", "q25", "median", "q75", "q90"]);
    let levels = levels.map(|(measure, level)| format!("{measure}_{level}")).collect_vec();
    let row = |plan: &PlanSummary| {
        let counts = [plan.proven, plan.unproven, plan.impossible, plan.missing];
        let levels = [
            plan.nominal_loss,
            plan.worst_loss,
            plan.violation_probability,
            plan.validation_loss,
            plan.validation_risk,
        ]
        .map(|at| at.map_or([None; 5], |at| [at.q10, at.q25, at.median, at.q75, at.q90]));
        let (counts, levels) = (counts.map(|count| count.to_string()), levels.concat());
        chain!([text(&plan.label)], counts, levels.into_iter().map(value)).collect()
    };
    sheet(chain(counts, levels.iter().map(String::as_str)), summary.plans.iter().map(row))
}

pub(super) fn verdicts_sheet(summary: &Summary) -> String {
    let mut rows = Vec::new();
    for plan in &summary.plans {
        for standing in &plan.frameworks {
            for (verdict, Rate { count, of, share, interval: [low, high], .. }) in named(standing) {
                let names = [plan.label.as_str(), standing.framework.name(), verdict].map(text);
                let numbers = [count as f64, of as f64, share, low, high].map(Some).map(value);
                rows.push(chain(names, numbers).collect());
            }
        }
    }
    sheet(["label", "framework", "verdict", "count", "of", "share", "low", "high"], rows)
}
