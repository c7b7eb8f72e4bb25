//! An instance as it would be if only some of its scenarios had been observed.

use crate::error::require;
use crate::{Coefficients, Error, Instance, Kind};

impl Instance {
    /// The same problem with only the scenarios at these places, in this order.
    ///
    /// Nothing that was worked out from the others is left in it: [gaps](Self::gaps) are filled
    /// again, means are taken again, and the probabilities are scaled to a sum of 1. Nominal values that were given stay.
    pub fn with_scenarios_only(&self, kept: &[usize]) -> Result<Self, Error> {
        let count = self.scenario_count();
        require!(
            count > 0 && self.kind() != Kind::Certain,
            "the instance has no scenarios to choose from"
        );
        require!(
            kept.iter().all(|&k| k < count),
            "a scenario beyond the instance's {count} was asked for"
        );
        let mut part = self.clone().map_uncertain(|row| choose(&row, kept))?;
        let names = kept.iter().map(|&k| self.scenario_name(k).into_owned()).collect();
        part = part.with_scenario_names(names)?.refilled(self, kept)?;
        let Some(all) = self.probabilities() else { return Ok(part) };
        let sum: f64 = kept.iter().map(|&k| all[k]).sum();
        require!(sum > 0.0, "the scenarios that are left all have the probability 0");
        part.with_probabilities(kept.iter().map(|&k| all[k] / sum).collect())
    }
}

fn choose(row: &Coefficients, kept: &[usize]) -> Result<Coefficients, Error> {
    let scenarios = kept.iter().map(|&k| row.scenario(k).to_vec()).collect();
    let chosen = Coefficients::from_scenarios(scenarios)?;
    Ok(if row.has_own_nominal() { chosen.with_nominal(row.nominal().to_vec())? } else { chosen })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_and_probabilities_forget_the_other_scenarios() {
        let profits = Coefficients::from_scenarios(vec![vec![4.0], vec![99.0], vec![8.0]]).unwrap();
        let weights = profits.clone().with_nominal(vec![6.5]).unwrap();
        let whole = Instance::knapsack(profits, weights, 9.0).unwrap();
        let whole = whole.with_probabilities(vec![0.125, 0.5, 0.375]).unwrap();
        let part = whole.with_scenarios_only(&[0, 2]).unwrap();
        assert_eq!(part.probabilities(), Some(&[0.25, 0.75][..]));
        assert_eq!(part.objective().nominal(), [7.0]);
        assert_eq!(part.rows()[0].coefficients().nominal(), [6.5]);
        assert_eq!(part.scenario_name(1), "scenario 2");
        assert!(whole.with_scenarios_only(&[]).is_err());
        assert!(whole.with_scenarios_only(&[3]).is_err());
    }
}
