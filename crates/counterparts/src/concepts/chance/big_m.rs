//! The rows of a chance constraint, each with a bound M on how far a feasible plan can break it.
//!
//! A feasible plan meets at least one of any scenarios whose probability is above R. So the row of
//! scenario k is maximised under the same row of each other scenario, and M is the R-quantile of
//! these maxima (Song, Luedtke and Küçükyavuz 2014). That is often finite where the variables are not.

use std::collections::HashMap;

use itertools::Itertools;
use robopt_model::Row;

use super::relaxation::{Item, Range, greatest, implied_bounds, scaled};
use crate::context::Context;
use crate::tolerances::SUM_ROUNDING;

/// The items of all the continuous knapsacks that are solved for the quantiles: about 0.3 seconds.
const MOST_ITEMS: usize = 20_000_000;
/// The most certain rows that bound one uncertain row.
const MOST_CERTAIN: usize = 5;

/// One end of an uncertain row in one scenario, as Σ terms − M·indicator ≤ limit.
pub(super) struct Side<'a> {
    pub(super) row: &'a Row,
    pub(super) scenario: usize,
    /// 1 for the upper end, and −1 for the lower.
    sign: f64,
    ends: Range,
    /// The scenario's place in [`Switched::optional`], and M. Without them the row always holds.
    switch: Option<(usize, f64)>,
}

impl<'a> Side<'a> {
    /// One for each of the row's `ends` that is finite.
    pub(super) fn each(row: &'a Row, scenario: usize, ends: Range) -> impl Iterator<Item = Self> {
        let finite = [(1.0, ends.1), (-1.0, ends.0)].into_iter().filter(|end| end.1.is_finite());
        finite.map(move |(sign, _)| Self { row, scenario, sign, ends, switch: None })
    }

    /// The terms with that of the indicator, where the indicators are numbered from `first`.
    pub(super) fn switched_terms(&self, first: usize) -> impl Iterator<Item = (usize, f64)> {
        self.terms().chain(self.switch.map(|(indicator, big)| (first + indicator, -big)))
    }

    fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.row.coefficients().scenario(self.scenario).iter().map(|value| self.sign * value)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.row.columns().iter().copied().zip(self.values())
    }

    pub(super) fn limit(&self) -> f64 {
        self.limit_for(self.ends)
    }

    /// The limit if the row has these ends.
    pub(super) fn limit_for(&self, (lower, upper): Range) -> f64 {
        let shift = self.values().nth(self.row.columns().len()).unwrap_or(0.0);
        shift + if self.sign > 0.0 { upper } else { -lower }
    }

    fn range(&self, bounds: &[Range]) -> Range {
        let terms = self.terms().map(|(j, a)| scaled(a, bounds[j]));
        terms.fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1))
    }
}

/// The uncertain rows of every scenario that matters.
pub(super) struct Switched<'a> {
    /// The scenarios that may be given up, in rising order.
    pub(super) optional: Vec<usize>,
    pub(super) rows: Vec<Side<'a>>,
    /// The weight of each indicator, and their limit. Equal probabilities are counted.
    pub(super) budget: (Vec<f64>, f64),
}

impl<'a> Switched<'a> {
    /// The rows, if scenarios with a total probability of `allowed` may be given up.
    pub(super) fn new(context: &'a Context<'a>, allowed: f64) -> Self {
        let (instance, mut rows) = (context.instance, Vec::new());
        let probabilities = instance.scenario_weights();
        if probabilities.iter().sum::<f64>() <= allowed {
            return Self { optional: Vec::new(), rows, budget: (Vec::new(), 0.0) };
        }
        let possible = probabilities.iter().positions(|&p| p > 0.0).collect_vec();
        let entries: usize = instance.uncertain_rows().map(|row| row.columns().len() + 8).sum();
        let partners = MOST_ITEMS / (entries * possible.len()).max(1);
        let bounder = Bounder { context, bounds: implied_bounds(instance), allowed, partners };
        for row in instance.uncertain_rows() {
            let ends = context.problem.row_limits(row);
            for end in Side::each(row, 0, ends) {
                let sides = possible.iter().map(|&scenario| Side { scenario, ..end });
                rows.extend(bounder.switch(sides.collect()));
            }
        }
        let switched = rows.iter().filter(|side| side.switch.is_some());
        let optional = switched.map(|side| side.scenario).sorted().dedup().collect_vec();
        for side in &mut rows {
            if let Some((place, _)) = &mut side.switch {
                *place = optional.partition_point(|&k| k < side.scenario);
            }
        }
        let weights = optional.iter().map(|&k| probabilities[k]).collect_vec();
        let budget = match weights.iter().all_equal_value() {
            Ok(weight) => (vec![1.0; weights.len()], (allowed / weight).floor()),
            Err(_) => (weights.clone(), allowed),
        };
        Self { optional, rows, budget }
    }

    /// A row that has no finite M.
    pub(super) fn unlimited_row(&self) -> Option<&'a Row> {
        let is_unlimited = |side: &&Side| side.switch.is_some_and(|(_, big)| !big.is_finite());
        self.rows.iter().find(is_unlimited).map(|side| side.row)
    }
}

struct Bounder<'a> {
    context: &'a Context<'a>,
    bounds: Vec<Range>,
    allowed: f64,
    /// The number of scenarios that there is time to hold each against.
    partners: usize,
}

impl<'a> Bounder<'a> {
    /// Gives one end of a row its M in each scenario, and drops those that the others imply.
    fn switch(&self, sides: Vec<Side<'a>>) -> Vec<Side<'a>> {
        let instance = self.context.instance;
        let certain = self.certain_rows(sides[0].row);
        let (strictest, needed) = self.strictest(&sides);
        let tops = sides.iter().map(|side| {
            if instance.probability(side.scenario) > self.allowed {
                return side.limit();
            }
            let of_certain = certain
                .iter()
                .map(|(weights, room)| self.greatest_under(side, weights.iter().copied(), *room));
            let top =
                of_certain.fold(self.greatest_under(side, std::iter::repeat(0.0), 0.0), f64::min);
            match needed <= self.partners || top.is_infinite() {
                true => top.min(
                    self.quantile(side, &strictest[..needed.max(self.partners).min(sides.len())]),
                ),
                false => top,
            }
        });
        let tops = tops.collect_vec();
        let keep = |(mut side, top): (Side<'a>, f64)| {
            let limit = side.limit();
            // Rows that no point meets could imply each other.
            if top < limit && side.range(&self.bounds).0 < limit {
                return None;
            }
            // Other solvers get the ends that the user gave, which may be a little tighter.
            let given = side.limit_for((side.row.lower(), side.row.upper()));
            let is_whole =
                |(j, a): (usize, f64)| a.fract() == 0.0 && instance.variables()[j].integer;
            let big =
                if side.terms().all(is_whole) { top.floor() - given.floor() } else { top - given };
            side.switch = (top > limit && big > 0.0).then_some((0, big));
            Some(side)
        };
        sides.into_iter().zip(tops).filter_map(keep).collect()
    }

    /// The sides by falling strain at a middling point, and how many have over R of the probability.
    fn strictest<'s>(&self, sides: &'s [Side<'a>]) -> (Vec<&'s Side<'a>>, usize) {
        let middle = |(lower, upper): Range| match lower.midpoint(upper) {
            middle if middle.is_finite() => middle,
            _ => 1.0_f64.min(upper).max(lower),
        };
        let strain = |side: &Side| {
            side.terms().map(|(j, a)| a * middle(self.bounds[j])).sum::<f64>() - side.limit()
        };
        let ranked = sides.iter().map(|side| (strain(side), side));
        let order = ranked.sorted_by(|a, b| b.0.total_cmp(&a.0)).map(|pair| pair.1).collect_vec();
        let needed = self.first_beyond(order.iter().copied()).map_or(sides.len(), |last| last + 1);
        (order, needed)
    }

    /// The place at which the probability of these sides first adds up to more than R.
    fn first_beyond<'s>(&self, mut sides: impl Iterator<Item = &'s Side<'s>>) -> Option<usize> {
        let mut total = 0.0;
        sides.position(|side| {
            total += self.context.instance.probability(side.scenario);
            total > self.allowed
        })
    }

    /// A bound on the sum of `side` for plans that give up no more than R among the `partners`.
    fn quantile(&self, side: &Side, partners: &[&Side]) -> f64 {
        // With equal terms, as where only the right-hand side is uncertain, there is nothing to solve.
        let top = |other: &Side| match other.terms().eq(side.terms()) {
            true => other.limit(),
            false => self.greatest_under(side, other.values(), other.limit()),
        };
        let tops = partners.iter().map(|&other| (top(other), other));
        let tops = tops.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
        self.first_beyond(tops.iter().map(|pair| pair.1)).map_or(f64::INFINITY, |last| tops[last].0)
    }

    fn greatest_under(&self, side: &Side, weights: impl Iterator<Item = f64>, room: f64) -> f64 {
        let item = |((j, profit), weight): ((usize, f64), f64)| Item {
            profit,
            weight,
            bounds: self.bounds[j],
        };
        greatest(&side.terms().zip(weights).map(item).collect_vec(), room)
    }

    /// The certain rows that cover most of the columns of `row`, as their weights on those columns
    /// and the room that their other columns leave.
    fn certain_rows(&self, row: &Row) -> Vec<(Vec<f64>, f64)> {
        let instance = self.context.instance;
        let places: HashMap<usize, usize> = row.columns().iter().copied().zip(0..).collect();
        let covers = |other: &&Row| {
            other.coefficients().is_certain()
                && 2 * other.columns().len() > places.len()
                && 2 * other.columns().iter().filter(|j| places.contains_key(j)).count()
                    > places.len()
        };
        let mut limits = Vec::new();
        for other in instance.rows().iter().filter(covers).take(MOST_CERTAIN) {
            let (lower, upper) = self.context.problem.row_limits(other);
            for (sign, mut room) in [(1.0, upper), (-1.0, -lower)] {
                let mut weights = vec![0.0; places.len()];
                for (j, a) in other.columns().iter().zip(other.coefficients().nominal()) {
                    match places.get(j) {
                        Some(&place) => weights[place] = sign * a,
                        None => {
                            let least = scaled(sign * a, self.bounds[*j]).0;
                            room += SUM_ROUNDING * least.abs() - least;
                        }
                    }
                }
                limits.extend(room.is_finite().then_some((weights, room)));
            }
        }
        limits
    }
}
