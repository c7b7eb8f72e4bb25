//! What a comparison finds out beyond curves, as plain data: summaries of values, the use of rows,
//! and the recommendation.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

/// A plan's values over scenarios or samples, in a few numbers that the probabilities weight.
///
/// Like the nominal value, they count the objective even where a constraint is broken.
#[skip_serializing_none]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The mean.
    pub mean: f64,
    /// The value that the plan reaches or betters in 95% of the cases.
    pub percentile: f64,
    /// The mean of the worst tenth.
    pub worst_tenth: f64,
    /// The share of the cases in which it breaks a constraint, if any is uncertain.
    pub risk: Option<f64>,
    /// The 95% confidence interval of that share.
    pub risk_interval: Option<[f64; 2]>,
}

/// How much of one budget or row a plan uses, and how often and how far it goes beyond it.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RowUse {
    /// The row's name.
    pub name: String,
    /// Its left-hand side under the nominal data.
    pub used: f64,
    /// The least that is needed under the nominal data, if the row has a lower end.
    pub at_least: Option<f64>,
    /// The most that is allowed under the nominal data, if it has an upper end.
    pub at_most: Option<f64>,
    /// The share of the scenarios or samples in which the row is broken, if it is uncertain.
    pub risk: Option<f64>,
    /// The mean excess or shortfall in those cases, if there are any.
    pub overrun: Option<f64>,
    /// The largest excess or shortfall in the whole uncertainty set, if the row can be broken.
    pub worst_overrun: Option<f64>,
}

/// The point of the AC-WC frontier whose share of the protection most exceeds its share of the price.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compromise {
    /// Its place in the frontier, from 0.
    pub point: usize,
    /// The entry that holds its plan, if any does.
    pub label: Option<String>,
    /// Its share of the way from the first point's worst value to the last one's.
    pub protection: f64,
    /// Its share of the way from the first point's nominal value to the last one's.
    pub price: f64,
}

/// The data that a recommendation rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Evidence {
    /// Each scenario, scored on the plans that were made without its block.
    Validation,
    /// Samples from the intervals, which no plan was made for.
    Samples,
    /// The scenarios that the plans were made for, which flatter them.
    Scenarios,
}

/// How a recommendation was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// The best average of the mean and the mean of the worst tenth.
    Balance,
    /// The best mean among the plans whose risk is within a limit with 95% confidence.
    MaxRisk,
    /// The least risk, as no plan could be shown to be within the default limit.
    Safest,
}

/// The one entry that a comparison recommends.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recommendation {
    /// The entry's label.
    pub label: String,
    /// Its concept.
    pub concept: String,
    /// The concept's parameters, by name.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub parameters: IndexMap<String, f64>,
    /// Why it was chosen, in sentences that name no other plan than the nominal one.
    pub reason: String,
    /// What to beware of, in sentences.
    pub warning: Option<String>,
    /// The rule that chose it.
    pub rule: Rule,
    /// The data that the rule was applied to.
    pub evidence: Evidence,
    /// The number of those scenarios or samples.
    pub cases: usize,
    /// The number of candidates that differ on them, which the intervals allow for.
    pub candidates: usize,
    /// How the entry did on them.
    pub statistics: Statistics,
    /// The limit on the risk, asked for or by default, if constraints are uncertain.
    pub max_risk: Option<f64>,
    /// What its risk is at most, with 95% confidence.
    pub risk_bound: Option<f64>,
    /// How it stands to the nominal plan, unless it is that plan or there is none.
    pub against_nominal: Option<Gains>,
    /// The labels of other plans that the data cannot tell from it under the rule, the best first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub indistinguishable: Vec<String>,
}

/// By how much one plan is better than another on the same cases. A loss is negative.
#[skip_serializing_none]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gains {
    /// In the mean.
    pub mean: Gain,
    /// In the mean of the worst tenth.
    pub worst_tenth: Gain,
    /// In the average of those two.
    pub balance: Gain,
    /// In the risk, if constraints are uncertain.
    pub risk: Option<Gain>,
}

/// An estimate of a gain from paired values.
#[skip_serializing_none]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gain {
    /// The gain on the cases at hand.
    pub estimate: f64,
    /// Its 95% confidence interval, widened for the choice among the candidates. There is none on
    /// the plans' own scenarios, and none for the worst tenth of fewer than 20 cases.
    pub interval: Option<[f64; 2]>,
}

impl Gain {
    /// Whether the interval lies wholly on one side of zero.
    pub fn is_clear(&self) -> bool {
        self.interval.is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }
}
