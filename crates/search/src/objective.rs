//! The objective as the search sees it: a value for each plan, and targets that a better plan meets.
//!
//! Given the best value so far, the search asks only whether some plan meets the targets. Its
//! relaxation minimises the *excess* z over them, in rows fₖ − weightₖ·z ≤ targetₖ, and a node
//! whose least excess is positive holds no better plan.

use robopt_internals::CommonStep;

use crate::program::{Program, Shape};
use crate::risk::Risk;
use crate::tolerances::{
    MOST_RISK_STEPS, OFF_GRID, SAME_SINGLE_VALUE, SAME_VALUE, TARGET_ROUNDING,
};

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    shape: Shape,
    /// One for each form, or for a risk one for its value.
    grids: Vec<Option<CommonStep>>,
    /// See [`Program::listed_tail`]. These rows follow that of the mean.
    tail: Vec<(usize, f64)>,
    /// A value above that of every plan.
    ceiling: f64,
}

/// What a plan must meet to beat a given value.
#[derive(Clone, Debug)]
pub(crate) struct Targets {
    /// The limit on each form. For sorted forms, the limit on each rank, largest first.
    pub(crate) limits: Vec<f64>,
    /// A plan with excess z has a value of at least `floor + z`.
    pub(crate) floor: f64,
    /// No plan that meets the limits has a value above this.
    pub(crate) cutoff: f64,
}

impl Objective {
    pub(crate) fn new(program: &Program) -> Self {
        let usable = |form: &&'_ [f64]| {
            let entries =
                form.iter().zip(&program.fixed).filter(|(_, fixed)| **fixed != Some(false));
            entries.map(|(value, _)| *value).collect::<Vec<_>>()
        };
        let forms = || program.forms.iter().map(usable);
        let shape = program.shape.clone();
        let grids = match &shape {
            Shape::Largest { .. } => forms().map(|form| CommonStep::of(form.into_iter())).collect(),
            Shape::Sorted(benchmarks) => vec![CommonStep::of(forms().flatten()); benchmarks.len()],
            Shape::Cone(_) => vec![None; program.forms.len()],
            Shape::Risk(risk) => vec![grid_of_risk(risk, forms())],
        };
        let mut sizes: Vec<f64> =
            forms().map(|form| form.iter().map(|value| value.abs()).sum()).collect();
        let mut objective = Self { shape, grids, tail: program.listed_tail(), ceiling: 0.0 };
        let highest = match objective.risk() {
            Some(risk) => risk.largest_value() * sizes.iter().copied().fold(0.0, f64::max),
            None => objective.value(&mut sizes),
        };
        objective.ceiling = highest + highest.abs().max(f64::MIN_POSITIVE.sqrt());
        objective
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }

    pub(crate) fn risk(&self) -> Option<&Risk> {
        if let Shape::Risk(risk) = &self.shape { Some(risk) } else { None }
    }

    pub(crate) fn tail(&self) -> &[(usize, f64)] {
        &self.tail
    }

    /// The forms that have rows. For a risk these are the mean and those of the tail.
    pub(crate) fn forms(&self) -> usize {
        self.grids.len() + self.tail.len()
    }

    pub(crate) fn needs_cuts(&self) -> bool {
        !matches!(self.shape, Shape::Largest { .. }) && self.tail.is_empty()
    }

    /// How much of the excess form `k` gets.
    pub(crate) fn weight(&self, k: usize) -> f64 {
        if k > 0 && matches!(self.shape, Shape::Cone(_)) { 0.0 } else { self.shape.scale(k) }
    }

    fn shift(&self, k: usize) -> f64 {
        match &self.shape {
            Shape::Largest { shifts, .. } | Shape::Sorted(shifts) => shifts[k],
            Shape::Cone(_) | Shape::Risk(_) => 0.0,
        }
    }

    /// The forms, or ranks, that the value is the largest of.
    fn terms(&self) -> std::ops::Range<usize> {
        0..if matches!(self.shape, Shape::Cone(_) | Shape::Risk(_)) { 1 } else { self.forms() }
    }

    fn term(&self, k: usize, value: f64) -> f64 {
        (value - self.shift(k)) / self.weight(k)
    }

    /// The objective for these values of the forms, which it may reorder.
    pub(crate) fn value(&self, values: &mut [f64]) -> f64 {
        if let Some(risk) = self.risk() {
            let value = risk.value(values);
            return self.grids[0].map_or(value, |grid| grid.nearest(value));
        }
        for (value, grid) in values.iter_mut().zip(&self.grids) {
            *value = grid.map_or(*value, |grid| grid.nearest(*value));
        }
        self.shape.apply(values)
    }

    /// What a plan must meet to beat `best`. Without a best value, every plan meets the targets.
    pub(crate) fn targets(&self, best: Option<f64>) -> Targets {
        let same =
            if self.forms() == 1 && self.risk().is_none() { SAME_SINGLE_VALUE } else { SAME_VALUE };
        let limit = |k: usize| {
            let (shift, excess) = (self.shift(k), self.weight(k) * best.unwrap_or(self.ceiling));
            let (tie, noise) = (shift + excess, TARGET_ROUNDING * (shift.abs() + excess.abs()));
            let Some(best) = best else { return tie + noise };
            let on_grid = self.grids[k].and_then(|grid| {
                // Counted from a point, since halves on either side of 0 would both round away from it.
                let centre = grid.nearest(tie);
                let mut points = [1.0, 0.0, -1.0, -2.0]
                    .into_iter()
                    .map(|steps| grid.nearest(centre + steps * grid.step()));
                points.find(|&point| self.term(k, point) < best).map(|point| point + self.off(grid))
            });
            on_grid.unwrap_or((tie - noise - same * excess.abs()).next_down())
        };
        let limits: Vec<f64> = self.terms().map(limit).collect();
        let values = || limits.iter().enumerate().map(|(k, &limit)| self.term(k, limit));
        let (floor, cutoff) =
            (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
        Targets { limits, floor, cutoff }
    }

    /// How far a computed value may lie from its point of the grid.
    fn off(&self, grid: CommonStep) -> f64 {
        if self.risk().is_some() { OFF_GRID * grid.step() } else { 0.0 }
    }

    /// The limit that the relaxation puts on form `k` by itself.
    pub(crate) fn limit(&self, targets: &Targets, k: usize) -> f64 {
        match self.shape {
            Shape::Sorted(_) => targets.limits[0],
            _ => targets.limits.get(k).copied().unwrap_or(f64::INFINITY),
        }
    }

    /// The least value at or above `bound` that a plan could have.
    pub(crate) fn round_up(&self, bound: f64) -> f64 {
        if !bound.is_finite() {
            return bound;
        }
        let next = |k: usize| {
            let (shift, excess) = (self.shift(k), self.weight(k) * bound);
            let noise = TARGET_ROUNDING * (shift.abs() + excess.abs());
            self.grids[k].map_or(bound, |grid| {
                self.term(k, grid.ceil(shift + excess - noise - self.off(grid)))
            })
        };
        self.terms().map(next).fold(f64::INFINITY, f64::min)
    }
}

/// The grid of a conditional value at risk: the forms' step times that of the tail's weights.
fn grid_of_risk(risk: &Risk, forms: impl Iterator<Item = Vec<f64>> + Clone) -> Option<CommonStep> {
    let weights = risk.tail_weights()?;
    let of_weights = CommonStep::of(weights.iter().copied().chain([1.0]))?;
    let step = CommonStep::of(forms.clone().flatten())?.step() * of_weights.step();
    let size = forms.map(|form| form.iter().map(|value| value.abs()).sum()).fold(0.0, f64::max);
    CommonStep::of([step].into_iter())
        .filter(|_| size / step * weights.len() as f64 <= MOST_RISK_STEPS)
}

#[cfg(test)]
mod tests {
    use robopt_model::Sense;

    use super::*;

    #[test]
    fn a_limit_is_the_last_point_below_the_tie() {
        let shape = Shape::Largest { shifts: vec![0.0], scales: vec![1.0] };
        let objective =
            Objective::new(&Program::new(Sense::Min, vec![&[4.0, -8.0]], shape).unwrap());
        for best in (-20..=20).map(f64::from) {
            let below = 4.0 * (best / 4.0).ceil() - 4.0;
            assert_eq!(objective.targets(Some(best)).limits, [below], "to beat {best}");
        }
    }
}
