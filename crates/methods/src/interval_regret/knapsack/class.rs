//! The plans against which the adversary's linear relaxation splits one and the same item.
//!
//! That item sets the price λ of weight. Against each plan x of the class, the relaxation gains
//! λ·capacity + Σ (profitᵢ(xᵢ) − λ·weightᵢ)⁺, which is linear in x.

use std::sync::Arc;

use itertools::Itertools;

use super::flips::{Change, Flips};
use super::{Item, Items};
use crate::interval_regret::game::safely;

/// The most changes in all the completion lists of a class, and in one of them.
const MOST_CHANGES: (usize, usize) = if cfg!(test) { (64, 8) } else { (1 << 18, 1 << 9) };

/// An item, and whether the plan packs it. That decides what it is worth to the adversary.
pub(super) type Offer = (usize, bool);

/// An item as a class sees it. Each pair is for the item left out of the plan, and packed.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) item: Item,
    /// Whether the plan's own relaxation packs it.
    pub(super) packed: bool,
    /// What choosing otherwise adds to the bound.
    pub(super) loss: f64,
    /// Whether the adversary's relaxation packs it whole.
    taken: [bool; 2],
    /// What the adversary loses by choosing otherwise.
    adversary_loss: [f64; 2],
    /// What it adds to the loss against the adversary's relaxation.
    cost: [f64; 2],
}

impl Choice {
    /// The weight that choosing otherwise adds to the plan.
    pub(super) fn flip(&self) -> i64 {
        if self.packed { -self.item.weight } else { self.item.weight }
    }

    /// The room that choosing otherwise gives to the adversary.
    pub(super) fn room_freed(&self) -> i128 {
        i128::from(self.adversary_load(self.packed) - self.adversary_load(!self.packed))
    }

    /// The flip of this item that the adversary can make once the plan has chosen.
    pub(super) fn adversary_flip(&self, packed: bool) -> Change {
        let weight = self.item.weight - 2 * self.adversary_load(packed);
        Change { weight, loss: self.adversary_loss[usize::from(packed)] }
    }

    fn adversary_load(&self, packed: bool) -> i64 {
        self.item.weight * i64::from(self.taken[usize::from(packed)])
    }

    /// What packing it saves.
    pub(super) fn saving(&self) -> f64 {
        self.cost[0] - self.cost[1]
    }
}

/// A class, and the optimum of the linear relaxation of its plans.
pub(super) struct Class {
    pub(super) choices: Vec<Choice>,
    /// The price of the adversary's weight, and of the plan's.
    pub(super) adversary_price: f64,
    price: f64,
    /// The room that the relaxation's whole items leave to the plan, and that left to its adversary.
    pub(super) room: i64,
    pub(super) adversary_room: i128,
    /// The plans of the class leave the adversary's whole items a room from 0 to this.
    pub(super) window: i128,
    /// A bound on the loss against the adversary's relaxation.
    pub(super) bound: f64,
}

/// A class that is ready to be searched. Its choices are in the order of falling loss.
pub(super) struct Prepared {
    pub(super) class: Class,
    /// For each position, what the choices from there on can do.
    pub(super) tails: Vec<Tail>,
}

#[derive(Clone)]
pub(super) struct Tail {
    pub(super) flips: Arc<Flips>,
    /// The most room that they can take from the adversary, and give to it.
    pub(super) taken: i128,
    pub(super) freed: i128,
}

impl Class {
    /// The class in which the adversary splits `items.offers[rank]`. Past the end, it packs them all.
    pub(super) fn new(items: &Items, rank: usize) -> Self {
        let split = items.offers.get(rank).copied();
        let adversary_price = split.map_or(0.0, |offer| items.rate(offer));
        let choice = |(item, ranks): (&Item, &[usize; 2])| {
            let surplus = item.offers.map(|profit| profit - adversary_price * item.weight as f64);
            let cost = [surplus[0].max(0.0), surplus[1].max(0.0) - item.profit];
            let (taken, adversary_loss) = (ranks.map(|own| own < rank), surplus.map(f64::abs));
            Choice { item: *item, packed: false, loss: 0.0, taken, adversary_loss, cost }
        };
        let mut choices = items.list.iter().zip(&items.ranks).map(choice).collect_vec();
        let (mut room, mut window, mut forced) = (items.capacity, i128::MAX, None);
        if let Some((index, packed)) = split {
            let choice = Choice { packed, loss: f64::INFINITY, ..choices.remove(index) };
            room -= choice.item.weight * i64::from(packed);
            (window, forced) = (i128::from(choice.item.weight) - 1, Some(choice));
        }
        let price = relax(&mut choices, &mut room);
        choices.extend(forced);

        let load: i128 = choices.iter().map(|c| i128::from(c.adversary_load(c.packed))).sum();
        let costs = choices.iter().map(|choice| choice.cost[usize::from(choice.packed)]);
        let (worth, unused) = (adversary_price * items.capacity as f64, price * room as f64);
        let packed = choices.iter().filter(|choice| choice.packed);
        let size = worth + unused + packed.map(|choice| choice.item.profit.abs()).sum::<f64>();
        let bound = worth - unused + costs.sum::<f64>();
        let (bound, adversary_room) =
            (safely(bound, size + bound.abs()), i128::from(items.capacity) - load);
        Self { choices, adversary_price, price, room, adversary_room, window, bound }
    }

    /// The most that the adversary can lose to its relaxation, by leaving out the split item.
    pub(super) fn widest_gap(&self) -> f64 {
        self.adversary_price * self.window as f64
    }

    /// Orders the choices and lists their flips, as far as they lose `limit` or less.
    pub(super) fn prepare(mut self, limit: f64, capacity: i64) -> Prepared {
        // Of tied choices, one whose flip implies that of another comes first.
        self.choices.sort_by(|a, b| {
            let by_merit =
                if a.packed { a.item.by_merit(&b.item) } else { b.item.by_merit(&a.item) };
            b.loss.total_cmp(&a.loss).then(a.packed.cmp(&b.packed)).then(by_merit)
        });
        let most = (MOST_CHANGES.0 / self.choices.len().max(1)).clamp(4, MOST_CHANGES.1);
        let mut tail = Tail { flips: Arc::new(Flips::new(self.price, limit)), taken: 0, freed: 0 };
        let mut tails = vec![tail.clone()];
        for choice in self.choices.iter().rev() {
            if choice.loss <= tail.flips.limit() {
                let flip = Change { weight: choice.flip(), loss: choice.loss };
                tail.flips = Arc::new(tail.flips.with(flip, limit, capacity, most));
            }
            if choice.loss <= limit {
                tail.taken += (-choice.room_freed()).max(0);
                tail.freed += choice.room_freed().max(0);
            }
            tails.push(tail.clone());
        }
        tails.reverse();
        Prepared { class: self, tails }
    }
}

/// Packs the whole items of the linear relaxation into `room`, and returns its price of weight.
fn relax(choices: &mut [Choice], room: &mut i64) -> f64 {
    let rate = |choice: &Choice| choice.saving() / choice.item.weight as f64;
    let useful = choices.iter().enumerate().filter(|(_, choice)| choice.saving() > 0.0);
    let rates = useful.map(|(k, choice)| (rate(choice), k));
    let mut price = 0.0;
    for (rate, k) in rates.sorted_by(|a, b| b.0.total_cmp(&a.0)) {
        if choices[k].item.weight > *room {
            price = rate;
            break;
        }
        choices[k].packed = true;
        *room -= choices[k].item.weight;
    }
    for choice in choices {
        choice.loss = (choice.saving() - price * choice.item.weight as f64).abs();
    }
    price
}
