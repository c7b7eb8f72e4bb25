//! How a plan breaks a rule.

use std::fmt;

/// A rule that a plan breaks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The name of the row or variable.
    pub name: String,
    /// The value that the plan gives it. For a row, that is its left-hand side.
    pub value: f64,
    /// The nearest value that is allowed, in the case that breaks the rule.
    pub limit: f64,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.value > self.limit { "above" } else { "below" };
        write!(f, "`{}` comes to {}, {side} the allowed {}", self.name, self.value, self.limit)
    }
}
