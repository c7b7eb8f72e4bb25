//! What a row of the table of concepts holds.

use super::table::TABLE;
use super::{Concept, Parameter};
use crate::error::require;
use crate::{Error, Instance};

/// What a concept's own value measures. All but the first are zero or more, and are minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// A value of the objective, in the instance's sense.
    Objective,
    /// A distance from the best, in the objective's units.
    Distance,
    /// A share, of which 0.17 is 17%.
    Share,
    /// A number of changes to the plan.
    Changes,
}

/// One concept, apart from the values of its parameters. Flags and labels derive from it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Definition {
    /// The name that the command line and the files use.
    pub name: &'static str,
    /// Its parameters. The first is the one that a comparison varies.
    pub parameters: &'static [Parameter],
    /// Whether it often takes far longer than strict robustness.
    pub is_hard: bool,
    /// What to call it at the start of a message.
    pub(super) title: &'static str,
    /// The concept with all its parameters at 1.
    pub(super) example: Concept,
    pub(super) make: fn(&[f64]) -> Concept,
    /// The measure with certain constraints, and with uncertain ones.
    pub(super) measures: [Measure; 2],
    pub(super) needs: &'static [Need],
    pub(super) meaning: fn(&Setting) -> String,
}

/// Says why the concept of this title does not apply to an instance, if it does not.
pub(super) type Need = fn(&str, &Instance) -> Option<String>;

/// What the meaning of a concept depends on.
pub(super) struct Setting<'a> {
    pub(super) values: &'a [f64],
    pub(super) intervals: bool,
    pub(super) uncertain_rows: bool,
}

impl Definition {
    /// Every concept, in the order in which they are shown.
    pub fn all() -> &'static [Self] {
        TABLE
    }

    /// The concept of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        TABLE.iter().find(|row| row.name == name)
    }

    /// The concept with these values of its parameters. Later ones may be left to their defaults.
    pub fn concept(&self, values: &[f64]) -> Result<Concept, Error> {
        let (name, most) = (self.name, self.parameters.len());
        require!(values.len() <= most, "{name} has {most} parameters, not {}", values.len());
        let mut all = Vec::new();
        for (place, parameter) in self.parameters.iter().enumerate() {
            let Parameter { key, meaning, domain, .. } = parameter;
            let Some(value) = values.get(place).copied().or(parameter.default) else {
                return Err(Error::Invalid(format!("{name} needs its {key}, {meaning}")));
            };
            let expected = domain.expectation();
            require!(domain.holds(value), "the {key} of {name} is {value}; expected {expected}");
            // Adding zero turns −0 into 0.
            all.push(value + 0.0);
        }
        Ok((self.make)(&all))
    }

    /// What its value measures on an instance with or without uncertain constraints.
    pub fn measure(&self, uncertain_rows: bool) -> Measure {
        self.measures[usize::from(uncertain_rows)]
    }
}
