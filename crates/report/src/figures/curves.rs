//! Sorted values over scenarios or samples, worst first.

use itertools::Itertools;
use robopt_evaluation::{Curve, PlanResult, Quality};

use crate::groups::Group;
use crate::names::name;
use crate::style::Style;
use crate::svg::{Axis, Chart, Line, Point, Series};
use crate::view::View;
use crate::words::{capital, count, fixed, percent};

/// A curve with no more values than this shows each as a point of its own.
const FEW: usize = 30;
/// A longer one is drawn through this many evenly spaced values, and its steep ends in full.
const DRAWN: usize = 250;

/// The numbers of one line.
#[derive(Clone, Copy)]
struct Sorted<'a> {
    values: &'a Curve,
    /// The same values in the order of the listed scenarios.
    listed: Option<&'a Curve>,
    /// The width of each value's step. Without any, the values are points at their ranks.
    probabilities: Option<&'a [f64]>,
}

pub(super) fn scenario_curves(view: &View) -> Option<Chart> {
    let comparison = view.comparison;
    if !view.is_uncertain() {
        return None;
    }
    let mut chart = chart(view, view.case(), |plan| {
        let probabilities = plan.scenario_curve_probabilities.as_deref();
        Some(Sorted {
            values: plan.scenario_curve.as_ref()?,
            listed: plan.scenario_values.as_ref(),
            probabilities,
        })
    })?;
    let is_weighted = view.groups.iter().any(|g| g.plan().scenario_curve_probabilities.is_some());
    let mut benchmark = |label: String, style, values: &Curve, probabilities: Option<&[f64]>| {
        let equal = vec![1.0 / values.len() as f64; values.len()];
        let probabilities = is_weighted.then(|| probabilities.unwrap_or(&equal));
        let mut points = points(view, &label, Sorted { values, listed: None, probabilities }, 0);
        if !is_weighted {
            // A curve over fewer samples is stretched to the length of the others.
            let stretch = (view.cases().max(2) - 1) as f64 / (values.len().max(2) - 1) as f64;
            points.iter_mut().for_each(|point| point.x = 1.0 + (point.x - 1.0) * stretch);
        }
        chart.series.push(Series::new(label, style, Line::Straight, points));
    };
    if let Some(optima) = &comparison.optimal_curve {
        let label = match comparison.optimal_curve_quality {
            Some(Quality::Exact) => "optimum in hindsight".to_owned(),
            Some(Quality::CutShort) => {
                format!("optimum in hindsight (first {} only)", count(optima.len(), view.case()))
            }
            _ => "best found in hindsight (unproven)".to_owned(),
        };
        benchmark(
            label,
            Style::BENCHMARK,
            optima,
            comparison.optimal_curve_probabilities.as_deref(),
        );
    }
    if let Some(ideal) = &comparison.ideal_curve {
        let label = match comparison.ideal_curve_quality {
            Some(Quality::Exact) => "ideal: the best of any one plan",
            _ => "ideal: the best found for any one plan (unproven)",
        };
        benchmark(label.to_owned(), Style::IDEAL, ideal, None);
    }
    Some(chart)
}

pub(super) fn test_curves(view: &View) -> Option<Chart> {
    chart(view, "test scenario", |plan| {
        let probabilities = plan.test_curve_probabilities.as_deref();
        Some(Sorted { values: plan.test_curve.as_ref()?, listed: None, probabilities })
    })
}

/// One line for each plan. Those of the featured plans lie over the others.
fn chart(view: &View, case: &str, curve: impl Fn(&PlanResult) -> Option<Sorted>) -> Option<Chart> {
    let line = |(place, group): (usize, &Group)| {
        let label = view.label(group);
        let points = points(view, &label, curve(group.plan())?, place);
        let series = Series::new(label, group.style, Line::Straight, points);
        let series = Series { key: Some(group.letter.clone()), ..series };
        Some(if group.featured { series } else { series.faint() })
    };
    let groups = view.groups.iter().sorted_by_key(|group| group.featured);
    let series =
        Some(groups.enumerate().filter_map(line).collect_vec()).filter(|s| !s.is_empty())?;
    let x = match curve(view.groups[0].plan()).and_then(|curve| curve.probabilities) {
        Some(_) => Axis::shares(format!("Probability, from worst {case} to best")),
        None => Axis::counts(format!("{}s, from worst to best", capital(case))),
    };
    let y = view.units.axis(format!("{} ({})", view.units.heading(), view.direction()));
    Some(Chart { high_is_bad: view.minimises(), ..Chart::new(x, y, series) })
}

/// The points that draw a curve. Markers on a long one are staggered by the plan's `place`.
fn points(view: &View, label: &str, curve: Sorted, place: usize) -> Vec<Point> {
    let len = curve.values.len();
    let infeasible = curve.values.iter().take_while(|value| value.is_none()).count();
    let every = |parts: usize| if len <= FEW { 1 } else { len.div_ceil(parts) };
    let stagger = (2 * (3 * place % 8) + 1) * every(6) / 16;
    let order = curve.listed.map(|values| worst_first(view, values));
    let width = |rank: usize| curve.probabilities?.get(rank).copied();
    let mut end = 0.0;
    let mut points = Vec::new();
    for (rank, &y) in curve.values.iter().enumerate() {
        let start = end;
        end += width(rank).unwrap_or(0.0);
        let to_end = rank.abs_diff(infeasible).min(len - 1 - rank).min(rank);
        let marked = (rank + stagger).is_multiple_of(every(6));
        let has_tip = marked || to_end == 0 || (rank + 1) % every(FEW - 5) == 0;
        let is_wide = (end - start) * DRAWN as f64 > 1.0;
        if !(has_tip || is_wide || to_end < 10 || rank % every(DRAWN) == 0) {
            continue;
        }
        let tip = has_tip.then(|| {
            let value = y.map(|y| format!("{} {}", view.objective(), view.value(y)));
            let value = value.as_deref().unwrap_or("infeasible");
            let scenario = order.as_ref().and_then(|order| view.scenario_name(*order.get(rank)?));
            let scenario = scenario.map(|it| format!(": {}", name(it))).unwrap_or_default();
            let chance = width(rank).map(|p| format!("\nprobability {}", percent(p)));
            let (rank, len) = (fixed(rank as f64 + 1.0, 0), fixed(len as f64, 0));
            let chance = chance.unwrap_or_default();
            format!("{label}\n{value}\n{rank} of {len} from the worst{scenario}{chance}")
        });
        let corner = |x| Point { x, y, ..Point::default() };
        let middle = |x| Point { marked, tip, ..corner(x) };
        match curve.probabilities {
            Some(_) => points.extend([corner(start), middle(start.midpoint(end)), corner(end)]),
            None => points.push(middle(rank as f64 + 1.0)),
        }
    }
    points
}

/// The listed scenarios in the order of the sorted curve.
fn worst_first(view: &View, values: &Curve) -> Vec<usize> {
    let loss = |k: usize| values[k].map_or(f64::INFINITY, |value| view.loss(value, 0.0));
    (0..values.len()).sorted_by(|&a, &b| loss(b).total_cmp(&loss(a))).collect()
}
