//! The problems that have solvers of their own.

pub(crate) mod assignment;
mod kernel;
pub(crate) mod knapsack;
mod notes;
mod path;

use robopt_model::{Instance, Structure};

use crate::problem::Problem;

/// The solvers for `instance`, unless it needs a general one.
pub fn of(instance: &Instance) -> Option<Box<dyn Problem + '_>> {
    Some(match instance.structure() {
        Structure::Assignment(shape) => {
            Box::new(assignment::AssignmentProblem::new(instance, shape))
        }
        Structure::Knapsack(shape) => Box::new(knapsack::KnapsackProblem::new(instance, shape)),
        Structure::Path(network) => Box::new(path::PathProblem::new(instance, network)),
        _ => return None,
    })
}
