//! The files of a study whose comparisons are written out here as JSON.

use robopt_evaluation::study::Pool;
use serde_json::{Value, json};

use super::*;

/// Two plans, of which the second is worse throughout, scored in all frameworks that can go together.
fn comparison(has_intervals: bool) -> Value {
    let plan = |label: &str, worst: Option<f64>, best: f64| {
        let curve = [worst, Some(best)];
        json!({"label": label, "concept": "given", "status": "feasible", "solution": [0],
               "nominal": best - 1.0, "worst": best - 3.0, "scenario_curve": curve,
               "violation_probability": has_intervals.then_some(0.0),
               "validation_values": curve,
               "validation_statistics": {"mean": best, "percentile": best, "worst_tenth": best},
               "test_curve": curve, "recovery_curves": [curve, [10.0, 12.0]]})
    };
    let sampling = json!({"samples": 2, "distribution": "uniform", "seed": 0});
    json!({"format": 1, "names": {}, "skipped": [], "interrupted": false,
           "problem": {"kind": "knapsack", "sense": "max", "variables": 1,
                       "uncertain_objective": true, "uncertain_constraints": u8::from(has_intervals)},
           "sampling": has_intervals.then_some(sampling), "optimal_curve": [10.0, 12.0],
           "plans": [plan("good", Some(9.0), 11.0), plan("=<b>", None, 10.0)]})
}

fn files(comparisons: &[Value]) -> BTreeMap<String, String> {
    let mut pool = Pool::default();
    for comparison in comparisons {
        pool.add(&serde_json::from_value(comparison.clone()).unwrap());
    }
    let study = StudyReport { missing: 3, ..StudyReport::new(pool.summary()) };
    summary_files(&study, "A study").into_iter().collect()
}

#[test]
fn every_framework_has_a_well_formed_figure_under_a_listed_name() {
    let mut all = files(&[comparison(false)]);
    all.extend(files(&[comparison(true), comparison(true)]));
    assert!(all.keys().eq(SUMMARY_FILE_NAMES.iter().sorted()));
    for (name, svg) in all.iter().filter(|(name, _)| name.ends_with(".svg")) {
        let tree =
            roxmltree::Document::parse(svg).unwrap_or_else(|error| panic!("{name}: {error}"));
        let mut values = tree.descendants().flat_map(|node| node.attributes()).map(|a| a.value());
        assert!(values.all(|value| !value.contains("NaN") && !value.contains("inf")), "{name}");
    }
}

#[test]
fn the_page_states_its_findings_and_its_gaps_and_names_stay_text() {
    let files = files(&[comparison(false), comparison(true)]);
    for sentence in [
        "Instances with no result yet, which are left out: 3.",
        "Never dominated: good. Most often dominated, on 100% of the instances: =&lt;b&gt;.",
    ] {
        assert!(files["summary.html"].contains(sentence), "{sentence}");
    }
    assert!(files["verdicts.csv"].contains("'=<b>,ac-wc-curve,dominated,1,1,1,0.2065"));
}

#[test]
fn a_study_with_no_results_has_a_page_and_no_figures() {
    let files = files(&[]);
    assert!(files["summary.html"].contains("0 instances pooled"));
    assert!(files.keys().all(|name| !name.ends_with(".svg")));
}

#[test]
fn each_concept_is_explained_and_a_given_plan_is_not() {
    let mut comparison = comparison(false);
    comparison["plans"][0]["concept"] = json!("cvar");
    comparison["plans"][0]["parameter"] = json!(0.1);
    let page = &files(&[comparison])["summary.html"];
    assert!(page.contains("looks for the plan that is best on average over its worst 10%"));
    assert_eq!(page.matches("looks for").count(), 1);
}
