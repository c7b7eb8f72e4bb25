//! Scores a plan that is carried out unchanged.

use itertools::Itertools;
use robopt_model::{Instance, Plan, Scenario};

use super::{Score, Visit};

/// A plan reduced to its non-zero entries, so that its cost does not grow with the instance.
pub(super) struct Sparse<'a> {
    plan: &'a Plan,
    keeps_certain_rules: bool,
    objective: Vec<(usize, f64)>,
    rows: Vec<Vec<(usize, f64)>>,
}

impl<'a> Sparse<'a> {
    pub(super) fn new(instance: &Instance, plan: &'a Plan) -> Self {
        let entries = |point: &[f64]| {
            point.iter().copied().enumerate().filter(|&(_, x)| x != 0.0).collect_vec()
        };
        Self {
            plan,
            keeps_certain_rules: instance.certain_violation(plan).is_none(),
            objective: entries(plan.values()),
            rows: instance.uncertain_rows().map(|row| entries(&row.point(plan))).collect(),
        }
    }

    pub(super) fn visit(&self, instance: &Instance, scenario: &Scenario) -> Visit {
        let dot = |entries: &[(usize, f64)], values: &[f64]| {
            entries.iter().fold(0.0, |sum, &(i, x)| sum + values[i] * x)
        };
        let rows = instance.uncertain_rows().zip(&self.rows).zip(scenario.rows()).enumerate();
        let broken = rows.filter_map(|(i, ((row, entries), values))| {
            let (lower, upper) = instance.row_limits(row);
            // Outside the limits a model's tolerance may still admit the plan.
            let within = (lower..=upper).contains(&dot(entries, values));
            let violation =
                (!within).then(|| instance.violation_with(row, values, self.plan))??;
            Some((i, (violation.value - violation.limit).abs()))
        });
        let broken = broken.collect_vec();
        let value = dot(&self.objective, scenario.objective()) + instance.constant();
        let feasible = self.keeps_certain_rules && broken.is_empty();
        (if feasible { Score::Feasible(value) } else { Score::Broken(value) }, broken)
    }
}
