//! Pools the comparisons of many instances, to tell which findings hold in general.
//!
//! A [`Pool`] takes one [`Comparison`](crate::Comparison) at a time and keeps only counts, so its
//! memory does not grow with the number of instances, and their order does not matter. Plans are
//! matched by label, so every comparison should be made with the same parameters.
//!
//! Instances differ in scale and in sense, so each value is pooled as a *loss*: how much worse it is
//! than the best nominal value among the instance's feasible plans, as a share of that value's size.
//!
//! ```
//! use robopt_evaluation::Comparison;
//! use robopt_evaluation::study::Pool;
//!
//! /// What the strict plan typically gives up under the nominal data.
//! fn premium(comparisons: impl Iterator<Item = Comparison>) -> Option<f64> {
//!     let mut pool = Pool::default();
//!     comparisons.for_each(|comparison| pool.add(&comparison));
//!     let strict = pool.summary().plans.into_iter().find(|plan| plan.label == "strict")?;
//!     strict.nominal_loss?.median
//! }
//! # assert_eq!(premium(std::iter::empty()), None);
//! ```

mod contest;
mod pool;
mod quantiles;
mod steps;
#[cfg(test)]
mod tests;

use indexmap::IndexMap;
use serde::Serialize;
use serde_with::skip_serializing_none;

use crate::Framework;
pub use pool::Pool;
pub use quantiles::Quantiles;

/// What the instances of a study have in common.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of this format.
    pub format: u32,
    /// The number of instances pooled.
    pub instances: usize,
    /// How many of them have no losses, because their best nominal value is 0 or they have no plan.
    pub unscaled: usize,
    /// How many have a frontier, an optimal curve, recovery curves or folds that are not exact.
    pub approximate: usize,
    /// One entry for each label.
    pub plans: Vec<PlanSummary>,
    /// The losses of the sorted optima, as in [`PlanSummary::scenario_curve`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub optimal_curve: Vec<Quantiles>,
    /// The concepts that were skipped on some instance.
    pub skipped: Vec<Skips>,
}

/// How one concept, with one parameter, fared. Its four counts add up to the instances.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PlanSummary {
    /// The label, such as `budget Γ=2`.
    pub label: String,
    /// The concept's name.
    pub concept: String,
    /// The first of its parameters, such as Γ.
    pub parameter: Option<f64>,
    /// All of them, by name.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub parameters: IndexMap<String, f64>,
    /// The instances on which the plan is proven best, or on which a given plan is feasible.
    pub proven: usize,
    /// Those with a plan but no proof.
    pub unproven: usize,
    /// Those on which it is known to be infeasible or unbounded.
    pub impossible: usize,
    /// Those on which the concept was skipped, failed, or found no plan within its limit.
    pub missing: usize,
    /// The largest gap of an unproven plan.
    pub largest_gap: Option<f64>,
    /// The verdicts in each framework that applied to some instance.
    pub frameworks: Vec<Standing>,
    /// How often the plan lies on the AC-WC frontier, where that is exact.
    pub on_frontier: Option<Rate>,
    /// The loss of the nominal value.
    pub nominal_loss: Option<Quantiles>,
    /// The loss of the worst value.
    pub worst_loss: Option<Quantiles>,
    /// The probability of violating a constraint.
    pub violation_probability: Option<Quantiles>,
    /// The losses at evenly spaced places along the scenario curve, from its worst end to its best.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenario_curve: Vec<Quantiles>,
    /// The same over the test scenarios.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub test_curve: Vec<Quantiles>,
    /// The same over the values of the cross-validation.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub validation_curve: Vec<Quantiles>,
    /// The loss of the mean of those values.
    pub validation_loss: Option<Quantiles>,
    /// The share of the held-out scenarios in which a constraint is broken.
    pub validation_risk: Option<Quantiles>,
    /// For each K from 0, the mean loss that is left after K changes, beyond that of the optima.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub recovery_curve: Vec<Quantiles>,
    /// The time to solve, where it was recorded.
    pub seconds: Option<Quantiles>,
}

impl PlanSummary {
    /// The verdicts in `framework`, if it applied to some instance.
    pub fn standing(&self, framework: Framework) -> Option<&Standing> {
        self.frameworks.iter().find(|standing| standing.framework == framework)
    }
}

/// How a plan stands to the other plans of its instance in one framework.
///
/// One plan dominates another if it is no worse in any of the framework's numbers and better in one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Standing {
    /// The framework.
    pub framework: Framework,
    /// No plan dominates it, and none equals it.
    pub wins: Rate,
    /// No plan dominates it, but another has the same numbers.
    pub ties: Rate,
    /// Some plan dominates it.
    pub dominated: Rate,
}

/// How often something happened.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// The instances on which it did.
    pub count: usize,
    /// The instances on which it could have; at least one.
    pub of: usize,
    /// The one over the other.
    pub share: f64,
    /// The 95% [confidence interval](crate::confidence_interval) of the share.
    pub interval: [f64; 2],
}

impl Rate {
    fn new(count: usize, of: usize) -> Self {
        let interval = crate::confidence_interval(count, of);
        Self { count, of, share: count as f64 / of as f64, interval }
    }
}

/// A concept that some comparisons skipped.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Skips {
    /// The concept's name.
    pub concept: String,
    /// Whether a solver failed, although the concept applies.
    pub failed: bool,
    /// On how many instances.
    pub instances: usize,
    /// One of the reasons given.
    pub reason: String,
}
