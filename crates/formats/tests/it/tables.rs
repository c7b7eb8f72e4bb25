//! Text tables: each form, the ways in which people save them, and what is refused.

use robopt_model::{Instance, Kind};

use crate::support::{assert_refused, assert_says, instance, load};

const CAPACITY: &str = "--capacity 9";

fn knapsack(rest: &str) -> Instance {
    let text = format!(r#"{{"format": 1, "problem": "knapsack", "capacity": 9, {rest}}}"#);
    instance("a.json", text, "")
}

/// Checks that each table gives `expected`.
#[track_caller]
fn check(expected: &Instance, flags: &str, tables: &[&str]) {
    for table in tables {
        assert_eq!(instance("a.csv", table, flags), *expected, "{table}");
    }
}

fn plain() -> Instance {
    knapsack(
        r#""profits": [1234.5, -20, 7], "weights": [2.5, 3, 4], "names": {"items": ["A b", "Café", "C"]}"#,
    )
}

#[test]
fn layouts_give_the_clean_result() {
    let rows = "A b,1234.5,2.5\nCafé,-20,3\nC,7,4";
    let clean = format!("item,profit,weight\n{rows}");
    let tables = [
        clean.clone(),
        format!("\u{feff}{}\r\n", clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r"),
        clean.replace('\n', "\r\r\n"),
        clean.replace('\n', ",\n\n,,\n"),
        clean.replace(',', "\t"),
        clean.replace(',', " , "),
        clean.replace(',', ";").replace('.', ","),
        clean.replace("é", "e\u{301}").replace(' ', "\u{a0}"),
        format!("sep=;\n{}", clean.replace(',', ";")),
        format!("Profit plan, weight limited\nYear:,2031\n\n{clean}"),
        format!("# Exported, 2031\n{clean}\n# end"),
        format!(" ITEMS ,Profit (€),Weight [kg]\n{rows}"),
        format!("Project,Profit,weight_kg\n{rows}"),
        format!("item,profit,weight\n,€,kg\n{rows}"),
        format!("{clean}\nTotal,1221.5,9.5\nchecked twice"),
        format!("{clean}\n,1222,9.5"),
        format!("{clean}\nAll,1221.5,9.5\nAverage,407.17,3.17"),
        format!("{clean}\nTotal,#REF!,#REF!\n,0,0\n,,,a side note,5"),
        format!("item,profit,weight\nTotal,1221.5,9.5\n{rows}"),
        clean.replace("\nCafé", "\nNorth total,1234.5,2.5\nCafé"),
        format!("item,profit,Weight (lb)\n{rows}"),
        format!("{clean}\nGrand total:,,9.5\nAverage,407.17,3.17"),
        format!("{clean}\n\nPrepared by the office\nBudget:,9"),
        format!("{clean}\nSource: estimates, rounded"),
        clean.replace("\nC,", "\nSubtotal,1214.5,5.5\nitem,profit,weight\nC,"),
        "weight,notes,profit,item\n2.5, \"x, y\",1234.5, \"A b\"\n3,\"one\ntwo\",-20,Café\n4,5\" pipe,7,C".to_owned(),
        "| item | profit | weight |\n|---|--:|--:|\n| A b | 1234.5 | 2.5 |\n| Café | -20 | 3 |\n| C | 7 | 4 |".to_owned(),
        "item,profit,weight\nA b,\"$1,234.50\",2.5 kg\nCafé,($20.00),3 kg\nC,7,4 kg".to_owned(),
        "item;profit;weight\nA b;1.234,50 €;2,5\nCafé;−20 €;3\nC;7,- €;4".to_owned(),
        "item;profit;weight\nA b;1\u{202f}234,5;250%\nCafé;20-;300 %\nC;7;400%".to_owned(),
    ];
    check(&plain(), CAPACITY, &tables.each_ref().map(String::as_str));
    check(
        &plain().with_objective_name("NPV").with_weight_name("cost").unwrap(),
        "--capacity 9 --item id --profit npv --weight Cost",
        &[&format!("ID,NPV (k€),cost\n{rows}")],
    );
}

#[test]
fn code_pages_are_read_with_a_notice() {
    let text = b"item,profit,weight\nA b,1234.5,2.5\nCaf\xe9,-20,3\nC,7,4";
    let loaded = load("a.csv", text, CAPACITY).unwrap();
    assert_eq!(loaded.instance, plain());
    assert_says(&loaded.notices[0], "a.csv: line 3 … windows-1252 … `Café` … --encoding");
    let greek = instance("a.csv", text, "--capacity 9 --encoding windows-1253");
    assert_eq!(greek.variable_name(1), "Cafι");
    assert_refused(
        load("a.csv", text, "--capacity 9 --encoding utf-8"),
        "line 3: … not valid UTF-8",
    );
}

#[test]
fn scenarios_may_be_wide_or_long() {
    let expected = knapsack(
        r#""profits": {"scenarios": [[1, 2], [3, 4]]}, "weights": [5, 6],
           "names": {"items": ["a", "b"], "scenarios": ["2030", "2031"]}"#,
    );
    let tables = [
        "item,weight,profit_2030,profit_2031\na,5,1,3\nb,6,2,4",
        "item,Profit (2030),Profit (2031),Weight 2031,Weight 2030\na,1,3,5,5\nb,2,4,6,6",
        "item,2030 profit (€),2031 profit (€),weight,profit_note\na,1,3,5,fine\nb,2,4,6,",
        "item,profit2030,profit2031,profit_total,weight\na,1,3,4,5\nb,2,4,6,6",
        "Item,Profit,,Weight\n,2030,2031,\na,1,3,5\nb,2,4,6",
        "scenario,item,profit,weight\n2030,a,1,5\n2031,b,4,6\n2030,b,2,6\n2031,a,3,5",
        "scenario,item,profit,weight\n2030,a,1,5\n2030,b,2,6\n2030 total,,3,11\n2031,a,3,5\n2031,b,4,6\n2031 total,,7,11",
    ];
    check(&expected, CAPACITY, &tables);
    let summary = load("a.csv", tables[0], CAPACITY).unwrap().summary;
    assert_eq!(summary, "knapsack: 2 items, 2 scenarios, profits uncertain");
}

#[test]
fn intervals_have_many_spellings() {
    let expected = knapsack(
        r#""profits": {"lower": [1], "upper": [3]}, "weights": [5], "names": {"items": ["a"]}"#,
    );
    let headers = [
        "profit_lower,profit_upper",
        "Profit (lower),Profit (upper)",
        "ProfitLow,ProfitHigh",
        "profit_lb,profit_ub",
        "Min profit,Max profit",
        "Profit - low guess (k€),Profit - high guess (k€)",
    ];
    for header in headers {
        check(&expected, CAPACITY, &[&format!("item,{header},weight\na,1,3,5")]);
    }
    check(
        &expected,
        CAPACITY,
        &["item,profit_lower,profit_upper,weight_lower,weight_upper\na,1,3,5,5"],
    );
    let read =
        |header: &str| instance("a.csv", format!("item,{header},weight\na,1,2,9,5"), CAPACITY);
    assert_eq!(read("profit_lower,profit,profit_upper").objective().nominal(), [2.0]);
    assert_eq!(read("profit_low,profit_mid,profit_high").kind(), Kind::Scenarios);
}

#[test]
fn assignments_may_be_lists_or_matrices() {
    let json = r#"{"format": 1, "problem": "assignment", "sense": "max", "costs": [[1, null], [3, 4.5]],
                   "names": {"rows": ["N", "S"], "columns": ["p", "q"]}}"#;
    let expected = instance("a.json", json, "");
    let tables = [
        "row,column,cost\nN,p,1\nS,q,4.5\nS,p,3",
        "row,column,cost\nN,p,1\nS,q,4.5\nS,p,3\nTotal,,8.5",
        ",p,q\nN,1,\nS,3,4.5",
        "Crews\n\ncrew;p;q\nN;1\nS;3;4,5",
        ",p,q,Total,Remarks\nN,1,,1,new\nS,3,4.5,7.5,\nTotal,4,4.5,8.5,",
        ",,\n,,p,q\n,N,1,\n,S,3,4.5",
        "p,q,\n1,,N\n3,4.5,S",
    ];
    check(&expected, "--sense max", &tables);
    let own = "--sense max --row crew --column job --cost h";
    check(&expected.with_objective_name("h"), own, &["job,h,crew\np,1,N\nq,4.5,S\np,3,S"]);

    let long =
        instance("a.csv", "scenario,row,column,cost\nx,N,p,1\nx,N,q,2\ny,N,q,4\ny,N,p,3", "");
    assert_eq!(long.objective().scenarios().unwrap(), [[1.0, 2.0], [3.0, 4.0]]);
    check(
        &long,
        "",
        &["row,column,cost_x,cost_y\nN,p,1,3\nN,q,2,4", "scenario,crew,p,q\nx,N,1,2\ny,N,3,4"],
    );
}

#[test]
fn a_number_that_reads_two_ways_needs_evidence_or_a_flag() {
    let table = |profit: &str, weight: &str| format!("item;profit;weight\na;{profit};{weight}");
    let profit =
        |table: String, flags: &str| instance("a.csv", table, flags).objective().nominal()[0];
    assert_refused(
        load("a.csv", table("1.234", "2"), CAPACITY),
        "line 2, column 2 (`profit`): `1.234` reads two ways … --decimal point … --decimal comma",
    );
    assert_refused(load("a.csv", "item,profit,weight\na,\"1,234\",2", CAPACITY), "reads two ways");
    assert_eq!(profit(table("1.234", "2"), "--capacity 9 --decimal comma"), 1234.0);
    assert_eq!(profit(table("1.234", "2"), "--capacity 9 --decimal point"), 1.234);
    assert_eq!(profit(table("1.234", "2.5"), CAPACITY), 1.234);
    assert_eq!(profit(table("$1,234", "2"), CAPACITY), 1234.0);
    assert_eq!(profit("item,profit,weight\na,1.234,2".to_owned(), CAPACITY), 1.234);
    let settled = load("a.csv", table("1.234", "2,5"), CAPACITY).unwrap();
    assert_says(&settled.notices[0], "read `1.234` on line 2 as 1234, going by `2,5`");
}

#[test]
fn doubtful_totals_need_a_flag_and_like_names_do_not() {
    let (header, rows) = ("item,profit,weight", "a,1,1\nb,2,2\nc,4,3");
    let tables = |odd: &str| {
        [(2, format!("{header}\n{odd}\n{rows}")), (5, format!("{header}\n{rows}\n{odd}"))]
    };
    let count = |table: &str, flags: &str| instance("a.csv", table, flags).variables().len();
    let doubtful = ["Total,5,1", "Everything,7,6", "Total 2031,7.5,6"];
    for (line, table) in doubtful.into_iter().flat_map(tables) {
        let parts = format!("line {line}: … --totals skip … --totals keep");
        assert_refused(load("a.csv", &table, CAPACITY), &parts);
        assert_eq!(count(&table, "--capacity 9 --totals skip"), 3);
        assert_eq!(count(&table, "--capacity 9 --totals keep"), 4);
    }
    let names = ["Total refit,3,2", "=SUM(A1),3,2", "Max,4,3", "#4,1,1", "<script>,1,1", "All,3,2"];
    for (_, table) in names.into_iter().flat_map(tables) {
        assert_eq!(count(&table, CAPACITY), 4, "{table}");
    }
}

#[test]
fn faulty_knapsacks_are_refused() {
    let cases = [
        ("a,1,2\n\nb,n/a,2", "line 4, column 2 (`profit`): found `n/a`"),
        ("a,1,2\nb,x,2\nTotal,9,4", "line 3, column 2"),
        ("\"a\nb\",1,2\nc,1,", "line 4, column 3 (`weight`): the cell is empty"),
        ("a,1,2\nb,,", "line 3, column 2 (`profit`): the cell is empty"),
        ("a,1,2\n,1,3", "line 3, column 1 (`item`): the cell is empty"),
        ("a,1,-2", "column 3 … the weight is -2"),
        ("a,1,2\nb,1,2\na,1,2", "`a` is listed twice, on line 2 and on line 4 … --scenario"),
        ("a,1,234,2", "line 2, column 4: the line has more cells"),
        ("a,1.5,2\nb,\"2,5\",2", "line 3 … another decimal mark than `1.5` on line 2"),
        ("a,$1,2\nb,€2,2", "line 3 … not in the same unit"),
        ("a,5%,2\nb,6,2", "not in the same unit"),
        ("a,5k,2", "found `5k`"),
        ("a,1e200,2", "too large"),
        ("\"a,1,2\nb,1,2", "line 2: a quotation mark"),
        ("a,\u{1b}[2J,2", "found `\\u{1b}[2J`"),
        ("", "no data below the header"),
    ];
    for (rows, parts) in cases {
        assert_refused(load("a.csv", format!("item,profit,weight\n{rows}"), CAPACITY), parts);
    }
    let cases = [
        (
            "item,profit,weight,note\na,1,234,2,\nb,1,2,",
            "line 2, column 4: the line has more cells",
        ),
        ("item,profit_lower,profit_upper,weight\na,3,2,1", "line 2, column 2 … 3 is above … 2"),
        ("item,profit_lower,weight\na,3,1", "only one end"),
        ("item,profit,Profit,weight\na,1,2,3", "column 3 … repeats column 2"),
        ("item,value,weight\na,3,1", "no column is headed `profit` … `value` … --profit"),
        ("item,low,high,weight\na,1,2,3", "--profit … `profit_lower` and `profit_upper`"),
        ("item,profit_mean,profit_sd,weight\na,9,1,3", "column 3 (`profit_sd`) … a spread"),
        ("item,profit,profit_a,profit_b,weight\nx,1,2,3,4", "--profit profit"),
        ("item,profit_a,profit_b,weight_a\nx,1,2,3", "scenario `b` has no column for the weight"),
        ("item,profit_a,profit_b,weight_a,weight_c\nx,1,2,3,4", "scenario `b` has no column"),
        ("item,profit_a,profit_b,weight_lower,weight_upper\nx,1,2,3,4", "one or the other"),
        (
            "scenario,item,profit,weight\nx,a,1,1\nx,b,1,1\ny,a,1,1",
            "line 3: scenario `y` lacks the item `b`",
        ),
    ];
    for (table, parts) in cases {
        assert_refused(load("a.csv", table, CAPACITY), parts);
    }
}

#[test]
fn faulty_assignments_are_refused() {
    let cases = [
        ("scenario,row,column,cost\nx,a,p,1\ny,a,q,1\nx,a,p,2", "twice, on line 2 and on line 4"),
        (
            "scenario,row,column,cost\nx,a,p,1\nx,a,q,1\ny,a,p,2",
            "`y` lacks the pair of `a` and `q`",
        ),
        ("row,column,cost\nNorth,p,1\nnorth,q,2", "line 3 … `north` looks like `North` on line 2"),
        ("row,column,cost\na,p,", "the cell is empty"),
        ("scenario,row,column,cost_lower,cost_upper\nx,a,p,1,2", "cannot also have intervals"),
        ("crew,job,cost\na,p,1", "no column is headed `row` … --row … --capacity"),
        ("crew,job,hours\na,p,1", "--row, --column and --cost"),
        (",p,q\na,1,x\nb,2,3", "line 2, column 3 (`q`): found `x` … an empty cell forbids"),
        (",p,p\na,1,2", "repeats column 2"),
        ("7,3\n2,5", "look like costs"),
        ("p,q\n7,3\n2,5", "look like costs"),
        ("a,7,3\nb,2,5", "look like costs"),
        ("scenario,crew,p,q\nx,a,1,\ny,a,1,2", "empty in every scenario"),
        ("just some words", "no header that is known"),
        (" \n", "is empty"),
    ];
    for (table, parts) in cases {
        assert_refused(load("a.csv", table, ""), parts);
    }
    let diagonal: String = (0..6000).map(|i| format!("r{i},c{i},1\n")).collect();
    assert_refused(load("a.csv", format!("row,column,cost\n{diagonal}"), ""), "too many");
}

#[test]
fn flags_must_suit_the_table() {
    let (items, pairs) = ("item,profit,weight\na,1,2", "row,column,cost\na,p,1");
    let cases = [
        (items, "", "needs --capacity"),
        (items, "--capacity 1 --sense min", "maximises"),
        (items, "--capacity 1 --cost profit", "--cost does not apply"),
        (items, "--capacity 1 --sheet 1", "--sheet does not apply"),
        (items, "--capacity 1 --scenario year", "no column is headed `year`"),
        (items, "--capacity 1 --separator ;", "--separator"),
        (pairs, "--capacity 1", "--capacity does not apply"),
        (pairs, "--deviation 1%", "--deviation does not apply"),
    ];
    for (table, flags, parts) in cases {
        assert_refused(load("a.csv", table, flags), parts);
    }
}

#[test]
fn what_is_left_out_is_said() {
    let table = "Plan\nitem,owner,profit,weight\na,Kim,1,2\nb,Lee,2,2\nTotal,,3,4\n\nDraft only";
    let notices = load("a.csv", table, CAPACITY).unwrap().notices.join("\n");
    assert_says(&notices, "`Plan` … line 7 (`Draft only`) … column `owner` … line 5 (`Total`)");
    assert_eq!(load("a.csv", "item,profit,weight\na,1,2", CAPACITY).unwrap().notices, [""; 0]);
}

#[test]
fn data_that_may_be_a_footer_are_pointed_out() {
    let notices = |table: &str| load("a.csv", table, "").unwrap().notices.join("\n");
    assert_says(&notices(",p,q\nN,1,2\nS,3,5\n\nRate,35"), "read line 5 (`Rate`) as data");
    assert_eq!(notices(",p,q\n\nN,1,2\n\nS,3,5\n\nE,2,2"), "");
}
