//! What a comparison keeps of its instance: the outline and the names.

use robopt_model::{Instance, Kind, Sense, Structure};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

/// The outline of an instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// `assignment`, `knapsack` or `model`.
    pub kind: String,
    /// Whether the objective is minimised or maximised.
    pub sense: Sense,
    /// The number of pairs, items or variables.
    pub variables: usize,
    /// Whether the objective is uncertain.
    pub uncertain_objective: bool,
    /// How many constraints are.
    pub uncertain_constraints: usize,
    /// Whether scenarios come with nominal values of their own, which are not just their mean.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub own_nominal: bool,
}

impl Problem {
    pub(crate) fn new(instance: &Instance) -> Self {
        Self {
            kind: instance.structure().name().to_owned(),
            sense: instance.sense(),
            variables: instance.variables().len(),
            uncertain_objective: !instance.objective().is_certain(),
            uncertain_constraints: instance.uncertain_rows().len(),
            own_nominal: instance.kind() == Kind::Scenarios
                && instance.objective().has_own_nominal(),
        }
    }
}

/// The names behind the indices in a comparison. Where the user gave none, they are positions.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Names {
    /// What the objective measures, such as `NPV`, if the input says.
    pub objective: Option<String>,
    /// A knapsack's items.
    pub items: Option<Vec<String>>,
    /// An assignment's rows.
    pub rows: Option<Vec<String>>,
    /// An assignment's columns.
    pub columns: Option<Vec<String>>,
    /// The listed scenarios.
    pub scenarios: Option<Vec<String>>,
}

impl Names {
    pub(crate) fn new(instance: &Instance) -> Self {
        fn list<'a>(
            count: usize,
            name: impl Fn(usize) -> std::borrow::Cow<'a, str>,
        ) -> Vec<String> {
            (0..count).map(|index| name(index).into_owned()).collect()
        }
        let mut names = Self::default();
        match instance.structure() {
            Structure::Assignment(shape) => {
                names.rows = Some(list(shape.rows(), |i| shape.row_name(i)));
                names.columns = Some(list(shape.columns(), |j| shape.column_name(j)));
            }
            Structure::Knapsack(_) => {
                names.items = Some(list(instance.variables().len(), |j| instance.variable_name(j)));
            }
            _ => {}
        }
        names.scenarios = (instance.kind() == Kind::Scenarios)
            .then(|| list(instance.scenario_count(), |k| instance.scenario_name(k)));
        names
    }
}
