//! The probabilities of an instance's scenarios.

use std::borrow::Cow;

use crate::error::require;
use crate::tolerances::{NORMALISED, PROBABILITY_SUM};
use crate::{Error, Instance};

impl Instance {
    /// Gives each scenario a probability. They are zero or more, sum to 1 within 1%, and are then
    /// normalised. Nominal values that are the scenarios' mean become the weighted mean.
    pub fn with_probabilities(self, mut probabilities: Vec<f64>) -> Result<Self, Error> {
        let (given, count) = (probabilities.len(), self.scenario_count());
        require!(count > 0, "probabilities need scenarios, and this instance has intervals");
        require!(given == count, "there are {given} probabilities for {count} scenarios");
        for (k, probability) in probabilities.iter().enumerate() {
            require!(
                *probability >= 0.0,
                "the probability of `{}` is {probability}; expected zero or more",
                self.scenario_name(k)
            );
        }
        let sum: f64 = probabilities.iter().sum();
        require!(
            (sum - 1.0).abs() <= PROBABILITY_SUM,
            "the probabilities sum to {}; expected 1, to within 1%",
            sum as f32
        );
        if (sum - 1.0).abs() > NORMALISED {
            probabilities.iter_mut().for_each(|probability| *probability /= sum);
        }
        let mut instance = self.map_uncertain(|row| Ok(row.with_probabilities(&probabilities)?))?;
        instance.probabilities = Some(probabilities);
        Ok(instance)
    }

    /// The probabilities that were given to the scenarios, if any were.
    pub fn probabilities(&self) -> Option<&[f64]> {
        self.probabilities.as_deref()
    }

    /// The probability of scenario `k`. Unless others were given, all are equal.
    ///
    /// # Panics
    /// If probabilities were given and there is no such scenario.
    pub fn probability(&self, k: usize) -> f64 {
        self.probabilities().map_or(1.0 / self.scenario_count() as f64, |given| given[k])
    }

    /// The probability of each scenario, given or equal.
    pub fn scenario_weights(&self) -> Cow<'_, [f64]> {
        let equal = || (0..self.scenario_count()).map(|k| self.probability(k)).collect();
        self.probabilities().map_or_else(equal, Cow::from)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Coefficients, Instance};

    fn sack() -> Instance {
        let profits = Coefficients::from_scenarios(vec![vec![4.0], vec![8.0]]).unwrap();
        let weights = profits.clone().with_nominal(vec![6.0]).unwrap();
        Instance::knapsack(profits, weights, 9.0).unwrap()
    }

    #[test]
    fn they_weight_a_mean_but_not_a_given_nominal_value() {
        let instance = sack().with_probabilities(vec![0.2475, 0.7425]).unwrap();
        assert!((instance.probability(0) - 0.25).abs() < 1e-15);
        assert!((instance.objective().nominal()[0] - 7.0).abs() < 1e-14);
        assert_eq!(instance.rows()[0].coefficients().nominal(), [6.0]);
    }

    #[test]
    fn bad_ones_are_refused_with_the_cause() {
        for (given, cause) in [
            (vec![1.0], "1 probabilities for 2 scenarios"),
            (vec![1.5, -0.5], "`scenario 1` is -0.5"),
            (vec![0.5, 0.4], "sum to 0.9;"),
            (vec![f64::NAN, 1.0], "is NaN"),
        ] {
            let error = sack().with_probabilities(given).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
