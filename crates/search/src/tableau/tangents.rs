//! Tangents of a risk, as cuts: Kelley's cutting planes (1960) at every node.
//!
//! A tangent is the mean form plus a *tilt*, the weighted sum of the scenarios' deviations from it.

use robopt_internals::lanes::{Lanes, flat};

use super::relaxation::{Place, Relaxation};
use super::storage::Tableau;
use super::workspace::Workspace;
use crate::deviations::dot;

/// What is known of a tilt apart from the slopes of the open variables.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tilt {
    /// No more than its value with every open variable at 0.
    pub(super) constant: f64,
    /// The size of its largest slope.
    pub(super) largest: f64,
}

impl Tableau {
    /// Finds a tangent that the current solution violates by more than `least`, in the tableau's
    /// units. The levels of the forms must be known.
    #[inline(always)]
    pub(super) fn separate_tangent(
        &self,
        relaxation: &mut Relaxation,
        least: f64,
        space: &mut Workspace,
    ) -> Option<usize> {
        let Relaxation { matrix, targets, slacks, cuts, levels, deviations: sums, .. } = relaxation;
        let (deviations, risk) = matrix.deviations.as_ref().zip(matrix.objective.risk())?;
        sums.clear();
        sums.extend_from_slice(deviations.base());
        let mut add = |variable: u32, share: f64| {
            space.effort += deviations.bands() as u64;
            for (sum, &deviation) in sums.iter_mut().zip(deviations.column(variable)) {
                *sum += deviation * share;
            }
        };
        for &variable in &self.ones {
            add(variable, 1.0);
        }
        for column in self.columns.iter().filter(|column| column.label.flipped) {
            if let Some(variable) = column.label.variable() {
                add(variable, 1.0);
            }
        }
        for row in (0..self.rows()).filter(|&row| self.is_open(row)) {
            if let Some(variable) = self.variable(row) {
                add(variable, self.share(row));
            }
        }
        space.effort += risk.nanoseconds() as u64;
        let room = targets.limits[0] + least * slacks[0].scale - levels[0];
        cuts.separate_risk(risk, &flat(sums)[..risk.probabilities().len()], room)
    }

    /// Lists the slope of each open variable in the tilt of a cut. Only a tangent has any.
    #[inline(always)]
    pub(super) fn tilt(
        &self,
        cut: usize,
        relaxation: &mut Relaxation,
        space: &mut Workspace,
    ) -> Tilt {
        let Relaxation { matrix, cuts, slopes, tangent_rounding, .. } = relaxation;
        slopes.clear();
        let weights = cuts.weights(cut);
        let Some(deviations) = matrix.deviations.as_ref().filter(|_| !weights.is_empty()) else {
            return Tilt::default();
        };
        let mut constant = dot(weights, deviations.base());
        for &variable in &self.ones {
            constant += dot(weights, deviations.column(variable));
        }
        let mut largest = 0.0;
        let mut list = |place: Place, variable: Option<u32>| {
            if let Some(variable) = variable {
                let slope = dot(weights, deviations.column(variable));
                largest = slope.abs().max(largest);
                slopes.push((place, slope));
            }
        };
        for (j, column) in self.columns.iter().enumerate() {
            list(Place::Column(j), column.label.variable());
        }
        for row in (0..self.rows()).filter(|&row| self.is_open(row)) {
            list(Place::Row(row), self.variable(row));
        }
        space.effort += ((slopes.len() + self.ones.len()) * (weights.len() + 8)) as u64;
        let size = weights.iter().fold(Lanes::ZERO, |sum, weights| sum + weights.abs()).sum();
        Tilt { constant: constant - size * *tangent_rounding, largest }
    }
}
