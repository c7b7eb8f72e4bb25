//! The numbers of a comparison as CSV files for a spreadsheet.

use std::iter::once;

use itertools::{Itertools, chain};
use robopt_evaluation::{Curve, PlanResult, PlanView, RowUse, Statistics};

use crate::decisions::{Decision, decisions_of, subject};
use crate::names::printable;
use crate::view::View;

/// A cell that no spreadsheet takes for a formula. An apostrophe marks such text as text.
pub(crate) fn text(text: &str) -> String {
    let text = printable(text);
    let formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if formula { format!("'{text}") } else { text }
}

/// A cell with a number in full, or an empty one.
pub(crate) fn value(value: Option<f64>) -> String {
    value.map(|value| (value + 0.0).to_string()).unwrap_or_default()
}

/// A CSV file. Its byte-order mark makes spreadsheets read it as UTF-8.
pub(crate) fn sheet<'a>(
    header: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::from("\u{feff}"));
    for row in once(header.into_iter().map(text).collect()).chain(rows) {
        writer.write_record(&row).expect("writing to memory cannot fail");
    }
    let bytes = writer.into_inner().expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("every cell is text")
}

/// Every sheet that applies, by file name.
pub(crate) fn sheets(view: &View) -> Vec<(&'static str, String)> {
    let comparison = view.comparison;
    let plans = comparison.plans.iter().filter(|plan| plan.solution.is_some()).collect_vec();
    let of_plans = |curve: fn(&PlanResult) -> &Option<Curve>| {
        plans.iter().filter_map(move |&plan| Some((plan.label.clone(), curve(plan).clone()?)))
    };
    let optima = comparison.optimal_curve.as_ref().filter(|optima| optima.len() == view.cases());
    let benchmarks = [("optimum", optima), ("ideal", comparison.ideal_curve.as_ref())];
    let benchmarks =
        benchmarks.into_iter().filter_map(|(name, curve)| Some((name.to_owned(), curve?.clone())));
    let sorted = chain!(
        of_plans(|plan| &plan.scenario_curve),
        benchmarks,
        plans.iter().filter_map(|plan| widths(&plan.label, &plan.scenario_curve_probabilities)),
        optima.and_then(|_| widths("optimum", &comparison.optimal_curve_probabilities)),
    );
    let tested = of_plans(|plan| &plan.test_curve)
        .chain(plans.iter().filter_map(|plan| widths(&plan.label, &plan.test_curve_probabilities)));
    let rank = |k: usize| (k + 1).to_string();
    let listed = |curve| {
        let mut columns = of_plans(curve).peekable();
        columns.peek()?;
        let probabilities =
            comparison.probabilities.iter().map(|all| all.iter().copied().map(Some));
        let probabilities = probabilities.map(|all| ("probability".to_owned(), all.collect()));
        let name = |k: usize| text(view.scenario_name(k).unwrap_or_default());
        curves("scenario", name, columns.chain(probabilities))
    };
    let frontier = comparison.ac_wc_frontier.as_ref().map(|points| {
        sheet(["nominal", "worst"], points.iter().map(|point| point.map(Some).map(value).into()))
    });
    let points = comparison.ac_wc_frontier_solutions.iter().flatten().enumerate();
    let points = points.map(|(k, plan)| (format!("point {}", k + 1), plan));
    let own = plans.iter().filter_map(|plan| Some((plan.label.clone(), plan.solution.as_ref()?)));
    let sheets = [
        ("plans.csv", Some(entries(view))),
        ("solutions.csv", solutions(view, own)),
        ("scenario-curve.csv", curves("rank", rank, sorted)),
        ("scenario-values.csv", listed(|plan| &plan.scenario_values)),
        ("test-curve.csv", curves("rank", rank, tested)),
        ("recovery-curve.csv", recovery_curves(&plans)),
        ("ac-wc-frontier.csv", frontier),
        ("ac-wc-frontier-solutions.csv", solutions(view, points)),
        ("cross-validation.csv", validation(view)),
        ("validation-values.csv", listed(|plan| &plan.validation_values)),
        ("row-use.csv", row_use(view)),
        ("affine-rules.csv", rules(view)),
    ];
    sheets.into_iter().filter_map(|(name, sheet)| Some((name, sheet?))).collect()
}

/// A column with the probability of each step of a curve.
fn widths(label: &str, probabilities: &Option<Vec<f64>>) -> Option<(String, Curve)> {
    Some((
        format!("{label} probability"),
        probabilities.as_ref()?.iter().copied().map(Some).collect(),
    ))
}

/// A sheet whose rows name their own columns, if there are any rows.
fn records<const N: usize>(
    rows: impl IntoIterator<Item = [(&'static str, String); N]>,
) -> Option<String> {
    let rows = rows.into_iter().collect_vec();
    let header = rows.first()?.each_ref().map(|cell| cell.0);
    Some(sheet(header, rows.into_iter().map(|row| row.map(|cell| cell.1).into())))
}

fn letter(view: &View, plan: &PlanResult) -> String {
    view.group_of(&plan.label).map(|group| group.letter.clone()).unwrap_or_default()
}

fn entries(view: &View) -> String {
    let recommended = view.comparison.recommendation.as_ref().map(|advice| &advice.label);
    let cells = |plan: &PlanResult| {
        let optional = |words: Option<&str>| text(words.unwrap_or_default());
        let end = |side: usize| value(plan.violation_interval.map(|interval| interval[side]));
        [
            ("label", text(&plan.label)),
            ("plan", letter(view, plan)),
            ("concept", text(&plan.concept)),
            ("parameter", value(plan.parameter)),
            ("status", text(plan.status.name())),
            ("value", value(plan.value)),
            ("bound", value(plan.bound)),
            ("nominal", value(plan.nominal)),
            ("worst", value(plan.worst)),
            ("violation_probability", value(plan.violation_probability)),
            ("violation_low", end(0)),
            ("violation_high", end(1)),
            ("worst_scenario", optional(plan.worst_scenario.and_then(|k| view.scenario_name(k)))),
            ("dominated_by", optional(view.rival(plan).and(plan.dominated_by.as_deref()))),
            ("breaks", optional(plan.breaks.as_deref())),
            ("mean", value(plan.statistics.map(|at| at.mean))),
            ("percentile_95", value(plan.statistics.map(|at| at.percentile))),
            ("worst_tenth", value(plan.statistics.map(|at| at.worst_tenth))),
            ("recommended", optional((recommended == Some(&plan.label)).then_some("yes"))),
        ]
    };
    records(view.comparison.plans.iter().map(cells)).unwrap_or_else(|| sheet(["label"], []))
}

fn validation(view: &View) -> Option<String> {
    let cells = |plan: &PlanResult| {
        let (own, unseen) = (plan.statistics?, plan.validation_statistics?);
        let of =
            |at: Statistics| [Some(at.mean), Some(at.percentile), Some(at.worst_tenth), at.risk];
        let numbers = of(own).into_iter().interleave(of(unseen)).map(value);
        Some(chain([text(&plan.label), letter(view, plan)], numbers).collect())
    };
    let measures = ["mean", "percentile_95", "worst_tenth", "risk"];
    let header = measures.map(|it| [format!("own_{it}"), format!("unseen_{it}")]).concat();
    let rows = view.comparison.plans.iter().filter_map(cells).collect_vec();
    (!rows.is_empty())
        .then(|| sheet(chain(["label", "plan"], header.iter().map(String::as_str)), rows))
}

fn row_use(view: &View) -> Option<String> {
    let cells = |plan: &PlanResult, row: &RowUse| {
        [
            ("label", text(&plan.label)),
            ("plan", letter(view, plan)),
            ("row", text(&row.name)),
            ("used", value(Some(row.used))),
            ("at_least", value(row.at_least)),
            ("at_most", value(row.at_most)),
            ("risk", value(row.risk)),
            ("overrun", value(row.overrun)),
            ("worst_overrun", value(row.worst_overrun)),
        ]
    };
    let plans = view.comparison.plans.iter();
    records(plans.flat_map(|plan| plan.rows.iter().map(move |row| cells(plan, row))))
}

/// A line for each number of each affine rule. That of a constant has no parameter.
fn rules(view: &View) -> Option<String> {
    let mut lines = Vec::new();
    for plan in &view.comparison.plans {
        for (variable, formula) in plan.policy.iter().flat_map(|rule| &rule.0) {
            let terms = formula.terms.iter().map(|(name, &factor)| (name.as_str(), factor));
            lines.extend(once(("", formula.constant)).chain(terms).map(|(parameter, factor)| {
                [
                    ("label", text(&plan.label)),
                    ("plan", letter(view, plan)),
                    ("variable", text(variable)),
                    ("parameter", text(parameter)),
                    ("coefficient", value(Some(factor))),
                ]
            }));
        }
    }
    records(lines)
}

/// A column for each of these plans, if there are any.
fn solutions<'a>(
    view: &View<'a>,
    plans: impl Iterator<Item = (String, &'a PlanView)>,
) -> Option<String> {
    let (labels, plans): (Vec<_>, Vec<_>) = plans.unzip();
    let names = &view.comparison.names;
    let cell = |decision| match decision {
        Decision::Nothing if names.rows.is_some() => String::new(),
        Decision::Nothing => "0".to_owned(),
        Decision::Packed => "1".to_owned(),
        Decision::Matched(column) => text(column),
        Decision::Amount(amount) => value(Some(amount)),
    };
    let rows = decisions_of(names, &plans).into_iter();
    let rows =
        rows.map(|(name, decided)| chain([text(&name)], decided.into_iter().map(cell)).collect());
    (!plans.is_empty())
        .then(|| sheet(chain([subject(names)], labels.iter().map(String::as_str)), rows))
}

fn outcome(outcome: Option<f64>) -> String {
    outcome.map_or("infeasible".to_owned(), |_| value(outcome))
}

/// One column for each curve, after a first column that names the rows.
fn curves(
    first: &str,
    row_name: impl Fn(usize) -> String,
    curves: impl Iterator<Item = (String, Curve)>,
) -> Option<String> {
    let (labels, curves): (Vec<_>, Vec<_>) = curves.unzip();
    let len = curves.iter().map(|curve| curve.len()).min()?;
    let row = |k| chain([row_name(k)], curves.iter().map(|curve| outcome(curve[k]))).collect();
    Some(sheet(chain([first], labels.iter().map(String::as_str)), (0..len).map(row)))
}

fn recovery_curves(plans: &[&PlanResult]) -> Option<String> {
    let plans = plans.iter().filter_map(|p| Some((p.label.as_str(), p.recovery_curves.as_ref()?)));
    let (labels, plans): (Vec<_>, Vec<_>) = plans.unzip();
    let places = plans.first()?.iter().enumerate();
    let places = places.flat_map(|(changes, curve)| (0..curve.len()).map(move |k| (changes, k)));
    let row = |(changes, k): (usize, usize)| {
        let cell = |curves: &&Vec<Curve>| Some(outcome(*curves.get(changes)?.get(k)?));
        let cells = plans.iter().map(|curves| cell(curves).unwrap_or_default());
        chain([changes.to_string(), (k + 1).to_string()], cells).collect()
    };
    Some(sheet(chain(["changes", "rank"], labels), places.map(row)))
}
