//! The tree on its own. In a whole search the tabu searches find the optimum first, which would
//! hide a cut that removes it.

use itertools::Itertools;
use rand::Rng;
use robopt_model::{Assignment, Coefficients, Instance, Limits, Sense, Structure};

use super::Choices;
use super::backbone;
use super::relaxation::Relaxation;
use super::root::{Root, mean_bound};
use super::task::{Evaluation, Evaluator, Task};
use super::tree::Tree;
use super::work::Meter;
use crate::problem::{Data, RowData};
use crate::problems::assignment::AssignmentProblem;
use crate::problems::knapsack::KnapsackProblem;
use crate::trials::{Trial, plans};

fn scenarios(trial: &mut Trial, count: usize, len: usize, low: i32) -> Coefficients {
    let (top, scale) = trial.pick(&[
        (3, 1.0),
        (100, 1.0),
        (100, 0.1),
        (1000, 1e-6),
        (1 << 30, 1.0),
        (1 << 30, 2_f64.sqrt()),
    ]);
    let mut list = || {
        (0..len)
            .map(|_| scale * f64::from(trial.random.random_range(top / 2 * low..=top)))
            .collect()
    };
    Coefficients::from_scenarios((0..count).map(|_| list()).collect()).unwrap()
}

fn instance(trial: &mut Trial, seed: u64) -> Instance {
    let (count, low) = (trial.pick(&[2, 3, 9, 40]), trial.pick(&[-1, 0, 1]));
    if seed.is_multiple_of(2) {
        let (rows, columns) = trial.pick(&[(7, 7), (7, 7), (5, 8), (7, 5)]);
        let pairs = (0..rows).cartesian_product(0..columns);
        let forbidden =
            pairs.filter(|(i, j)| i != j && trial.random.random_bool(0.05)).collect_vec();
        let (costs, sense) =
            (scenarios(trial, count, rows * columns, low), trial.pick(&[Sense::Min, Sense::Max]));
        return Instance::assignment(Assignment::new(rows, columns), sense, costs, &forbidden)
            .unwrap();
    }
    let mut weights = scenarios(trial, count, 13, low.max(0));
    let capacity = weights.scenario(0).iter().step_by(2).sum();
    if trial.random.random() {
        weights = Coefficients::certain(weights.scenario(0).to_vec()).unwrap();
    }
    Instance::knapsack(scenarios(trial, count, 13, low), weights, capacity).unwrap()
}

/// The least cost in scenario `k`.
fn optimum(problem: &dyn Choices, k: usize) -> f64 {
    let instance = problem.instance();
    let values = instance.objective().scenario(k).iter();
    let costs = values.map(|value| instance.sense().sign() * value).collect_vec();
    let rows = instance.uncertain_rows().map(|row| row.coefficients().scenario(k));
    let rows = rows.map(|values| RowData { values, margin: 0.0 }).collect();
    let found = problem.minimise(&Data { costs: &costs, rows }, &Limits::default()).unwrap();
    robopt_uncertainty::dot(&costs, found.plan.unwrap().values())
}

#[test]
fn the_tree_finds_the_optimum_when_that_alone_meets_the_target() {
    let (limits, mut barred) = (Limits::default(), 0);
    for seed in 0..150 {
        let trial = &mut Trial::new(seed);
        let instance = instance(trial, seed);
        let problem: Box<dyn Choices> = match instance.structure() {
            Structure::Assignment(shape) => Box::new(AssignmentProblem::new(&instance, shape)),
            Structure::Knapsack(shape) => Box::new(KnapsackProblem::new(&instance, shape)),
            other => panic!("{} has no search of its own", other.name()),
        };
        let task = Task::new(&*problem, trial.pick(&[1, 2, 2, 3, 4]));
        let (meter, all) = (&mut Meter::new(&limits), (0..instance.scenario_count()).collect_vec());
        let (mut evaluator, mut best) = (Evaluator::new(all.clone()), f64::INFINITY);
        for plan in plans(&instance) {
            if let Evaluation::Costs(cost) =
                evaluator.evaluate(&task, &task.layout.choice(&plan), best, meter)
            {
                best = cost;
            }
        }

        let target = task.round_down(best + 1e-12 * best.abs());
        // Some relaxations leave out a scenario, as they do on large instances.
        let relaxation = Relaxation::new(&task, all[usize::from(seed % 5 == 0)..].to_vec());
        let root = Root::new(&relaxation, target, meter);
        let mean = mean_bound(&task, meter, &limits).unwrap().unwrap_or(root.bound);
        assert!(root.bound.max(mean) <= target, "seed {seed}: {} or {mean} for {best}", root.bound);
        let optima = all.iter().map(|&k| optimum(&*problem, k)).collect_vec();
        let probes = backbone::probe(&relaxation, &optima, target, meter).unwrap();
        barred += probes.iter().filter(|probe| probe.bound > target).count();

        let mut tree = Tree::new(&relaxation, root.prices, evaluator);
        tree.aim(target, &probes);
        let mut found = Vec::new();
        while found.is_empty() && !tree.is_exhausted() {
            found = tree.advance(target, 100_000, meter);
        }
        let cost = found.first().map_or(f64::INFINITY, |plan| plan.cost);
        assert!((cost - best).abs() <= 1e-11 * best.abs(), "seed {seed}: {cost} for {best}");
    }
    assert!(barred > 1000, "only {barred} cells were barred");
}
