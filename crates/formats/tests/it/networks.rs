//! Networks from edge lists and JSON, with their plans and test data.

use robopt_formats::{Error, Loaded, ReadOptions, instance_to_json, read_instance, read_test};
use robopt_model::{Instance, Network, Structure};

use crate::plans::plan;
use crate::support::{assert_refused, assert_says, fixture, instance, load, options, with_file};

const WIDE: &str = "from,to,cost_dry,cost_wet\nDepot,Mill,1,2.5\nMill,Quay,2,4\nDepot,Quay,7,5\nDepot,Quay,9,0\nMill,Mill,1,1";

fn trip(flags: &str) -> ReadOptions {
    let mut options = options(flags);
    (options.source, options.target) = (Some("Depot".into()), Some("quay".into()));
    options
}

fn read(text: &str, options: &ReadOptions) -> Result<Loaded, Error> {
    with_file("roads.csv", text, |path| read_instance(path, options))
}

fn network(instance: &Instance) -> &Network {
    let Structure::Path(network) = instance.structure() else { panic!("{instance:?}") };
    network
}

#[test]
fn every_shape_of_table_gives_the_same_network() {
    let wide = read(WIDE, &trip("")).unwrap();
    assert_says(&wide.summary, "path: from `Depot` to `Quay`, 3 places, 5 arcs, 2 scenarios");
    assert_says(&wide.notices[0], "1 arc parallel … `Depot → Quay` on line 5 … --scenario");
    assert_eq!(network(&wide.instance).arcs(), [(0, 1), (1, 2), (0, 2), (0, 2), (1, 1)]);
    assert_eq!(wide.instance.objective().scenario(1), [2.5, 4.0, 5.0, 0.0, 1.0]);
    let long = "scenario,to,from,cost\ndry,Mill,Depot,1\ndry,Quay,Mill,2\ndry,Quay,Depot,7\ndry,Quay,Depot,9\n\
                dry,Mill,Mill,1\nwet,Mill,Mill,1\nwet,Quay,Depot,5\nwet,Quay,Mill,4\nwet,Quay,Depot,0\nwet,Mill,Depot,2.5";
    let european =
        format!("Roads\n\n{}\n", WIDE.replace(',', "; ").replace('.', ",").replace("from", "From"));
    for text in [long, &european, &WIDE.replace("from,to", "Origin,Destination")] {
        assert_eq!(read(text, &trip("")).unwrap().instance, wide.instance, "{text}");
    }
    let mut own = trip("");
    (own.headers.from, own.headers.to) = (Some("von".into()), Some("nach".into()));
    assert_eq!(read(&WIDE.replace("from,to", "Von,Nach"), &own).unwrap().instance, wide.instance);
    let json = instance_to_json(&wide.instance).unwrap();
    assert_eq!(instance("a.json", json, ""), wide.instance);
}

#[test]
fn the_last_arc_may_cost_what_the_others_add_up_to() {
    let read = read("from,to,cost\nDepot,Mill,1\nMill,Inn,2\nInn,Quay,4\nDepot,Quay,7", &trip(""))
        .unwrap();
    assert_eq!(read.instance.objective().nominal(), [1.0, 2.0, 4.0, 7.0]);
}

#[test]
fn an_undirected_arc_may_be_listed_either_way() {
    let mut options = trip("");
    options.undirected = true;
    let read =
        read("scenario,from,to,cost\na,Quay,Depot,1\nb,Depot,Quay,3", &options).unwrap().instance;
    assert!(network(&read).is_undirected());
    assert_eq!(read.objective().nominal(), [2.0]);
}

#[test]
fn faults_are_named() {
    for (text, parts) in [
        (WIDE.replace("Quay", "Quai"), "--target: there is no place `quay` … nearest is `Quai`"),
        (WIDE.replace("2.5", "-2.5"), "line 2 … `cost_wet` … -2.5; expected zero or more"),
        (WIDE.replace("Mill,Quay", "mill,Quay"), "line 3 … `mill` looks like `Mill` on line 2"),
        (WIDE.replace("Mill,Quay", ",Quay"), "line 3 … the cell is empty"),
        (WIDE.replace("from", "via"), "no column is headed `from` … --from"),
        ("from,to\nDepot,Quay".into(), "no column is headed `cost`"),
        (
            "arc,from,to,cost\na,Depot,Mill,1\na,Mill,Quay,1".into(),
            "line 3 … `a` leads from `Depot` to `Mill` on line 2",
        ),
    ] {
        assert_refused(read(&text, &trip("")), parts);
    }
    assert_refused(load("a.csv", WIDE, ""), "needs --source and --target");
    assert_refused(read(WIDE, &trip("--sense max")), "this problem minimises");
    assert_refused(
        read(WIDE, &trip("--capacity 3")),
        "--capacity does not apply to a table of arcs",
    );
    let json = std::fs::read_to_string(fixture("stored/network.json")).unwrap();
    for (old, new, parts) in [
        ("[9,17", "[-9,17", "arc_costs: the arc `Depot → Market` has the cost -9"),
        (
            r#""source": "Depot""#,
            r#""source": "Depto""#,
            "source: there is no place `Depto` … `Depot`",
        ),
        (r#""source": "Depot""#, r#""source": "Harbour""#, "both `Harbour`"),
        (r#"["Depot","Market"],"#, "", "found 4 costs for 3 arcs"),
        (r#"["Depot","Market"]"#, r#"["Depot",1.5]"#, "(arcs[0][1]) … the name of a place"),
        ("[3]", "[4]", "closed: the closed arc 4"),
    ] {
        assert_refused(load("a.json", json.replace(old, new), ""), parts);
    }
}

#[test]
fn an_assignment_between_the_same_names_gets_a_notice() {
    for (text, flags) in [
        (WIDE.rsplit_once("\nDepot,Quay,9").unwrap().0, "--row from --column to"),
        (",a,b\na,1,2\nb,3,5", ""),
    ] {
        assert_says(
            &load("a.csv", text, flags).unwrap().notices.concat(),
            "share the names … --source",
        );
    }
    assert_eq!(load("a.csv", ",x,y\na,1,2\nb,3,5", "").unwrap().notices, [""; 0]);
}

#[test]
fn a_history_gives_the_costs() {
    let mut options = trip("");
    options.target = Some("Harbour".into());
    options.uncertainty = Some(fixture("formats/streets-log.csv"));
    options.missing = "worst".parse().ok();
    let loaded = read_instance(&fixture("formats/streets.csv"), &options).unwrap();
    assert_eq!(loaded.instance.objective().scenario(2), [11.0, 19.0, 38.0, 33.0]);
    let test = "Tunnel,Bypass,Quay Road,High Street\n1,2,3,4\n5,6,7,8";
    let test = with_file("test.csv", test, |path| read_test(path, &loaded, &options)).unwrap();
    assert_eq!(test.instance.objective().scenario(1), [8.0, 7.0, 6.0, 5.0]);
}

#[test]
fn a_stored_network_still_opens_for_any_trip() {
    let (path, mut options) = (fixture("stored/network.json"), options(""));
    let loaded = read_instance(&path, &options).unwrap();
    assert_says(
        &loaded.summary,
        "from `Depot` to `Harbour`, 3 places, 4 undirected arcs, 1 closed",
    );
    let test = "from,to,cost\nHarbour,Depot,3\nMarket,Harbour,2\nDepot,Harbour,4\nMarket,Depot,1";
    let test = with_file("test.csv", test, |path| read_test(path, &loaded, &options)).unwrap();
    assert_eq!(test.instance.objective().nominal(), [1.0, 2.0, 3.0, 4.0]);
    options.target = Some("Market".into());
    assert_eq!(network(&read_instance(&path, &options).unwrap().instance).target(), 1);
}

#[test]
fn a_plan_lists_places_or_arcs() {
    let roads = read(WIDE, &trip("")).unwrap().instance;
    for text in [
        "Depot,Mill,Quay",
        "Depot\nmill\nQuay",
        "step,place\n1,Depot\n2,Mill\n3,Quay",
        "Depot -> Mill -> Quay",
        "route\nDepot → Mill → Quay",
        "from,to\nMill,Quay\nDepot,Mill",
        "Depot,Mill\nMill,Quay",
        "from,to,chosen\nDepot,Mill,yes\nMill,Quay,yes\nDepot,Quay,no",
        "arc\nDepot → Mill\nMill → Quay",
        r#"{"solution": [0, 1]}"#,
        r#"["Depot", "Mill", "Quay"]"#,
    ] {
        assert_eq!(plan(&roads, text), Ok(vec![1.0, 1.0, 0.0, 0.0, 0.0]), "{text}");
    }
    assert_eq!(plan(&roads, "Depot,Quay"), Ok(vec![0.0, 0.0, 0.0, 1.0, 0.0]));
    assert_refused(plan(&roads, "Depot,Mil,Quay"), "no place `Mil` … `Mill`");
    assert_refused(
        plan(&roads, "Depot\nQuay\nMill"),
        "line 3 … no arc leads from `Quay` to `Mill`",
    );
}
