//! Writes an instance file.

use std::borrow::Cow;
use std::io::{self, Write};

use robopt_model::{Coefficients, Instance, Row, Structure};
use serde::Serialize;
use serde_json::ser::Formatter;

use super::arrays::{List, Matrix, Number};
use super::file::{Budget, FORMATS, Group, InstanceFile, Names, Problem, Quantity, Set};
use super::path::Place;
use crate::Error;
use crate::error::refuse;

/// An instance in the form of its JSON file, to be serialised alone or within other data.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct InstanceJson<'a>(InstanceFile<'a>);

impl<'a> InstanceJson<'a> {
    /// The JSON form of any problem but a model. It holds the values that fill any
    /// [gaps](Instance::gaps), as if they had been observed.
    pub fn new(instance: &'a Instance) -> Result<Self, Error> {
        let mut names = Names {
            items: instance.variable_names().map(Vec::from),
            scenarios: instance.scenario_names().map(Vec::from),
            objective: instance.objective_name().map(String::from),
            ..Names::default()
        };
        let mut file = InstanceFile {
            schema: None,
            format: FORMATS[0],
            problem: Problem::Knapsack,
            sense: None,
            capacity: None,
            names: None,
            costs: None,
            profits: None,
            weights: None,
            budgets: None,
            required: None,
            at_most_one: None,
            needs: None,
            source: None,
            target: None,
            undirected: None,
            arcs: None,
            arc_costs: None,
            closed: None,
            probabilities: instance.probabilities().map(|given| List(given.into())),
        };
        let list = |values: &'a [f64]| List(values.into());
        match instance.structure() {
            Structure::Knapsack(knapsack) => {
                let name = instance.rows()[0].name();
                names.weight = (name != "capacity").then(|| name.to_owned());
                file.capacity = Some(Number(knapsack.capacity()));
                file.profits = Some(quantity(instance.objective(), list));
                file.weights = Some(quantity(instance.rows()[0].coefficients(), list));
            }
            Structure::Assignment(shape) => {
                let matrix = |costs| Matrix {
                    values: with_nulls(instance, costs),
                    columns: shape.columns(),
                };
                file.problem = Problem::Assignment;
                file.sense = Some(instance.sense());
                file.costs = Some(quantity(instance.objective(), matrix));
                names.rows = shape.row_names().map(Vec::from);
                names.columns = shape.column_names().map(Vec::from);
            }
            Structure::Projects(shape) => {
                let budget = |row: &'a Row| Budget {
                    name: row.name().to_owned(),
                    limit: Number(row.upper()),
                    weights: quantity(row.coefficients(), list),
                };
                let rules = shape.rules().clone();
                let groups = rules.groups.into_iter().map(|(name, items)| Group { name, items });
                file.problem = Problem::Projects;
                file.profits = Some(quantity(instance.objective(), list));
                file.budgets = Some(instance.budgets().iter().map(budget).collect());
                file.required = unless_empty(rules.required);
                file.at_most_one = unless_empty(groups.collect());
                file.needs = unless_empty(rules.needs);
            }
            Structure::Path(network) => {
                let place = |place: usize| Place(network.places()[place].as_str().into());
                file.problem = Problem::Path;
                file.source = Some(place(network.source()));
                file.target = Some(place(network.target()));
                file.undirected = network.is_undirected().then_some(true);
                file.arcs =
                    Some(network.arcs().iter().map(|&(a, b)| (place(a), place(b))).collect());
                file.arc_costs = Some(quantity(instance.objective(), list));
                file.closed = unless_empty(network.closed().to_vec());
                names.arcs = names.items.take();
            }
            _ => refuse!("a model has no JSON form; write it as MPS or LP"),
        }
        let is_first_format = matches!(file.problem, Problem::Assignment | Problem::Knapsack)
            && file.probabilities.is_none()
            && names.objective.is_none()
            && names.weight.is_none();
        file.format = FORMATS[usize::from(!is_first_format)];
        file.names = (names != Names::default()).then_some(names);
        Ok(Self(file))
    }
}

/// The text of the JSON file of any problem but a model, without a final line end.
pub fn instance_to_json(instance: &Instance) -> Result<String, Error> {
    let mut serializer = serde_json::Serializer::with_formatter(Vec::new(), Layout::default());
    InstanceJson::new(instance)?.serialize(&mut serializer).map_err(Error::new)?;
    String::from_utf8(serializer.into_inner()).map_err(Error::new)
}

fn unless_empty<T>(list: Vec<T>) -> Option<Vec<T>> {
    (!list.is_empty()).then_some(list)
}

fn with_nulls<'a>(instance: &Instance, costs: &'a [f64]) -> Cow<'a, [f64]> {
    let mut costs = Cow::from(costs);
    for (index, pair) in instance.variables().iter().enumerate() {
        if pair.upper == 0.0 {
            costs.to_mut()[index] = f64::NAN;
        }
    }
    costs
}

fn quantity<'a, A>(set: &'a Coefficients, array: impl Fn(&'a [f64]) -> A) -> Quantity<A> {
    let (scenarios, intervals) = (set.scenarios(), set.intervals());
    if set.is_certain() {
        return Quantity::Certain(array(set.nominal()));
    }
    Quantity::Uncertain(Set {
        scenarios: scenarios.map(|all| all.iter().map(|values| array(values)).collect()),
        lower: intervals.map(|(lower, _)| array(lower)),
        upper: intervals.map(|(_, upper)| array(upper)),
        nominal: set.has_own_nominal().then(|| array(set.nominal())),
    })
}

/// Puts each key, and each array within an array, on a line of its own.
#[derive(Default)]
struct Layout {
    depth: usize,
    in_array: bool,
}

impl Layout {
    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        write!(out, "\n{:width$}", "", width = 2 * self.depth)
    }
}

impl Formatter for Layout {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        self.new_line(out)?;
        out.write_all(b"}")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b"," })?;
        self.new_line(out)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.in_array = false;
        out.write_all(b": ")
    }

    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        if self.in_array {
            self.new_line(out)?;
        }
        self.depth += 1;
        self.in_array = true;
        out.write_all(b"[")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(b"]")
    }
}
