//! JSON instances, their schema, and the atomic write.

use robopt_formats::{instance_schema, instance_to_json, write_atomically};
use robopt_model::{Family, Sense};

use crate::support::{assert_refused, fixture, instance, load};

fn assignment(costs: &str) -> String {
    format!(r#"{{"format": 1, "problem": "assignment", "costs": {costs}}}"#)
}

fn knapsack(profits: &str, weights: &str) -> String {
    format!(
        r#"{{"format": 1, "problem": "knapsack", "capacity": 7, "profits": {profits}, "weights": {weights}}}"#
    )
}

#[test]
fn instances_survive_writing() {
    let generated = Family::ALL.iter().map(|family| family.generate(3, Some(4), None).unwrap());
    let written = [
        assignment(r#"{"lower": [[0.1, null]], "upper": [[1e90, null]], "nominal": [[2, null]]}"#),
        knapsack(
            r#"{"scenarios": [[1, 2], [3, 2]], "nominal": [1, 2]}"#,
            "[0.30000000000000004, 1]",
        ),
        knapsack("[1]", r#"[2], "names": {"items": ["\"<b>\n"]}"#),
    ];
    for own in generated.chain(written.map(|text| instance("a.json", text, ""))) {
        assert_eq!(instance("a.json", instance_to_json(&own).unwrap(), ""), own);
    }
}

#[test]
fn probabilities_weight_the_mean_and_raise_the_format() {
    let text = |given: &str| knapsack(r#"{"scenarios": [[4], [8]]}"#, &format!("[2]{given}"));
    let weighted = instance("a.json", text(r#", "probabilities": [0.25, 0.75]"#), "");
    assert_eq!(weighted.objective().nominal(), [7.0]);
    let written = instance_to_json(&weighted).unwrap();
    assert!(written.contains(r#""format": 2"#) && !written.contains("nominal"), "{written}");
    assert_eq!(instance("a.json", written, ""), weighted);
    let plain = instance_to_json(&instance("a.json", text(""), "")).unwrap();
    assert!(plain.contains(r#""format": 1"#), "{plain}");
    for (given, parts) in [
        ("[1]", "probabilities: there are 1 probabilities for 2 scenarios"),
        ("[1.5, -0.5]", "probabilities: … is -0.5"),
        ("[0.5, 0.3]", "probabilities: … sum to 0.8"),
        (r#"[0.5, "x"]"#, "(probabilities[1]) … expected a number"),
    ] {
        assert_refused(load("a.json", text(&format!(r#", "probabilities": {given}"#)), ""), parts);
    }
}

#[test]
fn words_may_have_any_letter_case() {
    let typed = r#"{"format": 1.0, "problem": " Assignment", "sense": "MAX", "costs": [[1, 2]]}"#;
    assert_eq!(
        instance("a.json", typed, ""),
        instance("a.json", assignment("[[1, 2]]"), "--sense max")
    );
    assert_refused(load("a.json", typed.replace("1.0", "1.5"), ""), "expected a whole number");
}

#[test]
fn null_forbids_a_pair() {
    let read = instance("a.json", assignment("[[1, null], [3, 4]]"), "--sense max");
    let allowed: Vec<_> = read.variables().iter().map(|pair| pair.upper).collect();
    assert_eq!((allowed, read.sense()), (vec![1.0, 0.0, 1.0, 1.0], Sense::Max));
}

#[test]
fn encoding_and_extension_do_not_matter() {
    let text = knapsack("[1]", r#"[2], "names": {"items": ["Café"]}"#);
    let clean = instance("a.json", &text, "");
    let utf16 =
        |text: &str, to: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        marked.into(),
    ] {
        assert_eq!(instance("a.txt", bytes, ""), clean);
    }
}

#[test]
fn faults_have_a_place_and_a_cause() {
    let cases = [
        ("{\"format\": 1,\n \"problem\" 5}".to_owned(), "line 2, column 12 … broken JSON"),
        (assignment("[[1, 2], [3]]"), "(costs[1]) … has 1 number, but the first row has 2"),
        (
            assignment(r#"{"scenarios": [[[1]], [["2"]]]}"#),
            "(costs.scenarios[1][0][0]) … expected a number",
        ),
        (assignment(r#"{"scenarios": [[[1]], [[1, 2]]]}"#), "costs.scenarios[1]: found 1 row of 2"),
        (
            assignment(r#"{"scenarios": [[[1, 2]], [[1, null]]]}"#),
            "costs.scenarios[1][0][1]: only one",
        ),
        (assignment(r#"{"scenarios": []}"#), "costs.scenarios: there are no scenarios"),
        (
            assignment(r#"{"lower": [[1, 5]], "upper": [[2, 4]]}"#),
            "costs.lower[0][1] … 5 is above … 4",
        ),
        (
            assignment(r#"{"lower": [[1]], "upper": [[2]], "nominal": [[3]]}"#),
            "costs.nominal[0][0] … outside",
        ),
        (assignment(r#"{"lower": [[1]]}"#), "missing key `upper`"),
        (assignment("[]"), "at least one row"),
        (assignment("[[1e101]]"), "too large"),
        (assignment(&"[".repeat(100_000)), "expected a number"),
        (assignment(r#"[[1]], "costs": [[2]]"#), "repeated key `costs`"),
        (assignment(r#"[[1]], "cost": 1"#), "unknown key `cost`"),
        (assignment(r#"[[1]], "capacity": 1"#), "capacity: an assignment has no such key"),
        (assignment(r#"[[1]], "names": {"rows": ["a", "b"]}"#), "names.rows: there are 2"),
        (r#"{"new": 1, "format": 3}"#.to_owned(), "unknown format number 3"),
        (knapsack("[1, null]", "[1, 1]"), "(profits[1]) … found null"),
        (knapsack("[1, 2]", "[1]"), "weights: found 1 weight for 2 profits"),
        (
            knapsack("[1]", r#"{"scenarios": [[1], [-2]]}"#),
            "weights.scenarios[1][0]: the weight is -2",
        ),
        (
            knapsack(r#"{"lower": [1], "upper": [2]}"#, r#"{"scenarios": [[1]]}"#),
            "1 scenario but … intervals",
        ),
        (knapsack("[1]", r#"[1], "sense": "min""#), "always maximises"),
        (
            knapsack("[1, 1]", r#"[1, 1], "names": {"items": ["a", "a"]}"#),
            "two items are named `a`",
        ),
    ];
    for (text, parts) in cases {
        assert_refused(load("a.json", text, ""), parts);
    }
}

#[test]
fn flags_that_do_not_apply_are_refused() {
    assert_refused(
        load("a.json", assignment("[[1]]"), "--capacity 3"),
        "--capacity does not apply",
    );
    assert_refused(
        load("a.json", assignment("[[1]]"), "--deviation 1%"),
        "--deviation does not apply",
    );
    assert_refused(load("a.json", knapsack("[1]", "[1]"), "--capacity 3"), "gives the capacity 7");
    assert_refused(load("a.json", knapsack("[1]", "[1]"), "--sense min"), "this problem maximises");
}

#[test]
fn the_committed_schema_is_current() {
    let committed = std::fs::read_to_string(fixture("../docs/instance.schema.json")).unwrap();
    let current = instance_schema();
    assert!(
        committed.lines().eq(current.lines()),
        "run `robopt schema > docs/instance.schema.json`"
    );
}

#[test]
fn a_write_replaces_the_file_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt");
    write_atomically(&path, "old").unwrap();
    write_atomically(&path, "new").unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "new");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    let error = write_atomically(folder.path().join("absent/out.txt"), "").unwrap_err();
    assert!(error.to_string().contains("out.txt"), "{error}");
}
