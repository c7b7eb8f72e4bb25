//! The result of a comparison, as plain data. Keys that do not apply are left out of its JSON.

use indexmap::IndexMap;
use robopt_model::{
    Concept, Definition, Distribution, PlanView, Policy, RuleView, Status, WorstCaseView,
};
use serde::{Deserialize, Deserializer, Serialize};
use serde_with::skip_serializing_none;

use crate::findings::{Compromise, Recommendation, RowUse, Statistics};
use crate::outline::{Names, Problem};

/// One value for each scenario or sample, with `None` where there is no feasible one.
pub type Curve = Vec<Option<f64>>;

/// Plans for one instance, scored in every framework that applies.
///
/// All values are in the user's own sense, and curves are sorted worst first.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The number of this format, [`Comparison::FORMAT`]. Any other is refused on reading.
    #[serde(deserialize_with = "known_format")]
    pub format: u32,
    /// What was solved.
    pub problem: Problem,
    /// What its parts are called.
    pub names: Names,
    /// How the curves' samples were drawn, if the instance has intervals.
    pub sampling: Option<Sampling>,
    /// The probabilities of the listed scenarios, in their order, if any were given.
    pub probabilities: Option<Vec<f64>>,
    /// One entry for each concept and parameter, then the given plans.
    pub plans: Vec<PlanResult>,
    /// The sorted optima. If sampled and cut short, those of the first samples only.
    pub optimal_curve: Option<Curve>,
    /// How far those are exact.
    pub optimal_curve_quality: Option<Quality>,
    /// The probability of each step of the optimal curve, if the scenarios have any.
    pub optimal_curve_probabilities: Option<Vec<f64>>,
    /// For each k, the best k-th worst value that any one plan has. Its steps are all alike.
    pub ideal_curve: Option<Curve>,
    /// How far those are exact.
    pub ideal_curve_quality: Option<Quality>,
    /// How far the plans' recovery curves are exact.
    pub recovery_curves_quality: Option<Quality>,
    /// The non-dominated `[nominal, worst]` points, best nominal value first.
    pub ac_wc_frontier: Option<Vec<[f64; 2]>>,
    /// How far those are exact.
    pub ac_wc_frontier_quality: Option<Quality>,
    /// Whether the frontier is a grid, or was cut short.
    pub ac_wc_frontier_approximate: Option<bool>,
    /// A plan for each point of the frontier. Left out where that takes over a million values.
    pub ac_wc_frontier_solutions: Option<Vec<PlanView>>,
    /// The frontier's best bargain between its ends, if it has one.
    pub compromise: Option<Compromise>,
    /// The number of blocks, if the plans were cross-validated.
    pub folds: Option<usize>,
    /// Whether the plans of the folds are all proven, and no entry lacks one for want of time.
    pub validation_quality: Option<Quality>,
    /// When variables are decided and what waiting is worth, if any of them adapt.
    pub adapting: Option<crate::Adapting>,
    /// The entry to act on.
    #[serialize_always]
    pub recommendation: Option<Recommendation>,
    /// Why there is none. The same words are among the [notes](Self::notes).
    pub no_recommendation: Option<String>,
    /// What was read, decided and left out on the way from the files to the instance.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notices: Vec<String>,
    /// The concepts that gave no entry, and why.
    pub skipped: Vec<Skipped>,
    /// What else the user should know, such as why a framework is missing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Whether the user stopped the run.
    pub interrupted: bool,
}

impl Comparison {
    /// The format that this release writes and reads.
    pub const FORMAT: u32 = 1;

    /// A comparison that holds nothing yet.
    pub(crate) fn new(problem: Problem, names: Names) -> Self {
        Self {
            format: Self::FORMAT,
            problem,
            names,
            sampling: None,
            probabilities: None,
            optimal_curve: None,
            optimal_curve_quality: None,
            optimal_curve_probabilities: None,
            ideal_curve: None,
            ideal_curve_quality: None,
            recovery_curves_quality: None,
            ac_wc_frontier: None,
            ac_wc_frontier_quality: None,
            ac_wc_frontier_approximate: None,
            ac_wc_frontier_solutions: None,
            compromise: None,
            folds: None,
            validation_quality: None,
            adapting: None,
            recommendation: None,
            no_recommendation: None,
            plans: Vec::new(),
            notices: Vec::new(),
            skipped: Vec::new(),
            notes: Vec::new(),
            interrupted: false,
        }
    }

    /// The entry with this label.
    pub fn plan(&self, label: &str) -> Option<&PlanResult> {
        self.plans.iter().find(|plan| plan.label == label)
    }
}

fn known_format<'a, D: Deserializer<'a>>(from: D) -> Result<u32, D::Error> {
    match u32::deserialize(from)? {
        Comparison::FORMAT => Ok(Comparison::FORMAT),
        other => Err(serde::de::Error::custom(format!(
            "the comparison has format {other}; this release reads format {}",
            Comparison::FORMAT
        ))),
    }
}

/// The one sample that all plans are scored on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The number of draws.
    pub samples: usize,
    /// How each coefficient is drawn.
    #[serde(with = "crate::options::distribution")]
    pub distribution: Distribution,
    /// The seed.
    pub seed: u64,
}

/// How far a framework's numbers are exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Quality {
    /// Every number is proven, and none is missing.
    Exact,
    /// An exact frontier that also holds the straight lines between its points.
    Breakpoints,
    /// A frontier at evenly spaced worst values.
    Grid,
    /// Every number can be reached, but some are not proven best.
    Unproven,
    /// A limit or a failure ended the work early, so numbers are missing.
    CutShort,
}

impl Quality {
    /// Whether nothing is missing or unproven.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Exact | Self::Breakpoints)
    }
}

/// One concept's answer, or a given plan, with its scores. Without a plan there are no scores.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlanResult {
    /// A name that no other entry has, such as `budget Γ=2`.
    pub label: String,
    /// The concept's [name](robopt_model::Concept::name), or [`PlanResult::GIVEN`].
    pub concept: String,
    /// The first of its parameters, such as Γ.
    pub parameter: Option<f64>,
    /// All of them, by name. Comparisons from release 0.1.0 have only the first.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub parameters: IndexMap<String, f64>,
    /// What is known. A given plan is `feasible`, or `infeasible` if it [breaks](Self::breaks) a rule.
    pub status: Status,
    /// The concept's own objective.
    #[serialize_always]
    pub value: Option<f64>,
    /// The proven bound on its optimum.
    #[serialize_always]
    pub bound: Option<f64>,
    /// The distance between the two as a share of the larger, for a plan that is not proven.
    pub gap: Option<f64>,
    /// The plan.
    #[serialize_always]
    pub solution: Option<PlanView>,
    /// How the concept lets later variables follow the data, if there are any.
    pub policy_kind: Option<Policy>,
    /// The plan's rule for them, if it has one.
    pub policy: Option<RuleView>,
    /// The data that decide `value`. Left out where that takes over 100,000 coefficients.
    pub worst_case: Option<WorstCaseView>,
    /// How it was solved.
    pub method: Option<String>,
    /// How long that took, if timings were asked for.
    pub seconds: Option<f64>,
    /// What the solver had to add.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The label of the first entry with the same plan, if that is another one.
    pub same_as: Option<String>,
    /// The label of a plan that is no worse in `nominal`, `worst` and `violation_probability`, and
    /// better in one of them. A plan that is not [safe](Self::is_safe) counts as worst in `worst`.
    pub dominated_by: Option<String>,
    /// A rule that the plan breaks under the nominal data.
    pub breaks: Option<String>,
    /// A rule that it keeps under the nominal data but breaks somewhere in the uncertainty set.
    pub can_break: Option<String>,
    /// Why nothing is known of the plan's worst case, as for one that is solved again at each stage.
    pub worst_unknown: Option<String>,
    /// The objective under the nominal data, whatever the constraints do.
    pub nominal: Option<f64>,
    /// The worst objective over the whole uncertainty set, whatever the constraints do.
    pub worst: Option<f64>,
    /// The listed scenario in which the plan does worst: one where it is infeasible, if any.
    pub worst_scenario: Option<usize>,
    /// With intervals, the few coefficients that do most to move `nominal` to `worst`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exposures: Vec<Exposure>,
    /// The share of the scenarios or samples in which the plan is infeasible.
    pub violation_probability: Option<f64>,
    /// Its 95% [confidence interval](crate::confidence_interval).
    pub violation_interval: Option<[f64; 2]>,
    /// Its values over the scenarios or samples, in a few numbers.
    pub statistics: Option<Statistics>,
    /// How it uses the uncertain rows and the budgets: at most 20, the riskiest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<RowUse>,
    /// The values over the scenarios or samples, without recovery.
    pub scenario_curve: Option<Curve>,
    /// The probability of each step of that curve, if the scenarios have any.
    pub scenario_curve_probabilities: Option<Vec<f64>>,
    /// The curve's values in the order of the listed scenarios.
    pub scenario_values: Option<Curve>,
    /// For each K from 0, the curve of the best values within K changes.
    pub recovery_curves: Option<Vec<Curve>>,
    /// The curve over the test scenarios.
    pub test_curve: Option<Curve>,
    /// The probability of each step of that curve, if the test scenarios have any.
    pub test_curve_probabilities: Option<Vec<f64>>,
    /// Its values over the test scenarios, in a few numbers.
    pub test_statistics: Option<Statistics>,
    /// For each listed scenario in order, the value of the plan that this concept gives without
    /// the scenario's block.
    pub validation_values: Option<Curve>,
    /// Those values in a few numbers.
    pub validation_statistics: Option<Statistics>,
}

impl PlanResult {
    /// The concept of a plan that the user gave.
    pub const GIVEN: &'static str = "given";

    /// The concept with its parameters, unless the plan was given.
    pub fn concept(&self) -> Option<Concept> {
        let later = self.parameters.values().skip(1).copied();
        let values: Vec<f64> = self.parameter.into_iter().chain(later).collect();
        Definition::named(&self.concept)?.concept(&values).ok()
    }

    /// Whether the plan is known to keep every rule throughout the uncertainty set.
    pub fn is_safe(&self) -> bool {
        self.solution.is_some()
            && self.breaks.is_none()
            && self.can_break.is_none()
            && self.worst_unknown.is_none()
    }

    /// Whether a solver found this plan but could not prove it best.
    pub fn is_unproven(&self) -> bool {
        self.status == Status::Feasible && self.concept != Self::GIVEN
    }
}

/// What one uncertain coefficient of the objective can cost a plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exposure {
    /// The pair, item or variable.
    pub name: String,
    /// How much worse the objective gets when its coefficient turns from nominal to worst.
    pub loss: f64,
}

/// A concept that gave no entry.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Skipped {
    /// The concept's name.
    pub concept: String,
    /// Γ, Ω or K, if only this value of it was skipped.
    pub parameter: Option<f64>,
    /// Why.
    pub reason: String,
    /// Whether a solver failed, although the concept applies.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub failed: bool,
}
