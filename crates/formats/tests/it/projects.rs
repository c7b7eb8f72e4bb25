//! Project lists: budgets, rules, and what is refused.

use robopt_formats::{instance_to_json, read_instance, read_plan, read_test};
use robopt_model::{Instance, Structure};

use crate::support::{assert_refused, assert_says, fixture, instance, load, options, with_file};

const FLAGS: &str = "--profit NPV --limit Cost=10 --limit Staff=4 --required Must --at-most-one Group --needs After";
const HEADER: &str = "Project,NPV,Cost min,Cost likely,Cost max,Staff,Must,Group,After";
const LINES: &str =
    "a,5,1,2,4,1,yes,,\nb,6,3,3,5,2,no,Site,a\nc,7,2,4,6,-1,,Site,a; d\nd,1,1,1,1,1,no,,";

fn list() -> Instance {
    instance("a.csv", format!("{HEADER}\n{LINES}"), FLAGS)
}

#[test]
fn flags_make_budgets_and_rules() {
    let loaded = load("a.csv", format!("{HEADER}\n{LINES}"), FLAGS).unwrap();
    assert_says(
        &loaded.summary,
        "project list: 4 items, 2 budgets, 1 required item, 1 group, 3 prerequisites",
    );
    let Structure::Projects(shape) = loaded.instance.structure() else { panic!("no project list") };
    assert_eq!(shape.rules().required, [0]);
    assert_eq!(shape.rules().groups, [("Site".to_owned(), vec![1, 2])]);
    assert_eq!(shape.rules().needs, [(1, 0), (2, 0), (2, 3)]);
    let [cost, staff] = loaded.instance.budgets() else { panic!("expected two budgets") };
    assert_eq!(
        (cost.name(), cost.upper(), cost.coefficients().range(2)),
        ("Cost", 10.0, (2.0, 6.0))
    );
    assert_eq!(staff.coefficients().nominal(), [1.0, 2.0, -1.0, 1.0]);
    assert_eq!(loaded.instance.objective_name(), Some("NPV"));
}

#[test]
fn rules_may_be_typed_in_many_ways() {
    let lines = [
        "a,5,1,2,4,1,X,-,none\nb,6,3,3,5,2,,Site,A\nc,7,2,4,6,-1,,site ,\"a, d\"\nd,1,1,1,1,1,,n/a,-",
        "a,5,1,2,4,1,1,,\nb,6,3,3,5,2,0,Site;,a;a\nc,7,2,4,6,-1,FALSE,Site,a;d;\nd,1,1,1,1,1,Optional,Lone,",
    ];
    for lines in lines {
        assert_eq!(
            instance("a.csv", format!("{HEADER}\n{lines}\nTotal,19,7,10,16,3"), FLAGS),
            list()
        );
    }
}

#[test]
fn one_budget_without_rules_is_a_knapsack() {
    let table = "item,profit,Cost\na,1,2";
    assert_eq!(
        instance("a.csv", table, "--limit cost=9"),
        instance("a.csv", table, "--weight Cost --capacity 9")
    );
    let years = instance(
        "a.csv",
        "item,profit,cost,cost_2030\na,1,2,3",
        "--limit cost=9 --limit cost_2030=5",
    );
    let uses: Vec<_> =
        years.budgets().iter().map(|row| (row.name(), row.coefficients().nominal()[0])).collect();
    assert_eq!(uses, [("cost", 2.0), ("cost_2030", 3.0)]);
}

#[test]
fn a_long_list_states_each_rule_once_or_alike() {
    let table = |last: &str| {
        format!(
            "scenario,item,profit,weight,must\nx,a,1,2,yes\nx,b,1,2,no\ny,a,3,4,{last}\ny,b,1,2,no"
        )
    };
    let flags = "--capacity 9 --required must";
    assert_eq!(instance("a.csv", table(""), flags).variables()[0].lower, 1.0);
    assert_refused(load("a.csv", table("no"), flags), "line 4 … `no` here, but `yes` on line 2");
}

#[test]
fn likely_columns_get_a_notice_that_names_the_flag() {
    let table = format!(
        "{}\n{LINES}",
        HEADER.replace("Must,Group,After", "Mandatory,Exclusive group,Depends on")
    );
    let notices = load("a.csv", table, "--profit NPV --limit Staff=4").unwrap().notices.join("\n");
    assert_says(
        &notices,
        "--required Mandatory … --at-most-one 'Exclusive group' … --needs 'Depends on' … --limit Cost=AMOUNT",
    );
}

#[test]
fn rules_that_cannot_be_meant_are_refused_by_name() {
    let cases = [
        (
            "a,5,1,2,4,1,yes,,",
            "a,5,1,11,14,1,yes,,",
            "line 2, column 7 … item `a` uses 11 of `Cost` … is 10",
        ),
        ("d,1,1,1,1,1,no,,", "d,1,1,9,9,1,yes,,", "required items `d`, `a` use 11 of `Cost`"),
        ("d,1,1,1,1,1,no,,", "d,1,1,6,6,1,yes,,b", "items `d`, `a` and … prerequisite `b` use 11"),
        ("d,1,1,1,1,1,no,,", "d,1,1,1,1,1,yes,Site,b", "`d` and … `b` are all in the group `Site`"),
        ("yes,,", "yes,,b", "line 2, column 9 … cycle: `a` needs `b`, which needs `a`"),
        ("yes,,", "yes,,a", "cycle: `a` needs `a`"),
        ("a; d", "a; dd", "line 4, column 9 (`After`): there is no item `dd`; the nearest is `d`"),
        ("yes", "maybe", "line 2, column 7 (`Must`): found `maybe`; expected yes or no"),
    ];
    for (from, to, parts) in cases {
        assert_refused(
            load("a.csv", format!("{HEADER}\n{}", LINES.replacen(from, to, 1)), FLAGS),
            parts,
        );
    }
    let table = format!("{HEADER}\n{LINES}");
    let flags = [
        (
            "Staff=4",
            "Staf=4",
            "no column is headed `Staf`, which --limit names; the nearest is `Staff`",
        ),
        ("Must", "Fixed", "no column is headed `Fixed`, which --required names; the headers are"),
        ("Staff=4", "Cost=4", "used for two things"),
    ];
    for (from, to, parts) in flags {
        assert_refused(load("a.csv", &table, &FLAGS.replace(from, to)), parts);
    }
    assert_refused(
        load("a.csv", "row,column,cost\nN,p,1", "--needs row"),
        "--needs does not apply",
    );
    let tight =
        load("a.csv", &table, &FLAGS.replace("Cost=10", "Cost=3")).unwrap().notices.join("\n");
    assert_says(&tight, "`a` uses 4 of `Cost` at worst, but the limit is 3");
}

#[test]
fn a_list_survives_json_and_the_stored_one_opens() {
    let written = instance_to_json(&list()).unwrap();
    assert_eq!(instance("a.json", &written, ""), list());
    let stored = read_instance(&fixture("stored/projects.json"), &options("")).unwrap().instance;
    assert_eq!(stored.probabilities().unwrap(), [0.75, 0.25]);
    assert_eq!((stored.objective().nominal()[0], stored.rows().len()), (40.0, 4));
    let cases = [
        ("\"required\": [0]", "\"required\": [4]", "required: found item 4, but there are 4 items"),
        ("\"required\": [0]", "\"capacity\": 4", "capacity: a project list has no such key"),
        ("[1,0]", "[3,2]", "needs … cycle"),
        ("\"limit\": 10", "\"limit\": 1", "required: the required item `a` uses 2"),
    ];
    for (from, to, parts) in cases {
        assert_refused(load("a.json", written.replace(from, to), ""), parts);
    }
}

#[test]
fn plans_and_tests_name_the_items() {
    let plan =
        with_file("plan.csv", "Project\nd\na", |path| read_plan(path, &list(), &options(FLAGS)));
    assert_eq!(plan.unwrap().plan.values(), [1.0, 0.0, 0.0, 1.0]);
    let loaded = load("a.csv", format!("{HEADER}\n{LINES}"), FLAGS).unwrap();
    let actual = "Project,Staff,Cost,NPV\nd,1,2,3\nc,1,4,5\nb,1,6,7\na,1,18,9";
    let test = with_file("test.csv", actual, |path| read_test(path, &loaded, &options(FLAGS)))
        .unwrap()
        .instance;
    assert_eq!(test.structure(), loaded.instance.structure());
    assert_eq!(test.budgets()[0].coefficients().nominal(), [18.0, 6.0, 4.0, 2.0]);
    assert_eq!(test.objective().nominal(), [9.0, 7.0, 5.0, 3.0]);
}
