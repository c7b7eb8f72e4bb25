//! Pools comparisons that are small enough to judge by hand.

use serde_json::{Value, json};

use super::{Framework, PlanSummary, Pool, Summary};
use crate::Comparison;

/// A proven plan with two scenarios, whose mean is the nominal value.
fn plan(concept: &str, [worst, best]: [f64; 2]) -> Value {
    json!({
        "label": concept, "concept": concept, "status": "optimal", "solution": [0],
        "nominal": (worst + best) / 2.0, "worst": worst, "scenario_curve": [worst, best],
    })
}

fn with(mut base: Value, changes: Value) -> Value {
    base.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    base
}

fn comparison(sense: &str, plans: &[Value], more: Value) -> Comparison {
    let problem = json!({
        "kind": "assignment", "sense": sense, "variables": 1,
        "uncertain_objective": true, "uncertain_constraints": 0,
    });
    let base = json!({
        "format": 1, "problem": problem, "names": {}, "plans": plans, "skipped": [],
        "interrupted": false,
    });
    serde_json::from_value(with(base, more)).unwrap()
}

fn pool<'a>(comparisons: impl IntoIterator<Item = &'a Comparison>) -> Summary {
    let mut pool = Pool::default();
    comparisons.into_iter().for_each(|comparison| pool.add(comparison));
    pool.summary()
}

fn verdicts(plan: &PlanSummary, framework: Framework) -> [usize; 3] {
    let standing = plan.standing(framework).unwrap();
    [standing.wins, standing.ties, standing.dominated].map(|rate| rate.count)
}

fn mixed_bag() -> [Comparison; 3] {
    let (nominal, strict) = (plan("nominal", [140.0, 60.0]), plan("strict", [120.0, 100.0]));
    let unproven = with(plan("regret", [130.0, 85.0]), json!({"status": "feasible", "gap": 0.25}));
    let skipped = json!({"skipped": [{"concept": "regret", "reason": "no"}]});
    [
        comparison(
            "min",
            &[nominal.clone(), strict.clone(), plan("regret", [125.0, 105.0])],
            json!({}),
        ),
        comparison("min", &[unproven, strict, nominal], json!({})),
        comparison("max", &[plan("nominal", [9.0, 11.0]), plan("strict", [9.0, 11.0])], skipped),
    ]
}

#[test]
fn plans_win_tie_or_are_dominated_and_every_instance_is_counted() {
    let summary = pool(&mixed_bag());
    let [nominal, strict, regret] = &summary.plans[..] else { panic!("{summary:?}") };
    for framework in [Framework::ScenarioCurve, Framework::AcWcCurve] {
        assert_eq!(verdicts(nominal, framework), [2, 1, 0]);
        assert_eq!(verdicts(strict, framework), [2, 1, 0]);
        assert_eq!(verdicts(regret, framework), [1, 0, 1]);
    }
    assert_eq!((regret.proven, regret.unproven, regret.missing), (1, 1, 1));
    assert_eq!((regret.largest_gap, summary.skipped[0].instances), (Some(0.25), 1));
}

#[test]
fn the_order_of_the_instances_does_not_matter() {
    assert_eq!(pool(&mixed_bag()), pool(mixed_bag().iter().rev()));
}

#[test]
fn losses_are_shares_of_the_best_nominal_value_in_either_sense() {
    for (sense, curve) in [("min", [140.0, 60.0]), ("max", [6.0, 14.0]), ("min", [-6.0, -14.0])] {
        let summary = pool(&[comparison(sense, &[plan("nominal", curve)], json!({}))]);
        let along = [0, 5, 10, 20].map(|step| summary.plans[0].scenario_curve[step].median);
        assert_eq!(along, [0.4, 0.2, 0.0, -0.4].map(Some));
    }
    let zero = pool(&[comparison("min", &[plan("nominal", [1.0, -1.0])], json!({}))]);
    assert_eq!((zero.unscaled, zero.plans[0].nominal_loss), (1, None));
}

#[test]
fn half_of_a_curve_is_infeasible_if_half_of_its_entries_are() {
    let plan = with(plan("nominal", [8.0, 12.0]), json!({"scenario_curve": [null, 12.0]}));
    let curve = &pool(&[comparison("max", &[plan], json!({}))]).plans[0].scenario_curve;
    assert_eq!([0, 9, 10, 20].map(|step| curve[step].median), [None, None, Some(-0.2), Some(-0.2)]);
}

#[test]
fn a_plan_that_has_recovered_stays_recovered() {
    let recovering = |curves| {
        let plan = with(plan("nominal", [8.0, 12.0]), json!({"recovery_curves": curves}));
        comparison("max", &[plan], json!({"optimal_curve": [10.0, 12.0]}))
    };
    let quick = recovering(json!([[null, 12.0], [10.0, 12.0]]));
    let slow = recovering(json!([[null, 12.0], [8.0, 12.0], [9.0, 12.0], [10.0, 12.0]]));
    let curve = &pool(&[quick, slow]).plans[0].recovery_curve;
    let ends: Vec<_> = curve.iter().map(|losses| [losses.q10, losses.q90]).collect();
    let zero = Some(0.0);
    assert_eq!(ends, [[None, None], [zero, Some(0.1)], [zero, Some(0.05)], [zero, zero]]);
}

#[test]
fn a_continuous_frontier_holds_the_lines_between_its_points() {
    let on_frontier = |quality, curve| {
        let frontier = json!({
            "ac_wc_frontier": [[100.0, 140.0], [110.0, 120.0]], "ac_wc_frontier_quality": quality,
        });
        let summary = pool(&[comparison("min", &[plan("regret", curve)], frontier)]);
        summary.plans[0].on_frontier.map(|rate| rate.count)
    };
    assert_eq!(on_frontier("breakpoints", [130.0, 80.0]), Some(1));
    assert_eq!(on_frontier("breakpoints", [135.0, 75.0]), Some(0));
    assert_eq!(on_frontier("exact", [120.0, 100.0]), Some(1));
    assert_eq!(on_frontier("exact", [121.0, 99.0]), Some(0));
    assert_eq!(on_frontier("grid", [120.0, 100.0]), None);
}

#[test]
fn curves_with_probabilities_are_compared_by_share_and_not_by_rank() {
    let weighted = |concept, curve, widths: [f64; 2]| {
        with(plan(concept, curve), json!({"scenario_curve_probabilities": widths}))
    };
    // The strict plan is better rank by rank, but nine times in ten it has its worse value.
    let plans = [
        weighted("nominal", [140.0, 60.0], [0.1, 0.9]),
        weighted("strict", [120.0, 50.0], [0.9, 0.1]),
    ];
    let summary = pool(&[comparison("min", &plans, json!({}))]);
    assert_eq!(verdicts(&summary.plans[0], Framework::ScenarioCurve), [1, 0, 0]);
    let middle = |place: usize| summary.plans[place].scenario_curve[10].median.unwrap();
    assert!(middle(0) < 0.0 && middle(1) > 0.0);
}

#[test]
fn a_plan_that_is_infeasible_under_the_nominal_data_dominates_none_by_its_nominal_value() {
    let risky = |concept, curve, more| {
        with(with(plan(concept, curve), json!({"violation_probability": 0.5})), more)
    };
    let plans = [
        risky("nominal", [140.0, 60.0], json!({})),
        risky("recoverable", [120.0, 50.0], json!({"breaks": "a rule"})),
    ];
    let summary = pool(&[comparison("min", &plans, json!({}))]);
    assert_eq!(verdicts(&summary.plans[0], Framework::PriceOfRobustness), [1, 0, 0]);
}
