//! `robopt solve`, and the commands that only print.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn the_table_names_the_plan_and_the_scenario_that_hurts_most() {
    let run = Sandbox::new().run("solve projects.csv --capacity 9 --concept strict");
    assert_snapshot!(run.ending(0).transcript());
}

#[test]
fn with_intervals_the_table_shows_which_numbers_turn_bad() {
    let run = Sandbox::new().run("solve guesses.csv --capacity 9 --concept budget --gamma 1");
    assert_snapshot!(run.ending(0).transcript());
}

#[test]
fn a_route_is_shown_in_the_order_and_the_direction_of_travel() {
    let sandbox = Sandbox::with_fixtures();
    let trip = "solve fixtures/roads.csv --source Harbour --target Depot --concept strict";
    let text = sandbox.output(&format!("{trip} --undirected"));
    assert!(text.contains("Harbour → Station → Market → Depot"), "{text}");
    assert!(text.contains("\nHarbour → Station "), "{text}");
    assert_eq!(sandbox.json(&format!("{trip} --undirected"))["solution"], json!([11, 6, 1]));
    assert!(sandbox.run(trip).ending(3).stdout.contains("no route leads to `Depot`"));
}

#[test]
fn a_stored_comparison_of_routes_still_opens() {
    let summary = Sandbox::with_fixtures().json("summarize fixtures/stored/route-study");
    assert_eq!([&summary["instances"], &summary["plans"][0]["proven"]], [1, 1]);
}

#[test]
fn a_model_shows_its_values_and_its_worst_coefficients() {
    let run = Sandbox::new().run("solve plant.lp --deviation 25% --rows wood --concept strict");
    assert_snapshot!(run.ending(0).transcript());
}

#[test]
fn json_is_the_same_answer_by_either_method() {
    for method in ["auto", "mip"] {
        let arguments =
            format!("solve projects.csv --capacity 9 --concept strict --method {method}");
        let mut answer = Sandbox::new().json(&arguments);
        assert!(answer["seconds"].take().is_f64() && answer["method"].take().is_string());
        // Well, barn and mill earn 63, 54 and 51.
        let expected = json!({
            "format": 1, "problem": "knapsack", "concept": "strict", "parameter": null,
            "parameters": {},
            "sense": "max", "status": "optimal", "stop": "proof", "value": 51.0, "bound": 51.0,
            "gap": 0.0, "solution": [1, 2, 3], "chosen": ["well", "barn", "mill"], "worst_case": 2,
            "worst_case_name": "wet", "method": null, "seconds": null, "notes": [],
        });
        assert_eq!(answer, expected);
    }
}

#[test]
fn no_plan_is_exit_3_with_the_reason() {
    let sandbox = Sandbox::new();
    let crowded = json!({"format": 1, "problem": "assignment", "costs": [[1, null], [2, null]]});
    sandbox.write("crowded.json", crowded.to_string());
    let answer = sandbox.run("solve crowded.json --concept nominal --json").ending(3).json();
    assert_eq!((&answer["status"], &answer["solution"]), (&json!("infeasible"), &Value::Null));
    assert_snapshot!(sandbox.run("solve crowded.json --concept nominal").ending(3).transcript());
}

#[test]
fn a_limit_is_never_passed_off_as_a_proof() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "hard.json",
        sandbox.output("generate assignment-scenarios --size 30 --scenarios 30"),
    );
    for (limit, stop, words) in [
        ("--work-limit 1e4", "work-limit", "limit on work"),
        ("--time-limit 0.05", "time-limit", "time limit"),
    ] {
        let arguments = format!("solve hard.json --concept strict --threads 1 {limit}");
        assert_eq!(sandbox.run(&format!("{arguments} --json")).json()["stop"], stop);
        let text = sandbox.run(&arguments).stdout;
        assert!(text.contains(words) && !text.contains("optimal"), "{text}");
    }
}

#[test]
fn bad_arguments_are_exit_2_with_the_cause() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("--concept budget", "budget needs --gamma"),
        ("--concept ellipsoid", "needs --omega"),
        ("--concept recoverable", "recoverable needs --recovery"),
        ("--concept budget --gamma -1", "expected a number of zero or more"),
        ("--concept budget --gamma NaN", "expected a number of zero or more"),
        ("--concept budget --gamma 1,5", "expected a number without commas"),
        ("--concept recoverable --recovery 1.5", "expected a whole number"),
        ("--concept strict --gamma 1", "--gamma is a parameter of budget, not of strict"),
        ("--concept budget --gamma 1 --omega 1", "--omega is a parameter of ellipsoid"),
        (
            "--concept regret",
            "Concepts that apply: nominal, strict, budget, ellipsoid, recoverable",
        ),
        ("--concept robust", "possible values: nominal, strict"),
        ("--concept strict --time-limit -5", "expected a number of zero or more"),
        ("--concept strict --threads 0", "0 is not in 1..="),
        ("--concept strict --deviation 5%", "--deviation does not apply"),
        ("", "--concept"),
    ] {
        sandbox.refuses(&format!("solve guesses.csv --capacity 9 --json {arguments}"), cause);
    }
    sandbox.refuses("solve absent.json --concept strict", "absent.json");
    sandbox.refuses("generate knapsack-intervals --scenarios 3", "takes no number of scenarios");
}

#[test]
fn the_flags_for_tables_reach_the_reader() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.txt", b"who|what|when|pay\nZo\xeb|x|a|1,500\nZo\xeb|y|a|2,250\n");
    let flags = "--separator '|' --decimal comma --encoding windows-1252 --sense max \
                 --row who --column what --scenario when --cost pay";
    let answer = sandbox.json(&format!("solve odd.txt --concept nominal {flags}"));
    assert_eq!((&answer["value"], &answer["chosen"]), (&json!(2.25), &json!(["Zoë → y"])));

    sandbox.write("sums.csv", "what,gain,size\na,1,1\nb,2,1\nTotal,3,2\n");
    let flags = "--item what --profit gain --weight size --capacity 9";
    for (totals, value) in [("skip", 3.0), ("keep", 6.0)] {
        let answer =
            sandbox.json(&format!("solve sums.csv --concept nominal {flags} --totals {totals}"));
        assert_eq!(answer["value"], value);
    }
}

#[test]
fn a_seed_always_generates_the_same_instance() {
    let generate = |seed| {
        Sandbox::new()
            .output(&format!("generate knapsack-scenarios --size 3 --scenarios 2 --seed {seed}"))
    };
    assert_snapshot!(generate(7));
    assert_ne!(generate(7), generate(8));
}

#[test]
fn completions_know_the_concepts_and_the_schema_the_problems() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.output(&format!("completions {shell}"));
        assert!(script.contains("relative-regret") && !script.contains("study-worker"));
    }
    let schema = sandbox.run("schema").ending(0);
    assert!(schema.json()["$schema"].is_string() && schema.stdout.contains("knapsack"));
}

const CAPITAL_PLAN: &str = "fixtures/capital-plan.csv --profit NPV --limit Cost=400 --limit Staff=15 \
                            --required Mandatory --at-most-one Either --needs Needs";

#[test]
fn a_project_list_shows_its_items_and_budgets_by_their_own_names() {
    let run =
        Sandbox::with_fixtures().run(&format!("solve {CAPITAL_PLAN} --concept budget --gamma 2"));
    assert_snapshot!(run.ending(0).transcript());
}

#[test]
fn names_in_a_right_to_left_script_stay_in_order() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs.csv", "row,column,cost\nאב,גד,7");
    let text = sandbox.output("solve pairs.csv --concept nominal");
    assert!(text.contains("\u{200e}אב\u{200e} → גד\u{200e} "), "{text}");
}
