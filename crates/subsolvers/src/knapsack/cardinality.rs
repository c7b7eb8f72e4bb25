//! A bound that also prices the number of packed items.
//!
//! Where profits follow weights, the relaxation gains most from packing part of one more item than
//! can ever fit, or part of one fewer than a better packing needs. A price on each item removes
//! that gain.

use super::relaxation::{Item, Split, split};
use super::states::State;
use crate::tolerances::BOUND_MARGIN;

/// The Lagrangian bound for a price on weight and a price on each item.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cardinality {
    weight_price: f64,
    item_price: f64,
    /// The worth of the capacity and of the allowed number, and what open items can still gain.
    constant: f64,
}

impl Cardinality {
    /// The best such bound on packings with more profit than `best`, if it can be of use.
    ///
    /// `start` is the optimum of the relaxation, and all items count as open.
    pub(super) fn new(items: &[Item], capacity: i64, start: Split, best: i64) -> Option<Self> {
        let most = longest_run(items.iter().map(|item| item.weight), capacity, false);
        let fewest = longest_run(items.iter().map(|item| item.profit), best, true) + 1;
        let largest = items.iter().map(|item| item.profit.max(item.weight)).max()?;
        let reach = largest.min(i64::MAX / 4 / items.len() as i64);
        let (count, mut low, mut high) = match start.count {
            count if most <= count => (most, 0, reach),
            count if fewest > count => (fewest, -reach, 0),
            _ => return None,
        };
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            match relax(items, capacity, middle).1 > count as f64 {
                true => low = middle,
                false => high = middle,
            }
        }
        let bounds = [low, high].map(|price| Self::priced(items, capacity, start, count, price));
        let root = State::root(start);
        bounds.into_iter().min_by(|a, b| a.bound(&root).total_cmp(&b.bound(&root)))
    }

    fn priced(items: &[Item], capacity: i64, start: Split, count: usize, price: i64) -> Self {
        let (weight_price, item_price) = (relax(items, capacity, price).0, price as f64);
        let mut bound = Self { weight_price, item_price, constant: 0.0 };
        let gains = items.iter().enumerate().map(|(i, item)| bound.gain(item, i < start.count));
        let gain: f64 = gains.map(|gain| gain.max(0.0)).sum();
        let (room, places) = (weight_price * capacity as f64, item_price * count as f64);
        let size = start.profit as f64 + gain + room + places.abs();
        bound.constant =
            room + places + gain + size * (BOUND_MARGIN + items.len() as f64 * f64::EPSILON);
        bound
    }

    /// What flipping an item adds to the priced profit.
    pub(super) fn gain(&self, item: &Item, packed: bool) -> f64 {
        let net = item.profit as f64 - self.weight_price * item.weight as f64 - self.item_price;
        if packed { -net } else { net }
    }

    /// Notes that the states now say whether this item is packed.
    pub(super) fn close(&mut self, item: &Item, packed: bool) {
        self.constant -= self.gain(item, packed).max(0.0);
    }

    /// The most profit that flipping open items can bring `state` to.
    pub(super) fn bound(&self, state: &State) -> f64 {
        state.profit as f64
            - self.weight_price * state.weight as f64
            - self.item_price * f64::from(state.count)
            + self.constant
    }
}

/// How many of the least values, or of the greatest, sum to `limit` or less.
fn longest_run(values: impl Iterator<Item = i64>, limit: i64, greatest: bool) -> usize {
    let mut values: Vec<i64> = values.collect();
    values.sort_unstable_by_key(|&value| if greatest { -value } else { value });
    let mut sum = 0;
    let fits = |value: &i64| {
        sum += value;
        sum <= limit
    };
    values.into_iter().take_while(fits).count()
}

/// The price of weight, and the number of items packed, when each item costs `price`.
fn relax(items: &[Item], capacity: i64, price: i64) -> (f64, f64) {
    let charged = items.iter().map(|item| Item { profit: item.profit - price, ..*item });
    let mut items: Vec<Item> = charged.filter(|item| item.profit > 0).collect();
    let whole = split(&mut items, capacity);
    items.get(whole.count).map_or((0.0, whole.count as f64), |item| {
        let share = (capacity - whole.weight) as f64 / item.weight as f64;
        (item.profit as f64 / item.weight as f64, whole.count as f64 + share)
    })
}
