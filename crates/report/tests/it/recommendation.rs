//! The opening of a report that has a recommendation.

use serde_json::{Value, json};

use crate::sample::*;

fn opening(comparison: Value) -> String {
    words(comparison).split_once("The choice").unwrap().0.to_owned()
}

fn with_gains(intervals: [Option<[f64; 2]>; 3]) -> Value {
    let mut comparison = recommending(three_plans(), "regret");
    comparison["recommendation"]["against_nominal"] = json!({
        "mean": {"estimate": -2, "interval": intervals[0]},
        "worst_tenth": {"estimate": 14, "interval": intervals[1]},
        "balance": {"estimate": 6, "interval": intervals[2]}});
    comparison
}

#[test]
fn the_report_opens_with_the_plan_and_what_is_in_it() {
    let mut comparison = with_gains([Some([-3.0, -1.0]), Some([9.0, 19.0]), Some([-0.5, 12.5])]);
    comparison["names"]["objective"] = json!("NPV");
    let sentences = [
        "Take plan C, which is never far behind the best plan in hindsight (regret).map rope ",
        "NPV on average96In 95% of cases at least61In its worst scenario65On unseen data: 40 scenarios, each scored on a",
        "Why: It did best.",
        "the nominal plan: with rope; without tent.",
        "NPV on average2 worse1 to 3 worse",
        "tenth14 better9 to 19 better",
        "6 better0.5 worse to 12.5 bettercould be chance",
        "best of 3 candidates",
    ];
    assert_says(&opening(comparison), &sentences);
}

#[test]
fn the_plans_own_scenarios_give_no_confidence() {
    let mut comparison = with_gains([None; 3]);
    comparison["recommendation"]["evidence"] = json!("scenarios");
    comparison["recommendation"]["cases"] = json!(2);
    let opening = opening(comparison);
    assert_says(
        &opening,
        &["that the plan was made for, which flatter it", "on average96In its worst scenario65"],
    );
    assert_silent_on(&opening, &["95%"]);
}

#[test]
fn a_shared_plan_is_described_by_the_recommended_concept_and_is_no_rival_of_its_own() {
    let mut comparison = recommending(three_plans(), "regret");
    comparison["plans"][2]["same_as"] = json!("nominal");
    comparison["recommendation"]["indistinguishable"] = json!(["nominal"]);
    let alone = opening(comparison.clone());
    assert_says(&alone, &["Take plan A, which is never far"]);
    assert_silent_on(&alone, &["close call", "Against"]);
    comparison["recommendation"]["indistinguishable"] = json!(["nominal", "strict"]);
    assert_says(&opening(comparison), &["Plan B may be as good as A."]);
}

#[test]
fn a_plan_that_is_safe_on_its_own_data_shows_its_risk_on_unseen_data() {
    let mut comparison = recommending(risky(), "strict");
    comparison["recommendation"]["statistics"]["risk"] = json!(0.025);
    comparison["recommendation"]["risk_bound"] = json!(0.11);
    let opening = opening(comparison);
    assert_says(&opening, &["Exceeds the capacity2.5%", "the risk is at most 11%"]);
    assert_silent_on(&opening, &["never"]);
}

#[test]
fn an_unproven_plan_is_not_said_to_be_the_best() {
    let mut comparison = recommending(three_plans(), "strict");
    comparison["plans"][1]["status"] = json!("feasible");
    let sentence = "which is made to be best in the worst case (strict; unproven, no bound)";
    assert_says(&opening(comparison), &[sentence]);
}

#[test]
fn without_one_the_report_says_why_once() {
    let mut comparison = three_plans();
    comparison["no_recommendation"] = json!("it would take 299 observations");
    comparison["notes"] = json!(["it would take 299 observations"]);
    let words = words(comparison);
    assert_says(&words, &["No plan is recommended. It would take 299 observations."]);
    assert_eq!(words.matches("299").count(), 1);
}
