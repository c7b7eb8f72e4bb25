//! Affine rules for later variables.

use crate::Plan;

/// One later variable as an affine function of the parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    /// The variable.
    pub variable: usize,
    /// Its value where all parameters are 0.
    pub constant: f64,
    /// Each parameter that it follows, with its factor.
    pub terms: Vec<(usize, f64)>,
}

/// A formula for each later variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    formulas: Vec<Formula>,
}

impl Rule {
    /// A rule with these formulas.
    pub fn new(formulas: Vec<Formula>) -> Self {
        Self { formulas }
    }

    /// Its formulas.
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    /// `plan` with the later variables as the rule sets them for these values of the parameters.
    ///
    /// # Panics
    /// If the rule has a variable or a parameter that these lack.
    pub fn apply(&self, plan: &Plan, parameters: &[f64]) -> Plan {
        let mut values = plan.values().to_vec();
        for Formula { variable, constant, terms } in &self.formulas {
            values[*variable] =
                terms.iter().fold(*constant, |sum, &(p, a)| sum + a * parameters[p]);
        }
        Plan::new(values)
    }
}
