//! What the figures draw.

use itertools::Itertools;
use robopt_evaluation::{Concept, Framework, Kind};
use roxmltree::{Document, Node};
use serde_json::{Value, json};

use crate::sample::*;

/// The elements with this tag that belong to a plan.
fn parts<'a>(tree: &'a Document, plan: &str, tag: &str) -> Vec<Node<'a, 'a>> {
    let groups = tree.descendants().filter(|node| node.attribute("data-plan") == Some(plan));
    groups.flat_map(|group| group.descendants()).filter(|node| node.has_tag_name(tag)).collect()
}

/// Two entries of each concept, all with different plans.
fn many_plans() -> Value {
    let concepts = Concept::EACH.iter().cycle().take(2 * Concept::EACH.len()).enumerate();
    let plans = concepts
        .clone()
        .map(|(i, concept)| (concept.name(), i + 1, 100.0 - i as f64, 30.0 + i as f64));
    let mut comparison = knapsack(&plans.collect_vec());
    comparison["names"]["items"] = (0..40).map(|i| format!("item {i}")).collect();
    for (i, concept) in concepts {
        comparison["plans"][i]["label"] = json!(format!("entry {i}"));
        comparison["plans"][i]["parameter"] = json!(concept.parameter());
    }
    comparison
}

#[test]
fn every_concept_is_explained_in_the_words_of_its_table() {
    let words = words(many_plans()).to_lowercase();
    for concept in Concept::EACH {
        assert_says(&words, &[&concept.meaning(Kind::Scenarios, false)]);
    }
}

#[test]
fn no_two_plans_share_a_marker_and_a_legend_stays_short() {
    let files = files(recommending(many_plans(), "entry 29"));
    let buttons = files["report.html"].split("<button class=\"plan\"").skip(1);
    let buttons =
        buttons.map(|button| button.split_once("</svg>").unwrap().0).unique().collect_vec();
    let markers = buttons.iter().map(|button| button.split_once("<svg").unwrap().1).unique();
    assert_eq!([buttons.len(), markers.count()], [2 * Concept::EACH.len(); 2]);
    let tree = Document::parse(&files["scenario-curve.svg"]).unwrap();
    let texts = tree.descendants().filter(|node| node.has_tag_name("text"));
    let legend =
        texts.filter_map(|node| node.text()).filter(|text| text.contains(": ")).collect_vec();
    assert_eq!(legend.len(), 8);
    assert!(legend.iter().any(|entry| entry.starts_with("D2 (recommended): best on average if")));
    assert!(!parts(&tree, "B", "path").is_empty(), "a plan without a legend is still drawn");
}

#[test]
fn a_step_is_as_wide_as_its_scenario_is_likely() {
    let mut comparison = knapsack(&[("nominal", 1, 100.0, 50.0)]);
    comparison["probabilities"] = json!([0.2, 0.8]);
    comparison["plans"][0]["scenario_curve_probabilities"] = json!([0.2, 0.8]);
    let files = files(comparison);
    let tree = Document::parse(&files["scenario-curve.svg"]).unwrap();
    let path = parts(&tree, "A", "path")[0].attribute("d").unwrap();
    let corners = path[1..].split('L').map(|corner| corner.split_once(' ').unwrap()).collect_vec();
    let x = |corner: &(&str, &str)| corner.0.parse::<f64>().unwrap();
    let rise = corners.iter().find(|corner| corner.1 != corners[0].1).unwrap();
    let share = (x(rise) - x(&corners[0])) / (x(corners.last().unwrap()) - x(&corners[0]));
    assert!((share - 0.2).abs() < 1e-3, "{share}");
    assert_says(&files["scenario-curve.csv"], &["nominal probability\n1,50,0.2\n"]);
}

#[test]
fn the_ideal_curve_lies_beside_the_optimal_one() {
    let mut comparison = three_plans();
    (comparison["optimal_curve"], comparison["ideal_curve"]) = (json!([80, 160]), json!([70, 150]));
    comparison["optimal_curve_quality"] = json!("exact");
    comparison["ideal_curve_quality"] = json!("unproven");
    let files = files(comparison);
    assert_says(&files["scenario-curve.svg"], &["optimum in hindsight", "any one plan (unproven)"]);
    assert_says(&files["scenario-curve.csv"], &["optimum,ideal\n1,50,70,65,80,70\n"]);
}

#[test]
fn cross_validation_sets_unseen_data_beside_a_plans_own() {
    let mut comparison = three_plans();
    comparison["folds"] = json!(2);
    comparison["plans"][1]["statistics"] = statistics(90.0, 70.0);
    comparison["plans"][1]["validation_statistics"] = statistics(85.0, 40.0);
    comparison["plans"][1]["validation_values"] = json!([40, null]);
    assert_says(&words(comparison.clone()), &["Bstrict8590 on its own data4070 on its own data"]);
    let files = files(comparison);
    let tree = Document::parse(&files["cross-validation.svg"]).unwrap();
    let circles = parts(&tree, "B", "circle");
    let [own, unseen] = [0, 1].map(|i| circles[i].attribute("cx").unwrap().parse::<f64>().unwrap());
    assert!(unseen < own && parts(&tree, "A", "circle").is_empty());
    assert_says(&files["cross-validation.csv"], &["own_mean,unseen_mean", "strict,B,90,85,70,40,"]);
    assert_says(&files["validation-values.csv"], &["wet,40\ndry,infeasible\n"]);
}

#[test]
fn a_figure_for_a_talk_keeps_the_papers_terms() {
    let comparison = serde_json::from_value(recommending(three_plans(), "strict")).unwrap();
    let svg = robopt_report::framework_svg(&comparison, Framework::AcWcCurve).unwrap();
    assert_says(&svg, &["Average-case profit", ">strict<"]);
    assert_silent_on(&svg, &["recommended", "A: "]);
}
