//! A chance constraint on binary variables, as plain rows.

use robopt_model::{Plan, Variable};

/// The row Σ factor × x\[variable\] ≤ limit, as its terms and its limit.
pub type Inequality = (Vec<(usize, f64)>, f64);

/// The task to find the cheapest plan that gives up scenarios of at most the allowed probability.
pub struct ChanceJob<'a> {
    /// The variables, which are binary.
    pub variables: &'a [Variable],
    /// The cost of each.
    pub costs: Vec<f64>,
    /// The rows that every plan meets.
    pub certain: Vec<Inequality>,
    /// The probability and the rows of each scenario. All have as many rows.
    pub scenarios: Vec<(f64, Vec<Inequality>)>,
    /// The most probability that may be given up.
    pub allowed: f64,
    /// Has the last word on a plan that seems to meet the rows.
    pub admits: &'a dyn Fn(&Plan) -> bool,
}
