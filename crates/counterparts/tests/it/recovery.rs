//! The search for recoverable plans, on instances that are large enough for it to branch.

use itertools::Itertools;
use robopt_counterparts::Engine;
use robopt_model::{
    Assignment, Coefficients, Concept, Family, Instance, Limits, Plan, Solver, Status, Stop,
};

use crate::against_enumeration::seeds;
use crate::instances::Maker;

/// Every plan that obeys the certain constraints of an instance.
struct Space {
    plans: Vec<Plan>,
    /// Each plan as one bit for each variable.
    masks: Vec<u64>,
    flips_per_change: u32,
}

impl Space {
    fn new(instance: &Instance, masks: impl Iterator<Item = u64>, flips_per_change: u32) -> Self {
        let count = instance.variables().len();
        let plan = |mask: u64| Plan::from_ones(count, (0..count).filter(|j| mask >> j & 1 == 1));
        let allowed = masks.map(|mask| (plan(mask), mask));
        let (plans, masks) =
            allowed.filter(|(x, _)| instance.certain_violation(x).is_none()).unzip();
        Self { plans, masks, flips_per_change }
    }

    /// Each plan's worst cost after recovery: that of the first near one among each scenario's
    /// plans, sorted by cost.
    fn costs(&self, instance: &Instance, changes: usize) -> Vec<f64> {
        let mut worst = vec![f64::NEG_INFINITY; self.plans.len()];
        for scenario in (0..instance.scenario_count()).map(|k| instance.scenario(k)) {
            let ranked = (self.plans.iter().zip(&self.masks))
                .filter(|(plan, _)| instance.scenario_violation(plan, &scenario).is_none())
                .map(|(plan, &mask)| {
                    (instance.sense().sign() * instance.value(plan, &scenario), mask)
                })
                .sorted_by(|a, b| a.0.total_cmp(&b.0))
                .collect_vec();
            let flips = changes as u32 * self.flips_per_change;
            for (worst, mask) in worst.iter_mut().zip(&self.masks) {
                let near = ranked.iter().find(|(_, other)| (mask ^ other).count_ones() <= flips);
                *worst = worst.max(near.map_or(f64::INFINITY, |&(cost, _)| cost));
            }
        }
        worst
    }
}

/// Between 2 and 19 scenarios, some of which repeat an earlier one.
fn scenarios(maker: &mut Maker, seed: u64, count: usize, signed: bool) -> Coefficients {
    let mut lists = vec![maker.list(count, maker.numbers, signed)];
    for k in 0..[1, 2, 4, 8, 18][seed as usize % 5] {
        let repeat = maker.chance(0.1);
        lists.push(if repeat {
            lists[k].clone()
        } else {
            maker.list(count, maker.numbers, signed)
        });
    }
    Coefficients::from_scenarios(lists).unwrap()
}

#[test]
fn assignments_match_enumeration() {
    check(|maker, seed| {
        let (rows, columns) = [(6, 6), (5, 5), (5, 6), (7, 4), (6, 6), (2, 9)][seed as usize % 6];
        let share = if maker.chance(0.5) { 0.2 } else { 0.0 };
        let pairs = (0..rows).cartesian_product(0..columns);
        let forbidden = pairs.filter(|(i, j)| i != j && maker.chance(share)).collect_vec();
        let signed = maker.chance(0.3);
        let costs = scenarios(maker, seed, rows * columns, signed);
        let shape = Assignment::new(rows, columns);
        let instance = Instance::assignment(shape, maker.sense(), costs, &forbidden).unwrap();
        let bit = |(i, j)| 1_u64 << if rows <= columns { i * columns + j } else { j * columns + i };
        let matchings = (0..rows.max(columns)).permutations(rows.min(columns));
        let masks = matchings.map(|partners| partners.into_iter().enumerate().map(bit).sum());
        (Space::new(&instance, masks, 2), instance)
    });
}

#[test]
fn knapsacks_match_enumeration() {
    check(|maker, seed| {
        let count = 9 + seed as usize % 4;
        let certain = |maker: &mut Maker| {
            Coefficients::certain(maker.list(count, maker.numbers, false)).unwrap()
        };
        let weights =
            if maker.chance(0.5) { scenarios(maker, seed, count, false) } else { certain(maker) };
        let signed = maker.chance(0.2);
        let profits = match !weights.is_certain() && maker.chance(0.3) {
            true => certain(maker),
            false => scenarios(maker, seed, count, signed),
        };
        let capacity = weights.scenario(0).iter().filter(|_| maker.chance(0.5)).sum::<f64>();
        // No load comes within rounding of the room, where the order of a sum would decide.
        let capacity = capacity.abs() * (1.0 + 1.234e-13);
        let instance = Instance::knapsack(profits, weights, capacity).unwrap();
        (Space::new(&instance, 0..1 << count, 1), instance)
    });
}

/// Holds full searches, and searches that are cut short at several points, to the true costs.
fn check(make: impl Fn(&mut Maker, u64) -> (Space, Instance)) {
    let (mut searched, mut cut_short) = (0, 0);
    for seed in seeds() {
        let (space, instance) = make(&mut Maker::new(seed), seed);
        let (sign, engine) = (instance.sense().sign(), Engine::new(&instance).with_seed(seed));
        let largest = (0..instance.variables().len()).map(|j| instance.objective().range(j));
        let largest = largest.fold(0.0, |most, (low, high)| low.abs().max(high.abs()).max(most));
        for changes in 1..=3 {
            let costs = space.costs(&instance, changes);
            let best = costs.iter().copied().fold(f64::INFINITY, f64::min);
            let slack = 2e-11 * best.abs().min(1e9) + 1e-14 * largest;
            for work in [0, 100, 500, 1000, 2000, u64::MAX] {
                let limits = Limits::default().with_work(work);
                let outcome = engine.solve(Concept::Recoverable(changes), &limits).unwrap();
                let place = format!("seed {seed}, {changes} changes, best {best}: {outcome:?}");
                let solution = outcome.solution.as_ref().expect(&place);
                let actual =
                    space.plans.iter().position(|plan| *plan == solution.plan).expect(&place);
                assert!((costs[actual] - sign * solution.value).abs() <= slack, "{place}");
                assert!(sign * outcome.bound.expect(&place) <= best + slack, "{place}");
                assert!(work < u64::MAX || outcome.stop == Stop::Proof, "{place}");
                assert!(
                    outcome.stop != Stop::Numerical && !outcome.method.contains("general solvers"),
                    "{place}"
                );
                searched += usize::from(work == u64::MAX && outcome.method.contains("tabu"));
                cut_short += usize::from(work > 0 && outcome.status() == Status::Feasible);
            }
        }
    }
    let count = seeds().count();
    assert!(searched > count && cut_short > count, "{searched} searches, {cut_short} cut short");
}

#[test]
fn the_plan_does_not_depend_on_the_threads() {
    let cases = [
        (Family::AssignmentScenarios, None, 2, Stop::WorkLimit),
        (Family::KnapsackScenarios, None, 4, Stop::WorkLimit),
        (Family::AssignmentScenarios, Some(8), 3, Stop::Proof),
    ];
    for (family, size, changes, stop) in cases {
        let instance = family.generate(1, size, None).unwrap();
        let [one, many] = [1, 3].map(|threads| {
            let limits = Limits::default().with_work(100_000).with_threads(threads);
            let outcome =
                Engine::new(&instance).solve(Concept::Recoverable(changes), &limits).unwrap();
            (outcome.stop, outcome.solution, outcome.bound)
        });
        assert_eq!(one, many, "{family}");
        assert_eq!(one.0, stop, "{family}");
    }
}
