//! What a comparison keeps of its instance: the outline and the names.

use robopt_model::{Instance, Kind, Sense, Structure};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::scoring::adapts;

/// The outline of an instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The [name](Structure::name) of the problem, such as `knapsack`.
    pub kind: String,
    /// Whether the objective is minimised or maximised.
    pub sense: Sense,
    /// The number of pairs, items or variables.
    pub variables: usize,
    /// Whether the objective is uncertain, or depends on variables that adapt.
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
            variables: (0..instance.variables().len())
                .filter(|&j| {
                    instance.parametric().is_none_or(|own| own.is_decided_now(j) || own.adapts(j))
                })
                .count(),
            uncertain_objective: !instance.objective().is_certain() || adapts(instance),
            uncertain_constraints: instance.uncertain_rows().len(),
            own_nominal: match instance.parametric() {
                // A best response to the mean scenario is not worth the mean of the best responses.
                Some(_) => adapts(instance) && instance.scenario_count() > 0,
                None => {
                    instance.kind() == Kind::Scenarios && instance.objective().has_own_nominal()
                }
            },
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
    /// The network of a shortest-path problem.
    pub network: Option<NetworkNames>,
    /// The listed scenarios.
    pub scenarios: Option<Vec<String>>,
}

/// The places and the arcs behind the indices of a route.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NetworkNames {
    /// The names of the places.
    pub places: Vec<String>,
    /// The two places of each arc. An undirected arc may be travelled from the second to the first.
    pub arcs: Vec<(usize, usize)>,
    /// The names of the arcs, if the user gave any.
    pub arc_names: Option<Vec<String>>,
    /// The place at which every route starts.
    pub source: usize,
    /// The place at which it ends.
    pub target: usize,
}

impl NetworkNames {
    /// The places that a [solution](crate::PlanResult::solution) passes, from the source to the
    /// target. It is `None` for a given plan whose arcs do not join up.
    pub fn places_along(&self, arcs: &[Option<usize>]) -> Option<Vec<&str>> {
        let (mut place, mut passed) = (self.source, vec![self.places.get(self.source)?.as_str()]);
        for &arc in arcs {
            let &(from, to) = self.arcs.get(arc?)?;
            place = if from == place { to } else { Some(from).filter(|_| to == place)? };
            passed.push(self.places.get(place)?);
        }
        (place == self.target).then_some(passed)
    }
}

impl Names {
    pub(crate) fn new(instance: &Instance) -> Self {
        fn list<'a>(
            count: usize,
            name: impl Fn(usize) -> std::borrow::Cow<'a, str>,
        ) -> Vec<String> {
            (0..count).map(|index| name(index).into_owned()).collect()
        }
        let objective = instance.objective_name().map(String::from);
        let mut names = Self { objective, ..Self::default() };
        match instance.structure() {
            Structure::Assignment(shape) => {
                names.rows = Some(list(shape.rows(), |i| shape.row_name(i)));
                names.columns = Some(list(shape.columns(), |j| shape.column_name(j)));
            }
            Structure::Knapsack(_) | Structure::Projects(_) => {
                names.items = Some(list(instance.variables().len(), |j| instance.variable_name(j)));
            }
            Structure::Path(network) => {
                names.network = Some(NetworkNames {
                    places: network.places().to_vec(),
                    arcs: network.arcs().to_vec(),
                    arc_names: instance.variable_names().map(Vec::from),
                    source: network.source(),
                    target: network.target(),
                });
            }
            _ => {}
        }
        names.scenarios = (instance.kind() != Kind::Certain && instance.scenario_count() > 0)
            .then(|| list(instance.scenario_count(), |k| instance.scenario_name(k)));
        names
    }
}
