//! Makes a parameter of each entry of an ordinary uncertainty table, so that variables can adapt.

use robopt_model::{Parameters, Term};

use crate::Error;
use crate::hash::{HashMap, IndexSet};
use crate::model::Model;
use crate::model::entries::{Entries, LOWER, NOMINAL, Position, UPPER};
use crate::model::uncertain::outside_notice;

/// The entries that are parameters, with their names, such as `balance[1]:RHS`.
#[derive(Clone, Debug, Default)]
pub(in crate::model) struct Listed {
    pub(super) positions: IndexSet<Position>,
    names: IndexSet<String>,
}

impl Listed {
    /// Adds the entries of `table` that are new. Those before them keep their places.
    pub(super) fn extend(&mut self, model: &Model, table: &Entries) {
        for &position in table.positions.iter().filter(|&&at| self.positions.insert(at)) {
            let row = position.row.map_or("objective", |i| {
                table.rows.get(&i).map_or(&model.row_names[i], |(_, spelling)| spelling)
            });
            let column = position.column.map_or("RHS", |j| &model.variable_names[j]);
            let mut name = format!("{row}:{column}");
            while !self.names.insert(name.clone()) {
                name.push('_');
            }
        }
    }

    /// Takes the listed numbers out of `model`, and returns the parameters and the terms that put
    /// them back. What `table` leaves out has the model's value.
    pub(super) fn take(
        &self,
        model: &mut Model,
        table: &Entries,
        notices: &mut Vec<String>,
    ) -> Result<(Parameters, Vec<Term>), Error> {
        let own = model.values_at(&self.positions.iter().copied().collect::<Vec<_>>());
        self.clear(model);
        let entries: HashMap<Position, usize> = table.positions.iter().copied().zip(0..).collect();
        let entries: Vec<_> = self.positions.iter().map(|position| entries.get(position)).collect();
        let layer = |k: usize| -> Vec<f64> {
            let given = |entry: &Option<&usize>| table.value(*(*entry)?, k);
            entries.iter().zip(&own).map(|(entry, &own)| given(entry).unwrap_or(own)).collect()
        };
        let names = self.names.iter().cloned().collect();
        let parameters = match &table.scenarios.names {
            Some(all) => Parameters::scenarios(names, (0..all.len()).map(layer).collect())?,
            None => {
                let (set, mut nominal) =
                    (Parameters::intervals(names, layer(LOWER), layer(UPPER))?, layer(NOMINAL));
                let is_outside =
                    |&p: &usize| !(set.range(p).0..=set.range(p).1).contains(&nominal[p]);
                let outside: Vec<usize> = (0..set.len()).filter(is_outside).collect();
                outside.iter().for_each(|&p| nominal[p] = set.nominal()[p]);
                let outside: Vec<_> = outside.iter().map(|&p| self.positions[p]).collect();
                notices.extend(outside_notice(model, &outside));
                set.with_nominal(nominal)?
            }
        };
        let term = |(p, &Position { row, column }): (usize, &Position)| {
            Term::new(row, column, p, if column.is_some() { 1.0 } else { -1.0 })
        };
        Ok((parameters, self.positions.iter().enumerate().map(term).collect()))
    }

    /// Sets each listed number of the model to 0.
    fn clear(&self, model: &mut Model) {
        let is_listed = |row, column| self.positions.contains(&Position { row, column });
        let costs = model.objective.iter_mut().enumerate();
        costs.filter(|(j, _)| is_listed(None, Some(*j))).for_each(|(_, cost)| *cost = 0.0);
        for (i, row) in model.rows.iter_mut().enumerate() {
            let values = row.columns.iter().zip(&mut row.values);
            values
                .filter(|(j, _)| is_listed(Some(i), Some(**j)))
                .for_each(|(_, value)| *value = 0.0);
            if is_listed(Some(i), None) {
                (row.lower, row.upper, row.rhs) = (row.lower - row.rhs, row.upper - row.rhs, 0.0);
            }
        }
    }
}
