//! Gaps in a history: which values of the scenarios were never observed, and how they were filled.

use crate::error::require;
use crate::{Error, Harm, Instance};

/// What takes the place of a value that was not observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fill {
    /// The mean of the coefficient's observed values, weighted by any probabilities.
    Mean,
    /// The most harmful of its observed values.
    Worst,
}

impl Fill {
    /// The value for the gaps of one coefficient, from pairs of an observed value and its weight.
    /// There is none without an observation.
    pub fn value(self, observed: &[(f64, f64)], harm: Harm) -> Option<f64> {
        let values = observed.iter().map(|&(value, _)| value);
        let (least, greatest) =
            (values.clone().reduce(f64::min)?, values.clone().reduce(f64::max)?);
        let total: f64 = observed.iter().map(|(_, weight)| weight).sum();
        let mean = if total > 0.0 {
            observed.iter().map(|(value, weight)| value * weight).sum::<f64>() / total
        } else {
            values.sum::<f64>() / observed.len() as f64
        };
        Some(match (self, harm) {
            (Self::Mean, _) => mean.clamp(least, greatest),
            (Self::Worst, Harm::High) => greatest,
            (Self::Worst, Harm::Low) => least,
        })
    }
}

/// A coefficient that was not observed in some scenarios.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// Its row among [`Instance::rows`], or none for the objective.
    pub row: Option<usize>,
    /// Its position among the coefficients of that row.
    pub index: usize,
    /// The scenarios that lack it, in rising order.
    pub scenarios: Vec<usize>,
    /// What stands there instead.
    pub fill: Fill,
    /// The direction in which it does harm.
    pub harm: Harm,
    /// Its value if nothing is observed at all. Without one, its variable is then forbidden.
    pub stated: Option<f64>,
}

impl Gap {
    /// A gap without a stated value.
    pub fn new(
        row: Option<usize>,
        index: usize,
        scenarios: Vec<usize>,
        fill: Fill,
        harm: Harm,
    ) -> Self {
        Self { row, index, scenarios, fill, harm, stated: None }
    }
}

impl Instance {
    /// Records which values of the scenarios were filled in. It changes no value.
    ///
    /// An instance that is cut down to some of its scenarios fills these again from those alone, so
    /// that nothing of the others is left in it.
    pub fn with_gaps(mut self, gaps: Vec<Gap>) -> Result<Self, Error> {
        for Gap { row, index, scenarios, .. } in &gaps {
            let coefficients = match row {
                None => Some(self.objective()),
                Some(i) => self.rows().get(*i).map(crate::Row::coefficients),
            };
            require!(
                coefficients.is_some_and(|coefficients| *index < coefficients.len()),
                "a gap names a coefficient that the instance does not have"
            );
            require!(
                scenarios.is_sorted() && scenarios.iter().all(|&k| k < self.scenario_count()),
                "the scenarios of a gap are not the instance's, in rising order"
            );
        }
        self.gaps = gaps;
        Ok(self)
    }

    /// The coefficients whose values in some scenarios were filled in.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }
}
