//! One realisation of all the uncertain data: nominal, listed or sampled.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_uncertainty::dot;

use crate::error::require;
use crate::{Coefficients, Distribution, Error, Instance, Plan};

/// Values for the objective and for each uncertain row of an instance.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub(crate) objective: Vec<f64>,
    pub(crate) rows: Vec<Vec<f64>>,
    pub(crate) parameters: Vec<f64>,
}

impl Scenario {
    /// A scenario for `instance` with these values, which need not lie in its uncertainty set.
    /// `rows` follows [`Instance::uncertain_rows`].
    pub fn new(
        instance: &Instance,
        objective: Vec<f64>,
        rows: Vec<Vec<f64>>,
    ) -> Result<Self, Error> {
        let (count, uncertain) = (instance.variables().len(), instance.uncertain_rows());
        require!(
            objective.len() == count,
            "the scenario has {} objective values for {count} variables",
            objective.len()
        );
        require!(
            rows.len() == uncertain.len(),
            "the scenario has {} rows for {} uncertain ones",
            rows.len(),
            uncertain.len()
        );
        for (row, values) in uncertain.zip(&rows) {
            let (name, expected) = (row.name(), row.coefficients().len());
            require!(
                values.len() == expected,
                "the scenario has {} values for the {expected} of row `{name}`",
                values.len()
            );
        }
        for value in objective.iter().chain(rows.iter().flatten()) {
            require!(
                value.abs() <= Coefficients::LARGEST,
                "the scenario holds {value:e}; expected a number no larger than 1e100 in size"
            );
        }
        Ok(Self { objective, rows, parameters: Vec::new() })
    }

    /// The objective's coefficients, in the user's own sense.
    pub fn objective(&self) -> &[f64] {
        &self.objective
    }

    /// The coefficients of each uncertain row.
    pub fn rows(&self) -> &[Vec<f64>] {
        &self.rows
    }

    /// The values of the parameters that gave these coefficients. It is empty if none did.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }
}

impl Instance {
    /// The nominal values.
    pub fn nominal_scenario(&self) -> Scenario {
        self.realise(|coefficients| coefficients.nominal().to_vec())
    }

    /// Listed scenario `k`.
    ///
    /// # Panics
    /// If the instance has scenarios, but no more than `k`.
    pub fn scenario(&self, k: usize) -> Scenario {
        self.realise(|coefficients| coefficients.scenario(k).to_vec())
    }

    /// Sample number `index` of the sequence that `seed` starts.
    ///
    /// A sample depends on nothing else, so samples can be drawn in any order, on any thread, and
    /// need not be stored.
    pub fn sample(&self, distribution: Distribution, seed: u64, index: u64) -> Scenario {
        // Seeding mixes its input, so all that matters is that (seed, index) pairs do not collide.
        let stream = seed.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(index);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(stream);
        let mut random = || random.next_u64();
        match self.parametric() {
            Some(model) => model.scenario(model.parameters().sample(distribution, random)),
            None => self.realise(|coefficients| coefficients.sample(distribution, &mut random)),
        }
    }

    /// The objective value of `plan` in `scenario`, whatever the constraints do.
    pub fn value(&self, plan: &Plan, scenario: &Scenario) -> f64 {
        dot(scenario.objective(), plan.values()) + self.constant()
    }

    fn realise(&self, mut values: impl FnMut(&Coefficients) -> Vec<f64>) -> Scenario {
        if let Some(parametric) = self.parametric() {
            return parametric.scenario(values(parametric.parameters().values()));
        }
        let objective = values(self.objective());
        Scenario {
            objective,
            rows: self.uncertain_rows().map(|row| values(row.coefficients())).collect(),
            parameters: Vec::new(),
        }
    }
}
