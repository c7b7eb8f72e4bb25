//! One row of coefficients and the set that it may lie in.

use crate::ellipsoid::Cache;

/// How a row of coefficients is uncertain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The coefficients are known.
    Certain,
    /// They are one of a list of scenarios.
    Scenarios,
    /// Each lies in an interval of its own.
    Intervals,
    /// They depend on parameters that rows share, or that variables wait for. Only a whole instance
    /// has this kind, and the sets of its single rows do not describe it.
    Parametric,
}

/// Why numbers do not describe an uncertainty set. Positions count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say what each field is")]
pub enum Error {
    #[error("there are no scenarios; at least one is needed")]
    NoScenarios,
    #[error("{part} has {found} entries, but {expected} were expected")]
    Length { part: String, found: usize, expected: usize },
    #[error("entry {index} is {value:e}; expected a finite number no larger than 1e100 in size")]
    OutOfRange { index: usize, value: f64 },
    #[error("entry {index} has its lower end {lower} above its upper end {upper}")]
    Reversed { index: usize, lower: f64, upper: f64 },
    #[error(
        "entry {index} has the nominal value {nominal}, outside its interval [{lower}, {upper}]"
    )]
    NominalOutside { index: usize, nominal: f64, lower: f64, upper: f64 },
}

/// A row of coefficients: its nominal values and the set that the true ones lie in.
#[derive(Clone, Debug)]
pub struct Coefficients {
    nominal: Vec<f64>,
    has_own_nominal: bool,
    pub(crate) set: Set,
}

/// Rows with the same values are equal, however their nominal ones came about.
impl PartialEq for Coefficients {
    fn eq(&self, other: &Self) -> bool {
        self.nominal == other.nominal && self.set == other.set
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Set {
    Certain,
    Scenarios(Vec<Vec<f64>>, Cache),
    Intervals { lower: Vec<f64>, upper: Vec<f64> },
}

impl Coefficients {
    /// The largest size of a coefficient. Sums and squares of such numbers stay finite.
    pub const LARGEST: f64 = 1e100;

    /// Coefficients that are known.
    pub fn certain(values: Vec<f64>) -> Result<Self, Error> {
        check("the row", &values, values.len())?;
        Ok(Self { nominal: values, has_own_nominal: false, set: Set::Certain })
    }

    /// One list of coefficients for each scenario. The nominal values are their mean.
    pub fn from_scenarios(scenarios: Vec<Vec<f64>>) -> Result<Self, Error> {
        let first = scenarios.first().ok_or(Error::NoScenarios)?;
        for (k, scenario) in scenarios.iter().enumerate() {
            check(&format!("scenario {k}"), scenario, first.len())?;
        }
        let nominal = mean(&scenarios, &vec![1.0; scenarios.len()]);
        let set = Set::Scenarios(scenarios, Cache::default());
        Ok(Self { nominal, has_own_nominal: false, set })
    }

    /// An interval for each coefficient. The nominal values are the midpoints.
    pub fn from_intervals(lower: Vec<f64>, upper: Vec<f64>) -> Result<Self, Error> {
        check("lower", &lower, lower.len())?;
        check("upper", &upper, lower.len())?;
        if let Some(index) = (0..lower.len()).find(|&i| lower[i] > upper[i]) {
            return Err(Error::Reversed { index, lower: lower[index], upper: upper[index] });
        }
        let nominal = lower.iter().zip(&upper).map(|(low, high)| (low + high) / 2.0).collect();
        Ok(Self { nominal, has_own_nominal: false, set: Set::Intervals { lower, upper } })
    }

    /// Replaces the nominal values. With intervals, each must lie in its own.
    pub fn with_nominal(self, nominal: Vec<f64>) -> Result<Self, Error> {
        check("nominal", &nominal, self.len())?;
        if let Some((lower, upper)) = self.intervals()
            && let Some(index) =
                (0..self.len()).find(|&i| !(lower[i]..=upper[i]).contains(&nominal[i]))
        {
            let (nominal, lower, upper) = (nominal[index], lower[index], upper[index]);
            return Err(Error::NominalOutside { index, nominal, lower, upper });
        }
        Ok(Self { nominal, has_own_nominal: true, ..self })
    }

    /// Weights the mean of the scenarios, unless the row has [nominal values of its
    /// own](Self::has_own_nominal) or no scenarios. The probabilities are zero or more, not all 0.
    pub fn with_probabilities(mut self, probabilities: &[f64]) -> Result<Self, Error> {
        if let Some(scenarios) = self.scenarios().filter(|_| !self.has_own_nominal) {
            check("the list of probabilities", probabilities, scenarios.len())?;
            self.nominal = mean(scenarios, probabilities);
            check("the weighted mean", &self.nominal, self.len())?;
        }
        Ok(self)
    }

    /// Whether the nominal values were given, and are not just the mean or the midpoints.
    pub fn has_own_nominal(&self) -> bool {
        self.has_own_nominal
    }

    /// For scenarios, the least intervals that hold them and the nominal values, which stay. Any
    /// other row is returned as it is.
    #[must_use]
    pub fn enclosing_intervals(self) -> Self {
        let Some(scenarios) = self.scenarios() else { return self };
        let (mut lower, mut upper) = (self.nominal.clone(), self.nominal.clone());
        for scenario in scenarios {
            for ((low, high), &value) in lower.iter_mut().zip(&mut upper).zip(scenario) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        Self { nominal: self.nominal, has_own_nominal: true, set: Set::Intervals { lower, upper } }
    }

    /// How the row is uncertain.
    pub fn kind(&self) -> Kind {
        match self.set {
            Set::Certain => Kind::Certain,
            Set::Scenarios(..) => Kind::Scenarios,
            Set::Intervals { .. } => Kind::Intervals,
        }
    }

    /// Whether the coefficients are known.
    pub fn is_certain(&self) -> bool {
        self.kind() == Kind::Certain
    }

    /// The number of coefficients.
    pub fn len(&self) -> usize {
        self.nominal.len()
    }

    /// Whether there are no coefficients.
    pub fn is_empty(&self) -> bool {
        self.nominal.is_empty()
    }

    /// The nominal values.
    pub fn nominal(&self) -> &[f64] {
        &self.nominal
    }

    /// The scenarios, if the row is given by them.
    pub fn scenarios(&self) -> Option<&[Vec<f64>]> {
        match &self.set {
            Set::Scenarios(scenarios, _) => Some(scenarios),
            _ => None,
        }
    }

    /// The lower and the upper ends, if the row is given by intervals.
    pub fn intervals(&self) -> Option<(&[f64], &[f64])> {
        match &self.set {
            Set::Intervals { lower, upper } => Some((lower, upper)),
            _ => None,
        }
    }

    /// The values in scenario `k`. A row without scenarios has its nominal values in each.
    ///
    /// # Panics
    /// If the row has scenarios, but no more than `k`.
    pub fn scenario(&self, k: usize) -> &[f64] {
        self.scenarios().map_or(&self.nominal, |scenarios| &scenarios[k])
    }

    /// The least and the greatest value that coefficient `index` can take.
    ///
    /// # Panics
    /// If there is no such coefficient.
    pub fn range(&self, index: usize) -> (f64, f64) {
        match &self.set {
            Set::Certain => (self.nominal[index], self.nominal[index]),
            Set::Intervals { lower, upper } => (lower[index], upper[index]),
            Set::Scenarios(scenarios, _) => {
                scenarios.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), s| {
                    (low.min(s[index]), high.max(s[index]))
                })
            }
        }
    }
}

/// The weighted mean of one or more lists.
///
/// The mean of equal numbers is that number, and terms that cancel to within their rounding, as 0.1,
/// 0.2 and −0.3 do, have the mean 0. Summing alone ensures neither.
fn mean(lists: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let first = &lists[0];
    let (mut sums, mut sizes) = (vec![0.0; first.len()], vec![0.0; first.len()]);
    let mut varies = vec![false; first.len()];
    for (list, weight) in lists.iter().zip(weights) {
        for (i, &value) in list.iter().enumerate() {
            sums[i] += weight * value;
            sizes[i] += weight * value.abs();
            varies[i] |= value != first[i];
        }
    }
    let total: f64 = weights.iter().sum();
    let rounding = (lists.len() as f64).sqrt() * f64::EPSILON;
    let mean = |i: usize| match varies[i] {
        false => first[i],
        true if sums[i].abs() <= rounding * sizes[i] => 0.0,
        true => sums[i] / total,
    };
    (0..first.len()).map(mean).collect()
}

fn check(part: &str, values: &[f64], expected: usize) -> Result<(), Error> {
    if values.len() != expected {
        return Err(Error::Length { part: part.to_owned(), found: values.len(), expected });
    }
    match values.iter().position(|v| v.is_nan() || v.abs() > Coefficients::LARGEST) {
        Some(index) => Err(Error::OutOfRange { index, value: values[index] }),
        None => Ok(()),
    }
}
