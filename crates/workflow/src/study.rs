//! The defaults of a study. They never change, so that a stored study can be resumed.

use robopt_evaluation::Options;
use robopt_model::{Instance, Kind, Variable};

/// The concepts that a study solves unless others are named.
const CONCEPTS: [&str; 8] = [
    "nominal",
    "strict",
    "budget",
    "ellipsoid",
    "regret",
    "relative-regret",
    "alpha-regret",
    "recoverable",
];

/// Fills in the parameters that were not given. Those that `compare` would choose differ from one
/// instance to the next, and could not be pooled.
pub fn choose_study_parameters(options: &mut Options, instance: &Instance) {
    let has_intervals = instance.kind() == Kind::Intervals;
    if options.concepts.is_empty() {
        // With intervals recovery mostly repeats the strict plan, and it needs binary variables.
        let recovers = !has_intervals && instance.variables().iter().any(Variable::is_binary);
        let is_usual = |name: &&str| match *name {
            "recoverable" => recovers,
            "budget" => instance.kind() != Kind::Scenarios,
            _ => true,
        };
        options.concepts = CONCEPTS.into_iter().filter(is_usual).map(String::from).collect();
    }
    let wanted = |name: &str| options.concepts.iter().any(|concept| concept == name);
    if options.gammas.is_empty() && wanted("budget") {
        options.gammas = vec![2.0, 5.0, 10.0, 15.0];
    }
    if options.omegas.is_empty() && wanted("ellipsoid") {
        options.omegas = if has_intervals { vec![1.0, 2.0, 3.0, 4.0] } else { vec![0.5, 1.0] };
    }
    if options.recoveries.is_empty() && wanted("recoverable") {
        options.recoveries = vec![2, 10];
    }
}
