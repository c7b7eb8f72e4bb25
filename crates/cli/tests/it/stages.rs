//! Parameters and stages, from the files to the answer and the report.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// Papers are bought now at 1, and sold at 3 or scrapped once the demand is known.
const STALL: &str = "max\n 3 sell - buy\nst\n stock: sell - buy <= 0\n market: sell - demand <= 0\n\
                     bounds\n 10 <= demand <= 50\nend";
const DAYS: &str = "day,probability,demand\nwet,0.25,10\ngrey,0.25,20\nfine,0.5,50";
const TWO_STAGES: &str = "stall.lp --parameters demand --adapt sell";
const KILN: &str = "fixtures/kiln.lp --parameters demand_* --stages fixtures/kiln-stages.csv";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_fixtures();
    sandbox.write("stall.lp", STALL);
    sandbox.write("days.csv", DAYS);
    sandbox
}

fn profit(bought: f64, demand: f64) -> f64 {
    3.0 * bought.min(demand) - bought
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    let is_near = |found: f64| (found - expected).abs() <= 1e-6 * expected.abs().max(1.0);
    assert!(found.as_f64().is_some_and(is_near), "{found}; expected {expected}");
}

fn entry<'a>(comparison: &'a Value, label: &str) -> &'a Value {
    comparison["plans"].as_array().unwrap().iter().find(|plan| plan["label"] == label).unwrap()
}

#[test]
fn an_answer_has_what_is_decided_now_and_the_rule_for_later() {
    let sandbox = sandbox();
    let exact = sandbox.json(&format!("solve {TWO_STAGES} --concept strict"));
    assert_eq!((&exact["policy_kind"], exact.get("policy")), (&"exact".into(), None));
    assert_eq!(exact["solution"].as_object().unwrap().keys().collect::<Vec<_>>(), ["buy"]);
    assert_near(&exact["value"], profit(10.0, 10.0));

    let request = format!("solve {KILN} --concept strict");
    let affine = sandbox.json(&request);
    assert_eq!(affine["policy_kind"], "affine");
    let worst = &affine["worst_case"]["parameters"];
    let value = |name: String| {
        affine["solution"][&name].as_f64().unwrap_or_else(|| {
            let formula = &affine["policy"][&name];
            let terms = formula["terms"].as_object().unwrap().iter();
            let terms =
                terms.map(|(p, factor)| factor.as_f64().unwrap() * worst[p].as_f64().unwrap());
            formula["constant"].as_f64().unwrap() + terms.sum::<f64>()
        })
    };
    let costs = [("make", 10.0), ("rush", 18.0), ("stock", 2.0)];
    let month =
        |t| costs.iter().map(|(name, cost)| cost * value(format!("{name}_{t}"))).sum::<f64>();
    assert_near(&affine["value"], (1..=4).map(month).sum());
    assert!(sandbox.output(&request).contains("Decided later:\n  make_2 = "));

    sandbox.write("out.lp", sandbox.output(&format!("export {KILN} --concept strict --format lp")));
    assert_near(
        &sandbox.json("solve out.lp --concept nominal")["value"],
        affine["value"].as_f64().unwrap(),
    );
}

#[test]
fn a_comparison_says_what_waiting_and_foresight_are_worth() {
    let sandbox = sandbox();
    let request = format!("compare {TWO_STAGES} --uncertainty days.csv --out report");
    let adapting = &sandbox.json(&request)["adapting"];
    let mean =
        |value: &dyn Fn(f64) -> f64| 0.25 * value(10.0) + 0.25 * value(20.0) + 0.5 * value(50.0);
    let best = mean(&|demand| profit(50.0, demand));
    let information = &adapting["information"];
    assert_near(
        &information["value_of_stochastic_solution"],
        best - mean(&|demand| profit(32.5, demand)),
    );
    assert_near(
        &information["value_of_perfect_information"],
        mean(&|demand| profit(demand, demand)) - best,
    );
    // A fixed plan can sell only what the worst day takes.
    let worth =
        adapting["worth"].as_array().unwrap().iter().find(|worth| worth["label"] == "expected");
    assert_near(&worth.unwrap()["gain"], best - profit(10.0, 10.0));
    assert!(sandbox.read("report/report.html").contains("value of perfect information"));
}

#[test]
fn given_plans_test_data_and_folds_are_scored_by_the_best_response() {
    let sandbox = sandbox();
    sandbox.write("mine.csv", "variable,value\nbuy,15\nsell,1");
    sandbox.write("later.csv", "demand\n12\n70");
    let flags =
        "--uncertainty days.csv --plan mine.csv --test later.csv --folds 3 --concepts nominal";
    let comparison = sandbox.json(&format!("compare {TWO_STAGES} {flags}"));
    let (given, nominal) = (entry(&comparison, "given"), entry(&comparison, "nominal"));
    // Each day's plan is for the mean of the other two.
    for (k, (demand, bought)) in
        [(10.0, 40.0), (20.0, 110.0 / 3.0), (50.0, 15.0)].into_iter().enumerate()
    {
        assert_near(&given["scenario_values"][k], profit(15.0, demand));
        assert_near(&nominal["validation_values"][k], profit(bought, demand));
    }
    assert_near(&given["worst"], profit(15.0, 10.0));
    assert_near(&nominal["test_curve"][0], profit(32.5, 12.0));
    assert_near(&nominal["test_curve"][1], profit(32.5, 70.0));
}

#[test]
fn a_held_out_day_fills_no_gap() {
    let sandbox = sandbox();
    sandbox.write("days.csv", "day,demand\na,10\nb,\nc,50");
    let flags = "--uncertainty days.csv --missing mean --folds 3 --concepts nominal";
    let comparison = sandbox.json(&format!("compare {TWO_STAGES} {flags}"));
    let values = &entry(&comparison, "nominal")["validation_values"];
    assert_near(&values[0], profit(50.0, 10.0));
    assert_near(&values[2], profit(10.0, 50.0));
}

#[test]
fn a_stored_answer_with_a_rule_still_opens() {
    let flags = "--concepts nominal --plan fixtures/stored/plan-with-rule.json --samples 5";
    let comparison = sandbox().json(&format!("compare {KILN} {flags}"));
    assert_near(&entry(&comparison, "given")["worst"], 5550.0);
}

#[test]
fn an_answer_with_a_rule_comes_back_as_the_same_plan() {
    let sandbox = sandbox();
    sandbox.write("plan.json", sandbox.output(&format!("solve {KILN} --concept strict --json")));
    let flags = "--concepts nominal,strict --plan plan.json --samples 20 --out report";
    let comparison = sandbox.json(&format!("compare {KILN} {flags}"));
    let (given, strict) = (entry(&comparison, "given"), entry(&comparison, "strict"));
    assert_eq!(
        (&given["same_as"], &given["violation_probability"]),
        (&"strict".into(), &0.0.into())
    );
    assert_near(&given["worst"], strict["value"].as_f64().unwrap());
    let nominal = entry(&comparison, "nominal");
    assert!(nominal["worst_unknown"].is_string() && nominal.get("can_break").is_none());
    assert!(sandbox.read("report/report.html").contains("its worst case is not known"));
    assert!(sandbox.read("report/affine-rules.csv").contains("strict,B,stock_4,"));
}

#[test]
fn a_plan_that_can_fail_has_a_risk_and_stays_in_the_report() {
    let sandbox = sandbox();
    // All demand must be met, and nothing can be bought later.
    sandbox.write("stall.lp", STALL.replace("demand <= 0", "demand = 0"));
    let request = format!(
        "compare {TWO_STAGES} --uncertainty days.csv --concepts nominal,strict --out report"
    );
    let comparison = sandbox.json(&request);
    let nominal = entry(&comparison, "nominal");
    assert_near(&nominal["violation_probability"], 0.5);
    assert_eq!((nominal.get("worst"), &nominal["scenario_values"][2]), (None, &Value::Null));
    assert_eq!(comparison["recommendation"]["label"], "strict");
    assert_eq!(comparison["adapting"]["balancing"][0], "sell");
    assert!(sandbox.read("report/report.html").contains(">fails<"));
}

#[test]
fn a_shared_parameter_has_a_frontier_if_nothing_adapts() {
    let sandbox = sandbox();
    // The swing helps one asset as it hurts the other, so half of each is sure of 5.5.
    let model = "max\n 6 a + 5 b + [ 8 swing * a - 8 swing * b ] / 2\nst\n a + b = 1\nbounds\n -1 <= swing <= 1\nend";
    sandbox.write("hedge.lp", model);
    let comparison = sandbox.json("compare hedge.lp --parameters swing --samples 20");
    let frontier = comparison["ac_wc_frontier"].as_array().unwrap();
    for (point, expected) in [(&frontier[0], [6.0, 2.0]), (frontier.last().unwrap(), [5.5, 5.5])] {
        assert_near(&point[0], expected[0]);
        assert_near(&point[1], expected[1]);
    }
}

#[test]
fn a_study_takes_stages() {
    let sandbox = sandbox();
    sandbox.write("dear.lp", STALL.replace("- buy\nst", "- 2 buy\nst"));
    sandbox.output(&format!("study dear.lp {TWO_STAGES} --uncertainty days.csv --out study"));
    let results = sandbox.files("study/results");
    assert_eq!(results.len(), 2);
    assert!(
        results
            .values()
            .all(|file| String::from_utf8_lossy(file).contains("value_of_perfect_information"))
    );
    sandbox.output("summarize study");
}
