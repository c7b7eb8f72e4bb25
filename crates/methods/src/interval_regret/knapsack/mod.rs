//! Interval regret of a knapsack, by bounding what the adversary loses to its own linear relaxation.
//!
//! A plan's loss is its loss against the adversary's relaxation, less the relaxation's gap. Plans fall
//! into at most 2n + 1 [classes](class), and in each the first term is linear: a knapsack. The gap
//! is what it costs the adversary to fill the room that its whole items leave. That is small, and each
//! item that the plan decides on gives the adversary another [flip](flips) to fill the room with.
//!
//! So only plans that are almost best against the relaxation need be listed. The search does that
//! depth first, dearest flip first, with an exact bound on the undecided items. Minimising against
//! the relaxation alone is the dual substitution of Furini, Iori, Martello and Yagiura, *Heuristic
//! and exact algorithms for the interval min-max regret knapsack problem* (2015).

mod class;
mod enumeration;
mod flips;

use std::cmp::Ordering;

use itertools::Itertools;
use robopt_model::{Error, Stop};
use robopt_subsolvers::{Grid, Knapsack};

use self::class::{Class, Offer};
use self::enumeration::{Enumeration, Node};
use super::game::{Best, Game, RegretSearch};
use super::tree;
use crate::found::refused;

/// The number of classes whose best plan against the relaxation is tried as a start.
const STARTS: usize = 8;
const WORK_PER_START: u64 = 5_000;
/// The work that ranking the classes may take when they only have to supply a start.
const WORK_FOR_STARTS: u64 = 200_000;
const ITEMS_PER_UNIT: usize = 15;

/// The search for a knapsack with these weights and this greatest load.
pub(crate) struct KnapsackSearch<'a> {
    pub(crate) weights: &'a [f64],
    pub(crate) room: f64,
}

/// An item that fits, with its weight on a grid of whole numbers.
#[derive(Clone, Copy)]
struct Item {
    variable: usize,
    weight: i64,
    /// Its profit to the plan.
    profit: f64,
    /// Its profit to the adversary, where the plan leaves it out and where the plan packs it.
    offers: [f64; 2],
}

impl Item {
    /// An order in which each item comes before those that it dominates.
    fn by_merit(&self, other: &Self) -> Ordering {
        let by_profit = other.profit.total_cmp(&self.profit);
        let by_offer = other.offers[0].total_cmp(&self.offers[0]);
        let by_position = self.variable.cmp(&other.variable);
        self.weight.cmp(&other.weight).then(by_profit).then(by_offer).then(by_position)
    }

    /// Whether a plan is never the worse for packing this item in place of `other`.
    fn dominates(&self, other: &Self) -> bool {
        self.weight <= other.weight
            && self.profit >= other.profit
            && self.offers[0] >= other.offers[0]
            && self.by_merit(other).is_lt()
    }
}

struct Items {
    list: Vec<Item>,
    capacity: i64,
    /// A change of load by more than this seldom helps the adversary to fill its room.
    reach: i64,
    /// The offers with a positive profit, in the order in which the adversary's relaxation takes them.
    offers: Vec<Offer>,
    /// The places of each item's two offers in that order.
    ranks: Vec<[usize; 2]>,
}

impl Items {
    fn new(search: &KnapsackSearch, game: &Game) -> Result<Self, Error> {
        let variables = search.weights.iter().positions(|&w| w <= search.room).collect_vec();
        let weights = variables.iter().map(|&j| search.weights[j]).collect_vec();
        let grid = Grid::new(&weights, search.room).map_err(refused)?;
        let item = |(&variable, &weight): (&usize, &i64)| {
            // Adding zero turns −0 into 0, which the order of merit would tell apart.
            let offers = [-game.adversary[variable] + 0.0, -game.contested(variable)];
            Item { variable, weight, profit: -game.own[variable] + 0.0, offers }
        };
        let list = variables.iter().zip(grid.steps()).map(item).collect_vec();
        let (capacity, ranks) = (grid.capacity(), vec![[usize::MAX; 2]; list.len()]);
        let reach = grid.steps().iter().max().map_or(0, |heaviest| heaviest + heaviest / 4);
        let mut items = Self { list, capacity, reach, offers: Vec::new(), ranks };
        let offers = (0..variables.len()).cartesian_product([false, true]);
        let rates = offers.map(|offer| (items.rate(offer), offer)).filter(|rated| rated.0 > 0.0);
        items.offers = rates.sorted_by(|a, b| b.0.total_cmp(&a.0)).map(|rated| rated.1).collect();
        for (rank, &(index, packed)) in items.offers.iter().enumerate() {
            items.ranks[index][usize::from(packed)] = rank;
        }
        Ok(items)
    }

    fn rate(&self, (index, packed): Offer) -> f64 {
        self.list[index].offers[usize::from(packed)] / self.list[index].weight as f64
    }

    /// The ranks of the classes that may hold a plan.
    fn classes(&self) -> Vec<usize> {
        let capacity = i128::from(self.capacity);
        // The load of the items that the adversary takes whatever the plan does, and of those it may.
        let (mut sure, mut possible, mut ranks) = (0, 0, Vec::new());
        for (rank, &(index, packed)) in self.offers.iter().enumerate() {
            let weight = i128::from(self.list[index].weight);
            if weight > 0 && sure <= capacity && possible + weight > capacity {
                ranks.push(rank);
            }
            let second = self.ranks[index][usize::from(!packed)] < rank;
            *(if second { &mut sure } else { &mut possible }) += weight;
        }
        ranks.extend((sure <= capacity).then_some(self.offers.len()));
        ranks
    }

    /// The work of setting up one class.
    fn work(&self) -> u64 {
        1 + (self.list.len() / ITEMS_PER_UNIT) as u64
    }
}

impl RegretSearch for KnapsackSearch<'_> {
    fn name(&self) -> &'static str {
        "search over the rival's split item"
    }

    fn improve(&self, game: &Game, best: &mut Best) -> Result<u64, Error> {
        let items = Items::new(self, game)?;
        let ranks = items.classes();
        let stride = 1 + ranks.len() as u64 * items.work() / WORK_FOR_STARTS;
        let sample = ranks.into_iter().step_by(stride as usize);
        let in_time = sample.take_while(|_| game.limits.reached(0).is_none());
        let bounds = in_time.map(|rank| (Class::new(&items, rank).bound, rank)).collect_vec();
        let mut work = bounds.len() as u64 * items.work();
        for (_, rank) in bounds.into_iter().k_smallest_by(STARTS, |a, b| a.0.total_cmp(&b.0)) {
            let choices = Class::new(&items, rank).choices;
            let (savings, weights): (Vec<f64>, Vec<f64>) =
                choices.iter().map(|c| (c.saving(), self.weights[c.item.variable])).unzip();
            let knapsack = Knapsack::new(&savings, &weights, self.room).map_err(refused)?;
            let packing = knapsack.solve_until(|work| work >= WORK_PER_START);
            let ones = packing.items.iter().map(|&k| choices[k].item.variable).sorted().collect();
            work += 2 * packing.work;
            if !game.try_plan(ones, best)? {
                break;
            }
        }
        Ok(work)
    }

    fn prove(&self, game: &Game, best: &mut Best, work: &mut u64) -> Result<(Stop, f64), Error> {
        let items = Items::new(self, game)?;
        let mut roots = Vec::new();
        for rank in items.classes() {
            if let Some(stop) = game.limits.reached(*work) {
                return Ok((stop, game.floor));
            }
            *work += items.work();
            let class = Class::new(&items, rank);
            let bound = (class.bound - class.widest_gap()).max(game.floor);
            roots.push((class.bound, Node::Class { rank, bound }));
        }
        roots.sort_by(|a, b| b.0.total_cmp(&a.0));
        let roots = roots.into_iter().map(|(_, node)| node).collect();
        tree::search(&Enumeration { game, items }, roots, best, game.limits, work)
    }
}
