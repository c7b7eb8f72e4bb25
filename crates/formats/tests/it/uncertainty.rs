//! Uncertainty tables and deviations.

use robopt_formats::{Deviation, Error, Loaded, read_instance};
use robopt_model::{WorstCase, WorstCaseView};

use crate::support::{assert_refused, assert_says, instance, load, options, with_file};

pub(crate) const MODEL: &str = "max\n gain: 3 corn + 4 beans\nst\n land: corn + 2 beans <= 10\n\
                                band: 1 <= corn <= 6\n mix: corn - beans = 0\nend";

pub(crate) fn with_table(table: impl AsRef<[u8]>, flags: &str) -> Result<Loaded, Error> {
    model_with_table(MODEL, table, flags)
}

pub(crate) fn model_with_table(
    text: &str,
    table: impl AsRef<[u8]>,
    flags: &str,
) -> Result<Loaded, Error> {
    with_file("table.csv", table, |table| {
        let mut options = options(flags);
        options.uncertainty = Some(table.to_owned());
        with_file("a.lp", text, |model| read_instance(model, &options))
    })
}

#[test]
fn intervals_lie_around_the_models_values() {
    let table =
        "row,column,lower,upper\nobjective,corn,2,7\ngain,beans,5,7\nband,RHS,5,8\nband,beans,0,1";
    let loaded = with_table(table, "").unwrap();
    assert_eq!(loaded.instance.objective().nominal(), [3.0, 6.0]);
    assert_says(&loaded.notices[0], "table.csv: … `beans` in the objective is outside");
    let [land, band, _] = loaded.instance.rows() else { panic!("three rows") };
    assert!(land.coefficients().is_certain());
    assert_eq!((band.columns(), band.lower(), band.upper()), (&[0, 1][..], 1.0, 6.0));
    assert_eq!(
        band.coefficients().intervals().unwrap(),
        (&[1.0, 0.0, -1.0][..], &[1.0, 1.0, 2.0][..])
    );
    assert_eq!(band.coefficients().nominal(), [1.0, 0.0, 0.0]);
}

#[test]
fn a_tables_nominal_value_replaces_the_models() {
    for headers in ["lower,nominal,upper", "Min,Most likely,Max"] {
        let table = format!("row,column,{headers}\ngain,corn,1,2,9\nland,RHS,8,9,14");
        let read = with_table(table, "").unwrap().instance;
        assert_eq!(read.objective().nominal(), [2.0, 4.0]);
        assert_eq!(read.rows()[0].coefficients().nominal(), [1.0, 2.0, -1.0]);
    }
    let outside = with_table("row,column,lower,nominal,upper\ngain,corn,1,12,9", "");
    assert_refused(outside, "column 4 (`nominal`): the nominal value 12 is not between 1 and 9");
}

#[test]
fn names_match_what_modelling_tools_made_of_them() {
    let cases = [
        ("ERP upgrade", "ERP_upgrade", "ERP_up"),
        ("CRM (on-prem)", "CRM_(on_prem)", "CRM_(cloud)"),
        ("ship[a,b]", "ship(a_b)", "ship(b_a)"),
        ("ship[a,b]", "ship_('a',_'b')", "ship_('b',_'a')"),
        ("open[Gdańsk]", "open(Gda_sk)", "open(Lyon)"),
        ("x[-1]", "x(_1)", "x(1)"),
        ("x[1]", "x(1)", "x(_1)"),
        ("Solar roof", "pick_Solar_roof", "pick_Roof"),
    ];
    for (own, written, other) in cases {
        let model =
            format!("max\n {other} + {written}\nst\n c_u_room(1)_: {other} + {written} <= 1\nend");
        let list = format!("row;column;lower;upper\nroom[1];{own};1;3");
        let loaded = model_with_table(&model, list, "").unwrap();
        assert_eq!(loaded.instance.rows()[0].coefficients().range(1), (1.0, 3.0), "{own}");
        assert_says(
            &loaded.notices.join("\n"),
            &format!("took `{own}` for the variable `{written}`"),
        );
        let wide = model_with_table(&model, format!("day;{own}\nMon;2\nTue;4"), "").unwrap();
        assert_eq!(wide.instance.objective().nominal(), [1.0, 3.0], "{own}");
    }
    let model = "max\n buy_corn + sell_corn + x(1)\nend";
    let line =
        |name| model_with_table(model, format!("row,column,lower,upper\nobjective,{name},1,3"), "");
    assert_refused(line("corn"), "`corn` fits more than one variable: `buy_corn`, `sell_corn`");
    assert_refused(line("x[-1]"), "there is no variable `x[-1]`");
}

#[test]
fn ends_may_have_other_words() {
    for (headers, line) in [
        ("worst case,typical,best case", "9,2,1"),
        ("low,base,high,note", "1,2,9,x"),
        ("P10,P50,P90", "1,2,9"),
    ] {
        let read =
            with_table(format!("row,column,{headers}\nland,corn,{line}"), "").unwrap().instance;
        let land = read.rows()[0].coefficients();
        assert_eq!((land.range(0), land.nominal()[0]), ((1.0, 9.0), 2.0), "{headers}");
    }
}

#[test]
fn probabilities_weight_the_nominal_values() {
    let long = "scenario,probability,row,column,value\nwet,0.25,gain,corn,2\ndry,0.75,gain,corn,6";
    for table in [long, "Probability,season,corn\n25%,wet,2\n75%,dry,6"] {
        let read = with_table(table, "").unwrap().instance;
        assert_eq!(read.probabilities().unwrap(), [0.25, 0.75]);
        assert_eq!(read.objective().nominal(), [5.0, 4.0]);
    }
    assert_refused(with_table(long.replace("0.75", "0.5"), ""), "sum to 0.75");
}

#[test]
fn gaps_are_settled_as_the_flag_says() {
    let table = "scenario,row,column,value\na,land,RHS,8\nb,land,RHS,\nc,land,RHS,12\n\
                 a,land,corn,3\nb,land,corn,2\nc,land,corn,n/a\na,land,beans,5";
    let land = |missing: &str| {
        let read = with_table(table, &format!("--missing {missing}")).unwrap().instance;
        read.rows()[0].coefficients().scenario(usize::from(missing != "drop")).to_vec()
    };
    assert_eq!([land("mean"), land("worst")], [[2.0, 2.0, 0.0], [2.0, 2.0, -2.0]]);
    assert_eq!(land("drop"), [3.0, 5.0]);
    let worst = with_table(table, "--missing worst").unwrap().instance;
    assert_eq!(worst.rows()[0].coefficients().scenario(2), [3.0, 2.0, 2.0]);
    let later = worst.with_scenarios_only(&[1, 2]).unwrap();
    assert_eq!(later.rows()[0].coefficients().scenarios().unwrap(), [[2.0, 2.0, 2.0]; 2]);
    assert_refused(with_table(table, ""), "line 3 … --missing");
    assert_refused(with_table(table.replace("land", "band"), "--missing worst"), "no worst value");
    let gains = with_table("day,corn\na,2\nb,\nc,6", "--missing worst").unwrap().instance;
    assert_eq!(gains.objective().scenario(1), [2.0, 4.0]);
}

#[test]
fn scenarios_keep_what_they_leave_out() {
    let table = "Scenario;Row;Column;Value\nwet;land;corn;1,5\ndry;land;rhs;8\nwet;mix;RHS;2\ndry;mix;RHS;2";
    let read = with_table(table, "").unwrap().instance;
    assert_eq!(read.scenario_names().unwrap(), ["wet", "dry"]);
    assert_eq!(
        read.rows()[0].coefficients().scenarios().unwrap(),
        [[1.5, 2.0, 0.0], [1.0, 2.0, -2.0]]
    );
    assert_eq!((read.rows()[2].lower(), read.rows()[2].upper()), (2.0, 2.0));
    assert!(read.objective().is_certain());
}

#[test]
fn objective_scenarios_stand_under_variables() {
    let tables = [
        ("beans\n5\n7", ["line 2", "line 3"]),
        ("year,BEANS,corn,note\n2030,5,3,x\n2031,7,3,\nTotal,12,6,", ["2030", "2031"]),
        ("scenario,beans\nlow,5\nhigh,7", ["low", "high"]),
        ("Yields\nbeans\tday\n5\tMon\n7\tMon", ["Mon (line 3)", "Mon (line 4)"]),
    ];
    for (table, names) in tables {
        let read = with_table(table, "").unwrap().instance;
        assert_eq!(read.objective().scenarios().unwrap(), [[3.0, 5.0], [3.0, 7.0]], "{table}");
        assert_eq!(read.scenario_names().unwrap(), names);
    }
}

#[test]
fn a_ranged_row_shows_the_right_hand_side_that_the_model_states() {
    for (band, rhs) in [("1 <= corn <= 6", 6.0), ("6 >= corn >= 1", 1.0)] {
        let model = format!("max\n gain: corn\nst\n band: {band}\nend");
        let table = format!("row,column,lower,upper\nband,RHS,{},{}", rhs - 1.0, rhs + 1.0);
        let read = with_file("table.csv", table, |table| {
            let mut options = options("");
            options.uncertainty = Some(table.to_owned());
            with_file("a.lp", model, |model| read_instance(model, &options)).unwrap().instance
        });
        let view = WorstCaseView::new(&read, &WorstCase::Values(read.nominal_scenario()));
        let WorstCaseView::Model { rows, .. } = view else { panic!("{view:?}") };
        assert_eq!(rows["band"]["RHS"], rhs);
    }
}

#[test]
fn faulty_tables_are_refused() {
    let cases = [
        (
            "lnd,corn,1,2",
            "table.csv, line 2, column 1 (`row`): there is no row `lnd`; the nearest is `land`",
        ),
        ("lnd,corn,1,2\nland,been,1,2\nlnd,oats,1,2", "`lnd` … line 3 … `been` … line 4 … `oats`"),
        ("land,bean,1,2", "column 2 … the nearest is `beans`"),
        ("land,corn,2,1", "2 is above"),
        (
            "land,corn,1,2\nland,corn,1,3",
            "`corn` in row `land` is listed twice, on line 2 and on line 3",
        ),
        ("mix,corn,1,2", "line 2: row `mix` is an uncertain equality … --adapt 'beans'"),
        ("objective,RHS,1,2", "has no right-hand side"),
    ];
    for (rows, parts) in cases {
        assert_refused(with_table(format!("row,column,lower,upper\n{rows}"), ""), parts);
    }
    let cases = [
        ("row,column,value\nland,corn,1", "either `lower` and `upper`, or `scenario` and `value`"),
        ("row,lower,upper\nland,1,2", "no column is headed `column`"),
        ("corn,beens\n1,2", "the nearest is `beans`"),
        ("cornn,beans\n1,2", "the nearest is `corn` … --scenario"),
        ("scenario,row,column,value\nwet,land,corn,2\nWet,land,beans,3", "`Wet` looks like `wet`"),
        ("variable,lower,upper\ncorn,1,2", "headed `row` … the row `objective`"),
        (",corn,beans\nlower,1,2\nupper,3,4", "line 2, column 1 … the ends of intervals"),
        (",corn,beans\nland,1,2\nband,3,4", "rows of the model … `scenario`"),
        ("a,b\n1,2", "expected the headers"),
    ];
    for (table, parts) in cases {
        assert_refused(with_table(table, ""), parts);
    }
    assert_refused(with_table("corn\n1", "--deviation 1%"), "--deviation does not apply");
}

#[test]
fn a_deviation_widens_the_objective_or_rows() {
    let read = instance("a.lp", MODEL, "--deviation 50%");
    assert_eq!(read.objective().intervals().unwrap(), (&[1.5, 2.0][..], &[4.5, 6.0][..]));
    assert!(!read.has_uncertain_rows());

    let all = load("a.lp", MODEL, "--deviation 0.5 --rows *").unwrap();
    assert_eq!(all.summary, "model: 2 variables, 3 rows, maximising, intervals, 2 rows uncertain");
    assert_eq!(
        all.instance.rows()[0].coefficients().intervals().unwrap(),
        (&[0.5, 1.0][..], &[1.5, 3.0][..])
    );
    assert_says(&all.notices[0], "skips equalities: `mix`");

    let some = load("a.lp", MODEL, "--deviation 1% --rows l?n* --rows objective").unwrap();
    assert_says(&some.summary, "objective and 1 row uncertain");
    assert_refused(load("a.lp", MODEL, "--deviation 1% --rows lnd"), "the nearest is `land`");
    assert_refused(load("a.lp", MODEL, "--deviation 1% --rows mix"), "only equalities");
    assert_refused(load("a.lp", MODEL, "--rows *"), "--rows does not apply");
    assert_says(&"10".parse::<Deviation>().unwrap_err().to_string(), "write 10% or 1000%");
    assert!("-1%".parse::<Deviation>().is_err());
}
