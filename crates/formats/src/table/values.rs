//! The numbers of one quantity, on their way from a table to coefficients.

use robopt_model::{Coefficients, Harm};

use super::scenarios::Series;
use crate::Error;

/// A quantity's values for each thing, with NaN for those that are missing.
pub(super) struct Values {
    /// The scenarios, or the lower and the upper ends, or the one list of certain values.
    pub(super) layers: Vec<Vec<f64>>,
    pub(super) is_interval: bool,
    pub(super) nominal: Option<Vec<f64>>,
}

impl Values {
    /// Lays each list out anew, as `spread` does.
    pub(super) fn spread(self, spread: impl Fn(Vec<f64>) -> Vec<f64>) -> Self {
        let layers = self.layers.into_iter().map(&spread).collect();
        Self { layers, nominal: self.nominal.map(spread), ..self }
    }

    /// The values as those of a row, or of the objective, to have their gaps settled.
    pub(super) fn series(&mut self, row: Option<usize>, harm: Harm) -> Series<'_> {
        let harm: &dyn Fn(usize) -> Harm = match harm {
            Harm::High => &|_| Harm::High,
            Harm::Low => &|_| Harm::Low,
        };
        Series { row, values: &mut self.layers, harm, stated: None }
    }

    /// The coefficients, once the gaps are settled.
    pub(super) fn into_coefficients(mut self) -> Result<Coefficients, Error> {
        let set = match &mut self.layers[..] {
            [lower, upper] if self.is_interval => {
                Coefficients::from_intervals(std::mem::take(lower), std::mem::take(upper))
                    .map_err(Error::new)?
            }
            _ => from_scenarios(self.layers)?,
        };
        let Some(mut nominal) = self.nominal.filter(|_| !set.is_certain()) else { return Ok(set) };
        // Only what is never observed lacks a nominal value.
        nominal.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        set.with_nominal(nominal).map_err(Error::new)
    }
}

/// Scenarios as coefficients. What is the same in every scenario is certain.
pub(crate) fn from_scenarios(mut scenarios: Vec<Vec<f64>>) -> Result<Coefficients, Error> {
    let same = scenarios.windows(2).all(|pair| pair[0] == pair[1]);
    match scenarios.pop_if(|_| same) {
        Some(values) => Coefficients::certain(values),
        None => Coefficients::from_scenarios(scenarios),
    }
    .map_err(Error::new)
}
