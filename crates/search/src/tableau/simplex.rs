//! The bounded dual simplex method (Lemke 1954), with steepest-edge pricing (Forrest and Goldfarb
//! 1992).

use robopt_internals::lanes::{Lanes, WIDTH, best_score, flat, flat_mut, larger, vectorised};
use robopt_model::Limits;

use super::relaxation::Relaxation;
use super::storage::{Column, Subject, Tableau};
use super::workspace::Workspace;
use crate::tolerances::{
    COST_FLOOR, EDGE_WEIGHT_FLOOR, LEAST_PIVOT, PRIMAL_FEASIBILITY, RATIO_ERROR,
};

/// The time of a pivot apart from its entries, counted in entries.
const PIVOT_OVERHEAD: u64 = 150;

/// How a relaxation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    /// No plan in the node meets the targets.
    Pruned,
    /// The tableau is optimal, or as near to that as it would get. Its bound holds either way.
    Open,
}

vectorised! {
    fn relax(tableau: &mut Tableau, relaxation: &mut Relaxation, space: &mut Workspace, limits: &Limits) -> LpStatus {
        // The cap ends cycling, and the slow approach of tangents to a cone.
        for _ in 0..20 * tableau.rows() + 2 * tableau.columns.len() {
            let Some(row) = tableau.leaving_row().or_else(|| tableau.add_violated_cut(relaxation, space)) else { break };
            if let Some(end) = tableau.step(row, space) {
                return end;
            }
            let room = -tableau.least_excess();
            if room < 0.0 {
                return LpStatus::Pruned;
            }
            tableau.fix_by_reduced_cost(room * space.fixing_share);
            if space.must_stop(limits) {
                break;
            }
        }
        LpStatus::Open
    }
}

impl Tableau {
    /// Raises the bound on the excess by dual simplex steps, until it is positive or optimal.
    pub(crate) fn relax(
        &mut self,
        relaxation: &mut Relaxation,
        space: &mut Workspace,
        limits: &Limits,
    ) -> LpStatus {
        relax(self, relaxation, space, limits)
    }

    #[inline(always)]
    fn leaving_row(&self) -> Option<usize> {
        let scores = self.bands.iter().map(|band| {
            let off = ((band.lower - band.value).max(band.value - band.upper) - PRIMAL_FEASIBILITY)
                .max(Lanes::ZERO);
            off * off / (band.edge_weight + EDGE_WEIGHT_FLOOR)
        });
        best_score(scores).map(|(row, _)| row)
    }

    /// Moves the variable of `row` to the bound that it violates. Returns the end, if this is it.
    #[inline(always)]
    fn step(&mut self, row: usize, space: &mut Workspace) -> Option<LpStatus> {
        let band = &self.bands[row / WIDTH];
        let rises = band.value[row] < band.lower[row];
        let (direction, bound) =
            if rises { (1.0, band.lower[row]) } else { (-1.0, band.upper[row]) };
        let distance = (bound - band.value[row]).abs();
        self.read_row(row, &mut space.row);
        let rates = space
            .row
            .iter()
            .zip(&self.costs)
            .map(|(&entry, &cost)| entry * direction / (cost.max(Lanes::ZERO) + COST_FLOOR));
        let entering = best_score(rates);
        // Each unit of distance costs at least 1 / rate, so the outcome is often clear already.
        let rate = entering.map_or(0.0, |(_, rate)| rate * (1.0 + RATIO_ERROR));
        let dual_error = self.dual_error + COST_FLOOR * self.span;
        let empty = |excess: f64, error: f64| {
            distance - error > rate * larger(error + dual_error - excess, 0.0)
        };
        if empty(self.excess, 0.0) {
            if !empty(self.excess, self.error) {
                self.measure(space);
            }
            if empty(self.excess, self.error) {
                return Some(LpStatus::Pruned);
            }
        }
        let Some((column, _)) =
            entering.filter(|&(column, _)| flat(&space.row)[column].abs() >= LEAST_PIVOT)
        else {
            return Some(LpStatus::Open);
        };
        self.shift_cost(column);
        self.dual_error += (COST_FLOOR + RATIO_ERROR * larger(-self.excess, 0.0)) * self.span;
        self.pivot(row, column, !rises, space);
        None
    }

    /// Raises a negative cost to zero, and lowers the excess by the most that this could add.
    #[inline(always)]
    pub(super) fn shift_cost(&mut self, j: usize) {
        let cost = self.cost(j);
        if cost < 0.0 {
            let Column { range, probe, .. } = self.columns[j];
            self.excess += cost * range;
            self.excess_dropped += cost * (probe - range);
            *self.cost_mut(j) = 0.0;
        }
    }

    #[inline(always)]
    pub(super) fn read_row(&self, row: usize, into: &mut Vec<Lanes>) {
        into.resize(self.costs.len(), Lanes::ZERO);
        if let Some(last) = into.last_mut() {
            *last = Lanes::ZERO;
        }
        for (slot, entry) in flat_mut(into).iter_mut().zip(self.band(row / WIDTH)) {
            *slot = entry[row];
        }
    }

    /// Swaps the variable of `column` into the basis for that of `row`, which must have been read.
    #[inline(always)]
    pub(super) fn pivot(
        &mut self,
        row: usize,
        column: usize,
        at_upper: bool,
        space: &mut Workspace,
    ) {
        space.effort += self.size() as u64 + PIVOT_OVERHEAD;
        let (home, count) = (row / WIDTH, self.columns.len());
        let pivot = flat(&space.row)[column];
        let inverse = 1.0 / pivot;
        let band = &self.bands[home];
        let (direction, bound) =
            if at_upper { (-1.0, band.upper[row]) } else { (1.0, band.lower[row]) };
        let (shift, dropped) = (band.value[row] - bound, band.dropped[row]);
        let mut label = self.basic[row];
        label.flipped ^= at_upper;
        let leaving = Column {
            label,
            range: band.upper[row] - band.lower[row],
            probe: direction * (band.probe[row] - bound),
        };

        // Every entry follows one rule, the pivot row's and column's too, given these two changes.
        let mut unit = Lanes::ZERO;
        unit[row] = 1.0;
        flat_mut(&mut space.row)[column] = -direction;
        let factors = &flat(&space.row)[..count];
        let mut growth = Lanes::ZERO;
        for (b, (band, entries)) in
            self.bands.iter_mut().zip(self.entries.chunks_exact_mut(self.stride)).enumerate()
        {
            let mut multiples = std::mem::take(&mut entries[column]);
            if b == home {
                multiples += unit;
                entries[column] = unit * -direction;
            }
            multiples = multiples * inverse;
            growth = growth.max(multiples.abs());
            band.value -= multiples * shift;
            band.dropped -= multiples * dropped;
            band.edge_weight = subtract_multiples(&mut entries[..count], factors, multiples);
        }
        let multiple = std::mem::take(self.cost_mut(column)) * inverse;
        for (cost, &factors) in self.costs.iter_mut().zip(&space.row) {
            *cost -= factors * multiple;
        }
        self.excess -= multiple * shift;
        self.excess_dropped -= multiple * dropped;
        self.error *= 1.0 + larger(growth.largest(), multiple.abs());

        let entering = std::mem::replace(&mut self.columns[column], leaving);
        self.basic[row] = entering.label;
        let band = &mut self.bands[home];
        band.value[row] = -shift * inverse;
        (band.lower[row], band.upper[row], band.probe[row]) = (0.0, entering.range, entering.probe);
        if leaving.range == 0.0 {
            self.drop_column(column);
        }
        if matches!(entering.label.subject, Subject::Cut(_)) {
            self.drop_row(row);
        }
    }
}

/// Takes `factor × multiples` off each entry, and returns the sum of their squares.
#[inline(always)]
fn subtract_multiples(entries: &mut [Lanes], factors: &[f64], multiples: Lanes) -> Lanes {
    let mut squares = [Lanes::ZERO; 2];
    let (pairs, rest) = entries.as_chunks_mut::<2>();
    let (factor_pairs, factor_rest) = factors.as_chunks::<2>();
    for (entries, factors) in pairs.iter_mut().zip(factor_pairs) {
        for i in 0..2 {
            entries[i] -= multiples * factors[i];
            squares[i] += entries[i] * entries[i];
        }
    }
    if let ([entry], &[factor]) = (rest, factor_rest) {
        *entry -= multiples * factor;
        squares[0] += *entry * *entry;
    }
    squares[0] + squares[1]
}
