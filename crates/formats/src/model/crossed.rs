//! Bounds and ranges whose lower end is above the upper. They make a model infeasible.

use super::{Constraint, Model};
use crate::error::quoted;

impl Model {
    /// Moves the upper end of each crossed pair into a row of its own, which no plan can meet.
    pub(super) fn uncross(&mut self, notices: &mut Vec<String>) {
        let mut crossed = Vec::new();
        for (j, variable) in self.variables.iter_mut().enumerate() {
            if variable.lower > variable.upper {
                let upper = std::mem::replace(&mut variable.upper, variable.lower);
                let row = Constraint {
                    columns: vec![j],
                    values: vec![1.0],
                    lower: variable.lower,
                    upper,
                    rhs: upper,
                };
                crossed.push((self.variable_names[j].to_owned(), row));
            }
        }
        for (name, row) in self.row_names.iter().zip(&mut self.rows) {
            if row.lower > row.upper && row.lower.is_finite() && row.upper.is_finite() {
                crossed.push((name.to_owned(), row.clone()));
                (row.upper, row.rhs) = (f64::INFINITY, row.lower);
            }
        }
        if let Some((name, Constraint { lower, upper, .. })) = crossed.first() {
            let default =
                if *lower == 0.0 { "; a variable's lower bound is 0 by default" } else { "" };
            notices.push(format!(
                "{} must lie between {lower} and {upper}, which no number does{default}",
                quoted(name)
            ));
        }
        for (name, row) in crossed {
            let mut name = format!("upper bound of {name}");
            while self.row_names.contains(&name) {
                name.push('_');
            }
            self.row_names.insert(&name);
            self.rows.push(Constraint { lower: f64::NEG_INFINITY, rhs: row.upper, ..row });
        }
    }
}
