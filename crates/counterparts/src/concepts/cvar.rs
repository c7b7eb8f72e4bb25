//! The conditional value at risk: the mean of the worst share T of the probability.
//!
//! The counterpart is min t + Σ pₖuₖ / T with uₖ ≥ cᵏ·x − t and u ≥ 0 (Rockafellar and Uryasev
//! 2000). At its optimum, t is the value at risk.

use robopt_methods::Halt;
use robopt_mip::Linear;
use robopt_model::Error;
use robopt_search::Risk;

use super::stochastic::{Setting, Stochastic, joint_range};
use crate::textbook::Counterpart;

pub(super) struct Cvar {
    pub(super) tail: f64,
}

impl Stochastic for Cvar {
    fn risk(&self, probabilities: &[f64]) -> Result<Option<Risk>, Error> {
        (self.tail < 1.0).then(|| Risk::cvar(probabilities, self.tail)).transpose()
    }

    fn formulate_risk(
        &self,
        setting: &Setting,
        counterpart: &mut Counterpart,
    ) -> Result<Linear, Halt> {
        counterpart.reserve(setting.uncertain_entries())?;
        let (mut risk, costs) = setting.split_costs();
        let (least, greatest) = joint_range(counterpart, &costs);
        let program = &mut counterpart.program;
        let quantile = program.add_auxiliary("value_at_risk", least, greatest);
        risk.add_term(quantile, 1.0);
        for (k, mut cost) in costs {
            cost.add_term(quantile, -1.0);
            // A scenario that fills the tail by itself need never lie above the value at risk.
            let weight = setting.probabilities[k] / self.tail;
            if weight < 1.0 {
                let most = program.range(&cost).1;
                let overshoot = program.add_auxiliary(format!("overshoot_s{k}"), 0.0, most);
                risk.add_term(overshoot, weight);
                cost.add_term(overshoot, -1.0);
            }
            program.add_limit(format!("objective_s{k}"), cost, 0.0);
        }
        Ok(risk)
    }
}
