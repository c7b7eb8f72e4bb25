//! Three-point estimates, summaries of groups, and nominal values.

use robopt_model::{Coefficients, Kind};

use crate::support::{assert_refused, assert_says, instance, load};

const CAPACITY: &str = "--capacity 9";

fn estimate() -> Coefficients {
    let interval = Coefficients::from_intervals(vec![1.0, 3.0], vec![9.0, 5.0]).unwrap();
    interval.with_nominal(vec![2.0, 5.0]).unwrap()
}

fn items(header: &str) -> String {
    format!("item,{header},weight\na,1,2,9,5\nb,3,5,5,4")
}

#[test]
fn three_points_are_an_interval_with_a_typical_value() {
    let headers = [
        "profit min,profit most likely,profit max",
        "Profit (minimum),Profit (mode),Profit (maximum)",
        "ProfitLow,ProfitMostLikely,ProfitHigh",
        "profit_low,profit_expected,profit_high",
        "profit min,profit attendu,profit max",
        "profit low,profit best,profit high",
        "profit_min,profit_mid,profit_max",
        "Min profit,Most likely profit,Max profit",
        "Pessimistic profit (€),Realistic profit (€),Optimistic profit (€)",
        "profit optimistic,profit likely,profit pessimistic",
        "Profit worst case,Profit best guess,Profit best case",
        "Profit worst,Profit,Profit best",
        "profit P10,profit P50,profit P90",
        "profit P90,profit P50,profit P10",
        "Profit - low estimate,Profit - best estimate,Profit - high estimate",
        "\"('profit', 'min')\",\"('profit', 'median')\",\"('profit', 'max')\"",
    ];
    for header in headers {
        let loaded = load("a.csv", items(header), CAPACITY).unwrap();
        assert_eq!(*loaded.instance.objective(), estimate(), "{header}");
        assert_says(&loaded.notices[0], "as an interval, with … as its typical value");
    }
}

#[test]
fn three_cases_stay_scenarios_with_a_notice() {
    for header in ["profit_low,profit_mid,profit_high", "profit_worst,profit_base,profit_best"] {
        let loaded = load("a.csv", items(header), CAPACITY).unwrap();
        assert_eq!(loaded.instance.scenario_count(), 3);
        assert_says(&loaded.notices[0], "as three scenarios … `profit likely`");
    }
    let beside = instance("a.csv", items("profit_2030,Expected profit,profit_2031"), CAPACITY);
    assert_eq!(beside.scenario_names().unwrap(), ["2030", "2031"]);
    let risks = "item,profit,weight,risk,priority\na,1,2,low,high";
    assert_eq!(instance("a.csv", risks, CAPACITY).kind(), Kind::Certain);
}

#[test]
fn an_estimate_out_of_order_is_refused() {
    let cases = [
        ("profit min,profit likely,profit max", "c,1,7,6,1", "line 4, column 3 … 7 is outside"),
        (
            "profit worst,profit likely,profit best",
            "c,6,5,4,1",
            "line 4 … 6 is above … other names",
        ),
    ];
    for (header, line, parts) in cases {
        assert_refused(load("a.csv", format!("{}\n{line}", items(header)), CAPACITY), parts);
    }
}

#[test]
fn summaries_of_groups_are_read_as_pandas_writes_them() {
    let rows = "N,p,1,2,9\nN,q,3,5,5";
    let tables = [
        format!(",,h,h,h\n,,min,mean,max\ncrew,job,,,\n{rows}"),
        format!("crew,job,h,h,h\n,,min,mean,max\n{rows}"),
        "h,h,h,,\nmin,mean,max,,\n,,,job,crew\n1,2,9,p,N\n3,5,5,q,N".to_owned(),
        ",,h,h,h,h\n,,min,mean,max,<lambda_0>\ncrew,job,,,,\nN,p,1,2,9,8\nN,q,3,5,5,4".to_owned(),
        format!("crew,job,min,mean,max\n{rows}"),
        format!("Roster\n\n,,h,,\ncrew,job,min,mean,max\n{rows}"),
        ",crew,job,h,h,h\n,,,min,mean,max\n0,N,p,1,2,9\n1,N,q,3,5,5".to_owned(),
        ",,h,h,h,km,km\n,,max,min,mean,min,max\ncrew,job,,,,,\nN,p,9,1,2,0,1\nN,q,5,3,5,0,1"
            .to_owned(),
        "crew,job,count,mean,std,min,25%,50%,75%,max\nN,p,4,2,3,1,1,1.5,2,9\nN,q,1,5,,3,5,5,5,5"
            .to_owned(),
    ];
    for table in tables {
        let read = instance("a.csv", &table, "--row crew --column job --cost h");
        assert_eq!(*read.objective(), estimate(), "{table}");
    }
    let tables = [
        ",profit,profit,profit,weight\n,min,mean,max,mean\nitem,,,,\na,1,2,9,5\nb,3,5,5,4",
        ",Profit,,,\nItem,Min,Most likely,Max,Weight\na,1,2,9,5\nb,3,5,5,4",
    ];
    let expected = instance("a.csv", items("profit_lower,profit,profit_upper"), CAPACITY);
    for table in tables {
        assert_eq!(instance("a.csv", table, CAPACITY), expected, "{table}");
    }
    assert_refused(load("a.csv", "row,column,mean,std\nN,p,4,1", ""), "(`std`) … a spread");
}

#[test]
fn a_long_table_may_give_nominal_values() {
    let table = |second: &str| {
        format!(
            "scenario,item,profit,profit_nominal,weight\nx,a,1,2,5\nx,b,3,,4\ny,a,9,{second},5\ny,b,5,5,4"
        )
    };
    for second in ["2", ""] {
        assert_eq!(instance("a.csv", table(second), CAPACITY).objective().nominal(), [2.0, 5.0]);
    }
    assert_refused(load("a.csv", table("3"), CAPACITY), "line 4 … is 3 here, but 2 on line 2");
}
