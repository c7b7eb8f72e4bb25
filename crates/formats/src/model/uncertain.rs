//! Lays the entries of an uncertainty table over a model.

use robopt_model::{Coefficients, Gap, Row};

use super::entries::{Entries, LOWER, NOMINAL, Position, UPPER, check_size};
use super::{Changes, Model, certain};
use crate::Error;
use crate::hash::HashMap;
use crate::table::{Scenarios, from_scenarios};

/// An entry of the table, and where it goes.
type Listed = (Position, usize);

/// A row or the objective, with the model's value and the table's entry at each place.
///
/// The places are the model's own columns, then those that only the table has, then the shift of
/// the right-hand side if the table lists that.
struct Overlay<'t> {
    table: &'t Entries,
    row: Option<usize>,
    columns: Vec<usize>,
    /// The model's values; zero for the shift.
    own: Vec<f64>,
    entries: Vec<Option<usize>>,
    rhs: f64,
}

impl<'t> Overlay<'t> {
    /// `listed` are the entries of one row. `places` has room for a number for each variable.
    fn new(model: &Model, table: &'t Entries, listed: &[Listed], places: &mut [usize]) -> Self {
        let row = listed[0].0.row;
        let (mut columns, mut own, rhs) = match row.map(|i| &model.rows[i]) {
            Some(row) => (row.columns.clone(), row.values.clone(), row.rhs),
            None => ((0..model.variables.len()).collect(), model.objective.clone(), 0.0),
        };
        columns.iter().enumerate().for_each(|(place, &j)| places[j] = place);
        let (mut entries, mut shift) = (vec![None; columns.len()], None);
        for &(position, entry) in listed {
            match position.column {
                None => shift = Some(entry),
                Some(j) if columns.get(places[j]) == Some(&j) => entries[places[j]] = Some(entry),
                Some(j) => {
                    columns.push(j);
                    entries.push(Some(entry));
                }
            }
        }
        entries.extend(shift.map(Some));
        own.resize(entries.len(), 0.0);
        Self { table, row, columns, own, entries, rhs }
    }

    /// The coefficients in scenario `k`, or at [`LOWER`], [`UPPER`] or [`NOMINAL`].
    fn layer(&self, k: usize) -> Vec<f64> {
        let value = |at: usize| match self.entries[at].and_then(|e| self.table.value(e, k)) {
            Some(value) if at == self.columns.len() => value - self.rhs,
            value => value.unwrap_or(self.own[at]),
        };
        (0..self.own.len()).map(value).collect()
    }

    /// The intervals around the table's nominal values, or else the model's. Those that are
    /// `outside` give way to the midpoint.
    fn intervals(&self, outside: &mut Vec<Position>) -> Result<Coefficients, Error> {
        let (lower, upper, mut nominal) =
            (self.layer(LOWER), self.layer(UPPER), self.layer(NOMINAL));
        for (at, value) in nominal.iter_mut().enumerate() {
            if !(lower[at]..=upper[at]).contains(value) {
                *value = (lower[at] + upper[at]) / 2.0;
                outside.push(Position { row: self.row, column: self.columns.get(at).copied() });
            }
        }
        intervals(lower, upper, nominal)
    }

    /// The gaps of its entries, in their places in the row.
    fn gaps(&self, by_entry: &HashMap<usize, &Gap>) -> impl Iterator<Item = Gap> {
        self.entries.iter().enumerate().filter_map(|(at, entry)| {
            let mut gap = (*by_entry.get(&(*entry)?)?).clone();
            (gap.row, gap.index, gap.stated) = (self.row, at, Some(self.own[at]));
            Some(gap)
        })
    }

    fn into_row(self, model: &Model, i: usize, values: Coefficients) -> Result<Row, Error> {
        let (name, row) = (&model.row_names[i], &model.rows[i]);
        if values.is_certain() {
            let (values, shift) = values.nominal().split_at(self.columns.len());
            let shift = shift.first().unwrap_or(&0.0);
            let values = certain(values.to_vec())?;
            return Ok(Row::new(name, self.columns, values, row.lower + shift, row.upper + shift)?);
        }
        model.row(i, self.columns, values).map_err(|error| match self.table.rows.get(&i) {
            Some((place, _)) => error.at(place),
            None => error,
        })
    }
}

/// Intervals as coefficients, which are certain if none has any width.
fn intervals(lower: Vec<f64>, upper: Vec<f64>, nominal: Vec<f64>) -> Result<Coefficients, Error> {
    if lower == upper {
        return certain(lower);
    }
    Coefficients::from_intervals(lower, upper)
        .and_then(|set| set.with_nominal(nominal))
        .map_err(Error::new)
}

/// The objective and the rows that a table changes.
pub(super) fn changes(
    model: &Model,
    table: &Entries,
    notices: &mut Vec<String>,
) -> Result<Changes, Error> {
    let (mut changes, mut outside, mut size) = (Changes::default(), Vec::new(), 0);
    let mut listed: Vec<Listed> = table.positions.iter().copied().zip(0..).collect();
    listed.sort_by_key(|(position, _)| position.row);
    let mut places = vec![0; model.variables.len()];
    let mut gaps = Vec::new();
    let by_entry: HashMap<_, _> = table.scenarios.gaps.iter().map(|gap| (gap.index, gap)).collect();
    for listed in listed.chunk_by(|one, next| one.0.row == next.0.row) {
        let overlay = Overlay::new(model, table, listed, &mut places);
        size += overlay.own.len();
        let values = match &table.scenarios.names {
            None => overlay.intervals(&mut outside)?,
            Some(names) => {
                check_size(size, names.len())?;
                from_scenarios((0..names.len()).map(|k| overlay.layer(k)).collect())?
            }
        };
        if !values.is_certain() {
            gaps.extend(overlay.gaps(&by_entry));
        }
        match overlay.row {
            None => changes.objective = Some(values),
            Some(i) => changes.rows.push((i, overlay.into_row(model, i, values)?)),
        }
    }
    notices.extend(outside_notice(model, &outside));
    Ok(Changes { scenarios: Scenarios { gaps, ..table.scenarios.clone() }, ..changes })
}

/// The notice of the model's values that their intervals exclude.
pub(super) fn outside_notice(model: &Model, outside: &[Position]) -> Option<String> {
    let first = model.describe(*outside.first()?);
    let more = match outside.len() - 1 {
        0 => String::new(),
        more => format!(" and of {more} more"),
    };
    Some(format!(
        "the model's value of {first}{more} is outside its interval; the midpoint is nominal instead"
    ))
}
