//! The column that gives each scenario's probability.

use super::body::{Body, Gaps};
use super::header::{Header, is_word};
use crate::Error;
use crate::error::{quoted, refuse, rounded};
use crate::tolerances::PROBABILITY_SUM;

const WORDS: &[&str] = &["probability", "probabilities", "scenario probability", "prob"];

/// Whether a header or a label is the word for a probability.
pub(super) fn is_probability(text: &str) -> bool {
    WORDS.iter().any(|word| is_word(text, word))
}

impl Header<'_> {
    /// The column of probabilities, for a table in which each line belongs to one scenario.
    pub(crate) fn probability(&self) -> Result<Option<usize>, Error> {
        self.find(WORDS)
    }
}

/// The probability of each scenario. `ids` has the scenario of each data row, and at least one of
/// a scenario's rows must give it.
pub(super) fn read(
    body: &Body,
    column: usize,
    ids: &[usize],
    names: &[String],
) -> Result<Vec<f64>, Error> {
    let header = body.header;
    // That percentages are hundredths needs no notice here.
    let mut values = body.numbers(&[column], Gaps::Allowed, &mut Vec::new())?;
    let mut given: Vec<Option<usize>> = vec![None; names.len()];
    for (index, (&value, &id)) in values.iter().zip(ids).enumerate() {
        if value < 0.0 {
            refuse!(at body.place(index, column); "the probability is {value}; expected zero or more");
        }
        let first = if value.is_nan() { continue } else { *given[id].get_or_insert(index) };
        if values[first] != value {
            refuse!(
                at body.place(index, column);
                "scenario {} has the probability {value} here, but {} on {}; a scenario has one",
                quoted(&names[id]), values[first], body.line(first)
            );
        }
    }
    if let Some(index) = ids.iter().position(|&id| given[id].is_none()) {
        refuse!(at body.place(index, column); "scenario {} has no probability", quoted(&names[ids[index]]));
    }
    values = given.into_iter().flatten().map(|index| values[index]).collect();
    let sum: f64 = values.iter().sum();
    let comes_to = |whole: f64| (sum / whole - 1.0).abs() <= PROBABILITY_SUM;
    if comes_to(100.0) && header.name(column).contains('%') {
        return Ok(values.iter().map(|value| value / 100.0).collect());
    }
    if !comes_to(1.0) {
        let advice = if comes_to(100.0) { "; write percentages with a `%`" } else { "" };
        refuse!(
            at header.place(header.row, column);
            "the scenarios' probabilities sum to {}; expected 1, to within 1%{advice}", rounded(sum)
        );
    }
    Ok(values)
}
