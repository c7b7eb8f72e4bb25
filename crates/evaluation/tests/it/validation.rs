//! Cross-validation, and probabilities.

use itertools::Itertools;
use robopt_evaluation::{Context, Error, Options, compare};
use robopt_model::{Coefficients, Concept, Instance, Limits, Solver};

use crate::enumerator::{Draw, Enumerator, compared, options, risky_knapsack, value_in};
use crate::order::{Formulas, history};

fn folds(folds: usize) -> Options {
    options(|o| (o.folds, o.optima) = (Some(folds), false))
}

#[test]
fn each_scenario_scores_the_plan_that_is_made_without_its_block() {
    let mut draw = Draw::new(2);
    let (profits, weights) = (draw.history(11), draw.history(11));
    let instance = Instance::knapsack(profits.clone(), weights.clone(), 45.0).unwrap();
    let comparison = compared(&instance, &folds(3));
    for concept in [Concept::Nominal, Concept::Strict] {
        let of_block = |block: std::ops::Range<usize>| {
            let rest = |all: &Coefficients| {
                let kept = (0..11).filter(|k| !block.contains(k)).map(|k| all.scenario(k).to_vec());
                Coefficients::from_scenarios(kept.collect()).unwrap()
            };
            let part = Instance::knapsack(rest(&profits), rest(&weights), 45.0).unwrap();
            let outcome = Enumerator::new(&part).solve(concept, &Limits::default()).unwrap();
            let plan = outcome.solution.unwrap().plan;
            block.map(|k| value_in(&instance, &plan, &instance.scenario(k))).collect_vec()
        };
        let expected = [0..3, 3..7, 7..11].map(of_block).concat();
        let entry = comparison.plan(concept.name()).unwrap();
        assert_eq!(entry.validation_values.as_ref(), Some(&expected));
        assert_ne!(entry.validation_values, entry.scenario_values);
    }
}

#[test]
fn the_compromise_of_a_fold_comes_from_its_own_frontier() {
    let mut checked = 0;
    for seed in 0..4 {
        let instance = Draw::new(seed).gamble(8);
        let comparison = compared(&instance, &folds(2));
        let Some(light) = comparison.plans.iter().find(|p| p.concept == "light") else { continue };
        let part = instance.with_scenarios_only(&[4, 5, 6, 7]).unwrap();
        let mut context = Context::default();
        let held_out = instance.with_scenarios_only(&[0, 1, 2, 3]).unwrap();
        context.test = Some(&held_out);
        let own = compare(&Enumerator::new(&part), &folds(0), &context).unwrap();
        let Some(label) = own.compromise.as_ref().and_then(|c| c.label.as_ref()) else { continue };
        let values = light.validation_values.as_ref().unwrap()[..4].iter().copied();
        let sorted = values.sorted_by(|a, b| a.partial_cmp(b).unwrap()).collect();
        assert_eq!(own.plan(label).unwrap().test_curve, Some(sorted));
        checked += 1;
    }
    assert!(checked > 0);
}

#[test]
fn five_folds_are_the_default_from_thirty_scenarios_on() {
    let used = |count: i32, folds| {
        let instance = history((0..count).map(f64::from));
        let options = options(|o| (o.folds, o.optima) = (folds, false));
        compare(&Formulas(&instance), &options, &Context::default()).unwrap().folds
    };
    let found = [used(29, None), used(30, None), used(30, Some(0)), used(4, Some(4))];
    assert_eq!(found, [None, Some(5), None, Some(4)]);
}

#[test]
fn folds_that_cannot_be_made_are_refused() {
    for (listed, count, cause) in [
        (true, 5, "5 folds were asked for, but there are 4 scenarios"),
        (true, 1, "1 fold would hold out every scenario"),
        (false, 2, "no scenarios to hold out"),
    ] {
        let instance = risky_knapsack(1, listed);
        let result = compare(&Enumerator::new(&instance), &folds(count), &Context::default());
        assert!(matches!(result, Err(Error::Invalid(words)) if words.contains(cause)), "{cause}");
    }
}

#[test]
fn probabilities_weight_risks_and_steps() {
    let instance = history([0.0, 30.0, 10.0]).with_probabilities(vec![0.625, 0.125, 0.25]).unwrap();
    let comparison = compare(&Formulas(&instance), &folds(3), &Context::default()).unwrap();
    let nominal = comparison.plan("nominal").unwrap();
    assert_eq!((nominal.nominal, nominal.violation_probability), (Some(1062.5), Some(0.375)));
    assert_eq!(nominal.scenario_curve_probabilities, Some(vec![0.125, 0.25, 0.625]));
    assert!((nominal.rows[0].overrun.unwrap() - (23.75 + 2.0 * 3.75) / 3.0).abs() < 1e-12);
    // Without the first scenario, the others have a third and two thirds.
    let first = nominal.validation_values.as_ref().unwrap()[0].unwrap();
    assert!((first - 10.0 * (100.0 + 50.0 / 3.0)).abs() < 1e-9);
}
