//! What a method hands back, before its plan is evaluated on the original data.

use robopt_model::{Error, Plan, Stop};

/// The result of one method on a minimisation.
#[derive(Clone, Debug)]
pub struct Found {
    /// [`Stop::Proof`] claims that the plan is optimal or, without one, that none exists.
    pub stop: Stop,
    /// The best plan.
    pub plan: Option<Plan>,
    /// A proven lower bound on what the method was asked to minimise. For a concept that is its
    /// regret, or its value (the objective's constant included) times the sign of the sense.
    pub bound: Option<f64>,
    /// What the method is called.
    pub method: &'static str,
    /// What else the user should know.
    pub notes: Vec<String>,
}

impl Found {
    /// A result with no notes.
    pub fn new(stop: Stop, plan: Option<Plan>, bound: Option<f64>, method: &'static str) -> Self {
        Self { stop, plan, bound, method, notes: Vec::new() }
    }

    /// The result for an objective that is higher by `constant`.
    #[must_use]
    pub fn plus(self, constant: f64) -> Self {
        Self { bound: self.bound.map(|bound| bound + constant), ..self }
    }
}

/// Why a step could not deliver what later steps need.
#[derive(Clone, Debug)]
pub enum Halt {
    /// A limit was reached or, with [`Stop::Proof`], the instance has no plan.
    Stopped(Stop),
    /// The input was bad, or a solver failed.
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The error for data that a kernel does not take.
pub(crate) fn refused(error: robopt_subsolvers::Error) -> Error {
    Error::Failed(error.to_string())
}
