//! Plans and worst cases in the form that results are stored in.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::{Coefficients, Instance, Plan, Row, Scenario, Structure, WorstCase};

/// A plan as its problem's users write it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum PlanView {
    /// Each row's column in an assignment, with `None` for a row that is left unmatched, the
    /// chosen items, or the arcs of a route in the order of travel. All count from 0.
    Indices(Vec<Option<usize>>),
    /// The value of every variable of a model that is decided now, by name, in the model's order.
    Values(IndexMap<String, f64>),
}

impl PlanView {
    /// The view of a plan for `instance`.
    pub fn new(instance: &Instance, plan: &Plan) -> Self {
        match instance.structure() {
            Structure::Assignment(shape) => Self::Indices(shape.matching(plan)),
            Structure::Knapsack(_) | Structure::Projects(_) => {
                Self::Indices(plan.support().map(Some).collect())
            }
            Structure::Path(network) => {
                let arcs = network.route(plan).unwrap_or_else(|| plan.support().collect());
                Self::Indices(arcs.into_iter().map(Some).collect())
            }
            Structure::Model => {
                // Adding zero turns −0 into 0.
                let named = |(j, value)| (instance.variable_name(j).into_owned(), value + 0.0);
                let is_shown =
                    |&(j, _): &_| instance.parametric().is_none_or(|p| p.is_decided_now(j));
                let values = plan.values().iter().copied().enumerate().filter(is_shown);
                Self::Values(values.map(named).collect())
            }
        }
    }
}

/// A worst case, shaped like the data that the user gave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum WorstCaseView {
    /// A listed scenario, counted from 0.
    Listed(usize),
    /// The data of an assignment.
    Assignment {
        /// The costs, row by row, with `None` for a forbidden pair.
        costs: Vec<Vec<Option<f64>>>,
    },
    /// The data of a knapsack.
    Knapsack {
        /// Each item's profit.
        profits: Vec<f64>,
        /// Each item's weight.
        weights: Vec<f64>,
    },
    /// The uncertain coefficients of a model. All others are as in the model.
    Model {
        /// The objective's, by variable.
        objective: IndexMap<String, f64>,
        /// Each uncertain row's, by variable. `RHS` is the right-hand side, which for a ranged row
        /// is the end that the model states as such.
        rows: IndexMap<String, IndexMap<String, f64>>,
    },
    /// The data of a network.
    Path {
        /// Each arc's cost.
        costs: Vec<f64>,
    },
    /// The data of a project list.
    Projects {
        /// Each item's profit.
        profits: Vec<f64>,
        /// Each item's weight in each budget, by the budget's name.
        budgets: IndexMap<String, Vec<f64>>,
    },
    /// The data of a model with parameters.
    Parameters {
        /// Each parameter's value, by name.
        parameters: IndexMap<String, f64>,
    },
}

impl WorstCaseView {
    /// The view of a worst case of `instance`.
    pub fn new(instance: &Instance, worst_case: &WorstCase) -> Self {
        let scenario = match worst_case {
            WorstCase::Listed(index) => return Self::Listed(*index),
            WorstCase::Values(scenario) => scenario,
        };
        match instance.structure() {
            Structure::Assignment(shape) => {
                let pairs = instance.variables().iter().zip(scenario.objective());
                let costs: Vec<_> =
                    pairs.map(|(pair, &cost)| (pair.upper > 0.0).then_some(cost)).collect();
                Self::Assignment { costs: costs.chunks(shape.columns()).map(Vec::from).collect() }
            }
            Structure::Knapsack(_) => {
                let certain = instance.rows()[0].coefficients().nominal();
                let weights = scenario.rows().first().map_or(certain, Vec::as_slice).to_vec();
                Self::Knapsack { profits: scenario.objective().to_vec(), weights }
            }
            Structure::Projects(_) => {
                let mut realised = scenario.rows().iter();
                let weights = |budget: &Row| {
                    let set = budget.coefficients();
                    let values = if set.is_certain() { None } else { realised.next() };
                    (budget.name().to_owned(), values.map_or(set.nominal(), Vec::as_slice).to_vec())
                };
                let budgets = instance.budgets().iter().map(weights).collect();
                Self::Projects { profits: scenario.objective().to_vec(), budgets }
            }
            Structure::Model => model_view(instance, scenario),
            Structure::Path(_) => Self::Path { costs: scenario.objective().to_vec() },
        }
    }
}

fn model_view(instance: &Instance, scenario: &Scenario) -> WorstCaseView {
    if let Some(parametric) = instance.parametric()
        && let Some(values) = parametric.values_in(scenario)
    {
        let names = parametric.parameters().names().iter().cloned();
        return WorstCaseView::Parameters { parameters: names.zip(values).collect() };
    }
    let name = |j: usize| instance.variable_name(j).into_owned();
    let row_view = |(row, values): (&Row, &Vec<f64>)| {
        let entry = |(i, value): (usize, f64)| match row.columns().get(i) {
            Some(&j) => (name(j), value),
            None => ("RHS".to_owned(), row.rhs() + value),
        };
        (row.name().to_owned(), uncertain(row.coefficients(), values).map(entry).collect())
    };
    let objective = uncertain(instance.objective(), scenario.objective());
    WorstCaseView::Model {
        objective: objective.map(|(j, value)| (name(j), value)).collect(),
        rows: instance.uncertain_rows().zip(scenario.rows()).map(row_view).collect(),
    }
}

/// The position and the value of each coefficient that can vary.
fn uncertain(coefficients: &Coefficients, values: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    values.iter().copied().enumerate().filter(|&(i, _)| {
        let (lower, upper) = coefficients.range(i);
        lower < upper
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Assignment, Sense, Variable};

    #[test]
    fn an_assignment_shows_unmatched_rows_and_forbidden_pairs() {
        let costs = Coefficients::certain(vec![1.0, 2.0]).unwrap();
        let instance =
            Instance::assignment(Assignment::new(2, 1), Sense::Min, costs, &[(0, 0)]).unwrap();
        let plan = PlanView::new(&instance, &Plan::from_ones(2, [1]));
        assert_eq!(plan, PlanView::Indices(vec![None, Some(0)]));
        let case = WorstCaseView::new(&instance, &WorstCase::Values(instance.nominal_scenario()));
        assert_eq!(case, WorstCaseView::Assignment { costs: vec![vec![None], vec![Some(2.0)]] });
    }

    #[test]
    fn a_model_names_only_what_is_uncertain() {
        let coefficients = Coefficients::from_intervals(vec![1.0, -1.0], vec![1.0, 3.0]).unwrap();
        let row = Row::new("room", vec![0], coefficients, f64::NEG_INFINITY, 10.0).unwrap();
        let objective = Coefficients::certain(vec![1.0]).unwrap();
        let instance =
            Instance::model(Sense::Max, vec![Variable::BINARY], objective, vec![row]).unwrap();
        let case = WorstCaseView::new(&instance, &WorstCase::Values(instance.nominal_scenario()));
        let rows = [("room".to_owned(), [("RHS".to_owned(), 11.0)].into())].into();
        assert_eq!(case, WorstCaseView::Model { objective: IndexMap::new(), rows });
    }
}
