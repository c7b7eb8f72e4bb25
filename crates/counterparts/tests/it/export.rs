//! An exported counterpart is an ordinary model with the concept's optimum.

use robopt_counterparts::{Engine, counterpart};
use robopt_model::{
    Coefficients, Concept, Error, Instance, Kind, Limits, Row, Sense, Solver, Variable,
};

use crate::instances::{Maker, Numbers};

#[test]
fn has_the_optimum_of_its_concept() {
    let (limits, mut compared) = (Limits::default(), Vec::new());
    for seed in 0..28 {
        let mut maker = Maker::new(seed);
        if !matches!(maker.numbers, Numbers::Whole | Numbers::Decimal) {
            continue;
        }
        for instance in [maker.assignment(), maker.model()] {
            for &concept in Concept::EACH {
                let Ok(model) = counterpart(&instance, concept, &limits) else { continue };
                assert_eq!(model.kind(), Kind::Certain);
                let direct = Engine::new(&instance).solve(concept, &limits).unwrap();
                let exported = Engine::new(&model).solve(Concept::Nominal, &limits).unwrap();
                assert_eq!(direct.status(), exported.status(), "seed {seed}, {concept}");
                if let (Some(a), Some(b)) = (direct.value(), exported.value()) {
                    assert!((a - b).abs() < 1e-6, "seed {seed}, {concept}: {a} and {b}");
                    compared.push(concept);
                }
            }
        }
    }
    let not_linear = ["ellipsoid", "soft", "mean-sd", "similarity"];
    let linear = Concept::EACH.iter().filter(|concept| !not_linear.contains(&concept.name()));
    linear.for_each(|concept| assert!(compared.contains(concept), "{concept} was never compared"));
}

#[test]
fn is_refused_without_a_compact_linear_form() {
    let profits = Coefficients::from_intervals(vec![1.0, 2.0, 3.0], vec![4.0, 5.0, 6.0]).unwrap();
    let weights = Coefficients::certain(vec![2.0, 3.0, 4.0]).unwrap();
    let instance = Instance::knapsack(profits, weights, 6.0).unwrap();
    for (concept, reason) in
        [(Concept::Ellipsoid(1.0), "cone"), (Concept::Regret, "every adversary")]
    {
        match counterpart(&instance, concept, &Limits::default()) {
            Err(Error::NotApplicable(text)) => assert!(text.contains(reason), "{text}"),
            other => panic!("{concept} gave {other:?}"),
        }
    }
}

#[test]
fn grows_only_with_the_uncertain_entries() {
    let count = 500;
    let with_first = |first: f64| [vec![first, first], vec![1.0; count - 2]].concat();
    let intervals = Coefficients::from_intervals(with_first(1.0), with_first(2.0)).unwrap();
    let scenarios = Coefficients::from_scenarios((0..20).map(|k| with_first(k.into())).collect());
    for (set, concept, extra) in
        [(intervals, Concept::Budget(1.0), 9), (scenarios.unwrap(), Concept::Strict, 61)]
    {
        let row = Row::new("load", (0..count).collect(), set, f64::NEG_INFINITY, 9.0).unwrap();
        let gains = Coefficients::certain(vec![1.0; count]).unwrap();
        let model = Instance::model(Sense::Max, vec![Variable::BINARY; count], gains, vec![row]);
        let exported = counterpart(&model.unwrap(), concept, &Limits::default()).unwrap();
        let nonzeros: usize = exported.rows().iter().map(|row| row.columns().len()).sum();
        assert!(nonzeros <= count + extra, "{concept} has {nonzeros} non-zeros");
    }
}
