//! Intervals without a table: a share of each coefficient on either side of it.

use robopt_model::Coefficients;

use super::spelling::Spellings;
use super::uncertain::intervals;
use super::{Changes, Model};
use crate::error::{listed, refuse};
use crate::{Deviation, Error};

/// Makes the objective uncertain, or the rows that match a pattern. The objective joins these only
/// if it is named in full. Right-hand sides stay as they are.
pub(super) fn changes(
    model: &Model,
    Deviation(share): Deviation,
    patterns: &[String],
    notices: &mut Vec<String>,
) -> Result<Changes, Error> {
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
    let row = |i: usize| {
        Ok((i, model.row(i, model.rows[i].columns.clone(), around(&model.rows[i].values, share)?)?))
    };
    Ok(Changes {
        objective: objective.then(|| around(&model.objective, share)).transpose()?,
        rows: rows.into_iter().map(row).collect::<Result<_, Error>>()?,
        ..Changes::default()
    })
}

fn around(values: &[f64], share: f64) -> Result<Coefficients, Error> {
    let end = |side: f64| values.iter().map(|value| value + side * share * value.abs()).collect();
    intervals(end(-1.0), end(1.0), values.to_vec())
}
