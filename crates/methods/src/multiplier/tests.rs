//! The search, with no start, against enumeration.

use robopt_model::{Family, Instance, Limits, Plan, Region, Stop};

use crate::found::Found;
use crate::problems;
use crate::trials::{Trial, plans};

fn solve(instance: &Instance, region: Region, limits: &Limits) -> Found {
    super::solve(&*problems::of(instance).unwrap(), region, None, limits).unwrap().unwrap()
}

fn cost(instance: &Instance, plan: &Plan, region: Region) -> f64 {
    match instance.violation(plan, region) {
        None => instance.sense().sign() * instance.worst(plan, region).value,
        Some(_) => f64::INFINITY,
    }
}

#[test]
fn matches_enumeration() {
    for seed in 0..1500 {
        let mut trial = Trial::new(seed);
        let instance = match seed % 3 {
            0 => trial.assignment(seed % 4 == 0),
            kind => trial.knapsack(seed % 4 == 0, kind == 1),
        };
        let size = trial.pick(&[0.0, 1e-200, 1e-7, 0.4, 1.0, 1.5, 2.0, 3.0, 1e200]);
        let region = trial.pick(&[Region::Budget(size), Region::Ellipsoid(size)]);
        let costs = plans(&instance).into_iter().map(|plan| cost(&instance, &plan, region));
        let best = costs.fold(f64::INFINITY, f64::min);
        let found = solve(&instance, region, &Limits::default());
        assert_eq!(found.stop, Stop::Proof, "seed {seed}");
        let reached = cost(&instance, &found.plan.unwrap(), region);
        assert!(reached - best <= 1e-11 * best.abs(), "seed {seed}: {reached} is above {best}");
    }
}

#[test]
fn a_stopped_search_has_a_true_bound() {
    let (instance, region) =
        (Family::KnapsackIntervals.generate(1, Some(60), None).unwrap(), Region::Ellipsoid(2.0));
    let best = solve(&instance, region, &Limits::default()).bound.unwrap();
    for work in [50, 100, 200] {
        let found = solve(&instance, region, &Limits::default().with_work(work));
        assert_eq!(found.stop, Stop::WorkLimit);
        assert!(found.bound.unwrap() <= best);
    }
}
