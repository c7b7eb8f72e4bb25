//! The figures of a study: medians, with the middle half of the instances as bands or bars.

use itertools::{Itertools, chain};
use robopt_evaluation::Framework;
use robopt_evaluation::study::{PlanSummary, Quantiles, Summary};

use super::{Entry, share};
use crate::groups::setting;
use crate::names::name;
use crate::style::Style;
use crate::svg::{Axis, Chart, Line, Point, Series};

/// More bands than this hide each other, so they are drawn concept by concept.
const MOST_BANDS: usize = 5;
const LOSS: &str = "Loss in % (lower is better)";

/// The charts of a framework, one below the other, if it applied to some instance.
pub(super) fn figure(
    framework: Framework,
    summary: &Summary,
    entries: &[Entry],
) -> Option<Vec<Chart>> {
    let scored = || entries.iter().filter(|entry| entry.plan.standing(framework).is_some());
    let curves = [Framework::ScenarioCurve, Framework::SampledScenarioCurve];
    let applies = |&curve: &Framework| entries.iter().any(|e| e.plan.standing(curve).is_some());
    let charts = match framework {
        Framework::AcWcCurve => {
            let axes = [
                ("Nominal loss in %", "nominal loss"),
                ("Worst-case loss in %", "worst-case loss"),
            ];
            crosses(scored(), axes, |plan| Some([plan.nominal_loss?, plan.worst_loss?]))
        }
        Framework::PriceOfRobustness => {
            let axes = [
                ("Probability of breaking a constraint in %", "risk"),
                ("Nominal loss in %", "nominal loss"),
            ];
            crosses(scored(), axes, |plan| Some([plan.violation_probability?, plan.nominal_loss?]))
        }
        Framework::RecoveryCurve => {
            let x = Axis::counts("Changes allowed");
            let y = Axis::values("Mean loss beyond the optima in %");
            let band = |entry: &Entry| {
                band(entry, &entry.plan.recovery_curve, |k| (k as f64, format!("K={k}")))
            };
            panels(scored(), band)
                .into_iter()
                .map(|series| Chart::new(x.clone(), y.clone(), series))
                .collect()
        }
        Framework::TestCurve => {
            sorted_curves(scored(), "Test scenarios", |plan| &plan.test_curve, &[])
        }
        Framework::CrossValidation => {
            sorted_curves(scored(), "Held-out scenarios", |plan| &plan.validation_curve, &[])
        }
        // Scenarios and samples are pooled into one curve, which a study with both shows once.
        _ if curves.into_iter().find(applies) != Some(framework) => Vec::new(),
        _ => {
            let cases = if framework == Framework::ScenarioCurve { "Scenarios" } else { "Samples" };
            sorted_curves(
                entries.iter(),
                cases,
                |plan| &plan.scenario_curve,
                &summary.optimal_curve,
            )
        }
    };
    (!charts.is_empty()).then_some(charts)
}

/// How to read a framework's figure.
pub(super) fn guide(framework: Framework) -> &'static str {
    match framework {
        Framework::PriceOfRobustness => {
            "Each marker is a plan's median, and the lower left is best. Its bars span the middle \
             half of the instances. A risk too small to show in the samples counts as none, so more \
             samples favour the safer plans."
        }
        Framework::AcWcCurve => {
            "Each marker is a plan's median, and the lower left is best. Its bars span the middle \
             half of the instances."
        }
        Framework::RecoveryCurve => {
            "Each line shows how far a plan stays from the optimum in hindsight, on average over the \
             scenarios, as more changes are allowed. The line is the median instance, and the band \
             the middle half. An instance counts as infeasible while any scenario is."
        }
        Framework::CrossValidation => {
            "Each line is a concept's sorted values on the scenarios that were held out from its \
             plans, with its worst on the left. The line is the median instance, and the band the \
             middle half, where all of that half is feasible."
        }
        _ => {
            "Each line is a plan's sorted values, with its worst on the left. The line is the median \
             instance, and the band the middle half, where all of that half is feasible."
        }
    }
}

fn sorted_curves<'a>(
    entries: impl Iterator<Item = &'a Entry<'a>>,
    cases: &str,
    curve: fn(&PlanSummary) -> &[Quantiles],
    optima: &[Quantiles],
) -> Vec<Chart> {
    let place = |len: usize| {
        move |step: usize| {
            let x = step as f64 / (len - 1) as f64;
            (x, format!("{:.0}% of the way from worst to best", 100.0 * x))
        }
    };
    let own = |entry: &Entry| band(entry, curve(entry.plan), place(curve(entry.plan).len()));
    let chart = |mut series: Vec<Series>| {
        series.extend(line("optimum in hindsight", Style::BENCHMARK, optima, place(optima.len())));
        Chart::new(Axis::shares(format!("{cases}, from worst to best")), Axis::values(LOSS), series)
    };
    panels(entries, own).into_iter().map(chart).collect()
}

/// The series of each chart. Where there are several charts, each repeats the nominal plan's line.
fn panels<'a>(
    entries: impl Iterator<Item = &'a Entry<'a>>,
    band: impl Fn(&Entry) -> Option<Series>,
) -> Vec<Vec<Series>> {
    let entries = entries.collect_vec();
    let panel = |entry: &Entry<'a>| {
        let own = entries.len() > MOST_BANDS && entry.plan.parameter.is_some();
        own.then_some(&entry.plan.concept)
    };
    let series = |key: Option<&String>| {
        let nominal = entries.iter().find(|entry| entry.plan.concept == "nominal" && key.is_some());
        let nominal = nominal
            .and_then(|entry| band(entry))
            .map(|series| Series { band: Vec::new(), ..series });
        let members =
            entries.iter().filter(|entry| panel(entry) == key).filter_map(|entry| band(entry));
        chain(nominal, members).collect_vec()
    };
    let keys = entries.iter().map(|entry| panel(entry)).unique();
    keys.map(series).filter(|series| !series.is_empty()).collect()
}

/// A plan's median line in the band between its quartiles. `place` gives a step's x and its name.
fn band(
    entry: &Entry,
    curve: &[Quantiles],
    place: impl Fn(usize) -> (f64, String),
) -> Option<Series> {
    let edges =
        |(step, at): (usize, &Quantiles)| Some([place(step).0, 100.0 * at.q25?, 100.0 * at.q75?]);
    let band = curve.iter().enumerate().filter_map(edges).collect();
    let label = &entry.plan.label;
    Some(Series {
        key: Some(label.clone()),
        band,
        ..line(&name(label), entry.style, curve, place)?
    })
}

fn line(
    label: &str,
    style: Style,
    curve: &[Quantiles],
    place: impl Fn(usize) -> (f64, String),
) -> Option<Series> {
    let every = curve.len().div_ceil(5);
    let point = |(step, at): (usize, &Quantiles)| {
        let (x, name) = place(step);
        let tip = Some(format!("{label}\n{name}\n{}", spread("loss", at)));
        Point {
            x,
            y: at.median.map(|y| 100.0 * y),
            marked: step % every == 0,
            tip,
            ..Point::default()
        }
    };
    let points = curve.iter().enumerate().map(point).collect();
    (!curve.is_empty()).then(|| Series::new(label, style, Line::Straight, points))
}

/// A marker for each plan, with bars between its quartiles. An axis has a title and a short name.
fn crosses<'a>(
    entries: impl Iterator<Item = &'a Entry<'a>>,
    [(x_title, x_name), (y_title, y_name)]: [(&str, &str); 2],
    place: fn(&PlanSummary) -> Option<[Quantiles; 2]>,
) -> Vec<Chart> {
    let cross = |&Entry { plan, style }: &Entry| {
        let [x, y] = place(plan)?;
        let percent = |quantile: Option<f64>| Some(100.0 * quantile?);
        let middle = [percent(x.median)?, percent(y.median)?];
        let marker = Point {
            marked: true,
            whisker: Some([percent(x.q25)?, percent(x.q75)?]),
            tag: setting(&plan.concept, plan.parameter),
            tip: Some(format!(
                "{}\n{}\n{}",
                name(&plan.label),
                spread(x_name, &x),
                spread(y_name, &y)
            )),
            ..Point::at(middle)
        };
        let upright = [percent(y.q25)?, percent(y.q75)?].map(|y| Point::at([middle[0], y]));
        let series = [
            Series::new("", Style { dashes: "none", ..style }, Line::Guide, upright.into()),
            Series::new(name(&plan.label), style, Line::None, vec![marker]),
        ];
        Some(series.map(|series| Series { key: Some(plan.label.clone()), ..series }))
    };
    let series = entries.filter_map(cross).flatten().collect_vec();
    let chart = |series| Chart::new(Axis::values(x_title), Axis::values(y_title), series);
    (!series.is_empty()).then(|| chart(series)).into_iter().collect()
}

fn spread(name: &str, at: &Quantiles) -> String {
    let [q10, q25, median, q75, q90] = [at.q10, at.q25, at.median, at.q75, at.q90].map(share);
    format!("median {name} {median}; middle half {q25} to {q75}; middle 80% {q10} to {q90}")
}
