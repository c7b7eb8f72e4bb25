//! What a comparison is asked to do.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use itertools::Itertools;
use robopt_model::{Concept, Definition, Distribution, Error, Instance, Interrupt, Plan};
use serde::{Deserialize, Serialize};

/// The settings of a comparison. The same settings give the same result, unless a clock cuts in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The [names](Concept::name) of the concepts to solve; all of them if empty. A concept whose
    /// parameters are listed below is solved in any case.
    pub concepts: Vec<String>,
    /// The values of Γ. If empty, they span nominal to strict, and only distinct plans are kept.
    pub gammas: Vec<f64>,
    /// The values of Ω, with the same default.
    pub omegas: Vec<f64>,
    /// The values of K, with the same default.
    pub recoveries: Vec<usize>,
    /// The values of any parameter, by its [key](robopt_model::Parameter::key) and with the same
    /// default.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, Vec<f64>>,
    /// The number of blocks for cross-validation, or 0 for none. Without it there are 5, from 30
    /// scenarios on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub folds: Option<usize>,
    /// The greatest risk that the recommended plan may have, with 95% confidence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_risk: Option<f64>,
    /// The most changes in the recovery curves. Without it they are computed only where scenarios
    /// make constraints uncertain, until every optimum is reached.
    pub max_recovery: Option<usize>,
    /// How many samples are drawn from intervals.
    pub samples: usize,
    /// How they are drawn.
    #[serde(with = "distribution")]
    pub distribution: Distribution,
    /// The seed of the samples.
    pub seed: u64,
    /// The time for each solve. A framework's many solves together get ten times as much, but no
    /// more than a minute or this limit, whichever is longer.
    pub time_limit: Option<Duration>,
    /// The [work](robopt_model::Limits::with_work) for each solve.
    pub work_limit: Option<u64>,
    /// Whether to find the AC-WC frontier where it applies.
    pub frontier: bool,
    /// Whether to find each scenario's optimum, and the recovery curves, which need them.
    pub optima: bool,
    /// Whether to record how long each solve took.
    pub timings: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            concepts: Vec::new(),
            gammas: Vec::new(),
            omegas: Vec::new(),
            recoveries: Vec::new(),
            parameters: BTreeMap::new(),
            folds: None,
            max_risk: None,
            max_recovery: None,
            samples: 1000,
            distribution: Distribution::default(),
            seed: 0,
            time_limit: Some(Duration::from_secs(60)),
            work_limit: None,
            frontier: true,
            optima: true,
            timings: false,
        }
    }
}

impl Options {
    const MOST_SAMPLES: usize = 1_000_000;
    const MOST_RECOVERY: usize = 10_000;

    /// The values that are asked for of the parameter with this key.
    pub fn values(&self, key: &str) -> Vec<f64> {
        let own = match key {
            "gamma" => self.gammas.clone(),
            "omega" => self.omegas.clone(),
            "recovery" => self.recoveries.iter().map(|&changes| changes as f64).collect(),
            _ => Vec::new(),
        };
        own.into_iter().chain(self.parameters.get(key).into_iter().flatten().copied()).collect()
    }

    /// Checks the settings, and that they suit `instance`.
    pub fn check_for(&self, instance: &Instance) -> Result<(), Error> {
        self.check()?;
        crate::validation::folds(instance, self).map(drop)
    }

    /// Checks what can be checked without an instance.
    pub fn check(&self) -> Result<(), Error> {
        let known = || Concept::EACH.iter().map(|concept| concept.name());
        let gammas = self.gammas.iter().map(|value| ("Γ", value));
        let mut parameters = gammas.chain(self.omegas.iter().map(|value| ("Ω", value)));
        let fault = if let Some(name) =
            self.concepts.iter().find(|n| !known().contains(&n.as_str()))
        {
            format!("there is no concept `{name}`; expected one of {}", known().join(", "))
        } else if let Some((symbol, value)) =
            parameters.find(|p| !(0.0..f64::INFINITY).contains(p.1))
        {
            format!("{symbol} is {value}; expected a finite number of zero or more")
        } else if let Some(fault) = self.parameters.iter().find_map(|(k, v)| fault(k, v)) {
            fault
        } else if self.folds == Some(1) {
            "1 fold would hold out every scenario; expected 2 or more, or 0 for none".into()
        } else if let Some(risk) = self.max_risk.filter(|risk| !(0.0..=1.0).contains(risk)) {
            format!("the greatest risk is {risk}; expected a share from 0 to 1")
        } else if !(1..=Self::MOST_SAMPLES).contains(&self.samples) {
            format!("{} samples were asked for; expected 1 to {}", self.samples, Self::MOST_SAMPLES)
        } else if let Some(most) = self.max_recovery.filter(|&most| most > Self::MOST_RECOVERY) {
            format!("the largest recovery is {most}; expected at most {}", Self::MOST_RECOVERY)
        } else {
            return Ok(());
        };
        Err(Error::Invalid(fault))
    }
}

/// What is wrong with these values of the parameter with this key, if anything is.
fn fault(key: &str, values: &[f64]) -> Option<String> {
    let parameters = || Definition::all().iter().flat_map(|definition| definition.parameters);
    let Some(parameter) = parameters().find(|parameter| parameter.key == key) else {
        let known = parameters().map(|parameter| parameter.key).join(", ");
        return Some(format!("there is no parameter `{key}`; expected one of {known}"));
    };
    values.iter().find_map(|value| {
        let expected = parameter.domain.parse(&value.to_string()).err()?;
        Some(format!("the {key} is {value}; {expected}"))
    })
}

/// What one comparison takes from its caller besides the settings. By default, nothing.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Context<'a> {
    /// The user's own plans, each with its label. They appear under the concept `given`.
    pub given: Vec<(String, Plan)>,
    /// The same problem with other data, which no plan was made for. Its variables must have the
    /// same names and order, as they do when `robopt-formats` reads test data.
    pub test: Option<&'a Instance>,
    /// What the readers had to say, to be kept with the result.
    pub notices: Vec<String>,
    /// When the whole comparison must end. Its parts share the time until then.
    pub deadline: Option<Instant>,
    /// Ends the comparison early, with the plans found so far.
    pub interrupt: Interrupt,
    /// Called from any thread as the work goes on.
    pub progress: Option<&'a (dyn Fn(Progress<'_>) + Sync)>,
}

/// How far a comparison has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being worked on, such as `budget Γ=2` or `AC-WC frontier`.
    pub task: &'a str,
    /// The steps of this phase that are finished.
    pub done: usize,
    /// The steps that it has, if that is known.
    pub total: Option<usize>,
}

/// The stored name of a [`Distribution`].
pub(crate) mod distribution {
    use robopt_model::Distribution;
    use serde::de::{Deserialize, Deserializer, Error};
    use serde::ser::Serializer;

    pub(crate) fn serialize<S: Serializer>(value: &Distribution, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&format!("{value:?}").to_lowercase())
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Distribution, D::Error> {
        match String::deserialize(from)?.as_str() {
            "endpoints" => Ok(Distribution::Endpoints),
            "uniform" => Ok(Distribution::Uniform),
            other => Err(Error::unknown_variant(other, &["endpoints", "uniform"])),
        }
    }
}
