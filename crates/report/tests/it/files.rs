//! The page and the files as a whole.

use serde_json::{Value, json};

use crate::sample::*;

#[test]
fn without_a_recommendation_the_report_opens_with_the_choice() {
    let sentences = [
        "There are 3 distinct plans",
        "Plan A is best on average. Profit: 100 on average and 50 in the worst case.",
        "Plan B is the safest. Against A it gives up 10 (10%) on average and gains 20 (40%) in",
        "Plan C is a compromise.",
        "That is 75% of B's protection for 20% of its price.",
        "A has the best average (100) and B the best worst case (70)",
        "What all plans sharemap",
        "wet: profit 50.",
    ];
    assert_says(&words(three_plans()), &sentences);
}

#[test]
fn only_a_proven_nominal_plan_is_called_best_on_average() {
    let plans = [("strict", 2, 90.0, 70.0), ("regret", 3, 98.0, 65.0)];
    let mut unproven = three_plans();
    unproven["plans"][0]["status"] = json!("feasible");
    for (comparison, sentence) in [
        (knapsack(&plans[..1]), "Plan A. Profit: 90 on average"),
        (knapsack(&plans), "Plan B is the best of these plans on average. Profit: 98"),
        (unproven, "Plan A is the best of these plans on average"),
    ] {
        let words = words(comparison);
        assert_says(&words, &[sentence]);
        assert!(!words.contains("is best on average"));
    }
}

#[test]
fn a_compromise_gives_more_than_it_costs() {
    let poor = [("nominal", 1, 100.0, 50.0), ("strict", 2, 90.0, 70.0), ("regret", 3, 91.0, 55.0)];
    assert!(!words(knapsack(&poor)).contains("compromise"));
}

#[test]
fn the_report_explains_only_what_it_shows() {
    let mut comparison = three_plans();
    assert_says(&words(comparison.clone()), &["grey frontier", "Scenario curve"]);
    comparison["ac_wc_frontier"] = Value::Null;
    comparison["ac_wc_frontier_quality"] = Value::Null;
    let words = words(comparison.clone());
    assert!(!words.contains("frontier") && !words.contains("Γ"));
    comparison["problem"]["uncertain_objective"] = json!(false);
    assert!(!files(comparison).contains_key("scenario-curve.svg"));
}

#[test]
fn parameters_and_relative_regrets_are_written_as_they_are_named() {
    let mut comparison = three_plans();
    for (plan, label, omega) in [(0, "ellipsoid Ω=1e-9", 1e-9), (1, "ellipsoid Ω=1e300", 1e300)] {
        comparison["plans"][plan]["concept"] = json!("ellipsoid");
        comparison["plans"][plan]["label"] = json!(label);
        comparison["plans"][plan]["parameter"] = json!(omega);
    }
    comparison["plans"][1]["same_as"] = json!("ellipsoid Ω=1e-9");
    comparison["plans"][2]["concept"] = json!("relative-regret");
    comparison["plans"][2]["value"] = json!(0.173);
    assert_says(&words(comparison), &["ellipsoid Ω=1e-9, 1e300", "17.3%"]);
}

#[test]
fn with_uncertain_constraints_the_choice_is_about_risk() {
    let comparison = risky();
    let names = files(comparison.clone());
    assert!(
        names.contains_key("price-of-robustness.svg") && !names.contains_key("ac-wc-curve.svg")
    );
    let sentences = [
        "exceeds the capacity in 50% of 2 scenarios",
        "never exceeds the capacity",
        "in an extreme case it would",
    ];
    assert_says(&words(comparison), &sentences);
}

#[test]
fn coinciding_unproven_and_missing_plans_say_so() {
    let mut comparison = three_plans();
    comparison["plans"][2]["same_as"] = json!("strict");
    comparison["plans"][2]["status"] = json!("feasible");
    comparison["plans"][2]["gap"] = json!(0.031);
    comparison["skipped"] = json!([{"concept": "budget", "reason": "it needs intervals"}]);
    comparison["ac_wc_frontier_quality"] = json!("cut-short");
    let merged = "strict = regret (unproven, gap 3.1%)";
    assert_says(&files(comparison.clone())["ac-wc-curve.svg"], &["approximate frontier"]);
    let sentences =
        [merged, "2 distinct plans", "Not proven best: regret", "budget: it needs intervals"];
    assert_says(&words(comparison), &sentences);
}

#[test]
fn names_stay_text() {
    let mut comparison = three_plans();
    comparison["names"]["items"] =
        json!(["=SUM(A1)", "<script>alert(1)</script>", " @x", "a,\"b", "\u{1b}"]);
    comparison["names"]["scenarios"] = json!(["</title><script>\u{0}", "-1+1"]);
    comparison["plans"][0]["label"] = json!(format!("+\"><script>{}", "long".repeat(500)));
    let files = files(comparison);
    for (name, text) in files.iter().filter(|(name, _)| !name.ends_with(".json")) {
        assert!(!text.contains(['\u{0}', '\u{1b}']), "{name}");
        if name.ends_with(".csv") {
            let mut sheet =
                csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
            for cell in sheet
                .records()
                .flat_map(|row| row.unwrap().deserialize::<Vec<String>>(None).unwrap())
            {
                assert!(!cell.trim().starts_with(['=', '+', '-', '@']), "{name}: {cell}");
            }
        } else {
            assert_eq!(
                text.matches("<script").count(),
                usize::from(name == "report.html"),
                "{name}"
            );
        }
    }
    assert_says(&files["solutions.csv"], &["'=SUM(A1),1,1,1\n", "\"a,\"\"b\",0,0,1\n"]);
    assert_says(&files["report.html"], &["&lt;script&gt;alert(1)", "<h1>A &lt;title&gt;</h1>"]);
}

#[test]
fn values_of_any_size_can_be_drawn() {
    let pairs = [
        (0.0, 0.0),
        (-5.0, -5.0),
        (3.0, -4.0),
        (1e100, -1e100),
        (1e-300, 1e-301),
        (1e9 + 1.0, 1e9),
        (1.0 + 1e-15, 1.0),
    ];
    for (nominal, worst) in pairs {
        for count in 1..=2 {
            let plans = [("nominal", 1, nominal, worst), ("strict", 2, worst, worst)];
            let files = files(knapsack(&plans[..count]));
            assert_eq!(files.keys().filter(|name| name.ends_with(".svg")).count(), 4);
        }
    }
}

#[test]
fn a_long_plan_has_its_rest_folded_and_says_what_is_missing() {
    let mut comparison = knapsack(&[("nominal", 1, 100.0, 50.0)]);
    comparison["names"]["items"] = (0..1200).map(|i| format!("item {i}")).collect();
    comparison["plans"][0]["solution"] = (0..1200).collect();
    let sentences = ["item 29 1,170 moreitem 30 ", "item 999 Shown are 1,000 of 1,200."];
    assert_says(&words(comparison), &sentences);
}

#[test]
fn a_comparison_without_a_plan_still_has_a_report() {
    let mut comparison = knapsack(&[]);
    comparison["plans"] = json!([{"label": "strict", "concept": "strict", "status": "infeasible"}]);
    assert_says(&words(comparison), &["No plan was found.", "strict (none is feasible)"]);
}
