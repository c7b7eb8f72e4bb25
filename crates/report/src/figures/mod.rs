//! The figure of each framework.

mod curves;
mod recovery;
mod trade_offs;
mod validation;

use robopt_evaluation::{Comparison, Concept, Framework};

use crate::style::Style;
use crate::svg::{Axis, Chart, Figure, Line, Point, Series};
use crate::view::View;

/// The frameworks in the order of the report, each with the name of its figure's file.
pub(crate) const FRAMEWORKS: [(Framework, &str); 7] = [
    (Framework::CrossValidation, "cross-validation.svg"),
    (Framework::AcWcCurve, "ac-wc-curve.svg"),
    (Framework::PriceOfRobustness, "price-of-robustness.svg"),
    (Framework::ScenarioCurve, "scenario-curve.svg"),
    (Framework::SampledScenarioCurve, "scenario-curve.svg"),
    (Framework::RecoveryCurve, "recovery-curve.svg"),
    (Framework::TestCurve, "test-curve.svg"),
];

/// A framework's figure, if the comparison has its numbers.
pub(crate) fn figure(view: &View, framework: Framework) -> Option<Box<dyn Figure>> {
    Some(match (framework, view.comparison.sampling.is_some()) {
        (Framework::AcWcCurve, _) => Box::new(trade_offs::ac_wc(view)?),
        (Framework::PriceOfRobustness, _) => Box::new(trade_offs::price_of_robustness(view)?),
        (Framework::ScenarioCurve, false) | (Framework::SampledScenarioCurve, true) => {
            Box::new(curves::scenario_curves(view)?)
        }
        (Framework::RecoveryCurve, _) => Box::new(recovery::heat_maps(view)?),
        (Framework::TestCurve, _) => Box::new(curves::test_curves(view)?),
        (Framework::CrossValidation, _) => Box::new(validation::dumbbells(view)?),
        _ => return None,
    })
}

pub(crate) fn file(view: &View, framework: Framework) -> Option<String> {
    Some(figure(view, framework)?.file(framework.title(), &view.outline()))
}

/// A framework's figure as an SVG file that names plans by their concepts, as for a talk. There is
/// none if the framework does not apply to the comparison.
pub fn framework_svg(comparison: &Comparison, framework: Framework) -> Option<String> {
    file(&View::new(comparison, false), framework)
}

/// The set of two coefficients that a concept guards against.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct UncertaintySet {
    concept: &'static str,
    label: String,
    outline: Vec<[f64; 2]>,
}

impl UncertaintySet {
    /// The set with these corners, in order. A single one is drawn as a point, and any that are not
    /// finite are left out.
    pub fn new(concept: Concept, mut outline: Vec<[f64; 2]>) -> Self {
        outline.retain(|corner| corner.iter().all(|value| value.is_finite()));
        Self { concept: concept.name(), label: concept.to_string(), outline }
    }
}

/// An SVG file that shows uncertainty sets over one another, to scale.
pub fn uncertainty_sets_svg(title: &str, subtitle: &str, sets: &[UncertaintySet]) -> String {
    let series = |set: &UncertaintySet| {
        let marked = set.outline.len() == 1;
        let points = set.outline.iter().map(|&corner| Point { marked, ..Point::at(corner) });
        let line = if marked { Line::None } else { Line::Outline };
        Series::new(&set.label, Style::of(set.concept, 0), line, points.collect())
    };
    let (x, y) = (Axis::values("First coefficient"), Axis::values("Second coefficient"));
    Chart { to_scale: true, ..Chart::new(x, y, sets.iter().map(series).collect()) }
        .file(title, subtitle)
}
