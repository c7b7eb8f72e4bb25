//! How a plan fares in one scenario, and the best plan if some scenarios must hold.

use robopt_mip::Program;
use robopt_model::{Instance, Plan, Row};
use robopt_uncertainty::dot;

use crate::concepts::stochastic::Setting;
use crate::textbook::{Counterpart, Form};

/// Whether `plan` breaks an uncertain row in scenario `k`.
pub(super) fn breaks(instance: &Instance, plan: &Plan, k: usize) -> bool {
    let is_broken = |row: &Row| instance.violation_with(row, row.coefficients().scenario(k), plan);
    instance.uncertain_rows().any(|row| is_broken(row).is_some())
}

/// The probability that `plan` breaks a row.
pub(super) fn risk(instance: &Instance, plan: &Plan) -> f64 {
    let broken = (0..instance.scenario_count()).filter(|&k| breaks(instance, plan, k));
    broken.map(|k| instance.probability(k)).sum()
}

/// The farthest that `plan` lies beyond a row of scenario `k`. It is negative if all have room.
pub(super) fn strain(instance: &Instance, plan: &Plan, k: usize) -> f64 {
    let distance = |row: &Row| {
        let values = row.coefficients().scenario(k);
        let (value, factors) = (dot(values, &row.point(plan)), &values[..row.columns().len()]);
        (value - row.upper()).max(row.lower() - value) / dot(factors, factors).sqrt()
    };
    instance.uncertain_rows().map(distance).fold(f64::NEG_INFINITY, f64::max)
}

/// The program for the least mean cost, where the uncertain rows hold in these scenarios.
pub(super) fn enforcing(setting: &Setting, scenarios: impl Iterator<Item = usize>) -> Program {
    let instance = setting.context.instance;
    let mut counterpart = Counterpart::new(instance, Form::Complete);
    for k in scenarios {
        for row in instance.uncertain_rows() {
            counterpart.add_known_row(row, row.coefficients().scenario(k), 0.0);
        }
    }
    counterpart.program.minimise(setting.mean_cost());
    counterpart.program
}
