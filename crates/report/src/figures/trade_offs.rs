//! Each plan as one point: the AC-WC curve and the price of robustness.

use itertools::Itertools;
use robopt_evaluation::{PlanResult, Quality, Status};

use crate::groups::Group;
use crate::style::Style;
use crate::svg::{Axis, Chart, Line, Point, Series};
use crate::view::View;
use crate::words::{count, percent};

/// The most points of a frontier that get a marker and a tip.
const MOST_MARKED: usize = 150;

pub(super) fn ac_wc(view: &View) -> Option<Chart> {
    if view.has_risk() || !view.comparison.problem.uncertain_objective {
        return None;
    }
    let tip = |[nominal, worst]: [f64; 2]| {
        format!("{}\n{} in the worst case", nominal_tip(view, nominal), view.value(worst))
    };
    let mut series = Vec::from_iter(frontier(view, tip));
    series.extend(plans(view, |plan| {
        let values = [plan.nominal?, plan.worst?];
        Some(Point { tip: Some(tip(values)), ..Point::at(values) })
    })?);
    let y = format!("Worst-case {} ({})", view.objective(), view.direction());
    Some(Chart::new(nominal_axis(view), view.units.axis(y), series))
}

pub(super) fn price_of_robustness(view: &View) -> Option<Chart> {
    if !view.has_risk() {
        return None;
    }
    let point = |plan: &PlanResult| {
        let (risk, nominal) = (plan.violation_probability?, plan.nominal?);
        let [low, high] = plan.violation_interval?;
        let (share, from, to) = (percent(risk), percent(low), percent(high));
        let tip = format!("{}\ninfeasible in {share} ({from} to {to})", nominal_tip(view, nominal));
        Some(Point { tip: Some(tip), whisker: Some([low, high]), ..Point::at([risk, nominal]) })
    };
    let mut series = vec![best_trade_offs(view)];
    series.extend(plans(view, point)?);
    let x = Axis::shares(match view.lettered {
        true => format!("How often it {}", view.breach()),
        false => format!("Share of {}s with a broken constraint", view.case()),
    });
    Some(Chart::new(x, nominal_axis(view), series))
}

/// A line through the plans that no other beats in both risk and nominal value.
fn best_trade_offs(view: &View) -> Series {
    let plans = view.groups.iter().map(Group::plan).filter(|p| match view.lettered {
        true => p.breaks.is_none(),
        false => p.status != Status::Infeasible,
    });
    let points = plans.filter_map(|plan| Some([plan.violation_probability?, plan.nominal?]));
    let order = |a: &[f64; 2], b: &[f64; 2]| {
        a[0].total_cmp(&b[0]).then(view.loss(a[1], b[1]).total_cmp(&0.0))
    };
    let best = points.sorted_by(order).dedup_by(|kept, next| view.loss(next[1], kept[1]) >= 0.0);
    let style = Style { dashes: "none", ..Style::BENCHMARK };
    Series::new("", style, Line::Guide, best.map(Point::at).collect())
}

/// The paper calls the nominal value the average case. The report does so only where it is a mean.
fn nominal_axis(view: &View) -> Axis {
    let title = match (view.lettered, view.varies(), view.is_mean) {
        (false, ..) => format!("Average-case {}", view.objective()),
        (true, false, _) => view.units.heading(),
        (true, true, true) => format!("Average {}", view.objective()),
        (true, true, false) => format!("Typical {}", view.objective()),
    };
    view.units.axis(format!("{title} ({})", view.direction()))
}

fn nominal_tip(view: &View, nominal: f64) -> String {
    match (view.lettered, view.varies()) {
        (false, _) => format!("{} on average", view.value(nominal)),
        (true, false) => format!("{} {}", view.objective(), view.value(nominal)),
        (true, true) => format!("{} {}", view.value(nominal), view.nominally()),
    }
}

fn frontier(view: &View, tip: impl Fn([f64; 2]) -> String) -> Option<Series> {
    let points = view.comparison.ac_wc_frontier.as_ref()?;
    let (label, line) = match view.comparison.ac_wc_frontier_quality? {
        Quality::Exact => {
            (format!("exact frontier, {}", count(points.len(), "point")), Line::Steps)
        }
        Quality::Breakpoints => ("exact frontier".to_owned(), Line::Straight),
        Quality::Grid => ("approximate frontier (a grid)".to_owned(), Line::Steps),
        _ => ("approximate frontier (cut short)".to_owned(), Line::Steps),
    };
    let every = points.len().div_ceil(MOST_MARKED);
    let point = |(index, &values): (usize, &[f64; 2])| {
        let marked = index % every == 0;
        let tip = marked.then(|| format!("on the frontier\n{}", tip(values)));
        Point { marked, tip, ..Point::at(values) }
    };
    let points = points.iter().enumerate().map(point).collect();
    Some(Series::new(
        label,
        Style { dashes: "none", radius: 3.2, ..Style::BENCHMARK },
        line,
        points,
    ))
}

/// A tagged point for each plan.
fn plans(view: &View, point: impl Fn(&PlanResult) -> Option<Point>) -> Option<Vec<Series>> {
    let mut series = Vec::new();
    for group in &view.groups {
        let Some(point) = point(group.plan()) else { continue };
        let broken = if group.plan().status == Status::Infeasible { " (infeasible)" } else { "" };
        let name = if view.lettered { group.letter.clone() } else { group.short_name() };
        let point = Point {
            marked: true,
            tag: Some(name + broken),
            tip: point.tip.map(|tip| format!("{}\n{tip}", view.label(group))),
            ..point
        };
        match view.lettered {
            true => series.push(lettered(view, group, point)),
            false => series.extend(nested(group, &point)),
        }
    }
    let drawn = !series.is_empty();
    if drawn && !view.groups.iter().all(|group| group.featured) {
        let label = "smaller markers: the other plans, by their letters";
        series.push(Series::new(
            label,
            Style { radius: 0.0, ..Style::BENCHMARK },
            Line::None,
            Vec::new(),
        ));
    }
    if !view.lettered {
        let members = view.groups.iter().flat_map(|group| &group.members);
        let concepts = members.map(|member| member.concept.as_str()).unique();
        series.extend(concepts.map(|c| Series::new(c, Style::of(c, 0), Line::None, Vec::new())));
    }
    drawn.then_some(series)
}

fn lettered(view: &View, group: &Group, point: Point) -> Series {
    let (label, radius) =
        if group.featured { (view.label(group), 6.0) } else { (String::new(), 3.5) };
    let series = Series::new(label, Style { radius, ..group.style }, Line::None, vec![point]);
    Series { key: Some(group.letter.clone()), ..series }
}

/// The markers of a plan's concepts, one inside the other.
fn nested(group: &Group, point: &Point) -> Vec<Series> {
    let concepts = group.members.iter().unique_by(|member| &member.concept);
    let concepts = concepts.take(3).collect_vec();
    let layer = |(depth, member): (usize, &&&PlanResult)| {
        let radius = match concepts.len() {
            1 => 6.0,
            layers => 4.5 + 5.0 * (layers - 1 - depth) as f64,
        };
        let style = Style { radius, hollow: member.is_unproven(), ..Style::of(&member.concept, 0) };
        let inner = Point { tag: None, whisker: None, ..point.clone() };
        let points = vec![if depth == 0 { point.clone() } else { inner }];
        Series { key: Some(group.letter.clone()), ..Series::new("", style, Line::None, points) }
    };
    concepts.iter().enumerate().map(layer).collect()
}
