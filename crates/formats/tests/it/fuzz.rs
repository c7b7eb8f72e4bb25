//! Seeded damage to sound files. A reader may accept or refuse, but must not panic or hang.
//!
//! `ROBOPT_FUZZ_ROUNDS` sets the number of damaged copies of each file.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_formats::{Error, ModelFormat, instance_to_json, model_to_text};

use crate::models::{LP, MPS};
use crate::plans::plan;
use crate::support::{fixture, instance, load};
use crate::uncertainty::{MODEL, with_table};
use crate::workbooks::{sheet, workbook};

const PIECES: &[&str] = &[
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "\"",
    ":",
    "-",
    "+",
    "[",
    "]",
    "(",
    ")",
    ".",
    "0",
    "9",
    "1e999",
    "1e30",
    "-inf",
    "nan",
    "é",
    "€",
    "\u{a0}",
    "\u{feff}",
    "\0",
    "１",
    "$",
    "%",
    "#",
    "*",
    "\\",
    "<=",
    "=",
    "null",
    "Total",
    "\nEnd\n",
    "\nst\n",
    "\nRHS\n",
    "'MARKER'",
    "_lower",
    "99999999999",
];

fn damage(text: &str, random: &mut impl Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.random_range(1..5) {
        let at = random.random_range(0..=bytes.len());
        let end = bytes.len().min(at + random.random_range(0..8));
        let from = random.random_range(0..text.len());
        let piece = match random.random_range(0..8) {
            0 => &[random.random()][..],
            1 | 2 => &[],
            3 => &text.as_bytes()[from..text.len().min(from + 30)],
            _ => PIECES.choose(random).unwrap().as_bytes(),
        };
        bytes.splice(at..if random.random() { end } else { at }, piece.iter().copied());
    }
    bytes
}

fn fuzz<T>(text: &str, read: impl Fn(&[u8]) -> Result<T, Error>) {
    let rounds = std::env::var("ROBOPT_FUZZ_ROUNDS").map_or(300, |text| text.parse().unwrap());
    let (mut random, mut refused) = (Xoshiro256PlusPlus::seed_from_u64(7), 0);
    for _ in 0..rounds {
        if let Err(error) = read(&damage(text, &mut random)) {
            assert!(error.file().is_some() && !error.to_string().contains(char::is_control));
            refused += 1;
        }
    }
    assert!(0 < refused && refused < rounds, "{refused} of {rounds} refused: {text}");
}

#[test]
fn models_that_are_read_can_be_written_and_read_again() {
    let fixed = std::fs::read_to_string(fixture("formats/bakery.mps")).unwrap();
    for (name, text) in [("a.mps", MPS), ("a.mps", &fixed), ("a.lp", LP)] {
        fuzz(text, |bytes| {
            let own = load(name, bytes, "")?.instance;
            for format in [ModelFormat::Mps, ModelFormat::Lp] {
                let again = instance("model", model_to_text(&own, format).unwrap(), "");
                let constant = (own.constant() != 0.0).then_some(own.constant());
                let costs = own.objective().nominal().iter().copied().chain(constant);
                assert!(costs.eq(again.objective().nominal().iter().copied()));
                assert!(again.variables().starts_with(own.variables()));
            }
            Ok(())
        });
    }
}

#[test]
fn instances_that_are_read_can_be_written_and_read_again() {
    let json = std::fs::read_to_string(fixture("formats/crews.json")).unwrap();
    let files = [
        ("a.json", json.as_str(), ""),
        (
            "a.csv",
            "Plan\nitem;Profit (low);Profit (high);weight\n\"a\";1,5 €;2;3\nb;4;5;6\nTotal;5,5;7;9",
            "--capacity 9",
        ),
        ("a.csv", "Item,Profit,,Weight\n,x,y,\na,1,2,3\nb,4,5,6\n\nNote", "--capacity 9"),
        ("a.csv", "scenario,row,column,cost\nwet,North,Pump,1000\ndry,North,Pump,2000", ""),
        ("a.csv", "crew,p,q,Total\nN,1,,1\nS,3,4,7", ""),
    ];
    for (name, text, flags) in files {
        fuzz(text, |bytes| {
            let own = load(name, bytes, flags)?.instance;
            assert_eq!(instance("a.json", instance_to_json(&own).unwrap(), ""), own);
            Ok(())
        });
    }
}

#[test]
fn sheets() {
    let merged = r#"<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#;
    fuzz(&sheet("scenario,crew,p,q\n@47484,N,1\n,S,2,3", merged), |bytes| {
        load("a.xlsx", workbook(&[("Data", String::from_utf8_lossy(bytes).into_owned())]), "")
    });
}

#[test]
fn uncertainty_tables() {
    let tables = [
        "row,column,lower,upper\nland,corn,0.5,1000\nband,RHS,5,8000",
        "scenario,row,column,value\nwet,land,beans,100\ndry,objective,corn,200",
        "year,corn,beans\n2030,1,2\n2031,3,4",
    ];
    for table in tables {
        fuzz(table, |bytes| with_table(bytes, ""));
    }
}

#[test]
fn plans() {
    let items = instance("a.csv", "item,profit,weight\nRoof,1,1\nLifts,1,1", "--capacity 1");
    let (crews, model) = (instance("a.csv", ",p,q\nN,1,2\nS,3,4", ""), instance("a.lp", MODEL, ""));
    let cases = [
        (&items, "item,chosen\nRoof,yes\nLifts,no"),
        (&crews, "row,column\nN,q\nS,p"),
        (&crews, r#"{"status": "feasible", "solution": [1, null]}"#),
        (&model, "variable,value\ncorn,2\nbeans,0.5"),
    ];
    for (instance, text) in cases {
        fuzz(text, |bytes| plan(instance, bytes));
    }
}
