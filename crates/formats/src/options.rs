//! What a user can say about a file. Each option is named in messages by its command-line flag.

use std::path::PathBuf;
use std::str::FromStr;

use robopt_model::{Policy, Sense};

use crate::Error;
use crate::error::refuse;

/// How to read a file. An option that does not apply to the file is an error.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// `--capacity`: the capacity of a knapsack.
    pub capacity: Option<f64>,
    /// `--sense`: whether to minimise or maximise, where the file does not say.
    pub sense: Option<Sense>,
    /// The user's own headers.
    pub headers: Headers,
    /// `--sheet`: the name of a workbook's sheet, or its number from 1.
    pub sheet: Option<String>,
    /// `--plan-sheet`: the same for the workbook of a plan.
    pub plan_sheet: Option<String>,
    /// `--test-sheet`: the same for the workbook of test scenarios.
    pub test_sheet: Option<String>,
    /// `--separator`: what separates the cells of a text table.
    pub separator: Option<Separator>,
    /// `--decimal`: the decimal mark of a table's numbers.
    pub decimal: Option<DecimalMark>,
    /// `--encoding`: the encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// `--totals`: what to do with a line of a table that may hold totals.
    pub totals: Option<Totals>,
    /// `--uncertainty`: a table of a model's uncertain coefficients.
    pub uncertainty: Option<PathBuf>,
    /// `--deviation`: how far a model's coefficients may be from their values.
    pub deviation: Option<Deviation>,
    /// `--rows`: patterns, with `*` and `?`, for the rows that the deviation applies to.
    pub rows: Vec<String>,
    /// `--parameters`: patterns for the columns of a model that are data. One text may hold several,
    /// with commas between them.
    pub parameters: Vec<String>,
    /// `--adapt`: the same for the variables that are decided once all data are known.
    pub adapt: Vec<String>,
    /// `--stages`: a table of the stages of variables and parameters.
    pub stages: Option<PathBuf>,
    /// `--policy`: how later variables follow the data.
    pub policy: Option<Policy>,
}

/// The headers under which a table holds each thing, where they are not the usual ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Headers {
    /// `--scenario`: the scenario that a line belongs to.
    pub scenario: Option<String>,
    /// `--row`: the row of an assignment or a model.
    pub row: Option<String>,
    /// `--column`: the column of an assignment or a model.
    pub column: Option<String>,
    /// `--cost`: the cost of a pair.
    pub cost: Option<String>,
    /// `--item`: the item of a knapsack.
    pub item: Option<String>,
    /// `--profit`: the profit of an item.
    pub profit: Option<String>,
    /// `--weight`: the weight of an item.
    pub weight: Option<String>,
}

/// The flags that say how to read a table of any form.
pub(crate) const TABLE_FLAGS: &[&str] =
    &["--sheet", "--separator", "--decimal", "--encoding", "--totals"];

impl ReadOptions {
    /// Refuses every option that is set, unless its flag is in one of the `allowed` groups.
    pub(crate) fn allow_only(&self, allowed: &[&[&str]], what: &str) -> Result<(), Error> {
        let Headers { scenario, row, column, cost, item, profit, weight } = &self.headers;
        let flags = [
            ("--capacity", self.capacity.is_some()),
            ("--sense", self.sense.is_some()),
            ("--scenario", scenario.is_some()),
            ("--row", row.is_some()),
            ("--column", column.is_some()),
            ("--cost", cost.is_some()),
            ("--item", item.is_some()),
            ("--profit", profit.is_some()),
            ("--weight", weight.is_some()),
            ("--sheet", self.sheet.is_some()),
            ("--separator", self.separator.is_some()),
            ("--decimal", self.decimal.is_some()),
            ("--encoding", self.encoding.is_some()),
            ("--totals", self.totals.is_some()),
            ("--uncertainty", self.uncertainty.is_some()),
            ("--deviation", self.deviation.is_some()),
            ("--rows", !self.rows.is_empty()),
            ("--parameters", !self.parameters.is_empty()),
            ("--adapt", !self.adapt.is_empty()),
            ("--stages", self.stages.is_some()),
            ("--policy", self.policy.is_some()),
        ];
        for (flag, given) in flags {
            if given && !allowed.iter().any(|group| group.contains(&flag)) {
                refuse!("{flag} does not apply to {what}");
            }
        }
        Ok(())
    }

    /// The sense to use, given the one that the file states.
    pub(crate) fn sense_for(&self, stated: Option<Sense>) -> Result<Sense, Error> {
        match (stated, self.sense) {
            (Some(Sense::Max), Some(Sense::Min)) => {
                refuse!("--sense min does not apply: this problem maximises")
            }
            (Some(Sense::Min), Some(Sense::Max)) => {
                refuse!("--sense max does not apply: this problem minimises")
            }
            _ => Ok(stated.or(self.sense).unwrap_or(Sense::Min)),
        }
    }
}

/// The mark between a number's whole part and its fraction. Parses from `point` or `comma`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => refuse!("expected `point` or `comma`"),
        }
    }
}

/// What separates cells. Parses from `comma`, `semicolon`, `tab`, `space`, or the mark itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Separator(pub(crate) u8);

impl FromStr for Separator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_lowercase().as_bytes() {
            b"comma" => Ok(Self(b',')),
            b"semicolon" => Ok(Self(b';')),
            b"tab" | b"\\t" | b"\t" => Ok(Self(b'\t')),
            b"space" | b" " => Ok(Self(b' ')),
            &[mark] if mark.is_ascii_punctuation() && mark != b'"' => Ok(Self(mark)),
            _ => refuse!("expected `comma`, `semicolon`, `tab`, `space` or one mark such as `|`"),
        }
    }
}

/// A text encoding. Parses from a label such as `utf-8`, `windows-1250` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match encoding_rs::Encoding::for_label_no_replacement(text.as_bytes()) {
            Some(encoding) => Ok(Self(encoding)),
            None => refuse!("expected an encoding such as utf-8, windows-1250 or shift_jis"),
        }
    }
}

/// What to do with a line that may hold totals. Parses from `skip` or `keep`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Totals {
    /// Leave it out.
    Skip,
    /// Read it as data.
    Keep,
}

impl FromStr for Totals {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_lowercase().as_str() {
            "skip" => Ok(Self::Skip),
            "keep" => Ok(Self::Keep),
            _ => refuse!("expected `skip` or `keep`"),
        }
    }
}

/// How far a coefficient may be from its value, as a share of it. Parses from `10%` or `0.1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Deviation(pub(crate) f64);

impl FromStr for Deviation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let percent = text.trim().strip_suffix('%');
        let number = percent.unwrap_or(text).trim().parse::<f64>().ok();
        let Some(number) = number.filter(|number| number.is_finite() && *number >= 0.0) else {
            refuse!("expected a share of zero or more, such as 10% or 0.1");
        };
        if percent.is_none() && number >= 1.0 {
            refuse!("{number} reads two ways; write {number}% or {}%", number * 100.0);
        }
        Ok(Self(if percent.is_some() { number / 100.0 } else { number }))
    }
}
