//! Settles the gaps among the scenarios of a model's uncertainty table.

use robopt_model::{Harm, Sense};

use super::entries::{Entries, Position};
use super::subject::Subject;
use super::{Constraint, Model};
use crate::error::{listed, refuse};
use crate::hash::HashMap;
use crate::table::Series;
use crate::{Error, Missing, ReadOptions};

impl Model {
    /// The direction in which a number that is added at this position does harm, if there is just
    /// one. No column means that it stands alone, on the left of its row.
    fn harm(&self, Position { row, column }: Position, sense: Sense) -> Option<Harm> {
        let of_sum = match row.map(|i| &self.rows[i]) {
            None => sense.harm(),
            Some(Constraint { lower, .. }) if lower.is_infinite() => Harm::High,
            Some(Constraint { upper, .. }) if upper.is_infinite() => Harm::Low,
            Some(_) => return None,
        };
        match column.map(|j| self.variables[j]) {
            Some(variable) if variable.lower < 0.0 => {
                (variable.upper <= 0.0).then(|| times(of_sum, -1.0))
            }
            _ => Some(of_sum),
        }
    }

    /// The model's own number at each of these positions.
    pub(super) fn values_at(&self, positions: &[Position]) -> Vec<f64> {
        let entries: HashMap<Position, usize> = positions.iter().copied().zip(0..).collect();
        let mut values = vec![0.0; positions.len()];
        let mut set = |row, column, value: f64| {
            entries
                .get(&Position { row, column })
                .into_iter()
                .for_each(|&entry| values[entry] = value);
        };
        self.objective.iter().enumerate().for_each(|(j, &cost)| set(None, Some(j), cost));
        for (i, row) in self.rows.iter().enumerate() {
            row.columns
                .iter()
                .zip(&row.values)
                .for_each(|(&j, &value)| set(Some(i), Some(j), value));
            set(Some(i), None, row.rhs);
        }
        values
    }
}

/// The direction in which a number does harm, if its product with `factor` does it in this one.
fn times(harm: Harm, factor: f64) -> Harm {
    if harm.sign() * factor > 0.0 { Harm::High } else { Harm::Low }
}

/// The direction in which each entry does harm, where it has just one.
fn harms(subject: &Subject, positions: &[Position], sense: Sense) -> Vec<Option<Harm>> {
    let model = subject.model;
    if !subject.is_parameters() {
        let factor = |at: &Position| if at.column.is_some() { 1.0 } else { -1.0 };
        return positions
            .iter()
            .map(|at| Some(times(model.harm(*at, sense)?, factor(at))))
            .collect();
    }
    let mut agreed: HashMap<usize, Option<Harm>> = HashMap::default();
    for term in &model.parameters.terms {
        let own = model.harm(Position { row: term.row, column: term.column }, sense);
        let own = own.map(|harm| times(harm, term.factor));
        agreed
            .entry(term.parameter)
            .and_modify(|all| *all = own.filter(|_| *all == own))
            .or_insert(own);
    }
    positions
        .iter()
        .map(|at| agreed.get(&at.column?).copied().unwrap_or(Some(Harm::High)))
        .collect()
}

/// Fills or drops the NaNs among the values of `table`, as `--missing` says. The gaps that it then
/// records are counted by entry.
pub(super) fn settle(
    subject: &Subject,
    table: &mut Entries,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<(), Error> {
    if options.missing.is_some() && table.scenarios.names.is_none() {
        refuse!("--missing does not apply to intervals; it settles gaps among scenarios");
    }
    if options.missing.is_none() || !table.values.iter().any(|value| value.is_nan()) {
        return Ok(());
    }
    let (width, count) = (table.width(), table.positions.len());
    let harms = harms(subject, &table.positions, options.sense_for(subject.model.sense)?);
    let gaps = |entry: usize| (0..width).filter(|&k| table.value(entry, k).is_none()).count();
    let named = |is_at_fault: &dyn Fn(usize) -> bool| {
        let at_fault = (0..count).filter(|&entry| is_at_fault(entry));
        at_fault.map(|entry| subject.describe(table.positions[entry])).collect::<Vec<_>>()
    };
    if options.missing == Some(Missing::Worst)
        && let Some(first) = named(&|entry| harms[entry].is_none() && gaps(entry) > 0).first()
    {
        refuse!(
            "{first} has a gap but no worst value, as both a high and a low one can do harm; use \
             --missing mean or drop"
        );
    }
    let unseen = named(&|entry| gaps(entry) == width);
    if subject.is_parameters() && !unseen.is_empty() {
        let names = listed(unseen.iter().map(|name| name.trim_matches('`')));
        refuse!("there is no observation of {names}, so nothing can fill the gaps");
    }
    notices.extend(
        unseen.iter().take(1).map(|first| {
            format!("what is never observed keeps the model's value, as {first} does")
        }),
    );
    let stated = (!subject.is_parameters()).then(|| subject.model.values_at(&table.positions));
    let layer = |k: usize| table.values.iter().skip(k).step_by(width).copied().collect();
    let mut values: Vec<Vec<f64>> = (0..width).map(layer).collect();
    let harm = |entry: usize| harms[entry].unwrap_or(Harm::High);
    let series = Series { row: None, values: &mut values, harm: &harm, stated: stated.as_deref() };
    table.scenarios.settle(&mut [series], options.missing, notices)?;
    table.values =
        (0..count).flat_map(|entry| values.iter().map(move |layer| layer[entry])).collect();
    Ok(())
}
