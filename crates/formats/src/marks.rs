//! Cells that say yes or no, or that there is nothing to say.

use crate::names::folded;
use crate::tolerances::WHOLE;

const YES: &[&str] = &[
    "yes", "y", "true", "x", "✓", "✔", "100%", "ja", "j", "oui", "sí", "si", "sì", "sim", "wahr",
    "vrai",
];
const NO: &[&str] =
    &["no", "n", "false", "", "-", "0%", "nein", "nee", "non", "não", "falsch", "faux"];
const NOTHING: &[&str] = &[
    "", "-", "--", "–", "—", "?", "na", "n/a", "n.a", "#n/a", "<na>", "nan", "null", "none",
    "missing",
];

/// Whether a cell says yes, if it says either.
pub(crate) fn mark(cell: &str) -> Option<bool> {
    let word = folded(cell);
    let number = word.replace(',', ".").parse::<f64>().ok();
    let says = |words: &[&str], value: f64| {
        words.contains(&word.as_str()) || number.is_some_and(|n| (n - value).abs() <= WHOLE)
    };
    if says(YES, 1.0) { Some(true) } else { says(NO, 0.0).then_some(false) }
}

/// Whether a cell is empty, or has one of the usual marks for that.
pub(crate) fn says_nothing(cell: &str) -> bool {
    cell.is_empty() || NOTHING.contains(&folded(cell).as_str())
}
