//! Whether a plan obeys the constraints, and to what tolerance.

use robopt_uncertainty::dot;

use crate::tolerances::{BINARY_ROUNDING, MODEL_TOLERANCE, NEGLIGIBLE};
use crate::{Case, Harm, Instance, Plan, Region, Row, Scenario, Structure, Violation};

impl Instance {
    /// The first rule that `plan` breaks somewhere in a region of the uncertainty set.
    ///
    /// # Panics
    /// If the plan does not have one value for each variable.
    pub fn violation(&self, plan: &Plan, region: Region) -> Option<Violation> {
        self.assert_separate_rows(region);
        self.certain_violation(plan)
            .or_else(|| self.uncertain_rows().find_map(|row| self.row_violation(row, plan, region)))
    }

    /// The first bound, demand for a whole value or certain row that `plan` breaks. In a network,
    /// the plan must be a simple path.
    ///
    /// # Panics
    /// If the plan does not have one value for each variable.
    pub fn certain_violation(&self, plan: &Plan) -> Option<Violation> {
        assert_eq!(
            plan.values().len(),
            self.variables().len(),
            "a plan needs one value for each variable"
        );
        for (j, (variable, &value)) in self.variables().iter().zip(plan.values()).enumerate() {
            let within = value.clamp(variable.lower, variable.upper);
            let (limit, slack) = match variable.integer {
                true if within == value => (value.round(), 0.0),
                _ => (within, MODEL_TOLERANCE * within.abs().max(1.0)),
            };
            if !value.is_finite() || (value - limit).abs() > slack {
                return Some(Violation { name: self.variable_name(j).into_owned(), value, limit });
            }
        }
        if let Structure::Path(network) = self.structure() {
            return network.follow(plan).err();
        }
        let mut certain = self.rows().iter().filter(|row| row.coefficients().is_certain());
        certain.find_map(|row| self.violation_with(row, row.coefficients().nominal(), plan))
    }

    /// How `plan` breaks one of this instance's rows somewhere in a region, if it does.
    ///
    /// # Panics
    /// If the plan lacks one of the row's columns.
    pub fn row_violation(&self, row: &Row, plan: &Plan, region: Region) -> Option<Violation> {
        self.assert_separate_rows(region);
        let point = row.point(plan);
        let ends = [(Harm::High, row.upper()), (Harm::Low, row.lower())];
        ends.into_iter().filter(|(_, end)| end.is_finite()).find_map(|(harm, _)| {
            let worst = row.coefficients().worst(&point, region, harm);
            let values = match &worst.case {
                Case::Scenario(k) => row.coefficients().scenario(*k),
                Case::Values(values) => values,
            };
            self.judge(row, values, &point, worst.value)
        })
    }

    /// The first uncertain row that `plan` breaks in one scenario. Certain rows are not checked.
    ///
    /// # Panics
    /// If the plan lacks a column of such a row.
    pub fn scenario_violation(&self, plan: &Plan, scenario: &Scenario) -> Option<Violation> {
        self.uncertain_rows()
            .zip(scenario.rows())
            .find_map(|(row, values)| self.violation_with(row, values, plan))
    }

    /// The least and the greatest value of a row that count as meeting it for every plan.
    ///
    /// These are the row's own ends, except that a knapsack has its [room](crate::Knapsack::room).
    /// A search that keeps within them needs no tolerance of its own.
    pub fn row_limits(&self, row: &Row) -> (f64, f64) {
        match self.structure() {
            Structure::Knapsack(knapsack) => (row.lower(), knapsack.room()),
            Structure::Projects(_) => (row.lower(), crate::Projects::room(row)),
            _ => (row.lower(), row.upper()),
        }
    }

    /// How `plan` breaks one of this instance's rows when its coefficients have these `values`, if
    /// it does.
    ///
    /// # Panics
    /// If the plan lacks one of the row's columns, or `values` one of its coefficients.
    pub fn violation_with(&self, row: &Row, values: &[f64], plan: &Plan) -> Option<Violation> {
        let point = row.point(plan);
        self.judge(row, values, &point, dot(values, &point))
    }

    fn judge(&self, row: &Row, values: &[f64], point: &[f64], value: f64) -> Option<Violation> {
        let (lower, upper) = self.row_limits(row);
        if (lower..=upper).contains(&value) {
            return None;
        }
        let limit = value.clamp(row.lower(), row.upper());
        if *self.structure() == Structure::Model
            && (value - limit).abs() <= self.tolerance(row, values, point, limit)
        {
            return None;
        }
        let shift = if row.has_shift() { values[row.columns().len()] } else { 0.0 };
        Some(Violation { name: row.name().to_owned(), value: value + shift, limit: limit + shift })
    }

    /// How far a model's row may miss its `limit`.
    ///
    /// Integer variables are exact, so their terms excuse nothing but the rounding of the sum. A
    /// big M would otherwise let two jobs overlap.
    fn tolerance(&self, row: &Row, values: &[f64], point: &[f64], limit: f64) -> f64 {
        let total =
            values.iter().zip(point).map(|(a, x)| (a * x).abs()).fold(limit.abs(), f64::max);
        let (mut continuous, mut smallest, mut binary) = (0.0_f64, f64::INFINITY, true);
        let (mut integer_factors, mut continuous_factors, mut count) = (0.0, 0.0, 1.0);
        for ((&j, a), x) in row.columns().iter().zip(values).zip(point).filter(|t| *t.0.1 != 0.0) {
            let variable = self.variables()[j];
            (smallest, binary) = (smallest.min(a.abs()), binary && variable.is_binary());
            count += f64::from(*x != 0.0);
            if variable.integer {
                integer_factors += a.abs();
            } else {
                continuous_factors += a.abs();
                continuous = continuous.max((a * x).abs());
            }
        }
        let has_continuous = continuous_factors > NEGLIGIBLE * f64::min(integer_factors, 1.0);
        let factors: f64 = if has_continuous { continuous_factors } else { integer_factors };
        let floor = if factors > 0.0 { factors.min(1.0) } else { 1.0 };
        let search = if binary { (BINARY_ROUNDING * total).min(0.1 * smallest) } else { 0.0 };
        MODEL_TOLERANCE * continuous.max(floor) + search.max(count * f64::EPSILON * total)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Coefficients, Instance, Plan, Region, Row, Sense, Variable};

    fn model(
        variables: Vec<Variable>,
        coefficients: Coefficients,
        lower: f64,
        upper: f64,
    ) -> Instance {
        let row =
            Row::new("r", (0..variables.len()).collect(), coefficients, lower, upper).unwrap();
        let costs = Coefficients::certain(vec![0.0; variables.len()]).unwrap();
        Instance::model(Sense::Min, variables, costs, vec![row]).unwrap()
    }

    #[test]
    fn a_big_m_excuses_no_overlap() {
        for start in [Variable::continuous(0.0, 99.0), Variable::integer(0.0, 99.0)] {
            for m in [1e7, 1e12] {
                let row = Coefficients::certain(vec![1.0, -1.0, m]).unwrap();
                let jobs =
                    model(vec![start, start, Variable::BINARY], row, f64::NEG_INFINITY, m - 5.0);
                let fits =
                    |second| jobs.certain_violation(&Plan::new(vec![2.0, second, 1.0])).is_none();
                assert!(fits(7.0) && !fits(6.0), "{m}");
            }
        }
    }

    #[test]
    fn the_tolerance_follows_the_units_of_a_row() {
        for unit in [1e-9, 1.0, 1e12] {
            let row = Coefficients::certain(vec![unit]).unwrap();
            let limit = model(vec![Variable::continuous(0.0, 9.0)], row, 0.0, 4.0 * unit);
            let fits = |x| limit.certain_violation(&Plan::new(vec![x])).is_none();
            assert!(fits(4.000_003) && !fits(4.000_005), "{unit}");
        }
    }

    #[test]
    fn a_negligible_coefficient_breaks_no_row() {
        let row = Coefficients::certain(vec![1.0, 0.1 + 0.2 - 0.3]).unwrap();
        let variables = vec![Variable::integer(0.0, 9.0), Variable::continuous(0.0, 9.0)];
        let shut = model(variables, row, f64::NEG_INFINITY, 0.0);
        assert_eq!(shut.certain_violation(&Plan::new(vec![0.0, 9.0])), None);
    }

    #[test]
    fn a_violation_shows_the_right_hand_side_of_its_case() {
        let row = Coefficients::from_intervals(vec![1.0, -15.0], vec![1.0, 15.0]).unwrap();
        let demand = model(vec![Variable::continuous(0.0, 200.0)], row, 100.0, f64::INFINITY);
        let violation = demand.violation(&Plan::new(vec![100.0]), Region::Whole).unwrap();
        assert_eq!((violation.value, violation.limit), (100.0, 115.0));
    }
}
