//! The linear relaxation of one dive: how its rows are scaled, and its cuts.
//!
//! A conditional value at risk over few scenarios is the least t + Σ wₖuₖ with *overshoots*
//! uₖ ≥ max(0, fₖ − t) (Rockafellar and Uryasev 2000). The excess z takes the place of t, so that
//! scenario k has the row fₖ − uₖ + Σ wᵢuᵢ − z ≤ target.

use robopt_internals::lanes::Lanes;

use super::storage::Subject;
use crate::cuts::Cuts;
use crate::matrix::Matrix;
use crate::node::Node;
use crate::objective::Targets;
use crate::propagation::Activity;
use crate::tolerances::TARGET_ROUNDING;

/// Where the slack of a form is. One that has no range may be nowhere.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Row(usize),
    Column(usize),
    Gone,
}

/// How a row's slack is measured: the row's level is `top − scale × slack`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slack {
    pub(super) top: f64,
    pub(super) scale: f64,
    pub(super) range: f64,
}

/// What all tableaux that descend from one factorisation share.
pub(crate) struct Relaxation<'a> {
    pub(super) matrix: &'a Matrix<'a>,
    pub(super) targets: &'a Targets,
    pub(super) slacks: Vec<Slack>,
    pub(super) cuts: Cuts,
    /// Buffers for cuts, with one entry for each form.
    pub(super) places: Vec<Place>,
    pub(super) levels: Vec<f64>,
    /// The range of each overshoot.
    pub(super) overshoots: Vec<f64>,
    /// Buffers for tangents: each scenario's deviation from the mean, and each open variable's slope.
    pub(super) deviations: Vec<Lanes>,
    pub(super) slopes: Vec<(Place, f64)>,
    /// The most by which rounding may move a tangent whose weights' sizes add up to 1.
    pub(super) tangent_rounding: f64,
    /// The objective's worth of one unit of the tableau's excess.
    unit: f64,
    pub(super) cardinality: (f64, f64),
}

impl<'a> Relaxation<'a> {
    /// Scales each row so that its largest coefficient is 1, and the objective's all alike.
    pub(crate) fn new(
        matrix: &'a Matrix<'a>,
        targets: &'a Targets,
        node: &Node,
        activities: &[Activity],
    ) -> Self {
        let objective = &matrix.objective;
        let weight = |row: usize| if row < objective.forms() { objective.weight(row) } else { 0.0 };
        let weighted = (0..objective.forms()).filter(|&k| weight(k) > 0.0);
        let or_one = |scale: f64| if scale > 0.0 { scale } else { 1.0 };
        let deviations = matrix.deviations.as_ref();
        let spreads =
            deviations.into_iter().flat_map(|all| node.free.iter().map(|&j| all.largest(j)));
        let sizes = weighted.clone().map(|k| activities[k].largest / weight(k));
        let unit = or_one(sizes.chain(spreads).fold(0.0, f64::max));
        // The value at risk is one of these forms.
        let tail = &activities[1..][..objective.tail().len()];
        let least = tail.iter().map(|form| form.least).fold(f64::INFINITY, f64::min);
        let most = tail.iter().map(|form| form.most).fold(f64::NEG_INFINITY, f64::max);
        // A form that never decides the excess gets a nearer limit, so that its slack stays small.
        let lowest = weighted
            .map(|k| (activities[k].least - activities[k].upper) / weight(k))
            .fold(f64::MIN, f64::max);
        let slacks = activities.iter().enumerate().map(|(row, activity)| {
            if (1..=tail.len()).contains(&row) {
                let top = targets.limits[0] + TARGET_ROUNDING * (least.abs() + most.abs());
                return Slack { top, scale: unit, range: 1.0 + (most - activity.least) / unit };
            }
            let (top, scale) = match weight(row) {
                0.0 => (activity.upper.min(activity.most), or_one(activity.largest)),
                weight => (
                    activity.upper.min(activity.most + weight * (unit - 2.0 * lowest)),
                    weight * unit,
                ),
            };
            Slack { top, scale, range: (top - activity.lower.max(activity.least)) / scale }
        });
        let forms = matrix.lines.iter().filter(|line| line.is_form).count();
        let (places, levels) = (vec![Place::Gone; forms], vec![0.0; forms]);
        Self {
            matrix,
            targets,
            slacks: slacks.collect(),
            cuts: Cuts::default(),
            places,
            levels,
            overshoots: tail.iter().map(|form| (form.most - least) / unit).collect(),
            deviations: Vec::new(),
            slopes: Vec::new(),
            tangent_rounding: deviations.map_or(0.0, |all| {
                let terms = all.bands() + node.ones.len() + node.free.len() + 16;
                f64::EPSILON * terms as f64 * all.size(node.ones.iter().chain(&node.free))
            }),
            unit,
            cardinality: node.cardinality,
        }
    }

    /// The bound on the objective that follows from a bound on the tableau's excess.
    pub(crate) fn bound(&self, excess: f64) -> f64 {
        let (floor, excess) = (self.targets.floor, excess * self.unit);
        floor + excess - 4.0 * f64::EPSILON * (floor.abs() + excess.abs())
    }

    /// Whether cuts may refer to the subject.
    pub(super) fn is_form(&self, subject: Subject) -> bool {
        matches!(subject, Subject::Slack(row) if (row as usize) < self.places.len())
    }
}
