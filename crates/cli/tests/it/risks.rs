//! What `robopt solve` and `robopt export` say under the concepts with probabilities.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::Sandbox;

/// The dam and the well earn 43, 54 and 98, and weigh 9, 9 and 12.
fn seasons() -> Sandbox {
    let sandbox = Sandbox::new();
    let instance = json!({
        "format": 1, "problem": "knapsack", "capacity": 9, "probabilities": [0.3, 0.6, 0.1],
        "profits": {"scenarios": [[2, 41, 17, 5], [31, 23, 19, 12], [90, 8, 16, 27]]},
        "weights": {"scenarios": [[5, 4, 3, 2], [5, 4, 4, 2], [7, 5, 3, 2]]},
    });
    sandbox.write("seasons.json", instance.to_string());
    sandbox
}

#[test]
fn each_names_its_plan_and_its_value() {
    for (name, arguments) in [
        ("expected", "projects.csv --capacity 9 --concept expected"),
        ("cvar", "projects.csv --capacity 9 --concept cvar --tail 50%"),
        ("soft", "projects.csv --capacity 9 --concept soft --radius 0.1 --softness 2"),
        ("mean_sd", "projects.csv --capacity 9 --concept mean-sd --sigmas 1"),
        ("chance", "seasons.json --concept chance --risk 10%"),
    ] {
        assert_snapshot!(name, seasons().run(&format!("solve {arguments}")).ending(0).transcript());
    }
}

#[test]
fn a_chance_constraint_that_cannot_be_met_names_its_probability() {
    let sandbox = Sandbox::new();
    sandbox
        .write("order.lp", "Maximize\n x\nSubject To\n hours: 2 x <= 10\nBounds\n x >= 4\nEnd\n");
    sandbox.write("hours.csv", "scenario,row,column,value\nslow,hours,x,3\nfast,hours,x,1\n");
    let run = sandbox.run("solve order.lp --uncertainty hours.csv --concept chance --risk 0.25");
    let text = run.ending(3).transcript();
    assert!(
        text.contains("no plan meets row `hours` with a probability of 0.75 or more"),
        "{text}"
    );
}

#[test]
fn cones_are_not_exported() {
    for concept in ["soft --radius 1", "mean-sd --sigmas 1"] {
        let arguments = format!("export seasons.json --concept {concept}");
        seasons().refuses(&arguments, "so it has no linear form; that of cvar is linear");
    }
}
