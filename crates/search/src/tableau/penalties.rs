//! What a solved tableau says about its variables: which are fixed, and what branching would cost.

use robopt_internals::lanes::{Lanes, WIDTH, flat, larger, vectorised};

use super::relaxation::Relaxation;
use super::storage::{Band, Tableau};
use super::workspace::Workspace;
use crate::tolerances::{
    CONSTANT_ROW, COST_FLOOR, LEAST_RATE, LEAST_RESIDUAL, REMEASUREMENT, RESIDUAL_FACTOR,
    UNLIMITED_RATE,
};

/// For each row, the least rise of the excess if its variable is forced to either end.
#[derive(Debug, Default)]
pub(crate) struct Penalties {
    near: Vec<Lanes>,
    far: Vec<Lanes>,
    /// How far the columns can move each row.
    reach: Vec<Lanes>,
    factors: Vec<Factors>,
}

#[derive(Clone, Copy, Debug)]
struct Factors {
    inverse_cost: f64,
    /// The same for a binary variable, which costs in full however little of it is needed.
    cap: f64,
    probe: f64,
    range: f64,
}

impl Penalties {
    /// The rise at the end that the variable is measured from, and at its far end.
    pub(crate) fn of(&self, row: usize) -> (f64, f64) {
        (flat(&self.near)[row], flat(&self.far)[row])
    }
}

vectorised! {
    fn find_penalties(tableau: &mut Tableau, penalties: &mut Penalties, space: &mut Workspace) -> Option<f64> {
        space.effort += 3 * tableau.size() as u64 + 600;
        tableau.shift_costs();
        if tableau.error > REMEASUREMENT * tableau.excess.abs() {
            tableau.measure(space);
        }
        if tableau.least_excess() > 0.0 {
            return None;
        }
        tableau.fix_by_reduced_cost(-tableau.least_excess() * space.fixing_share);
        tableau.shift_costs();
        tableau.scan(penalties);
        let room = -tableau.least_excess();
        (room >= 0.0).then_some(room + COST_FLOOR * tableau.span)
    }
}

impl Tableau {
    /// Fixes variables by their reduced costs and finds the penalties of the others.
    ///
    /// Returns the penalty above which a branch is empty, or `None` if the whole node is.
    pub(crate) fn find_penalties(
        &mut self,
        penalties: &mut Penalties,
        space: &mut Workspace,
    ) -> Option<f64> {
        find_penalties(self, penalties, space)
    }

    /// Drops the rows that were constant when inspected, except those of open variables and forms.
    ///
    /// Returns the place that row `watched`, which must be open, has afterwards.
    pub(crate) fn drop_constant_rows(
        &mut self,
        penalties: &Penalties,
        relaxation: &Relaxation,
        mut watched: usize,
    ) -> usize {
        for row in (0..self.rows()).rev() {
            let band = &self.bands[row / WIDTH];
            let constant = flat(&penalties.reach)[row] < CONSTANT_ROW
                && (band.lower[row] - CONSTANT_ROW..=band.upper[row] + CONSTANT_ROW)
                    .contains(&band.value[row]);
            if constant && !self.is_open(row) && !relaxation.is_form(self.basic[row].subject) {
                self.drop_row(row);
                watched = if watched == self.rows() { row } else { watched };
            }
        }
        watched
    }

    #[inline(always)]
    fn shift_costs(&mut self) {
        if self
            .costs
            .iter()
            .fold(Lanes::ZERO, |most, &costs| most.max(Lanes::ZERO - costs))
            .largest()
            > 0.0
        {
            for column in 0..self.columns.len() {
                self.shift_cost(column);
            }
        }
        self.dual_error = 0.0;
    }

    /// Sets the margin from the residuals at the probe.
    #[inline(always)]
    pub(super) fn measure(&mut self, space: &mut Workspace) {
        space.effort += self.size() as u64;
        let mut largest = Lanes::ZERO;
        for (b, band) in self.bands.iter().enumerate() {
            let terms = self.band(b).iter().zip(&self.columns);
            largest = worse(
                largest,
                band,
                terms.fold(Lanes::ZERO, |sum, (&entry, column)| sum + entry * column.probe),
            );
        }
        self.set_error(largest);
    }

    #[inline(always)]
    fn set_error(&mut self, residuals: Lanes) {
        let terms =
            flat(&self.costs).iter().zip(&self.columns).map(|(cost, column)| cost * column.probe);
        let of_costs = self.excess + self.excess_dropped + terms.sum::<f64>();
        let residual = larger(residuals.largest(), of_costs.abs());
        let sound = (residuals.sum() + of_costs).is_finite();
        self.error = if sound {
            RESIDUAL_FACTOR * (residual + LEAST_RESIDUAL * self.span)
        } else {
            f64::INFINITY
        };
    }

    /// Finds the penalties of Driebeek (1966) with the rule of Tomlin (1971) for binary columns,
    /// and measures the error.
    #[inline(always)]
    fn scan(&mut self, penalties: &mut Penalties) {
        let Penalties { near, far, reach, factors } = penalties;
        factors.clear();
        factors.extend(self.columns.iter().zip(flat(&self.costs)).map(|(column, cost)| {
            let inverse_cost = 1.0 / (cost + COST_FLOOR);
            let cap = if column.label.variable().is_some() { inverse_cost } else { UNLIMITED_RATE };
            Factors { inverse_cost, cap, probe: column.probe, range: column.range }
        }));
        for lanes in [&mut *near, &mut *far, &mut *reach] {
            lanes.resize(self.bands.len(), Lanes::ZERO);
        }
        let mut largest = Lanes::ZERO;
        for (b, band) in self.bands.iter().enumerate() {
            let (down, up) = (Lanes::ZERO - band.value, Lanes::splat(1.0) - band.value);
            let (mut fall, mut rise, mut moves, mut sum) =
                (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
            for (&entry, column) in self.band(b).iter().zip(factors.iter()) {
                let rate = entry * column.inverse_cost;
                fall = fall.min(rate.max(down * column.cap));
                rise = rise.max(rate.min(up * column.cap));
                moves += entry.abs() * column.range;
                sum += entry * column.probe;
            }
            (near[b], far[b], reach[b]) = (fall.abs(), rise, moves);
            largest = worse(largest, band, sum);
        }
        self.set_error(largest);
        for (b, band) in self.bands.iter().enumerate() {
            let penalty = |distance: Lanes, rate: Lanes| {
                (distance - self.error).max(Lanes::ZERO) / (rate + LEAST_RATE)
            };
            near[b] = penalty(band.value, near[b]);
            far[b] = penalty(Lanes::splat(1.0) - band.value, far[b]);
        }
    }
}

/// The larger of `largest` and the residuals of a band whose columns add up to `sum` at the probe.
#[inline(always)]
fn worse(largest: Lanes, band: &Band, sum: Lanes) -> Lanes {
    let residuals = (band.value + band.dropped + sum - band.probe).abs();
    // A residual that is not a number must not be lost in the comparison.
    largest.max(residuals) + residuals * 0.0
}
