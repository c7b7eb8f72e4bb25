//! Comparisons that are written out as JSON, and ways to read their reports.

use std::collections::HashMap;

use serde_json::{Value, json};

/// A knapsack with two scenarios and a plan for each of these `(concept, item, nominal, worst)`.
pub(crate) fn knapsack(plans: &[(&str, usize, f64, f64)]) -> Value {
    let plan = |&(concept, item, nominal, worst): &(&str, usize, f64, f64)| {
        let curve = [worst, 2.0 * nominal - worst];
        json!({"label": concept, "concept": concept, "status": "optimal", "solution": [0, item],
               "nominal": nominal, "worst": worst, "worst_scenario": 0, "scenario_curve": curve,
               "scenario_values": curve, "test_curve": curve, "recovery_curves": [[null, curve[1]], curve]})
    };
    json!({"format": 1, "skipped": [], "interrupted": false,
           "problem": {"kind": "knapsack", "sense": "max", "variables": 5,
                       "uncertain_objective": true, "uncertain_constraints": 0},
           "names": {"items": ["map", "tent", "stove", "rope", "axe"], "scenarios": ["wet", "dry"]},
           "plans": plans.iter().map(plan).collect::<Vec<_>>(),
           "ac_wc_frontier": plans.iter().map(|plan| [plan.2, plan.3]).collect::<Vec<_>>(),
           "ac_wc_frontier_quality": "exact", "recovery_curves_quality": "exact"})
}

pub(crate) fn three_plans() -> Value {
    knapsack(&[("nominal", 1, 100.0, 50.0), ("strict", 2, 90.0, 70.0), ("regret", 3, 98.0, 65.0)])
}

/// The files, after checking that each figure is well-formed and has only finite coordinates.
pub(crate) fn files(comparison: Value) -> HashMap<String, String> {
    let files = robopt_report::files(&serde_json::from_value(comparison).unwrap(), "A <title>");
    for (name, svg) in files.iter().filter(|(name, _)| name.ends_with(".svg")) {
        let tree = roxmltree::Document::parse(svg).unwrap_or_else(|e| panic!("{name}: {e}"));
        let values = tree.descendants().flat_map(|node| node.attributes());
        for value in values.map(|attribute| attribute.value()) {
            assert!(!value.contains("NaN") && !value.contains("inf"), "{name}: {value}");
        }
    }
    assert!(files.iter().all(|(name, _)| robopt_report::FILE_NAMES.contains(&name.as_str())));
    files.into_iter().collect()
}

/// The report's words, without its markup.
pub(crate) fn words(comparison: Value) -> String {
    let page = files(comparison).remove("report.html").unwrap();
    let page = page.split_once("<main>").unwrap().1.split_once("</main>").unwrap().0;
    let pieces = page.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
    pieces.collect::<String>().replace('\u{a0}', " ")
}

pub(crate) fn assert_says(text: &str, sentences: &[&str]) {
    for sentence in sentences {
        assert!(text.contains(sentence), "`{sentence}` is missing from:\n{text}");
    }
}

pub(crate) fn assert_silent_on(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(!text.contains(phrase), "`{phrase}` stands in:\n{text}");
    }
}

/// The same plans under an uncertain capacity. Only the second is safe.
pub(crate) fn risky() -> Value {
    let mut comparison = three_plans();
    comparison["problem"]["uncertain_constraints"] = json!(1);
    for (plan, risk) in [(0, 0.5), (1, 0.0), (2, 0.0)] {
        comparison["plans"][plan]["violation_probability"] = json!(risk);
        comparison["plans"][plan]["violation_interval"] = json!([risk, 0.9]);
        comparison["plans"][plan]["can_break"] = json!((plan != 1).then_some("`capacity` is hit"));
    }
    comparison
}

pub(crate) fn statistics(mean: f64, worst_tenth: f64) -> Value {
    json!({"mean": mean, "percentile": worst_tenth, "worst_tenth": worst_tenth})
}

/// The comparison with this entry recommended, from the cross-validation of 40 scenarios.
pub(crate) fn recommending(mut comparison: Value, label: &str) -> Value {
    comparison["recommendation"] = json!({
        "label": label, "concept": label, "reason": "It did best.", "rule": "balance",
        "evidence": "validation", "cases": 40, "candidates": 3, "statistics": statistics(96.0, 61.0)});
    comparison
}

/// A model whose plans give these values to `x` and `y`.
pub(crate) fn model(mut comparison: Value, plans: &[[f64; 2]]) -> Value {
    comparison["problem"]["kind"] = json!("model");
    comparison["names"]["items"] = Value::Null;
    for (plan, [x, y]) in plans.iter().enumerate() {
        comparison["plans"][plan]["solution"] = json!({"x": x, "y": y});
    }
    comparison
}
