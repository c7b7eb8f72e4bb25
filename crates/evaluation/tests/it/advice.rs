//! The recommendation, the rows of a plan, and dominance.

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_evaluation::{Comparison, Context, Evidence, Options, Rule, compare};
use robopt_model::{Coefficients, Distribution, Instance, Plan};

use crate::enumerator::{Draw, Enumerator, compared, options};
use crate::order::{Formulas, history, order};

fn advised(instance: &Instance, change: impl FnOnce(&mut Options)) -> Comparison {
    let mut options = Options::default();
    options.optima = false;
    change(&mut options);
    compare(&Formulas(instance), &options, &Context::default()).unwrap()
}

/// The demand lies between 85 and 115.
fn interval() -> Instance {
    order(Coefficients::from_intervals(vec![-15.0], vec![15.0]).unwrap())
}

/// The excess of the recommended order over 100.
fn recommended(comparison: &Comparison) -> Option<f64> {
    Some(comparison.plan(&comparison.recommendation.as_ref()?.label)?.nominal? / 10.0 - 100.0)
}

#[test]
fn a_row_tells_what_is_made_what_is_needed_and_how_much_is_typically_missing() {
    let comparison = advised(&interval(), |_| {});
    let nominal = comparison.plan("nominal").unwrap();
    assert_eq!(nominal.can_break.as_deref(), Some("`demand` comes to 100, below the 115 needed"));
    let [row] = &comparison.plan("budget Γ=0.8").unwrap().rows[..] else { panic!() };
    assert_eq!((row.used, row.at_least, row.at_most), (112.0, Some(100.0), None));
    assert_eq!((row.overrun, row.worst_overrun), (Some(3.0), Some(3.0)));
    assert_eq!(row.risk, nominal.violation_probability);
}

#[test]
fn partial_protection_is_not_dominated_although_draws_at_the_ends_hide_it() {
    let comparison = advised(&interval(), |_| {});
    let risk = |label| comparison.plan(label).unwrap().violation_probability;
    assert_eq!(risk("budget Γ=0.8"), risk("nominal"));
    assert!(comparison.plans.iter().all(|plan| plan.dominated_by.is_none()));
    assert_eq!(recommended(&comparison), Some(15.0));
}

#[test]
fn a_plan_that_breaks_a_rule_under_the_nominal_data_is_never_preferred() {
    let instance = history([-10.0, -10.0, 20.0]);
    let mut context = Context::default();
    context.given = vec![("short".into(), Plan::new(vec![95.0]))];
    let comparison =
        compare(&Formulas(&instance), &options(|o| o.optima = false), &context).unwrap();
    let (short, nominal) = (comparison.plan("short").unwrap(), comparison.plan("nominal").unwrap());
    assert!(short.nominal < nominal.nominal && short.breaks.is_some());
    assert_eq!(short.violation_probability, nominal.violation_probability);
    assert_eq!(nominal.dominated_by, None);
    let advice = comparison.recommendation.unwrap();
    assert_eq!((&*advice.label, advice.rule), ("strict", Rule::Safest));
    assert!(advice.warning.unwrap().contains("73 observations"));
}

#[test]
fn further_parameters_come_near_the_limit_and_only_the_chosen_one_is_shown() {
    let uniform = |limit| {
        advised(&interval(), |o| (o.distribution, o.max_risk) = (Distribution::Uniform, limit))
    };
    let comparison = uniform(Some(0.15));
    let true_risk = (15.0 - recommended(&comparison).unwrap()) / 30.0;
    assert!((0.105..=0.15).contains(&true_risk), "{true_risk}");
    assert_eq!(comparison.plans.len(), uniform(Some(0.0)).plans.len() + 1);
    assert_eq!(recommended(&uniform(Some(0.0))), Some(15.0));
}

#[test]
fn too_few_observations_promise_nothing_and_say_how_many_would() {
    let comparison =
        advised(&history((0..40).map(|k| f64::from(3 * k % 7))), |o| o.max_risk = Some(0.01));
    assert_eq!(comparison.recommendation, None);
    let note = comparison.no_recommendation.unwrap();
    assert!(note.contains("381 observations") && comparison.notes.contains(&note), "{note}");
    let enough =
        advised(&history((0..381).map(|k| f64::from(3 * k % 7))), |o| o.max_risk = Some(0.01));
    assert_eq!(enough.recommendation.unwrap().evidence, Evidence::Validation);
}

#[test]
fn observations_count_for_less_if_bad_ones_come_in_spells() {
    let advice = |length: i32| {
        let instance = history((0..100).map(|k| f64::from(k / length % 2)));
        advised(&instance, |o| o.max_risk = Some(0.1))
    };
    assert!(advice(1).recommendation.is_some());
    assert!(advice(10).no_recommendation.unwrap().contains("spells"));
}

#[test]
fn the_limit_on_the_risk_holds_in_95_of_100_histories() {
    // The excess is exponential, so its true risk is known.
    let true_risk = |seed| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let instance = history((0..80).map(|_| -10.0 * random.random::<f64>().ln()));
        recommended(&advised(&instance, |o| o.max_risk = Some(0.2))).map(|e| (-e / 10.0).exp())
    };
    let risks = (0..100).filter_map(true_risk).sorted_by(f64::total_cmp).collect_vec();
    assert!(risks.len() >= 95 && risks[50] > 0.07, "the advice is too timid: {risks:?}");
    assert!(risks.iter().filter(|&&risk| risk > 0.2).count() <= 5, "{risks:?}");
}

#[test]
fn certain_constraints_get_the_best_balance_on_unseen_data_and_test_data_never_choose() {
    for seed in 0..4 {
        let mut draw = Draw::new(seed);
        let instance = Instance::knapsack(draw.history(30), draw.certain(), 40.0).unwrap();
        let test = Instance::knapsack(draw.history(5), draw.certain(), 40.0).unwrap();
        let settings = options(|o| (o.optima, o.frontier) = (false, false));
        let comparison = compared(&instance, &settings);
        let balance = |label: &str| {
            let values =
                comparison.plan(label).unwrap().validation_values.iter().flatten().flatten();
            let values = values.copied().sorted_by(f64::total_cmp).collect_vec();
            (values.iter().sum::<f64>() / 30.0 + values[..3].iter().sum::<f64>() / 3.0) / 2.0
        };
        let advice = comparison.recommendation.as_ref().unwrap();
        assert!(
            comparison.plans.iter().all(|p| balance(&p.label) <= balance(&advice.label) + 1e-9)
        );
        if let Some(gains) = advice.against_nominal {
            let expected = balance(&advice.label) - balance("nominal");
            assert!((gains.balance.estimate - expected).abs() < 1e-9);
            assert_eq!(advice.reason.contains("cannot show"), !gains.balance.is_clear());
        }
        let mut context = Context::default();
        context.test = Some(&test);
        let tested = compare(&Enumerator::new(&instance), &settings, &context).unwrap();
        assert_eq!(tested.recommendation, comparison.recommendation);
    }
}

#[test]
fn a_gain_is_called_clear_only_if_it_is() {
    // The first item pays a little more on average, but swings by this much.
    let advice = |swing: f64, steady_swing: f64| {
        let day = |k: i32| {
            let turn = |step: i32| f64::from(k * step % 5 - 2) / 2.0;
            vec![50.5 + swing * turn(1), 50.0 + steady_swing * turn(2)]
        };
        let profits = Coefficients::from_scenarios((0..40).map(day).collect()).unwrap();
        let instance =
            Instance::knapsack(profits, Coefficients::certain(vec![2.0; 2]).unwrap(), 3.0);
        compared(&instance.unwrap(), &options(|o| o.optima = false)).recommendation.unwrap()
    };
    let (clear, close) = (advice(30.0, 1.0), advice(30.0, 28.0));
    assert!(clear.label == "strict" && clear.reason.contains("better than the nominal plan by"));
    assert!(clear.indistinguishable.is_empty());
    assert!(close.label == "strict" && close.reason.contains("cannot show"), "{close:?}");
    assert_eq!(close.indistinguishable, ["nominal"]);
}
