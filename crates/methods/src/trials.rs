//! Seeded instances with intervals for the methods' tests, and the list of all their plans.

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_model::{Assignment, Coefficients, Instance, Plan, Sense, Structure};

pub(super) struct Trial {
    pub(super) random: Xoshiro256PlusPlus,
}

impl Trial {
    pub(super) fn new(seed: u64) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(seed) }
    }

    pub(super) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.random_range(0..options.len())]
    }

    /// Whole numbers from 0 to a random top, with many ties or with few.
    fn wholes(&mut self, count: usize) -> Vec<f64> {
        let top = self.pick(&[2, 9, 100, 1_000_000]);
        (0..count).map(|_| f64::from(self.random.random_range(0..=top))).collect()
    }

    /// Intervals above `bases`, some of no width, on one scale or on many.
    fn intervals(&mut self, bases: &[f64]) -> Coefficients {
        let scales = [1.0, 0.1, 1.0 / 3.0, 1e-6, 1e3];
        let (common, mixed) = (self.pick(&scales), self.random.random_bool(0.15));
        let top = bases.iter().fold(1.0, |top: f64, base| top.max(base.abs()));
        let widest = (top * self.pick(&[0.1, 0.5, 1.0])).ceil() as i32;
        let ends = bases.iter().map(|base| {
            let scale = if mixed { self.pick(&scales) } else { common };
            let width = self.random.random_range(-widest / 4..=widest).max(0);
            (base * scale, (base + f64::from(width)) * scale)
        });
        let (lower, upper) = ends.unzip();
        Coefficients::from_intervals(lower, upper).unwrap()
    }

    /// An objective that stays at 0 or above unless it is `signed`.
    fn objective(&mut self, bases: Vec<f64>, signed: bool) -> Coefficients {
        let shift = if signed { bases[0] } else { 0.0 };
        self.intervals(&bases.iter().map(|base| base - shift).collect_vec())
    }

    pub(super) fn assignment(&mut self, signed: bool) -> Instance {
        let (rows, columns) = self.pick(&[(5, 5), (5, 5), (6, 6), (3, 6), (5, 4), (1, 3)]);
        let share = self.pick(&[0.0, 0.3]);
        let pairs = (0..rows).cartesian_product(0..columns);
        let forbidden =
            pairs.filter(|(i, j)| i != j && self.random.random_bool(share)).collect_vec();
        let bases = self.wholes(rows * columns);
        let (costs, sense) = (self.objective(bases, signed), self.pick(&[Sense::Min, Sense::Max]));
        Instance::assignment(Assignment::new(rows, columns), sense, costs, &forbidden).unwrap()
    }

    /// A knapsack whose capacity is the load of some packing, at its lightest or at its heaviest.
    pub(super) fn knapsack(&mut self, signed: bool, uncertain_weights: bool) -> Instance {
        let count = self.random.random_range(1..=11);
        let loads = self.wholes(count);
        let bases = if self.random.random() { loads.clone() } else { self.wholes(count) };
        let mut weights = self.intervals(&loads);
        let (lower, upper) = weights.intervals().unwrap();
        let ends = self.pick(&[lower, upper]).to_vec();
        let capacity = ends.iter().filter(|_| self.random.random()).fold(0.0, |sum, w| sum + w);
        if !uncertain_weights {
            weights = Coefficients::certain(ends).unwrap();
        }
        Instance::knapsack(self.objective(bases, signed), weights, capacity).unwrap()
    }
}

/// Every plan that obeys the certain constraints.
pub(super) fn plans(instance: &Instance) -> Vec<Plan> {
    let count = instance.variables().len();
    let supports = match instance.structure() {
        Structure::Assignment(shape) => {
            let (rows, columns) = (shape.rows(), shape.columns());
            let pair = |(a, b)| if rows <= columns { a * columns + b } else { b * columns + a };
            let orders = (0..rows.max(columns)).permutations(rows.min(columns));
            orders.map(|order| order.into_iter().enumerate().map(pair).collect()).collect_vec()
        }
        _ => (0..count).powerset().collect(),
    };
    let plans = supports.into_iter().map(|ones| Plan::from_ones(count, ones));
    plans.filter(|plan| instance.certain_violation(plan).is_none()).collect()
}
