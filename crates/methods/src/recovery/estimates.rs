//! Linear estimates of a plan's cost after recovery, one for each scenario.

use super::relaxation::{CHANGES, LOAD, OPTIONS, Relaxation, SHARE, Sheet};
use super::work::Meter;

/// The estimates of one cell are padded to a multiple of this, for vector instructions.
pub(super) const CHUNK: usize = 16;
/// An estimate is at most this many spreads in size, so that its square stays finite.
pub(super) const LARGEST: f64 = 1e6;

/// What each cell adds to the function tₖ of the [relaxation](super::relaxation) in each scenario,
/// in units of the spread, beyond the least that its slot adds.
pub(super) struct Estimates {
    table: Vec<f32>,
    pub(super) width: usize,
}

impl Estimates {
    /// A scenario that takes no part in the relaxation gets the mean prices of those that do.
    /// `None` if a limit is reached first.
    pub(super) fn new(relaxation: &Relaxation, prices: &Sheet, meter: &mut Meter) -> Option<Self> {
        let (task, layout) = (relaxation.task, &relaxation.task.layout);
        let of_stage = |stage: usize, row: usize| prices[relaxation.at(stage, row)][stage];
        let stages = 0..relaxation.scenarios.len();
        let mean = |row: usize| stages.clone().map(|s| of_stage(s, SHARE) * of_stage(s, row)).sum();
        let mut own =
            vec![(0..relaxation.rows()).map(mean).collect::<Vec<f64>>(); layout.scenarios()];
        // A scenario to which changes are worth nothing would not tell a near plan from a far one.
        let least_change_price = 0.5 * mean(CHANGES).max(0.5 * task.spread);
        for (stage, &k) in relaxation.scenarios.iter().enumerate() {
            own[k] = (0..relaxation.rows()).map(|row| of_stage(stage, row)).collect();
        }
        let width = layout.scenarios().next_multiple_of(CHUNK);
        let mut table = vec![0.0; layout.cells() * width];
        let mut priced = vec![0.0; layout.cells()];
        for (k, prices) in own.iter().enumerate() {
            meter.spend(8 * layout.cells() as u64);
            if meter.is_out() {
                return None;
            }
            let cells =
                layout.costs(k).zip(layout.weights(k)).zip(prices[OPTIONS..].iter().cycle());
            for (priced, ((cost, weight), price)) in priced.iter_mut().zip(cells) {
                *priced = cost + prices[LOAD] * weight + price;
            }
            let change_price = prices[CHANGES].max(least_change_price);
            let mut entries = table[k..].iter_mut().step_by(width);
            for slot in priced.chunks(layout.options()) {
                let least = slot.iter().copied().fold(f64::INFINITY, f64::min);
                for (cost, entry) in slot.iter().zip(&mut entries) {
                    *entry = ((cost - least).min(change_price) / task.spread).min(LARGEST) as f32;
                }
            }
        }
        Some(Self { table, width })
    }

    #[inline(always)]
    pub(super) fn of(&self, cell: usize) -> &[f32] {
        &self.table[cell * self.width..][..self.width]
    }
}
