//! Parameters and stages.

use robopt_formats::{Error, Loaded, instance_to_json, read_instance, read_test};
use robopt_model::{Instance, Parametric};

use crate::support::{assert_refused, assert_says, fixture, instance, load, options, with_file};
use crate::uncertainty::model_with_table;

const SHOP: &str = "max
 gain: 10 sell - 2 buy + [ - 2 price * buy ] / 2
st
 market: sell - demand <= 0
 stock: sell + left + [ - buy * rate ] = 0
 dear_or_poor: price - 2 rate <= 1
bounds
 1 <= price <= 3
 5 <= demand <= 9
 0.5 <= rate <= 1
end";

const FLAGS: &str = "--parameters price,demand,rate --adapt sell,left";

const LOTS: &str = "min
 make(1) + make(2) + stock(1) + stock(2)
st
 c_e_balance(1)_: make(1) - stock(1) = 80
 c_e_balance(2)_: make(2) + stock(1) - stock(2) = 120
 room: make(1) + make(2) <= 300
end";

const DEMANDS: &str = "row,column,lower,upper\nbalance[1],RHS,70,95\nbalance[2],RHS,100,130";

fn parametric(instance: &Instance) -> &Parametric {
    instance.parametric().unwrap()
}

/// The objective and each row, as text, where the parameters have the values of these names.
fn at(instance: &Instance, values: &[(&str, f64)]) -> Vec<String> {
    let value = |name: &String| values.iter().find(|(own, _)| own == name).unwrap().1;
    let values = parametric(instance).parameters().names().iter().map(value).collect();
    let known = instance.at(&instance.scenario_with(values).unwrap()).unwrap();
    let sum = |columns: &[usize], values: &[f64]| {
        let terms = columns.iter().zip(values).filter(|(_, value)| **value != 0.0);
        let mut terms: Vec<_> = terms.map(|(&j, value)| (known.variable_name(j), value)).collect();
        terms.sort_by(|one, other| one.0.cmp(&other.0));
        terms.iter().map(|(name, value)| format!("{value:+} {name} ")).collect::<String>()
    };
    let all: Vec<usize> = (0..known.variables().len()).collect();
    let rows = known.rows().iter().map(|row| {
        format!(
            "{}in [{}, {}]",
            sum(row.columns(), row.coefficients().nominal()),
            row.lower(),
            row.upper()
        )
    });
    [sum(&all, known.objective().nominal())].into_iter().chain(rows).collect()
}

fn with_stages(stages: &str, flags: &str) -> Result<Loaded, Error> {
    with_file("stages.csv", stages, |stages| {
        with_file("table.csv", DEMANDS, |table| {
            let mut options = options(flags);
            (options.stages, options.uncertainty) = (Some(stages.into()), Some(table.into()));
            with_file("a.lp", LOTS, |model| read_instance(model, &options))
        })
    })
}

#[test]
fn parameters_shift_constants_and_multiply_variables() {
    let read = instance("a.lp", SHOP, FLAGS);
    assert_eq!(
        at(&read, &[("price", 3.0), ("demand", 6.0), ("rate", 0.75)]),
        ["-5 buy +10 sell ", "+1 sell in [-inf, 6]", "-0.75 buy +1 left +1 sell in [0, 0]"]
    );
    let shared = parametric(&read);
    assert_eq!(shared.parameters().rows()[0].name(), "dear_or_poor");
    assert_eq!(shared.parameters().nominal(), [2.0, 7.0, 0.75]);
    assert_eq!([0, 1, 2].map(|j| shared.adapts(j)), [true, false, true]);
    assert!(instance_to_json(&read).is_err());
}

#[test]
fn products_are_read_as_each_tool_writes_them() {
    let values = [("price", 3.0), ("demand", 6.0), ("rate", 0.75)];
    let expected = [
        "-3 buy -9 hire +10 sell ",
        "+1 sell in [-inf, 6]",
        "-0.75 buy -3 hire +1 sell in [-inf, 1]",
    ];
    for file in ["gurobi.lp", "gurobi.mps", "pyomo.lp", "pyomo.mps", "highs.lp", "highs.mps"] {
        // HiGHS has products in the objective only.
        let (names, rows) =
            if file.starts_with("highs") { ("price,demand", 2) } else { ("price,demand,rate", 3) };
        let path = fixture(&format!("formats/products/{file}"));
        let read = read_instance(&path, &options(&format!("--parameters {names}"))).unwrap();
        assert_eq!(at(&read.instance, &values), expected[..rows], "{file}");
        assert_eq!(read.notices, [""; 0], "{file}");
    }
    let whole =
        "ROWS\n N cost\nCOLUMNS\n x cost 1\nBOUNDS\n UP B p 4\nQMATRIX\n x p 3\n p x 3\nENDATA";
    assert_eq!(at(&instance("a.mps", whole, "--parameters p"), &[("p", 2.0)]), ["+7 x "]);
}

#[test]
fn patterns_are_written_as_in_the_modelling_tool() {
    let model = "min\n ship(a_b) + ship(a_c) + ship_cost\nst\n ship(a_b) + ship(a_c) + ship_cost - d >= 0\nbounds\n d <= 1\nend";
    for (pattern, expected) in [
        ("ship[a,c],ship_cost", [false, true, true]),
        ("ship[a,*]", [true, true, false]),
        ("ship", [true, true, false]),
        ("ship*", [true, true, true]),
    ] {
        let read = instance("a.lp", model, &format!("--parameters d --adapt {pattern}"));
        assert_eq!([0, 1, 2].map(|j| parametric(&read).adapts(j)), expected, "{pattern}");
    }
}

#[test]
fn a_table_gives_intervals_or_scenarios() {
    let table = "Parameter;Lower;Upper;Nominal\ndemand;2;20;5";
    let read = model_with_table(SHOP, table, FLAGS).unwrap().instance;
    let set = parametric(&read).parameters();
    assert_eq!(
        (set.range(1), set.nominal(), set.rows().len()),
        ((2.0, 20.0), &[2.0, 5.0, 0.75][..], 1)
    );

    let long = "scenario,parameter,value\nwet,price,1\nwet,demand,2\nwet,rate,3\ndry,price,4\ndry,demand,5\ndry,rate,6";
    for table in ["name,rate,price,demand\nwet,3,1,2\ndry,6,4,5", long] {
        let loaded = model_with_table(SHOP, table, FLAGS).unwrap();
        assert_eq!(
            parametric(&loaded.instance).parameters().listed().unwrap(),
            [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]
        );
        assert_eq!(loaded.instance.scenario_names().unwrap(), ["wet", "dry"]);
        assert_says(&loaded.notices.join("\n"), "the scenarios replace … `dear_or_poor`");
    }
}

#[test]
fn rows_may_stand_in_for_bounds() {
    let model = "min\n x\nst\n x - a - b >= 0\n a + 2 b <= 8\n a >= 2\nend";
    let loaded = load("a.lp", model, "--parameters a,b").unwrap();
    let set = parametric(&loaded.instance).parameters();
    assert_eq!([set.range(0), set.range(1)], [(2.0, 8.0), (0.0, 3.0)]);
    assert_says(&loaded.notices[0], "took the intervals of `a`, `b` from the rows");
}

#[test]
fn the_entries_of_an_ordinary_table_become_parameters() {
    let read = model_with_table(LOTS, DEMANDS, "--adapt stock").unwrap().instance;
    assert_eq!(parametric(&read).parameters().nominal(), [80.0, 120.0]);
    let known = at(&read, &[("balance[1]:RHS", 90.0), ("balance[2]:RHS", 101.0)]);
    assert_eq!(
        known[1..3],
        ["+1 make(1) -1 stock(1) in [90, 90]", "+1 make(2) +1 stock(1) -1 stock(2) in [101, 101]"]
    );
    assert_refused(
        model_with_table(LOTS, DEMANDS, ""),
        "table.csv, line 2: … equality … --adapt 'stock*'",
    );
}

#[test]
fn test_data_keep_the_order_of_the_parameters() {
    with_file("table.csv", DEMANDS, |table| {
        let mut options = options("--adapt stock");
        options.uncertainty = Some(table.into());
        let loaded = with_file("a.lp", LOTS, |model| read_instance(model, &options)).unwrap();
        let test = "scenario,row,column,value\nA,room,RHS,250\nB,c_e_balance(2)_,RHS,140";
        let test = with_file("test.csv", test, |test| read_test(test, &loaded, &options)).unwrap();
        let set = parametric(&test.instance).parameters();
        assert_eq!(set.names(), ["balance[1]:RHS", "balance[2]:RHS", "room:RHS"]);
        assert_eq!(set.listed().unwrap(), [[80.0, 120.0, 250.0], [80.0, 140.0, 300.0]]);
    });
}

#[test]
fn a_table_of_stages_takes_names_patterns_and_rows() {
    for (table, flags) in [
        ("name,stage\nbalance[2],2\nstock*,2\nstock[1],1\nmake[2],1", ""),
        ("Stage;Variable\n1;*(?)\n0;make(1)\n2;stock(2)\n2;balance[2]:RHS", ""),
        ("balance[2],2\nstock[1],1\nmake[2],1", "--adapt stock"),
    ] {
        let read = with_stages(table, flags).unwrap().instance;
        assert_eq!([0, 1, 2, 3].map(|j| parametric(&read).stage(j)), [0, 1, 1, 2], "{table}");
        assert_eq!(parametric(&read).parameters().stages(), [1, 2]);
    }
    for (lines, parts) in [
        ("stock*,1.5", "stages.csv, line 2, column 2 … `stock*` is 1.5; expected a whole number"),
        ("stock*,-1", "expected a whole number"),
        ("stock*,late", "found `late`"),
        ("stok(1),1\nbuy*,1", "`stok(1)`; the nearest is `stock(1)` … line 3 … `buy*`"),
        ("stock*,1\n*(2),2", "`stock(2)` has stage 2 here and stage 1 on line 2"),
        ("balance[1],0", "`balance[1]:RHS` has stage 0"),
    ] {
        assert_refused(with_stages(&format!("name,stage\n{lines}"), ""), parts);
    }
}

#[test]
fn faults_are_named_with_a_way_out() {
    for (flags, parts) in [
        ("", "line 2: quadratic terms such as `price` times `buy` in the objective … --parameters"),
        ("--parameters prize*", "--parameters `prize*` matches no column; the nearest is `price`"),
        ("--parameters *", "`price` times `buy` in the objective is a product of two parameters"),
        ("--parameters price,rate --adapt sold", "--adapt `sold` matches no variable"),
        ("--parameters price,rate --adapt rate", "matches only parameters"),
        ("--parameters price,rate,left", "none for `left`; give it both bounds … --uncertainty"),
        ("--parameters price,rate", "`stock` is an uncertain equality … --adapt 'left'"),
        ("--parameters price,rate --policy exact", "--adapt or --stages"),
        ("--parameters price,rate --deviation 5%", "--deviation does not apply"),
        ("--adapt sell", "nothing is uncertain"),
    ] {
        assert_refused(load("a.lp", SHOP, flags), parts);
    }
    for (from, to, parts) in [
        ("\nend", "\ngeneral\n demand\nend", "a parameter cannot be integer: `demand`"),
        ("\nend", "\ngeneral\n sell\nend", "`sell` is integer"),
        ("price * buy", "price * sell", "`price` multiplies `sell`"),
        ("2 rate <= 1", "2 rate <= -5", "the polytope is empty … `dear_or_poor`"),
        ("5 <= demand", "12 <= demand", "`demand` must lie between 12 and 9"),
    ] {
        assert_refused(
            load("a.lp", SHOP.replace(from, to), &format!("{FLAGS} --policy affine")),
            parts,
        );
    }
    for (table, parts) in [
        ("price,demand\n1,2\n3,4", "has no value for `rate`"),
        (
            "parameter,lower,upper\ndemmand,1,2",
            "there is no parameter `demmand`; the nearest is `demand`",
        ),
        ("row,column,lower,upper\nmarket,RHS,1,2", "expected `parameter,lower,upper`"),
    ] {
        assert_refused(model_with_table(SHOP, table, FLAGS), parts);
    }
    assert_refused(
        model_with_table(LOTS, "parameter,lower,upper\nmake(1),1,2", ""),
        "--parameters",
    );
}
