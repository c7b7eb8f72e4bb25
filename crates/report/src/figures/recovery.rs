//! The scenario curves with recovery, as one heat map for each plan.

use std::ops::Range;

use itertools::{Itertools, iproduct};
use robopt_evaluation::{Curve, Quality};

use crate::svg::{Axis, Cell, HeatMap, Panel};
use crate::view::View;
use crate::words::{capital, number, percent};

/// The most rows and columns of a heat map. A cell that covers several shows the worst of them.
const MOST_ROWS: usize = 20;
const MOST_COLUMNS: usize = 45;

pub(super) fn heat_maps(view: &View) -> Option<HeatMap> {
    let plans = view.featured().filter_map(|g| Some((g, g.plan().recovery_curves.as_ref()?)));
    let plans = plans.collect_vec();
    let lasts = plans.iter().filter_map(|(_, curves)| curves.last()).collect_vec();
    let (benchmark, against) = benchmark(view, &lasts)?;
    // With no binary variables every plan adapts in full at K = 0, which leaves nothing to show.
    let is_model = view.comparison.problem.kind == "model";
    if is_model
        && plans.iter().all(|(_, curves)| matches!(&curves[..], [only] if *only == benchmark))
    {
        return None;
    }
    // A share of an optimum means nothing if the optima reach zero.
    let relative =
        [1.0, -1.0].iter().any(|sign| benchmark.iter().flatten().all(|b| sign * b > 0.0));
    let cell = |curves: &[Curve], (x, ranks): (Range<usize>, Range<usize>)| {
        let (changes, rank) = (x.start, ranks.start);
        let value = curves[changes].get(rank).copied().flatten();
        let distance = value.map(|value| {
            let best = benchmark[rank].unwrap_or(value);
            view.loss(value, best).max(0.0)
                / if relative { best.abs().max(f64::MIN_POSITIVE) } else { 1.0 }
        });
        let outcome = value.zip(distance).map_or("infeasible".to_owned(), |(value, distance)| {
            let distance = if relative { percent(distance) } else { number(distance) };
            format!("{}, {distance} off", view.value(value))
        });
        let tip = format!("K={changes}, {} from the worst\n{outcome}", rank + 1);
        Cell { x, y: ranks.start + 1..ranks.end + 1, value: distance, tip }
    };
    let panels = plans.iter().map(|(group, curves)| {
        let cells = iproduct!(bins(curves.len(), MOST_COLUMNS), bins(benchmark.len(), MOST_ROWS));
        Panel {
            label: view.label(group),
            key: group.letter.clone(),
            style: group.style,
            cells: cells.map(|place| cell(curves, place)).collect(),
        }
    });
    let doubt = match view.comparison.recovery_curves_quality {
        Some(Quality::Exact) => "",
        Some(Quality::CutShort) => " (cut short before larger K)",
        _ => " (some values are unproven)",
    };
    let title = format!("Distance from {against}{doubt}");
    Some(HeatMap {
        x: Axis::counts("Changes allowed, K"),
        y: Axis::counts(format!("{}s, 1 = worst", capital(view.case()))),
        colour: if relative { Axis::shares(title) } else { Axis::values(title) },
        panels: panels.collect(),
    })
}

/// The sorted optima or, if some are missing, the best of the plans' last curves, with its name.
fn benchmark(view: &View, lasts: &[&Curve]) -> Option<(Curve, &'static str)> {
    let len = lasts.first()?.len();
    if let Some(optima) = view.comparison.optimal_curve.as_ref().filter(|o| o.len() == len) {
        return Some((optima.clone(), "the optimum in hindsight"));
    }
    let best = |rank: usize| {
        let values = lasts.iter().filter_map(|curve| *curve.get(rank)?);
        values.min_by(|&a, &b| view.loss(a, b).total_cmp(&0.0))
    };
    Some(((0..len).map(best).collect(), "the best value found"))
}

/// 0…`len` in at most `most` runs.
fn bins(len: usize, most: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let step = len.div_ceil(most).max(1);
    (0..len).step_by(step).map(move |start| start..len.min(start + step))
}
