//! The cheapest packing within K flips of a given one.
//!
//! With a price λ on the load, the best flips are the K whose priced cost is most negative. The
//! price that gives the highest bound is found by intersecting tangents. Every other packing
//! departs from that choice, and each departure has a penalty of zero or more. Dynamic programming
//! over (flips, load) then takes the departures in order of penalty, until none can pay off.

use super::{Progress, Record, Recovered};
use crate::Knapsack;
use crate::tolerances::{BOUND_ROUNDING, QUOTIENT_MARGIN};

/// The search gives up, with a true bound, rather than hold more states or links than this.
const MOST_STATES: usize = 1 << 21;
const MOST_LINKS: usize = 1 << 24;
const MOST_TANGENTS: usize = 60;

impl Knapsack<'_> {
    /// The best packing that differs from `packed` in at most `changes` items, as a flag for each.
    ///
    /// `packed` may be overweight. A packing fits if its weights, added in order, come to no more
    /// than the capacity, so leave some room for rounding. Any cutoff is ignored. The search asks
    /// `stop` now and then, and ends with a true bound if the answer is yes, or if it would need
    /// more than about 300 MB.
    ///
    /// ```
    /// let problem = robopt_subsolvers::Knapsack::new(&[4.0, 5.0, 9.0], &[2.0, 2.0, 3.0], 5.0)?;
    /// let found = problem.recover(&[true, true, false], 2, &mut |_| false);
    /// assert_eq!(found.plan, Some(vec![false, true, true]));
    /// assert!(found.progress.is_complete());
    /// # Ok::<(), robopt_subsolvers::Error>(())
    /// ```
    ///
    /// # Panics
    /// If `packed` does not have one flag for each item.
    pub fn recover(
        &self,
        packed: &[bool],
        changes: usize,
        stop: &mut dyn FnMut(&Progress) -> bool,
    ) -> Recovered<Vec<bool>> {
        assert_eq!(packed.len(), self.profits.len(), "each item needs one flag");
        let mut room = self.capacity;
        loop {
            let mut record = Record::new(self.profits, stop);
            let complete = match Flips::new(self, room, packed, changes) {
                Some(flips) if flips.changes >= flips.flips.len() => {
                    flips.pack_freely(room, &mut record)
                }
                Some(mut flips) => flips.search(&mut record),
                None => true,
            };
            // The search adds the weights in another order, which can round the other way.
            let load = record.plan.as_ref().map_or(0.0, |plan| total(self.weights, plan));
            if load <= self.capacity {
                return record.finish(complete);
            }
            room = self.capacity - 2.0 * (load - room);
        }
    }
}

fn total(values: &[f64], packed: &[bool]) -> f64 {
    values.iter().zip(packed).fold(0.0, |sum, (&value, &on)| sum + if on { value } else { 0.0 })
}

/// What adding or removing one item does.
#[derive(Clone, Copy)]
struct Flip {
    item: usize,
    cost: f64,
    load: f64,
    /// The key by which flips are being ranked, lowest first.
    rank: f64,
}

/// A set of flips and what they do together.
struct Choice {
    items: Vec<usize>,
    cost: f64,
    load: f64,
}

/// The problem in terms of flips.
struct Flips<'a> {
    problem: Knapsack<'a>,
    /// The given packing, less the items that cannot fit even alone.
    start: Vec<bool>,
    /// The flips that may be of use.
    flips: Vec<Flip>,
    changes: usize,
    spare_room: f64,
}

impl<'a> Flips<'a> {
    /// `None` if the changes do not suffice to remove the items that cannot fit.
    fn new(problem: &Knapsack<'a>, room: f64, packed: &[bool], mut changes: usize) -> Option<Self> {
        let mut start = packed.to_vec();
        let mut flips = Vec::with_capacity(packed.len());
        let mut load = 0.0;
        for (item, (&profit, &weight)) in problem.profits.iter().zip(problem.weights).enumerate() {
            if weight > room {
                changes = changes.checked_sub(usize::from(packed[item]))?;
                start[item] = false;
            } else if packed[item] {
                load += weight;
                flips.push(Flip { item, cost: profit, load: -weight, rank: 0.0 });
            } else if profit > 0.0 {
                flips.push(Flip { item, cost: -profit, load: weight, rank: 0.0 });
            }
        }
        Some(Self { problem: *problem, start, flips, changes, spare_room: room - load })
    }

    /// Solves the plain problem, for when the changes set no limit. Returns whether that is proven.
    fn pack_freely(&self, room: f64, record: &mut Record<Vec<bool>>) -> bool {
        let Knapsack { profits, weights, .. } = self.problem;
        let plain = Knapsack::new(profits, weights, room.max(0.0)).expect("the data were checked");
        let before = record.progress.steps;
        let packing = plain.solve_until(|work| {
            record.progress.steps = before + 1000 * work;
            record.must_stop(f64::NEG_INFINITY)
        });
        let mut packed = vec![false; profits.len()];
        packing.items.iter().for_each(|&item| packed[item] = true);
        record.offer(-packing.profit, || packed);
        (record.progress.bound, record.progress.steps) =
            (-packing.bound, before + 1000 * packing.work);
        packing.proven
    }

    /// Returns whether the search is complete. There must be more flips than changes.
    fn search(&mut self, record: &mut Record<Vec<bool>>) -> bool {
        let mut heavy = self.choose(|flip| flip.cost, record);
        if heavy.load <= self.spare_room {
            self.offer(heavy.items, record);
            return true;
        }
        let mut light = self.choose(|flip| flip.load, record);
        if light.load > self.spare_room {
            return true;
        }
        let mut price = 0.0;
        for _ in 0..MOST_TANGENTS {
            price = ((light.cost - heavy.cost) / (heavy.load - light.load)).clamp(0.0, 1e200);
            let middle = self.choose(|flip| flip.cost + price * flip.load, record);
            if middle.load >= heavy.load || middle.load <= light.load {
                break;
            }
            let side = if middle.load > self.spare_room { &mut heavy } else { &mut light };
            *side = middle;
        }
        self.offer(light.items, record);
        self.improve(price, record)
    }

    /// The flips of lowest rank, as many as are allowed and negative. They move to the front.
    fn choose(&mut self, rank: impl Fn(&Flip) -> f64, record: &mut Record<Vec<bool>>) -> Choice {
        record.spend(60 + 7 * self.flips.len());
        for flip in &mut self.flips {
            flip.rank = rank(flip);
        }
        self.flips.select_nth_unstable_by(self.changes, |a, b| a.rank.total_cmp(&b.rank));
        let mut choice = Choice { items: Vec::with_capacity(self.changes), cost: 0.0, load: 0.0 };
        for flip in self.flips[..self.changes].iter().filter(|flip| flip.rank < 0.0) {
            choice.items.push(flip.item);
            choice.cost += flip.cost;
            choice.load += flip.load;
        }
        choice
    }

    /// The packing after flipping `items`, and its cost. An item listed twice stays as it was.
    fn apply(&self, items: impl IntoIterator<Item = usize>) -> (Vec<bool>, f64) {
        let mut packed = self.start.clone();
        for item in items {
            packed[item] ^= true;
        }
        let cost = -total(self.problem.profits, &packed);
        (packed, cost)
    }

    fn offer(&self, items: impl IntoIterator<Item = usize>, record: &mut Record<Vec<bool>>) {
        record.spend(2 * self.start.len());
        let (packed, cost) = self.apply(items);
        record.offer(cost, || packed);
    }

    /// Tries every set of departures from the best choice at `load_price` that could pay off.
    fn improve(&mut self, load_price: f64, record: &mut Record<Vec<bool>>) -> bool {
        let base = self.choose(|flip| flip.cost + load_price * flip.load, record);
        let change_price = (-self.flips[self.changes].rank).max(0.0);
        let first = State {
            spare_changes: (self.changes - base.items.len()) as i32,
            link: 0,
            spare_room: self.spare_room - base.load,
            cost: self.apply(base.items.iter().copied()).1,
        };
        let mut table = Table::new(self, first, load_price, change_price);
        if first.is_allowed() {
            self.offer(base.items.iter().copied(), record);
        }
        let gap = record.cutoff() - table.bound(&first);
        let departures = self.departures(change_price, gap);
        record.spend(20 * departures.len());
        table.refunds = departures.iter().filter(|departure| departure.changes < 0).count() as i32;
        for departure in &departures {
            let open = table.prune(departure.penalty, record.cutoff());
            if table.states.is_empty() {
                break;
            }
            let full = table.states.len() > MOST_STATES || table.links.len() > MOST_LINKS;
            if record.must_stop(open) || full {
                return false;
            }
            record.spend(30 + 20 * table.states.len());
            if let Some(best) = table.extend(departure, record.progress.cost + table.noise) {
                self.offer(base.items.iter().copied().chain(table.items(best)), record);
            }
        }
        true
    }

    /// The departures from the last choice whose penalty is at most `gap`, lowest first.
    fn departures(&self, change_price: f64, gap: f64) -> Vec<Departure> {
        let departure = |(position, flip): (usize, &Flip)| {
            let sign = if position < self.changes && flip.rank < 0.0 { -1 } else { 1 };
            Departure {
                item: flip.item,
                changes: sign,
                cost: f64::from(sign) * flip.cost,
                load: f64::from(sign) * flip.load,
                penalty: (flip.rank + change_price).abs(),
            }
        };
        let mut departures: Vec<_> =
            self.flips.iter().enumerate().map(departure).filter(|d| d.penalty <= gap).collect();
        departures.sort_unstable_by(|a, b| a.penalty.total_cmp(&b.penalty));
        departures
    }
}

/// Making a flip that the best priced choice leaves out, or undoing one that it makes.
struct Departure {
    item: usize,
    changes: i32,
    cost: f64,
    load: f64,
    penalty: f64,
}

/// A packing, which may still be too heavy or too far away.
#[derive(Clone, Copy)]
struct State {
    spare_changes: i32,
    /// Its last departure, in [`Table::links`].
    link: u32,
    spare_room: f64,
    cost: f64,
}

impl State {
    fn is_allowed(&self) -> bool {
        self.spare_changes >= 0 && self.spare_room >= 0.0
    }

    fn precedes(&self, other: &Self) -> bool {
        (self.spare_changes, self.spare_room, -self.cost)
            >= (other.spare_changes, other.spare_room, -other.cost)
    }
}

/// The undominated states, by falling spare changes and then by falling spare room.
struct Table {
    states: Vec<State>,
    merged: Vec<State>,
    /// An item and the link before it. Link 0 ends every list.
    links: Vec<(u32, u32)>,
    load_price: f64,
    change_price: f64,
    heaviest: f64,
    /// How many of the departures still to come give a change back.
    refunds: i32,
    /// The most that rounding can add to a bound.
    noise: f64,
}

impl Table {
    fn new(flips: &Flips, first: State, load_price: f64, change_price: f64) -> Self {
        let heaviest = flips.flips.iter().fold(0.0, |most, flip| flip.load.abs().max(most));
        let dearest = flips.flips.iter().fold(0.0, |most, flip| flip.cost.abs().max(most));
        let terms = (dearest + load_price * heaviest) * (flips.changes + 1) as f64;
        let size = first.cost.abs() + load_price * flips.spare_room.abs() + terms;
        Self {
            states: vec![first],
            merged: Vec::new(),
            links: vec![(0, 0)],
            load_price,
            change_price,
            heaviest,
            refunds: 0,
            noise: BOUND_ROUNDING * size,
        }
    }

    /// No allowed packing that further departures make of `state` costs less.
    fn bound(&self, state: &State) -> f64 {
        state.cost
            - self.load_price * state.spare_room
            - self.change_price * f64::from(state.spare_changes)
            - self.noise
    }

    /// Drops the states that cannot reach `cutoff` by departures of at least this penalty, and
    /// returns the least bound of the others.
    fn prune(&mut self, penalty: f64, cutoff: f64) -> f64 {
        let mut least = f64::INFINITY;
        let mut states = std::mem::take(&mut self.states);
        states.retain(|state| {
            let removals = -state.spare_room / self.heaviest * (1.0 - QUOTIENT_MARGIN);
            let needed = removals.max(f64::from((-state.spare_changes).max(1)));
            let bound = self.bound(state) + needed * penalty;
            let keep = bound <= cutoff && state.spare_changes + self.refunds >= 0;
            if keep {
                least = least.min(bound);
            }
            keep
        });
        self.states = states;
        least
    }

    /// Adds the states that make `departure`. Returns the cheapest allowed one below `cost`.
    fn extend(&mut self, departure: &Departure, mut cost: f64) -> Option<u32> {
        self.refunds -= i32::from(departure.changes < 0);
        self.merged.clear();
        let mut best = None;
        let mut kept = self.states.iter().peekable();
        for state in &self.states {
            let departed = State {
                spare_changes: state.spare_changes - departure.changes,
                link: self.links.len() as u32,
                spare_room: state.spare_room - departure.load,
                cost: state.cost + departure.cost,
            };
            while let Some(old) = kept.next_if(|old| old.precedes(&departed)) {
                push_undominated(&mut self.merged, *old);
            }
            if push_undominated(&mut self.merged, departed) {
                self.links.push((departure.item as u32, state.link));
                if departed.is_allowed() && departed.cost < cost {
                    (cost, best) = (departed.cost, Some(departed.link));
                }
            }
        }
        for old in kept {
            push_undominated(&mut self.merged, *old);
        }
        std::mem::swap(&mut self.states, &mut self.merged);
        best
    }

    fn items(&self, mut link: u32) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let (item, before) = self.links[link as usize];
            (std::mem::replace(&mut link, before) != 0).then_some(item as usize)
        })
    }
}

fn push_undominated(states: &mut Vec<State>, state: State) -> bool {
    let dominated = states
        .last()
        .is_some_and(|last| last.spare_changes == state.spare_changes && last.cost <= state.cost);
    if !dominated {
        states.push(state);
    }
    !dominated
}
