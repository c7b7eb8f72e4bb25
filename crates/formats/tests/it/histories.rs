//! Histories: probabilities, gaps, slips in names, and `--uncertainty` for items.

use robopt_formats::{Error, Loaded, read_instance, read_test};
use robopt_model::Instance;

use crate::support::{assert_refused, assert_says, instance, load, options, with_file};

/// `S` never does `q`, and `N` did not do `p` on day `b`.
const LOG: &str = "scenario,row,column,cost\n\
                   a,N,p,1\na,N,q,5\na,S,p,7\nb,N,q,6\nb,S,p,8\nc,N,p,4\nc,N,q,7\nc,S,p,9";

fn first_costs(instance: &Instance) -> Vec<f64> {
    instance.objective().scenarios().unwrap().iter().map(|costs| costs[0]).collect()
}

#[test]
fn gaps_are_settled_alike_in_every_shape() {
    let tables = [
        LOG.to_owned(),
        format!("{LOG}\nb,N,p,n/a\na,S,q,"),
        "row,column,cost_a,cost_b,cost_c\nN,p,1,,4\nN,q,5,6,7\nS,p,7,8,9".to_owned(),
        "scenario,crew,p,q\na,N,1,5\na,S,7,\nb,N,NA,6\nb,S,8,\nc,N,4,7\nc,S,9,".to_owned(),
    ];
    let rules: [(&str, &[f64]); 4] = [
        ("mean", &[1.0, 2.5, 4.0]),
        ("worst", &[1.0, 4.0, 4.0]),
        ("worst --sense max", &[1.0, 1.0, 4.0]),
        ("drop", &[1.0, 4.0]),
    ];
    for table in &tables {
        for (rule, costs) in rules {
            let read = instance("a.csv", table, &format!("--missing {rule}"));
            assert_eq!(first_costs(&read), costs, "{rule}\n{table}");
            assert_eq!(read.variables()[3].upper, 0.0);
        }
    }
    for table in &tables[..3] {
        assert_refused(load("a.csv", table, ""), "--missing mean, worst or drop");
    }
    let notices = load("a.csv", LOG, "--missing mean").unwrap().notices.join("\n");
    assert_says(
        &notices,
        "filled 1 of 9 … mean … too mild … never observed are forbidden: `S → q`",
    );
}

#[test]
fn the_worst_profit_is_low_and_the_worst_weight_high() {
    let table = "scenario,item,profit,weight\nx,a,1,2\ny,a,5,4\nz,b,3,3";
    let read = instance("a.csv", table, "--capacity 9 --missing worst");
    assert_eq!(read.objective().scenario(2), [1.0, 3.0]);
    assert_eq!(read.rows()[0].coefficients().scenario(2), [4.0, 3.0]);
    assert_refused(load("a.csv", table, "--capacity 9 --missing drop"), "leaves none");
    let unseen = "item,profit_x,profit_y,weight\na,1,2,3\nb,,,3\nc,1,1,1";
    assert_refused(load("a.csv", unseen, "--capacity 9 --missing mean"), "line 3: the item `b`");
    let ends = "row,column,cost_lower,cost_upper\nN,p,1,2";
    assert_refused(load("a.csv", ends, "--missing mean"), "does not apply to intervals");
}

#[test]
fn part_of_a_history_is_what_its_own_lines_give() {
    let weighted = |text: &str| {
        let share = |line: &str| if line.starts_with('c') { "0.5" } else { "0.25" };
        let lines = text.lines().skip(1).map(|line| format!("\n{line},{}", share(line)));
        format!("scenario,row,column,cost,probability{}", lines.collect::<String>())
    };
    let log = format!("{LOG}\nd,N,p,100\nd,N,q,1\nd,S,p,2\nd,S,q,3");
    for flags in ["--missing mean", "--missing worst"] {
        let part = instance("a.csv", &log, flags).with_scenarios_only(&[0, 1, 2]).unwrap();
        assert_eq!(part, instance("a.csv", LOG, flags));
        let again = part.with_scenarios_only(&[1, 2]).unwrap();
        assert_eq!(first_costs(&again), [4.0, 4.0]);
    }
    assert_eq!(first_costs(&instance("a.csv", weighted(LOG), "--missing mean")), [1.0, 3.0, 4.0]);
    let kept = instance("a.csv", weighted(LOG), "--missing drop");
    assert_eq!(kept.probabilities().unwrap(), [1.0 / 3.0, 2.0 / 3.0]);
}

#[test]
fn a_slip_in_a_name_is_named() {
    let log =
        |name: &str| LOG.replace('N', "North").replacen("a,North,p", &format!("a,{name},p"), 1);
    for flags in ["", "--missing mean"] {
        assert_refused(
            load("a.csv", log("NORTH"), flags),
            "line 2 … `NORTH` looks like `North` on line 3",
        );
    }
    assert_refused(load("a.csv", log("Nroth"), ""), "on line 2, `Nroth` looks like `North`");
    assert_says(
        &load("a.csv", log("Nroth"), "--missing mean").unwrap().notices[0],
        "`Nroth` looks like",
    );
    let stray = load("a.csv", format!("{LOG}\nd,N,p,1\nd,N (late),q,1"), "--missing mean").unwrap();
    assert_says(&stray.notices[0], "may be slips: `N (late)`, from line 11");
    let items = "scenario,item,profit,weight\nx,Roof,1,1\ny,roof,2,1\nz,Roof,3,1";
    assert_refused(load("a.csv", items, "--capacity 9 --missing mean"), "`roof` looks like `Roof`");
}

#[test]
fn a_column_gives_the_scenarios_probabilities() {
    let table = |header: &str, [a, b, c]: [&str; 3]| {
        format!(
            "scenario;{header};item;profit;weight\nx;{a};a;4;1\nx;{b};b;1;1\ny;{c};a;8;1\ny;{c};b;1;1"
        )
    };
    let tables = [
        table("probability", ["0.25", "0.25", "0.75"]),
        table("Probability", ["0,25", "", "0,75"]),
        table("prob", ["25%", "25%", "75%"]),
        table("Probability (%)", ["25", "25", "75"]),
    ];
    for table in tables {
        let loaded = load("a.csv", &table, "--capacity 9").unwrap();
        assert_eq!(loaded.instance.probabilities().unwrap(), [0.25, 0.75], "{table}");
        assert_eq!((loaded.instance.objective().nominal()[0], loaded.notices.len()), (7.0, 0));
    }
    let faults = [
        (["-0.25", "", "1.25"], "line 2, column 2 (`probability`): the probability is -0.25"),
        (["0.25", "0.3", "0.75"], "line 3 … scenario `x` has the probability 0.3 here, but 0.25"),
        (["0.25", "", "0.7"], "line 1 … sum to 0.95"),
        (["25", "", "75"], "sum to 100 … `%`"),
        (["1", "", ""], "line 4 … scenario `y` has no probability"),
        (["half", "", "0.5"], "found `half`"),
    ];
    for (cells, parts) in faults {
        assert_refused(load("a.csv", table("probability", cells), "--capacity 9"), parts);
    }
    let matrix = instance("a.csv", "scenario,probability,crew,p\nx,0.25,N,4\ny,0.75,N,8", "");
    assert_eq!(matrix.objective().nominal(), [7.0]);
    let odds = load("a.csv", "item,probability,profit,weight\na,0.3,1,1", "--capacity 9").unwrap();
    assert_says(&odds.notices[0], "ignored the column `probability`");
    let line = "item,profit_x,profit_y,weight\na,1,2,3\nProbability,0.5,0.5,0";
    assert_refused(load("a.csv", line, "--capacity 9"), "line 3 … read from a column");
}

fn with_history(items: &str, history: &str, flags: &str) -> Result<Loaded, Error> {
    let mut options = options(flags);
    with_file("history.csv", history, |path| {
        options.uncertainty = Some(path.to_owned());
        with_file("items.csv", items, |path| read_instance(path, &options))
    })
}

const ITEMS: &str = "item,weight\nNew roof,5\nPump,6";

#[test]
fn a_history_gives_the_profits_of_items() {
    let expected = instance(
        "a.csv",
        "item,weight,profit_x,profit_y\nNew roof,5,1,3\nPump,6,2,2",
        "--capacity 9",
    );
    let history = "year,New roof,Pump\nx,1,2\ny,3,2";
    let json = r#"{"format": 1, "problem": "knapsack", "capacity": 9, "profits": [0, 2],
                   "weights": [5, 6], "names": {"items": ["New roof", "Pump"]}}"#;
    let cases = [
        (ITEMS, history),
        (ITEMS, "Profits by year\n\n;;pump;New_Roof;Note\n0;x;2,0;1;dry\n1;y;2;3;"),
        ("item,weight,profit\nNew roof,5,7\nPump,6,2", "year,New roof\nx,1\ny,3"),
        (json, history),
    ];
    for (items, history) in cases {
        assert_eq!(
            with_history(items, history, "--capacity 9").unwrap().instance,
            expected,
            "{history}"
        );
    }
    let gappy = "probability,New roof,Pump\n0.25,4,2\n0.75,8,";
    let read = with_history(ITEMS, gappy, "--capacity 9 --missing worst").unwrap().instance;
    assert_eq!((read.objective().nominal(), read.gaps().len()), (&[7.0, 2.0][..], 1));

    let loaded = with_history(ITEMS, history, "--capacity 9").unwrap();
    let test = with_file("test.csv", "Pump,New roof\n9,8", |path| {
        read_test(path, &loaded, &options("--capacity 9"))
    });
    assert_eq!(test.unwrap().instance.objective().nominal(), [8.0, 9.0]);
}

#[test]
fn faulty_histories_are_refused() {
    let cases = [
        (ITEMS, "New roof,Pmup\n1,2", "history.csv, line 1, column 2 … the nearest is `Pump`"),
        (ITEMS, "year,New roof\nx,1", "no column is headed `Pump`"),
        (ITEMS, "New roof,Pump\n1,\n2,3", "line 2, column 2 … --missing"),
        (ITEMS, "year,item,profit\nx,Pump,1\nx,New roof,2", "expected a header of item names"),
        (ITEMS, ",New roof,Pump\nmin,1,2\nmax,3,4", "labelled like the end of an interval"),
        ("item,weight_lower,weight_upper\nPump,1,2", "Pump\n1\n2", "cannot go with the intervals"),
    ];
    for (items, history, parts) in cases {
        assert_refused(with_history(items, history, "--capacity 9"), parts);
    }
    assert_refused(
        with_history("row,column,cost\nN,p,1", "N\n1", ""),
        "not apply to an assignment",
    );
}
