//! What the page says of decisions that wait.

use serde_json::{Value, json};

use crate::sample::*;

/// A model in which `sell` waits for `demand`, and whose strict plan is recommended.
fn staged(two_stages: bool) -> Value {
    let plans = [[10.0, 0.0], [14.0, 2.0], [12.0, 1.0]];
    let mut comparison = recommending(model(three_plans(), &plans), "strict");
    comparison["problem"]["own_nominal"] = json!(true);
    comparison["adapting"] = json!({"parameters": {"demand": 1}, "later": {"sell": 1},
        "two_stages": two_stages, "balancing": [],
        "worth": [{"label": "strict", "adapting": 70, "fixed": 56, "gain": 14},
                  {"label": "regret", "adapting": 65}]});
    comparison
}

#[test]
fn the_page_says_what_is_decided_now_and_what_waiting_is_worth() {
    let mut comparison = staged(true);
    comparison["adapting"]["information"] = json!({"nominal_plan": 88, "best_plan": 90,
        "with_foresight": 97.5, "value_of_stochastic_solution": 2, "value_of_perfect_information": 7.5});
    let sentences = [
        "x = 14 y = 2 Later: once you know demand",
        "705614 (25%)",
        "65none copes",
        "gains 2 over planning for their mean",
        "A perfect forecast would add 7.5",
    ];
    let words = words(comparison);
    assert_says(&words, &sentences);
    assert_silent_on(&words, &["best on average"]);
}

#[test]
fn a_rule_is_a_formula_that_keeps_its_order_in_any_script() {
    let mut comparison = staged(false);
    comparison["plans"][1]["policy"] = json!({"ייצור": {"constant": 120, "terms": {"ביקוש": 0.8}}});
    let formula = "\u{2068}ייצור\u{2069} = 120 + 0.8·\u{2068}ביקוש\u{2069}";
    assert_says(&words(comparison.clone()), &["follow this rule.", formula]);
    assert_says(&files(comparison)["affine-rules.csv"], &["strict,B,ייצור,ביקוש,0.8\n"]);
}

#[test]
fn risk_is_shown_only_if_some_plan_can_fail() {
    let mut comparison = staged(true);
    comparison["problem"]["uncertain_constraints"] = json!(1);
    comparison["recommendation"]["statistics"]["risk"] = json!(0);
    assert_silent_on(&words(comparison.clone()), &["reaks a constraint", "safe whatever"]);
    comparison["plans"][0]["can_break"] = json!("`stock` runs out");
    assert_says(&words(comparison), &["Breaks a constraint0%", "safe whatever"]);
}

#[test]
fn a_plan_with_the_better_mean_is_not_called_dominated() {
    let mut comparison = staged(true);
    comparison["plans"][2]["dominated_by"] = json!("nominal");
    assert_says(&words(comparison.clone()), &["Dominated by A"]);
    comparison["plans"][2]["statistics"] = statistics(101.0, 65.0);
    assert_silent_on(&words(comparison), &["ominated"]);
}
