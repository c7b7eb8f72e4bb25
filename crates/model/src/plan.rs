//! A plan: one value for each variable.

use std::sync::Arc;

use crate::Rule;

/// A value for each variable of an instance, in the instance's order.
///
/// The values of variables that adapt only show one case: what counts is the best response, or the
/// plan's rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    values: Vec<f64>,
    rule: Option<Arc<Rule>>,
}

impl Plan {
    /// A plan with these values.
    pub fn new(values: Vec<f64>) -> Self {
        Self { values, rule: None }
    }

    /// A plan over `len` variables that is 1 at `ones` and 0 elsewhere.
    ///
    /// # Panics
    /// If an index is `len` or more.
    pub fn from_ones(len: usize, ones: impl IntoIterator<Item = usize>) -> Self {
        let mut values = vec![0.0; len];
        for index in ones {
            values[index] = 1.0;
        }
        Self::new(values)
    }

    /// Gives the plan a rule for its later variables.
    #[must_use]
    pub fn with_rule(self, rule: Rule) -> Self {
        Self { rule: Some(Arc::new(rule)), ..self }
    }

    /// The rule that its later variables follow, if it has one.
    pub fn rule(&self) -> Option<&Rule> {
        self.rule.as_deref()
    }

    /// The value of each variable.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The indices of the variables that are not zero, in rising order.
    pub fn support(&self) -> impl Iterator<Item = usize> + '_ {
        self.values.iter().enumerate().filter(|(_, value)| **value != 0.0).map(|(index, _)| index)
    }
}
