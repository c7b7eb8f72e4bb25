//! Reads an instance file, and checks it where the place of a fault is still known.

use std::io::{BufReader, Read};

use robopt_model::{Assignment, Instance, Sense};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::file::{FORMATS, InstanceFile, Names, Problem};
use super::quantities::{check_alike, coefficients};
use crate::error::refuse;
use crate::{Error, ReadOptions};

/// Reads the text of an instance file.
pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Instance, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    let file: InstanceFile = parse(text).map_err(|error| {
        // A later format may have keys that this one lacks; its number is then the real cause.
        let versioned = serde_json::from_str::<Versioned>(text);
        versioned.ok().and_then(|file| check_format(file.format).err()).unwrap_or(error)
    })?;
    file.into_instance(options)
}

/// Reads an instance file without holding its text. Errors have no path of keys.
pub(crate) fn read_stream(stream: impl Read, options: &ReadOptions) -> Result<Instance, Error> {
    let file: InstanceFile =
        serde_json::from_reader(BufReader::new(stream)).map_err(|error| explain(&error, ""))?;
    file.into_instance(options)
}

/// Parses JSON. Tracking the path of keys is slow, so it is done only after a failure.
pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| {
        let tracked: Result<T, _> =
            serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(text));
        let path = tracked.err().map(|tracked| tracked.path().to_string());
        explain(&error, path.as_deref().unwrap_or_default())
    })
}

fn explain(error: &serde_json::Error, path: &str) -> Error {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
    let cause = if error.is_data() {
        let plain = [
            ("unknown field", "unknown key"),
            ("missing field", "missing key"),
            ("duplicate field", "repeated key"),
            ("unknown variant", "unknown value"),
            ("invalid type: sequence", "found an array"),
            ("invalid type: map", "found an object"),
            ("invalid type:", "found"),
            ("invalid value:", "found"),
            ("expected u64", "expected a whole number"),
            ("expected usize", "expected a position from 0, such as 2"),
            ("floating point ", ""),
            ("expected a sequence", "expected an array"),
        ];
        plain.iter().fold(cause.to_owned(), |cause, (from, to)| cause.replacen(from, to, 1))
    } else {
        format!("broken JSON: {}", cause.replace("EOF while parsing", "the file ends inside"))
    };
    let position = format!("line {}, column {}", error.line(), error.column());
    match path.trim_end_matches(['.', '?']) {
        "" => Error::new(cause).at(position),
        path => Error::new(cause).at(format!("{position} ({path})")),
    }
}

fn check_format(format: u64) -> Result<(), Error> {
    if !FORMATS.contains(&format) {
        refuse!(at "format"; "unknown format number {format}; this release reads formats 1 and 2");
    }
    Ok(())
}

impl InstanceFile<'_> {
    fn into_instance(mut self, options: &ReadOptions) -> Result<Instance, Error> {
        check_format(self.format)?;
        self.refuse_foreign_keys()?;
        let mut names = self.names.take().unwrap_or_default();
        let (scenarios, objective) = (names.scenarios.take(), names.objective.take());
        let probabilities = self.probabilities.take();
        let mut instance = match self.problem {
            Problem::Assignment => self.into_assignment(names, options)?,
            Problem::Knapsack => self.into_knapsack(names, options)?,
            Problem::Projects => self.into_projects(names, options)?,
            Problem::Path => self.into_path(names, options)?,
        };
        if let Some(name) = objective {
            instance = instance.with_objective_name(name);
        }
        let instance = named(instance, scenarios, "scenarios", Instance::with_scenario_names)?;
        let Some(probabilities) = probabilities else { return Ok(instance) };
        let weighted = instance.with_probabilities(probabilities.0.into_owned());
        weighted.map_err(|error| Error::new(error).at("probabilities"))
    }

    /// Refuses the keys that belong to other problems.
    fn refuse_foreign_keys(&self) -> Result<(), Error> {
        let named = |has: fn(&Names) -> bool| self.names.as_ref().is_some_and(has);
        let given = [
            ("capacity", self.capacity.is_some()),
            ("costs", self.costs.is_some()),
            ("profits", self.profits.is_some()),
            ("weights", self.weights.is_some()),
            ("budgets", self.budgets.is_some()),
            ("required", self.required.is_some()),
            ("at_most_one", self.at_most_one.is_some()),
            ("needs", self.needs.is_some()),
            ("source", self.source.is_some()),
            ("target", self.target.is_some()),
            ("undirected", self.undirected.is_some()),
            ("arcs", self.arcs.is_some()),
            ("arc_costs", self.arc_costs.is_some()),
            ("closed", self.closed.is_some()),
            ("names.arcs", named(|names| names.arcs.is_some())),
            ("names.items", named(|names| names.items.is_some())),
            ("names.rows", named(|names| names.rows.is_some())),
            ("names.columns", named(|names| names.columns.is_some())),
            ("names.weight", named(|names| names.weight.is_some())),
        ];
        match given.iter().find(|(key, given)| *given && !self.problem.keys().contains(key)) {
            Some((key, _)) => refuse!(at key; "{} has no such key", self.problem.noun()),
            None => Ok(()),
        }
    }

    fn into_assignment(self, names: Names, options: &ReadOptions) -> Result<Instance, Error> {
        options.allow_only(&[&["--encoding", "--sense"]], "a JSON assignment")?;
        let Some(costs) = self.costs else { refuse!("missing key `costs`") };
        let (costs, pattern) = coefficients(costs, "costs", false)?;
        let columns = pattern.columns.unwrap_or(1);
        let forbidden: Vec<_> = pattern.nulls.iter().map(|i| (i / columns, i % columns)).collect();
        let shape = Assignment::new(costs.len() / columns, columns);
        let shape = named(shape, names.rows, "rows", Assignment::with_row_names)?;
        let shape = named(shape, names.columns, "columns", Assignment::with_column_names)?;
        Ok(Instance::assignment(shape, options.sense_for(self.sense)?, costs, &forbidden)?)
    }

    fn into_knapsack(self, names: Names, options: &ReadOptions) -> Result<Instance, Error> {
        options.allow_only(&[&["--encoding", "--sense", "--capacity"]], "a JSON knapsack")?;
        if self.sense == Some(Sense::Min) {
            refuse!(at "sense"; "a knapsack always maximises");
        }
        options.sense_for(Some(Sense::Max))?;
        let capacity = match (self.capacity.map(|number| number.0), options.capacity) {
            (None, None) => refuse!("missing key `capacity`"),
            (Some(stated), Some(given)) if stated != given => {
                refuse!("--capacity {given} does not apply: the file gives the capacity {stated}")
            }
            (Some(stated), _) if stated < 0.0 => {
                refuse!(at "capacity"; "the capacity is {stated}; expected zero or more")
            }
            (Some(capacity), _) | (_, Some(capacity)) => capacity,
        };
        let Some(profits) = self.profits else { refuse!("missing key `profits`") };
        let Some(weights) = self.weights else { refuse!("missing key `weights`") };
        let (profits, _) = coefficients(profits, "profits", false)?;
        let (weights, _) = coefficients(weights, "weights", true)?;
        check_alike(&profits, &weights, "weights")?;
        let mut instance = Instance::knapsack(profits, weights, capacity)?;
        if let Some(name) = names.weight {
            instance = instance.with_weight_name(name)?;
        }
        named(instance, names.items, "items", Instance::with_variable_names)
    }
}

pub(super) fn named<T>(
    thing: T,
    names: Option<Vec<String>>,
    key: &str,
    give: impl FnOnce(T, Vec<String>) -> Result<T, robopt_model::Error>,
) -> Result<T, Error> {
    match names {
        Some(names) => give(thing, names).map_err(|e| Error::new(e).at(format!("names.{key}"))),
        None => Ok(thing),
    }
}
