//! Writes cuts into the tableau, as combinations of its rows and columns.

use robopt_internals::lanes::{Lanes, WIDTH};

use super::relaxation::{Place, Relaxation};
use super::storage::{Subject, Tableau};
use super::workspace::Workspace;
use crate::tolerances::LEAST_VIOLATION;

impl Tableau {
    /// Adds a cut that the current solution violates, and returns its row.
    #[inline(always)]
    pub(super) fn add_violated_cut(
        &mut self,
        relaxation: &mut Relaxation,
        space: &mut Workspace,
    ) -> Option<usize> {
        if !relaxation.matrix.needs_cuts() {
            return None;
        }
        space.effort += self.size() as u64 / 2 + 20 * relaxation.places.len() as u64;
        self.locate_forms(relaxation);
        for (k, level) in relaxation.levels.iter_mut().enumerate() {
            let (slack, place) = (relaxation.slacks[k], relaxation.places[k]);
            let measured = if let Place::Row(row) = place { self.value(row) } else { 0.0 };
            *level = slack.top
                - slack.scale
                    * if self.is_flipped(place) { slack.range - measured } else { measured };
        }
        // A cut that is barely violated moves the bound too little to matter.
        let least = LEAST_VIOLATION + 0.4 * self.excess.abs().min(0.5);
        let cut = relaxation
            .cuts
            .separate(&relaxation.levels, relaxation.matrix, relaxation.targets, |row| {
                least * relaxation.slacks[row].scale
            })
            .or_else(|| self.separate_tangent(relaxation, least, space))?;
        let row = self.add_cut(cut, relaxation, space);
        if self.value(row) < 0.0 {
            return Some(row);
        }
        self.drop_row(row);
        None
    }

    #[inline(always)]
    fn is_flipped(&self, place: Place) -> bool {
        match place {
            Place::Row(row) => self.basic[row].flipped,
            Place::Column(column) => self.columns[column].label.flipped,
            Place::Gone => false,
        }
    }

    #[inline(always)]
    pub(super) fn locate_forms(&self, relaxation: &mut Relaxation) {
        relaxation.places.fill(Place::Gone);
        let rows =
            self.basic.iter().enumerate().map(|(row, label)| (label.subject, Place::Row(row)));
        let columns = self
            .columns
            .iter()
            .enumerate()
            .map(|(j, column)| (column.label.subject, Place::Column(j)));
        for (subject, place) in rows.chain(columns) {
            if let Subject::Slack(line) = subject
                && let Some(slot) = relaxation.places.get_mut(line as usize)
            {
                *slot = place;
            }
        }
    }

    /// Appends the slack of a cut as a basic variable. The forms must have been located.
    #[inline(always)]
    pub(super) fn add_cut(
        &mut self,
        cut: usize,
        relaxation: &mut Relaxation,
        space: &mut Workspace,
    ) -> usize {
        let tilt = self.tilt(cut, relaxation, space);
        let terms = relaxation.cuts.terms(cut);
        let scale: f64 = terms
            .iter()
            .map(|&(k, weight)| (weight * relaxation.slacks[k as usize].scale).abs())
            .sum();
        let scale = scale + tilt.largest;
        let row = self.add_row(Subject::Cut(cut as u32));
        let home = row / WIDTH;
        let limit =
            relaxation.cuts.limit(cut, relaxation.matrix, relaxation.targets) - tilt.constant;
        let (mut constant, mut size, mut range, mut probe) =
            (limit / scale, limit.abs() / scale, 0.0, 0.0);
        let multiples = &mut space.row;
        multiples.clear();
        multiples.resize(self.bands.len(), Lanes::ZERO);
        let slacks = terms.iter().map(|&(k, weight)| {
            let slack = relaxation.slacks[k as usize];
            (relaxation.places[k as usize], weight * slack.scale, weight * slack.top, slack.range)
        });
        let variables = relaxation.slopes.iter().map(|&(place, slope)| (place, -slope, 0.0, 1.0));
        let mut growth = 0.0;
        for (place, factor, top, own_range) in slacks.chain(variables) {
            let mut factor = factor / scale;
            constant -= top / scale;
            size += (top / scale).abs();
            if self.is_flipped(place) {
                constant += factor * own_range;
                factor = -factor;
            }
            range += factor.max(0.0) * own_range;
            match place {
                Place::Row(row) => {
                    multiples[row / WIDTH][row] = factor;
                    growth += factor.abs();
                }
                Place::Column(column) => {
                    self.entries[home * self.stride + column][row] = factor;
                    probe += factor * self.columns[column].probe;
                }
                Place::Gone => {}
            }
        }
        if !relaxation.slopes.is_empty() {
            self.error *= f64::max(growth, 1.0);
        }
        constant += 4.0 * f64::EPSILON * terms.len() as f64 * size;
        let (mut value, mut dropped) = (constant, 0.0);
        let used =
            multiples.iter().enumerate().filter(|(_, multiples)| multiples.abs().largest() > 0.0);
        for (b, &multiples) in used {
            let band = &self.bands[b];
            value += (multiples * band.value).sum();
            dropped += (multiples * band.dropped).sum();
            probe += (multiples * band.probe).sum();
            for j in 0..self.columns.len() {
                let sum = (multiples * self.entries[b * self.stride + j]).sum();
                self.entries[home * self.stride + j][row] += sum;
            }
        }
        let band = &mut self.bands[home];
        (band.value[row], band.dropped[row], band.probe[row]) = (value, dropped, probe + constant);
        band.upper[row] = (constant + range).max(0.0);
        self.span += band.upper[row];
        row
    }
}
