//! Writing MPS and LP.

use std::collections::HashSet;

use robopt_formats::{ModelFormat, model_to_text};
use robopt_model::{Coefficients, Instance, Row, Sense, Variable};

use crate::models::MPS;
use crate::support::{assert_says, instance};

const FORMATS: [ModelFormat; 2] = [ModelFormat::Mps, ModelFormat::Lp];

fn reread(own: &Instance, format: ModelFormat) -> Instance {
    instance("model", model_to_text(own, format).unwrap(), "")
}

#[test]
fn a_model_reads_back() {
    let own = instance("a.mps", MPS.replace("gain -7 ", ""), "");
    assert_eq!(reread(&own, ModelFormat::Mps), own);
    let lp = reread(&own, ModelFormat::Lp);
    assert_eq!((lp.variables(), lp.objective()), (own.variables(), own.objective()));
    assert_eq!((lp.sense(), lp.constant()), (own.sense(), own.constant()));
    for (row, halves) in own.rows().iter().zip(lp.rows().chunks(2)) {
        assert_eq!((halves[0].lower(), halves[1].upper()), (row.lower(), row.upper()));
        assert!(halves.iter().all(|half| half.coefficients() == row.coefficients()));
    }
}

#[test]
fn a_constant_is_the_cost_of_a_fixed_variable() {
    let own = instance("a.mps", MPS, "");
    for read in FORMATS.map(|format| reread(&own, format)) {
        assert_eq!(read.constant(), 0.0);
        assert_eq!(read.variables()[8..], [Variable::continuous(1.0, 1.0)]);
        assert_eq!(read.objective().nominal()[8], 7.0);
    }
}

#[test]
fn changed_names_are_listed_in_comments() {
    let own = instance(
        "a.csv",
        "item,profit,weight\nКрыша,5,3\neel,4,3\nint,3,2\nok,1,1",
        "--capacity 5",
    );
    let text = model_to_text(&own, ModelFormat::Lp).unwrap();
    assert_says(
        &text,
        "\\ column x0 = Крыша\n\\ column _eel = eel\n\\ column _int = int\nMaximize",
    );
    assert_says(&model_to_text(&own, ModelFormat::Mps).unwrap(), "* column x0 = Крыша\nNAME");
}

#[test]
fn any_names_become_safe_and_stay_distinct() {
    let long = "x".repeat(400);
    let names = [
        "a b",
        "a_b",
        "a\nb",
        "Café",
        "屋根",
        "窓",
        "",
        "2nd",
        "e1",
        "inflow",
        "end",
        "st",
        "free",
        "RHS",
        "ENDATA",
        "'MARKER'",
        "$x",
        "*",
        "\\",
        "x+y<=1",
        "c[1]",
        "objective",
        &long,
    ];
    let values = |len| Coefficients::certain((1..=len).map(|k| 0.1 * k as f64).collect()).unwrap();
    let row = |(j, name): (usize, &&str)| Row::new(*name, vec![j], values(1), 1e-9, f64::INFINITY);
    let rows = names.iter().enumerate().map(row).collect::<Result<_, _>>().unwrap();
    let variables = vec![Variable::integer(0.0, f64::INFINITY); names.len()];
    let own = Instance::model(Sense::Min, variables, values(names.len()), rows).unwrap();
    let own = own.with_variable_names(names.map(String::from).into()).unwrap();
    for format in FORMATS {
        let read = reread(&own, format);
        assert_eq!((read.variables(), read.objective()), (own.variables(), own.objective()));
        assert!(read.rows().iter().map(Row::columns).eq(own.rows().iter().map(Row::columns)));
        let written: HashSet<_> = read.variable_names().unwrap().iter().collect();
        assert!(
            written
                .iter()
                .all(|name| name.len() < 256 && name.bytes().all(|b| b.is_ascii_graphic()))
        );
        assert_eq!([read.variable_name(1), read.variable_name(3)], ["a_b", "Cafe"]);
    }
}

#[test]
fn an_uncertain_instance_is_refused() {
    let own = instance("a.mps", MPS, "--deviation 1%");
    assert!(FORMATS.iter().all(|&format| model_to_text(&own, format).is_err()));
}
