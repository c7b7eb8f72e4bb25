//! Sentences that are true of one comparison and would be false of another.

use serde_json::{Value, json};

use crate::sample::*;

#[test]
fn a_typical_value_is_not_called_an_average() {
    let mut skewed = three_plans();
    skewed["sampling"] = json!({"samples": 2, "distribution": "uniform", "seed": 0});
    skewed["plans"][0]["scenario_curve"] = json!([80, 102]);
    let mut own_nominal = skewed.clone();
    own_nominal["sampling"] = Value::Null;
    for comparison in [skewed, own_nominal] {
        let words = words(comparison);
        let sentences = [
            "Plan A is best in the typical case. Profit: 100 in the typical case",
            "Profit, typicalOn average",
            "nominal10091",
            "Typical profit (higher is better)",
        ];
        assert_says(&words, &sentences);
        assert_silent_on(&words, &["100 on average", "best on average", "Average profit"]);
    }
}

#[test]
fn a_certain_objective_has_neither_an_average_nor_a_worst_case() {
    let mut comparison = risky();
    comparison["problem"]["uncertain_objective"] = json!(false);
    comparison["plans"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|p| p["test_curve"] = Value::Null);
    let words = words(comparison);
    assert_says(&words, &["Profit: 100. It exceeds", "it gives up 10 (10%). It never"]);
    assert_silent_on(&words, &["on average", "in the worst case"]);
}

#[test]
fn a_plan_that_is_infeasible_for_the_nominal_data_dominates_none() {
    let mut comparison = risky();
    comparison["plans"][0]["dominated_by"] = json!("regret");
    comparison["plans"][0]["scenario_curve"][0] = Value::Null;
    assert_says(&words(comparison.clone()), &["Plan A is dominated", "Dominated by C"]);
    comparison["plans"][2]["breaks"] = json!("`capacity` comes to 11, above the allowed 10");
    assert_says(&words(comparison.clone()), &["Fails with typical numbers"]);
    assert_silent_on(&words(comparison.clone()), &["ominated", "later changes"]);
    assert!(!files(comparison)["plans.csv"].lines().nth(1).unwrap().contains("regret"));
}

#[test]
fn an_old_comparison_names_a_models_broken_row_without_its_numbers() {
    let mut comparison = model(risky(), &[[100.0, 0.0], [115.0, 0.0], [110.0, 0.0]]);
    comparison["plans"][0]["can_break"] = json!("`demand` comes to 85, below the allowed 100");
    let old = words(comparison.clone());
    assert_says(&old, &["At worst, it breaks demand."]);
    assert_silent_on(&old, &["comes to 85"]);
    comparison["plans"][0]["statistics"] = statistics(100.0, 50.0);
    comparison["plans"][0]["can_break"] = json!("`demand` comes to 100, below the 115 needed");
    assert_says(&words(comparison), &["At worst, demand comes to 100, below the 115 needed."]);
}

#[test]
fn each_row_has_its_use_its_risk_and_its_overrun() {
    let mut comparison = risky();
    comparison["plans"][0]["rows"] = json!([
        {"name": "Cost", "used": 1950, "at_most": 2000, "risk": 0.5, "overrun": 85.25, "worst_overrun": 300},
        {"name": "demand", "used": 100, "at_least": 100, "risk": 0.25, "overrun": 15, "worst_overrun": 15}]);
    comparison["plans"][1]["rows"] =
        json!([{"name": "Cost", "used": 1500, "at_most": 2000, "risk": 0}]);
    comparison["plans"][2]["rows"] =
        json!([{"name": "Cost", "used": 1800, "at_most": 2000, "risk": 0, "worst_overrun": 9}]);
    let sentences = [
        "Cost, at most 2,000demand, at least 100",
        "A1,950over in 50% of scenarios, by 85.2 on average and 300 at worst100short in 25% of scenarios, by 15",
        "B1,500never over",
        "C1,800over only in an extreme case",
    ];
    assert_says(&words(comparison.clone()), &sentences);
    assert_says(&files(comparison)["row-use.csv"], &["nominal,A,demand,100,100,,0.25,15,15\n"]);
}

#[test]
fn what_was_ignored_is_on_the_page() {
    let mut comparison = three_plans();
    assert_silent_on(&words(comparison.clone()), &["What was read"]);
    comparison["notices"] = json!(["ignored the column `Mandatory`", "list.csv: read 5 items"]);
    let sentences = ["What was read", "Ignored the column Mandatory.", "list.csv: read 5 items."];
    assert_says(&words(comparison), &sentences);
}

#[test]
fn the_compromise_is_that_of_the_frontier() {
    let mut comparison = three_plans();
    comparison["compromise"] =
        json!({"point": 2, "label": "regret", "protection": 0.67, "price": 0.3});
    let shares = "That is 67% of the most protection that can be had for 30% of its price.";
    assert_says(&words(comparison.clone()), &["Plan C is a compromise", shares]);
    comparison["compromise"]["label"] = Value::Null;
    comparison["ac_wc_frontier_quality"] = json!("cut-short");
    comparison["ac_wc_frontier_solutions"] = json!([[1], [2], [4]]);
    let unlisted = words(comparison.clone());
    assert_says(&unlisted, &["compromise at 98 on average and 65 in", "that was found", "point 3"]);
    assert_silent_on(&unlisted, &["Plan C is a compromise"]);
    assert_says(&files(comparison)["ac-wc-frontier-solutions.csv"], &["point 3\n", "axe,0,0,1\n"]);
}

#[test]
fn nearly_all_of_the_protection_for_nearly_all_of_the_price_is_no_compromise() {
    let plans = [("nominal", 1, 100.0, 50.0), ("strict", 2, 90.0, 70.0), ("regret", 3, 90.4, 69.6)];
    assert_silent_on(&words(knapsack(&plans)), &["compromise"]);
}

#[test]
fn only_the_return_of_a_portfolio_is_written_in_percent() {
    let plans = [("nominal", 1, 0.016_93, -0.13), ("strict", 2, 0.004, -0.02)];
    let portfolio = model(knapsack(&plans), &[[0.4, 0.6], [0.125, 0.875]]);
    let sentences =
        ["Return: 1.69% on average and −13% in", "gives up 1.3 points on", "y = 60% x = 40%"];
    assert_says(&words(portfolio.clone()), &sentences);
    let mut blend = portfolio.clone();
    blend["problem"]["sense"] = json!("min");
    assert_says(&words(blend), &["Objective: 0.01693", "y = 60%"]);
    assert_says(&words(model(portfolio, &[[0.4, 0.7]])), &["Objective: 0.01693", "y = 0.7"]);
}

#[test]
fn right_to_left_names_are_isolated_wherever_they_stand() {
    let mut comparison = recommending(risky(), "regret");
    comparison["problem"]["kind"] = json!("assignment");
    comparison["names"] = json!({"objective": "עלות", "rows": ["דנה", "יוסי"],
        "columns": ["אריזה", "ליקוט", "קבלה", "مخزن"], "scenarios": ["קיץ", "חורף"]});
    comparison["notices"] = json!(["ignored the column `הערה` of קובץ.csv"]);
    let first = &mut comparison["plans"][0];
    (first["label"], first["concept"]) = (json!("שלי"), json!("given"));
    first["exposures"] = json!([{"name": "דנה → אריזה", "loss": 3}]);
    first["rows"] = json!([{"name": "תקציב", "used": 1, "at_most": 2}]);
    first["can_break"] = json!("`תקציב` is hit");
    let files = files(comparison);
    assert_says(&files["report.html"], &["\u{2068}דנה\u{2069} → \u{2068}אריזה\u{2069}"]);
    for (name, text) in
        files.iter().filter(|(name, _)| name.ends_with(".html") || name.ends_with(".svg"))
    {
        let mut depth = 0;
        for letter in text.chars() {
            depth += i32::from(letter == '\u{2068}') - i32::from(letter == '\u{2069}');
            assert!(depth == 0 || letter != '<', "{name} leaves an isolate open");
            assert!(depth > 0 || !('\u{590}'..='\u{6ff}').contains(&letter), "{name}: {letter}");
        }
    }
    assert_says(&files["solutions.csv"], &["\nדנה,אריזה,"]);
}

#[test]
fn a_route_goes_by_its_places_in_the_order_of_travel() {
    let mut comparison = recommending(three_plans(), "strict");
    comparison["problem"]["kind"] = json!("path");
    comparison["names"] = json!({"scenarios": ["wet", "dry"], "network": {
        "places": ["Port", "Mill", "Ford", "Town", "Farm"], "source": 0, "target": 4,
        "arcs": [[3, 4], [1, 3], [2, 1], [2, 3], [0, 1], [1, 3]]}});
    for (plan, arcs) in [vec![4, 1, 0], vec![4, 2, 3, 0], vec![4, 5, 0]].iter().enumerate() {
        comparison["plans"][plan]["solution"] = json!(arcs);
    }
    let sentences = [
        "Route from Port to Farm in a network of 6 arcs",
        "(strict).Port → Mill → Ford → Town → Farm",
        "the nominal plan: by way of Mill → Ford → Town.",
        "ABy way of Mill → Town",
    ];
    assert_says(&words(comparison.clone()), &sentences);
    assert_says(&files(comparison)["solutions.csv"], &["arc,nominal", "Mill → Ford,0,1,0\n"]);
}
