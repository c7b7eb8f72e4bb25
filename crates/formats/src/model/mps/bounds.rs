//! The section BOUNDS of an MPS file, and the bounds that a column has without it.

use super::lines::number;
use super::{ColumnData, Reader};
use crate::Error;
use crate::error::{listed, quoted, refuse};
use crate::model::{limit, unsupported};

impl<'a> Reader<'a> {
    pub(super) fn bound(&mut self, fields: &[&'a str]) -> Result<(), Error> {
        let [kind, rest @ ..] = self.uncommented(fields) else { return Ok(()) };
        let kind = kind.to_ascii_uppercase();
        let needs_value = match kind.as_str() {
            "UP" | "LO" | "FX" | "LI" | "UI" => true,
            "FR" | "MI" | "PL" | "BV" => false,
            "SC" | "SI" => {
                return Err(unsupported(&format!("semi-continuous variables (bound {kind})")));
            }
            _ => refuse!("the bound type {} is not known", quoted(&kind)),
        };
        let names = &self.model.variable_names;
        let (set, name, value) = match *rest {
            [set, name, value] => (Some(set), name, value),
            [set, name] if !needs_value && (names.contains(name) || !names.contains(set)) => {
                (Some(set), name, "0")
            }
            [name, value] if !needs_value || names.contains(name) || !names.contains(value) => {
                (None, name, value)
            }
            [name] if !needs_value => (None, name, "0"),
            _ => refuse!("expected a bound's type, its set, a column and a value"),
        };
        // Pyomo and PuLP bound columns that they do not declare, if no linear term has them.
        let j = self.model.variable(name);
        let undeclared = ColumnData { is_undeclared: true, ..ColumnData::default() };
        self.columns.resize(self.model.variables.len(), undeclared);
        set.map(|set| self.check_set(set)).transpose()?;
        let (value, variable) = (limit(number(value)?), &mut self.model.variables[j]);
        let (lower, upper) = match kind.as_str() {
            "UP" | "UI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            // Gurobi writes a fixed binary as FX and then BV.
            _ => (Some(variable.lower.max(0.0)), Some(variable.upper.min(1.0))),
        };
        let data = &mut self.columns[j];
        data.is_widened |= (data.has_lower && lower.is_some_and(|lower| lower < variable.lower))
            || (data.has_upper && upper.is_some_and(|upper| upper > variable.upper));
        variable.lower = lower.unwrap_or(variable.lower);
        variable.upper = upper.unwrap_or(variable.upper);
        variable.integer |= matches!(kind.as_str(), "LI" | "UI" | "BV");
        data.has_lower |= lower.is_some();
        data.has_upper |= upper.is_some();
        Ok(())
    }

    pub(super) fn apply_default_bounds(&mut self, notices: &mut Vec<String>) {
        let all = || self.columns.iter().enumerate();
        let undeclared = all().filter(|(_, data)| data.is_undeclared).map(|(j, _)| j);
        notices.extend(self.model.idle_notice(undeclared));
        let widened = all().filter(|(_, data)| data.is_widened);
        let widened = listed(widened.map(|(j, _)| &self.model.variable_names[j]));
        if !widened.is_empty() {
            notices.push(format!(
                "a later bound replaces a tighter one, which some solvers keep: {widened}"
            ));
        }
        let (mut binary, mut negative) = (Vec::new(), Vec::new());
        let variables = self.model.variables.iter_mut().zip(self.model.variable_names.iter());
        for ((variable, name), data) in variables.zip(&self.columns) {
            if variable.integer && !data.has_lower && !data.has_upper {
                variable.upper = 1.0;
                binary.push(name);
            } else if variable.upper < 0.0 && !data.has_lower {
                variable.lower = f64::NEG_INFINITY;
                negative.push(name);
            }
        }
        if !binary.is_empty() {
            notices.push(format!("integer columns without bounds are binary: {}", listed(binary)));
        }
        if !negative.is_empty() {
            let names = listed(negative);
            notices.push(format!("a negative upper bound alone leaves no lower bound: {names}"));
        }
    }
}
