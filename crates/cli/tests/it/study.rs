//! `robopt study` and `robopt summarize`.

use std::fs;

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const STUDY: &str =
    "study assignment-scenarios --size 5 --scenarios 3 --concepts nominal,strict,regret";
const FILES: &str = "study --capacity 9 --concepts nominal,strict --out files";

fn counts(run: &Value) -> [u64; 3] {
    ["done", "kept", "failed"].map(|key| run[key].as_u64().unwrap())
}

#[test]
fn the_summary_is_a_table_and_a_page() {
    let sandbox = Sandbox::new();
    sandbox.output(&format!("{STUDY} --seeds 1-6 --out study"));
    assert_snapshot!(sandbox.run("summarize study").ending(0).transcript());
    let page = sandbox.read("study/summary/summary.html");
    assert!(page.contains("6 instances pooled") && page.contains("<svg"));
    let stored: Value = serde_json::from_str(&sandbox.read("study/summary/summary.json")).unwrap();
    assert_eq!(sandbox.json("summarize study"), stored);
    assert!(!stored.to_string().contains("seconds"));
    assert!(sandbox.json("summarize study --timings")["plans"][0]["seconds"]["median"].is_f64());
}

#[test]
fn a_result_is_the_comparison_of_its_instance() {
    let sandbox = Sandbox::new();
    sandbox.output(&format!("{STUDY} --seeds 4 --out study"));
    sandbox.write(
        "4.json",
        sandbox.output("generate assignment-scenarios --size 5 --scenarios 3 --seed 4"),
    );
    let mut record: Value =
        serde_json::from_str(&sandbox.read("study/results/seed-4.json")).unwrap();
    for plan in record["comparison"]["plans"].as_array_mut().unwrap() {
        plan.as_object_mut().unwrap().remove("seconds").unwrap();
    }
    // A record keeps its notices beside the comparison.
    let mut alone = sandbox.json("compare 4.json --concepts nominal,strict,regret");
    alone.as_object_mut().unwrap().remove("notices").unwrap();
    assert_eq!(record["comparison"], alone);
}

#[test]
fn sharded_extended_and_single_runs_pool_alike_even_without_proofs() {
    let sandbox = Sandbox::new();
    let study = "study assignment-scenarios --size 14 --concepts nominal,strict --work-limit 3000 --no-frontier";
    sandbox.output(&format!("{study} --seeds 1-7 --out single --threads 2"));
    let shards =
        [3, 1, 2].map(|i| format!("{study} --seeds 1-7 --out sharded --shard {i}/3 --threads 1"));
    for shard in shards.map(|shard| sandbox.command(&shard).spawn().unwrap()) {
        assert!(shard.wait_with_output().unwrap().status.success());
    }
    sandbox.output(&format!("{study} --seeds 6 --out extended --threads 2"));
    assert_eq!(counts(&sandbox.json(&format!("{study} --seeds 1-7 --out extended"))), [6, 1, 0]);

    let single = sandbox.json("summarize single");
    assert_eq!(single["instances"], 7);
    assert_ne!(single["plans"][1]["unproven"], 0);
    for folder in ["sharded", "extended"] {
        assert_eq!(sandbox.json(&format!("summarize {folder}")), single);
        assert_eq!(sandbox.files(&format!("{folder}/summary")), sandbox.files("single/summary"));
    }
}

#[test]
fn a_killed_run_redoes_only_what_is_missing() {
    let sandbox = Sandbox::new();
    let study = format!("{STUDY} --seeds 1-40 --threads 2");
    let mut child = sandbox.command(&format!("{study} --out killed")).spawn().unwrap();
    while !sandbox.path("killed/results/seed-3.json").exists()
        && child.try_wait().unwrap().is_none()
    {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let mut before = sandbox.files("killed/results");
    before.retain(|name, _| name.starts_with("seed-"));
    let kept = before.len() as u64;
    assert_eq!(sandbox.json("summarize killed")["missing"], 40 - kept);

    assert_eq!(counts(&sandbox.json(&format!("{study} --out killed"))), [40 - kept, kept, 0]);
    let after = sandbox.files("killed/results");
    assert!(before.iter().all(|(name, contents)| after[name] == *contents));
    sandbox.output(&format!("{study} --out whole"));
    assert_eq!(sandbox.json("summarize killed"), sandbox.json("summarize whole"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_instance_is_not_stored() {
    let sandbox = Sandbox::new();
    let study = "study assignment-scenarios --size 30 --scenarios 30 --seeds 1-2 --time-limit 600";
    let child = crate::manners::start(&sandbox, &format!("{study} --threads 1 --out study"));
    std::thread::sleep(std::time::Duration::from_millis(200));
    crate::manners::press_ctrl_c(&child);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    let summary = sandbox.run("summarize study --json").ending(3).json();
    assert_eq!([&summary["instances"], &summary["missing"], &summary["failed"]], [0, 2, 0]);
}

#[test]
fn a_failure_is_recorded_stops_no_other_and_is_tried_again() {
    let sandbox = Sandbox::new();
    sandbox.write("a/<b>.csv", "item,weight,profit\ndam,5,lots\n");
    sandbox.write("b/projects.csv", sandbox.read("guesses.csv"));
    let study = format!("{FILES} 'a/<b>.csv' projects.csv b/projects.csv ./projects.csv --json");
    assert_eq!(counts(&sandbox.run(&study).ending(1).json()), [2, 0, 1]);
    let summary = sandbox.json("summarize files");
    assert_eq!([&summary["instances"], &summary["failed"]], [2, 1]);
    assert!(summary["failures"]["a/<b>.csv"].as_str().unwrap().contains("lots"));
    assert!(sandbox.read("files/summary/summary.html").contains("a/&lt;b&gt;.csv"));

    sandbox.write("a/<b>.csv", "item,weight,profit\ndam,5,7\n");
    assert_eq!(counts(&sandbox.run(&study).ending(0).json()), [1, 2, 0]);
    assert_eq!(sandbox.json("summarize files")["failures"], json!({}));
}

#[test]
fn other_settings_and_changed_inputs_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", "item\ndam\n");
    let study = format!("{FILES} --plan plan.csv");
    sandbox.output(&format!("{study} projects.csv"));
    let before = sandbox.files("files");
    sandbox.refuses(&format!("{study} guesses.csv --samples 5"), "samples was 1000 and is 5");
    sandbox.write("moved/projects.csv", sandbox.read("projects.csv"));
    sandbox
        .refuses(&format!("{study} moved/projects.csv"), "in this study already, as projects.csv");
    sandbox.write("projects.csv", sandbox.read("guesses.csv"));
    sandbox.refuses(&format!("{study} projects.csv"), "projects.csv has changed");
    sandbox.write("plan.csv", "item\nmill\n");
    sandbox.refuses(&format!("{study} guesses.csv"), "sha256 of plan.csv");
    assert_eq!(sandbox.files("files"), before);
}

#[test]
fn damaged_copied_foreign_and_future_results_are_not_pooled() {
    let sandbox = Sandbox::new();
    let study = format!("{STUDY} --seeds 1-2 --out study");
    sandbox.output(&study);
    let first = sandbox.read("study/results/seed-1.json");
    sandbox.write("study/results/seed-2.json", &first[..100]);
    sandbox.write("study/results/copy.json", &first);
    let summary = sandbox.json("summarize study");
    assert_eq!([&summary["instances"], &summary["missing"]], [1, 1]);
    assert_eq!(counts(&sandbox.json(&study)), [1, 1, 0]);

    sandbox.write("study/results/copy.json", first.replacen("\"size\":5", "\"size\":6", 1));
    sandbox.refuses("summarize study", "size was 5 and is 6");
    fs::remove_file(sandbox.path("study/results/copy.json")).unwrap();
    sandbox.write("study/results/seed-1.json", first.replacen("\"format\":1", "\"format\":2", 1));
    sandbox.refuses("summarize study", "has format 2");
    sandbox.refuses(&study, "has format 2");
}

#[test]
fn bad_arguments_leave_no_folder() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("knapsack-intervals", "needs --seeds"),
        ("knapsack --seeds 1", "there is no family `knapsack`"),
        ("knapsack-intervals --seeds 1 --shard 0/2", "I from 1 to N"),
        ("knapsack-intervals --seeds 1 --scenarios 2", "takes no number of scenarios"),
        ("knapsack-intervals --seeds 1 --capacity 2", "no flags for reading files"),
        ("knapsack-intervals --seeds 1 --concepts regret", "Concepts that apply"),
        ("projects.csv guesses.csv --seeds 1", "goes with one family"),
        ("projects.csv --size 3", "go with a family"),
        ("projects.csv guesses.csv", "--capacity"),
        ("absent.json", "absent.json is neither"),
    ] {
        sandbox.refuses(&format!("study --out study {arguments}"), cause);
    }
    sandbox.refuses("summarize study", "holds no study");
    assert!(!sandbox.path("study").exists());
}

#[test]
fn a_stored_study_still_opens_and_resumes() {
    let sandbox = Sandbox::with_fixtures();
    let summary = sandbox.json("summarize fixtures/stored/study");
    assert_eq!([&summary["instances"], &summary["missing"]], [2, 1]);
    let resumed =
        sandbox.json(&format!("{STUDY} --seeds 1-3 --work-limit 1e7 --out fixtures/stored/study"));
    assert_eq!(counts(&resumed), [1, 2, 0]);
}
