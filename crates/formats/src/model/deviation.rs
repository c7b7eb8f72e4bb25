//! Intervals without a table: a share of each coefficient on either side of it.

use super::Model;
use super::entries::{Entries, Position};
use super::spelling::Spellings;
use crate::error::{listed, refuse};
use crate::{Deviation, Error};

/// Makes the objective uncertain, or the rows that match a pattern. The objective joins these only
/// if it is named in full. Right-hand sides stay as they are.
pub(super) fn entries(
    model: &Model,
    Deviation(share): Deviation,
    patterns: &[String],
    notices: &mut Vec<String>,
) -> Result<Entries, Error> {
    let mut chosen = vec![false; model.rows.len()];
    let names = Spellings::new("row", &model.row_names);
    let mut objective = patterns.is_empty();
    for pattern in patterns {
        if pattern == "objective" || Some(pattern) == model.objective_name.as_ref() {
            objective = true;
        } else {
            names.required("--rows", pattern)?.into_iter().for_each(|i| chosen[i] = true);
        }
    }
    let is_equality = |&i: &usize| model.rows[i].is_equality();
    let (equalities, rows): (Vec<_>, Vec<_>) =
        (0..chosen.len()).filter(|&i| chosen[i]).partition(is_equality);
    let skipped = listed(equalities.iter().map(|&i| &model.row_names[i]));
    if rows.is_empty() && !objective {
        refuse!("--rows matches only equalities, which cannot be uncertain: {skipped}");
    }
    if !equalities.is_empty() {
        notices.push(format!("--deviation skips equalities: {skipped}"));
    }
    let costs = model.objective.iter().enumerate().filter(|_| objective);
    let of_row = |i: usize| {
        let row = &model.rows[i];
        row.columns.iter().zip(&row.values).map(move |(&j, value)| (Some(i), j, value))
    };
    let all = costs.map(|(j, value)| (None, j, value)).chain(rows.into_iter().flat_map(of_row));
    let mut entries = Entries::default();
    for (row, j, &value) in all.filter(|(_, _, value)| **value != 0.0) {
        entries.positions.push(Position { row, column: Some(j) });
        entries.values.extend([value - share * value.abs(), value + share * value.abs(), value]);
    }
    Ok(entries)
}
