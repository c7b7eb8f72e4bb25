//! The list of frameworks, and their names.

use serde::Serialize;

/// A way to set plans side by side, and the numbers by which it judges them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Framework {
    /// By every entry of the sorted values over listed scenarios.
    ScenarioCurve,
    /// The same over samples.
    SampledScenarioCurve,
    /// The same for every number of changes.
    RecoveryCurve,
    /// By the nominal and the worst value.
    AcWcCurve,
    /// By the nominal value and the probability of violating a constraint.
    PriceOfRobustness,
    /// By every entry of the sorted values over the test scenarios.
    TestCurve,
    /// By the mean, the mean of the worst tenth and the risk on scenarios that were held out in turn.
    CrossValidation,
}

impl Framework {
    /// Every framework, in the order in which a study shows them.
    pub const ALL: &'static [Self] = &[
        Self::ScenarioCurve,
        Self::SampledScenarioCurve,
        Self::RecoveryCurve,
        Self::AcWcCurve,
        Self::PriceOfRobustness,
        Self::TestCurve,
        Self::CrossValidation,
    ];

    /// The name in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::ScenarioCurve => "scenario-curve",
            Self::SampledScenarioCurve => "sampled-scenario-curve",
            Self::RecoveryCurve => "recovery-curve",
            Self::AcWcCurve => "ac-wc-curve",
            Self::PriceOfRobustness => "price-of-robustness",
            Self::TestCurve => "test-curve",
            Self::CrossValidation => "cross-validation",
        }
    }

    /// The name for a heading.
    pub fn title(self) -> &'static str {
        match self {
            Self::ScenarioCurve => "Scenario curve",
            Self::SampledScenarioCurve => "Sampled scenario curve",
            Self::RecoveryCurve => "Scenario curve with recovery",
            Self::AcWcCurve => "AC-WC curve",
            Self::PriceOfRobustness => "Price of robustness",
            Self::TestCurve => "Test curve",
            Self::CrossValidation => "Cross-validation",
        }
    }
}
