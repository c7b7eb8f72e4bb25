//! `robopt compare`, and the folder that it writes.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const SCENARIOS: &str = "compare projects.csv --capacity 9 --concepts nominal,strict,regret,chance";
const INTERVALS: &str = "compare guesses.csv --capacity 9 --concepts nominal,strict --gamma 0.5";

fn given(comparison: &Value) -> Vec<&Value> {
    let plans = comparison["plans"].as_array().unwrap().iter();
    plans.filter(|plan| plan["concept"] == "given").collect()
}

#[test]
fn the_table_scores_and_names_every_plan() {
    let sandbox = Sandbox::new();
    assert_snapshot!("scenarios", sandbox.run(SCENARIOS).ending(0).transcript());
    assert_snapshot!("intervals", sandbox.run(INTERVALS).ending(0).transcript());
}

#[test]
fn certain_data_get_a_hint() {
    let sandbox = Sandbox::new();
    let said = |flags: &str| sandbox.run(&format!("compare plant.lp {flags}")).ending(0).stderr;
    assert!(said("").contains("give --uncertainty"));
    assert!(!said("--deviation 1%").contains("notice"));
}

#[test]
fn a_variable_that_falls_to_zero_is_a_difference() {
    let sandbox = Sandbox::new();
    sandbox.write("prices.csv", "row,column,lower,upper\nobjective,chairs,0,10\n");
    let text =
        sandbox.output("compare plant.lp --uncertainty prices.csv --concepts nominal,strict");
    assert!(text.contains("strict   with chairs = 0, tables = 3\n"), "{text}");
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads_and_in_the_folder() {
    let sandbox = Sandbox::new();
    let arguments = "compare projects.csv --capacity 9 --max-recovery 2";
    let one = sandbox.json(&format!("{arguments} --threads 1"));
    assert_eq!(one, sandbox.json(&format!("{arguments} --threads 3 --out deep/report")));
    let stored: Value = serde_json::from_str(&sandbox.read("deep/report/comparison.json")).unwrap();
    assert_eq!(one, stored);
    assert_eq!(one["plans"][0]["recovery_curves"].as_array().unwrap().len(), 3);
    assert!(sandbox.read("deep/report/report.html").contains("barn"));
}

#[test]
fn the_flags_shape_the_comparison() {
    let sandbox = Sandbox::new();
    let flags = "--samples 7 --distribution uniform --seed 5 --omega 1,2 --no-optima --timings";
    let comparison = sandbox.json(&format!("{INTERVALS} {flags}"));
    assert_eq!(comparison["sampling"], json!({"samples": 7, "distribution": "uniform", "seed": 5}));
    assert_eq!(comparison["plans"][4]["label"], "ellipsoid Ω=2");
    assert!(comparison["optimal_curve"].is_null() && comparison["plans"][0]["seconds"].is_f64());
    assert!(sandbox.json(SCENARIOS)["ac_wc_frontier"].is_array());
    assert!(sandbox.json(&format!("{SCENARIOS} --no-frontier"))["ac_wc_frontier"].is_null());
}

#[test]
fn own_plans_are_scored_and_told_what_they_break() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.json",
        sandbox.output("solve projects.csv --capacity 9 --concept strict --json"),
    );
    sandbox.write("greedy.csv", "item\ndam\nwell\nbarn\n");
    let comparison = sandbox.json(&format!("{SCENARIOS} --plan plan.json --plan greedy.csv"));
    let [solved, greedy] = given(&comparison)[..] else { panic!("{comparison}") };
    assert_eq!((&solved["same_as"], &solved["worst"]), (&json!("strict"), &json!(51.0)));
    assert_eq!(greedy["status"], "infeasible");
    assert!(greedy["breaks"].as_str().unwrap().contains("capacity"));
}

#[test]
fn test_scenarios_are_matched_by_name() {
    let sandbox = Sandbox::new();
    let later =
        "item,weight,profit_a,profit_b\nmill,2,1,10\nbarn,3,2,20\nwell,4,4,40\ndam,5,8,80\n";
    sandbox.write("later.csv", later);
    let comparison = sandbox.json(&format!("{SCENARIOS} --test later.csv"));
    assert_eq!(comparison["plans"][1]["test_curve"], json!([7.0, 70.0]));
}

#[test]
fn a_stored_plan_still_opens() {
    let arguments =
        "compare fixtures/stored/crews.json --concepts regret --plan fixtures/stored/plan.json";
    assert_eq!(given(&Sandbox::with_fixtures().json(arguments))[0]["same_as"], "regret");
}

#[test]
fn a_new_report_leaves_no_stale_figure_and_spares_other_files() {
    let sandbox = Sandbox::new();
    sandbox.write("report/mine.svg", "mine");
    sandbox.output(&format!("{SCENARIOS} --out report"));
    assert!(sandbox.path("report/ac-wc-curve.svg").exists());
    sandbox.output(&format!("{INTERVALS} --out report"));
    sandbox.write("fresh/mine.svg", "mine");
    sandbox.output(&format!("{INTERVALS} --out fresh"));
    assert_eq!(sandbox.files("report"), sandbox.files("fresh"));
}

#[test]
fn a_refused_run_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.output(&format!("{SCENARIOS} --out report"));
    sandbox.write("plans.csv", "item\ndam\n");
    let before = sandbox.files(".");
    for (arguments, cause) in [
        ("--out report --plan absent.csv", "absent.csv"),
        ("--out report --samples 0", "expected 1 to"),
        ("--out report --omega 1,-2", "expected a number of zero or more"),
        ("--out report --concepts chance", "Concepts that apply: nominal"),
        ("--out plant.lp", "it is not a folder"),
        ("--out plant.lp/report", "cannot write to plant.lp/report"),
        ("--out . --plan plans.csv", "would replace plans.csv"),
    ] {
        sandbox.refuses(&format!("compare projects.csv --capacity 9 {arguments}"), cause);
    }
    assert_eq!(sandbox.files("."), before);
}

#[test]
fn no_plan_at_all_is_exit_3() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "crowded.json",
        r#"{"format": 1, "problem": "assignment", "costs": [[1, null], [2, null]]}"#,
    );
    let run = sandbox.run("compare crowded.json --out report").ending(3);
    assert!(run.stdout.contains("infeasible") && sandbox.path("report/report.html").exists());
}
