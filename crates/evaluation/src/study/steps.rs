//! Curves whose steps are as wide as their probabilities, read at common places.

use itertools::Itertools;

use crate::Curve;
use crate::tolerances::PROBABILITY;

/// A sorted curve, with the probability of each step if they differ.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub(super) values: &'a Curve,
    pub(super) probabilities: Option<&'a [f64]>,
}

impl<'a> Steps<'a> {
    pub(super) fn new(values: &'a Option<Curve>, widths: &'a Option<Vec<f64>>) -> Option<Self> {
        let values = values.as_ref().filter(|values| !values.is_empty())?;
        let probabilities = widths.as_deref().filter(|widths| widths.len() == values.len());
        Some(Self { values, probabilities })
    }

    /// Where each step ends, as a share of the probability from the worst end.
    fn ends(self) -> impl Iterator<Item = f64> {
        self.probabilities.into_iter().flatten().scan(0.0, |end, probability| {
            *end += probability;
            Some(*end)
        })
    }

    /// The values at these places. A curve with equal steps needs none, and is given whole.
    pub(super) fn at(self, places: &[f64]) -> Curve {
        let ends = self.ends().collect_vec();
        let Some(last) = ends.len().checked_sub(1) else { return self.values.clone() };
        let inside = |place: f64| place.clamp(PROBABILITY, 1.0 - PROBABILITY);
        let step = |place: f64| ends.partition_point(|&end| end < inside(place)).min(last);
        places.iter().map(|&place| self.values[step(place)]).collect()
    }
}

/// One place in each stretch on which all the curves are level.
pub(super) fn common_places<'a>(curves: impl Iterator<Item = Steps<'a>>) -> Vec<f64> {
    let ends = curves.flat_map(Steps::ends).chain([0.0]).sorted_by(f64::total_cmp);
    let stretches = ends.tuple_windows().filter(|(from, to)| to - from > PROBABILITY);
    stretches.map(|(from, to)| (from + to) / 2.0).collect()
}
