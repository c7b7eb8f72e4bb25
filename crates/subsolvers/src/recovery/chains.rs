//! Lists the ways to move a few rows of a full matching.
//!
//! A row that takes another's column forces that row to move, so the moves form chains, each of
//! which ends in a column that is vacant. Rows are ordered by the most that a move can save them,
//! and a chain starts at the first of its rows, so no set of moves is listed twice. A list is
//! dropped once the savings of the best rows left could not make it beat the best matching.

use super::Record;
use super::assignment::Matrix;
use crate::tolerances::BOUND_ROUNDING;

/// A search around one matching.
pub(super) struct Chains<'a, 'r> {
    matrix: &'a Matrix<'a>,
    /// A price for each column, taken off its costs. None is positive unless the matrix is square.
    prices: &'a [f64],
    record: &'a mut Record<'r, Vec<usize>>,
    /// The rows that can move, each with the least that a move adds to its priced cost.
    order: Vec<(usize, f64)>,
    /// How many rows at the front of `order` have to move.
    forced: usize,
    /// The priced cost of each row where it starts.
    staying: Vec<f64>,
    matching: Vec<usize>,
    holders: Vec<Holder>,
    /// The columns that have been vacant at some time on the way to this list.
    vacated: Vec<usize>,
    last_step: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Vacant,
    /// A row that has not moved, by its position in the order.
    Movable(usize),
    Settled,
}

impl<'a, 'r> Chains<'a, 'r> {
    /// Offers `record` the best matching that `matrix` allows within `changes` of `home`, whose
    /// own costs are `home_costs`. Returns false if `steps` did not suffice to be sure of it.
    pub(super) fn search(
        matrix: &'a Matrix<'a>,
        (home, home_costs): (&[usize], &[f64]),
        prices: &'a [f64],
        changes: usize,
        steps: usize,
        record: &'a mut Record<'r, Vec<usize>>,
    ) -> bool {
        record.spend(matrix.costs.len() + 40 * home.len());
        let staying: Vec<f64> = home.iter().zip(home_costs).map(|(&j, c)| c - prices[j]).collect();
        let (mut order, mut forced) = (Vec::with_capacity(home.len()), 0);
        for (row, &column) in home.iter().enumerate() {
            let least = least_elsewhere(matrix.row(row), prices, column) - staying[row];
            match (matrix.row(row)[column].is_infinite(), least.is_finite()) {
                (true, false) => return true,
                (true, true) => {
                    order.insert(forced, (row, least));
                    forced += 1;
                }
                (false, true) => order.push((row, least.min(0.0))),
                (false, false) => {}
            }
        }
        order[forced..].sort_unstable_by(|a, b| a.1.total_cmp(&b.1));

        let mut holders = vec![Holder::Vacant; matrix.columns];
        for &column in home {
            holders[column] = Holder::Settled;
        }
        for (position, &(row, _)) in order.iter().enumerate() {
            holders[home[row]] = Holder::Movable(position);
        }
        let vacated = (0..matrix.columns).filter(|&j| holders[j] == Holder::Vacant).collect();
        let terms = || staying.iter().chain(prices);
        let size: f64 = terms().chain(order.iter().map(|(_, least)| least)).map(|t| t.abs()).sum();
        let bound = terms().sum::<f64>() - BOUND_ROUNDING * size;
        let (last_step, matching) = (record.progress.steps + steps as u64, home.to_vec());
        let mut chains = Self {
            matrix,
            prices,
            record,
            order,
            forced,
            staying,
            matching,
            holders,
            vacated,
            last_step,
        };
        chains.start(0, changes, bound)
    }

    /// Starts a chain at each position from `from` on. `bound` is the priced cost so far.
    fn start(&mut self, from: usize, changes: usize, bound: f64) -> bool {
        if changes == 0 || (changes == 1 && self.matching.len() == self.matrix.columns) {
            return true;
        }
        for position in from..self.order.len() {
            if !self.is_movable(position) {
                continue;
            }
            if bound + self.hope(position, changes).0 > self.record.cutoff() {
                break;
            }
            let row = self.order[position].0;
            let column = self.matching[row];
            self.holders[column] = Holder::Vacant;
            self.vacated.push(column);
            let complete = self.displace(row, position + 1, changes - 1, bound);
            self.vacated.pop();
            self.holders[column] = Holder::Movable(position);
            if !complete || position < self.forced {
                return complete;
            }
        }
        true
    }

    /// Moves `row` to each other column. Then `changes` more rows, from `from` on, may move.
    fn displace(&mut self, row: usize, from: usize, changes: usize, bound: f64) -> bool {
        let (costs, old) = (self.matrix.row(row), self.matching[row]);
        let tried = if changes == 0 { self.vacated.len() } else { costs.len() };
        self.record.spend(8 + 2 * tried + 2 * changes);
        if self.record.progress.steps > self.last_step {
            return false;
        }
        let (hope, last_hope) = self.hope(from, changes);
        let mut cutoff = self.record.cutoff();
        for index in 0..tried {
            let column = if changes == 0 { self.vacated[index] } else { index };
            let bound = bound + (costs[column] - self.prices[column] - self.staying[row]);
            if bound + hope > cutoff || column == old {
                continue;
            }
            let holder = self.holders[column];
            let next = match holder {
                Holder::Vacant => None,
                Holder::Movable(position) if position >= from && changes > 0 => {
                    Some(self.order[position])
                }
                _ => continue,
            };
            if next.is_some_and(|(_, least)| bound + hope + (least - last_hope).max(0.0) > cutoff) {
                continue;
            }
            (self.matching[row], self.holders[column]) = (column, Holder::Settled);
            let complete = match next {
                Some((next, _)) => self.displace(next, from, changes - 1, bound),
                None => self.close(from, changes, bound),
            };
            (self.matching[row], self.holders[column]) = (old, holder);
            if !complete {
                return false;
            }
            cutoff = self.record.cutoff();
        }
        true
    }

    /// Ends a chain, which leaves a full matching.
    fn close(&mut self, from: usize, changes: usize, bound: f64) -> bool {
        if bound <= self.record.cutoff() {
            self.record.spend(2 * self.matching.len());
            self.record.offer(self.matrix.cost(&self.matching), || self.matching.clone());
        }
        self.start(from, changes, bound)
    }

    fn is_movable(&self, position: usize) -> bool {
        self.holders[self.matching[self.order[position].0]] == Holder::Movable(position)
    }

    /// The least that moving `changes` rows from `from` on can add, and the last one's part in it.
    fn hope(&self, from: usize, changes: usize) -> (f64, f64) {
        let movable = (from..self.order.len()).filter(|&position| self.is_movable(position));
        let (sum, last) = movable.take(changes).fold((0.0, 0.0), |(sum, _), position| {
            (sum + self.order[position].1, self.order[position].1)
        });
        // While rows are forced, the order is not by saving, so the last says nothing of the rest.
        (sum, if from < self.forced { f64::INFINITY } else { last })
    }
}

fn least_elsewhere(costs: &[f64], prices: &[f64], column: usize) -> f64 {
    let least = |costs: &[f64], prices: &[f64]| {
        let priced = costs.iter().zip(prices).map(|(cost, price)| cost - price);
        priced.fold(f64::INFINITY, |least, cost| if cost < least { cost } else { least })
    };
    least(&costs[..column], prices).min(least(&costs[column + 1..], &prices[column + 1..]))
}
