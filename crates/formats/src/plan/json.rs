//! A plan as JSON: the output of a solve, or its `solution` alone, with indices or names.

use robopt_model::{Assignment, Instance, Structure};
use serde_json::Value;

use super::route::Route;
use super::{Values, sides, variables};
use crate::error::{counted, quoted, refuse};
use crate::names::Index;
use crate::{Error, json};

pub(super) fn read(
    text: &str,
    instance: &Instance,
    notices: &mut Vec<String>,
) -> Result<Values, Error> {
    let whole: Value = json::parse(text)?;
    let solution = match whole.get("solution") {
        Some(Value::Null) => refuse!(at "solution"; "is null: that solve found no plan"),
        Some(solution @ (Value::Array(_) | Value::Object(_))) => solution,
        _ if whole.get("plans").is_some_and(Value::is_array)
            || whole.get("problem").is_some_and(Value::is_string) =>
        {
            refuse!("has no key `solution`; expected the output of `solve --json`")
        }
        _ => &whole,
    };
    if let (Structure::Path(network), Value::Array(list)) = (instance.structure(), solution)
        && let Some(names) = list.iter().map(Value::as_str).collect::<Option<Vec<_>>>()
        && let mut route = Route::new(instance, network)
        && names.first().is_some_and(|first| route.starts(first))
    {
        let places =
            names.into_iter().enumerate().map(|(k, name)| (format!("solution[{k}]"), name));
        route.pass(places, notices)?;
        return Ok(route.values);
    }
    let mut values = vec![None; instance.variables().len()];
    let mut set = |place: String, entry: Result<Option<(usize, f64)>, Error>| match entry {
        Ok(Some((j, value))) if values[j].replace(value).is_some() => {
            refuse!(at place; "{} is listed twice", quoted(&instance.variable_name(j)))
        }
        entry => entry.map(drop).map_err(|error| error.at(place)),
    };
    match (instance.structure(), solution) {
        (Structure::Assignment(shape), Value::Array(columns)) => {
            if columns.len() != shape.rows() {
                let (length, rows) = (columns.len(), counted(shape.rows(), "row"));
                refuse!(at "solution"; "has a length of {length}, but the instance has {rows}");
            }
            let [_, names] = sides(shape);
            for (i, column) in columns.iter().enumerate() {
                set(format!("solution[{i}]"), pair(shape, i, column, &names))?;
            }
        }
        (Structure::Assignment(shape), Value::Object(columns)) => {
            let [rows, names] = sides(shape);
            for (row, column) in columns {
                set(
                    format!("solution.{row}"),
                    rows.require(row).and_then(|i| pair(shape, i, column, &names)),
                )?;
            }
        }
        (
            Structure::Knapsack(_) | Structure::Projects(_) | Structure::Path(_),
            Value::Array(items),
        ) => {
            let names = variables(instance);
            for (k, item) in items.iter().enumerate() {
                set(format!("solution[{k}]"), position(item, &names).map(|j| Some((j, 1.0))))?;
            }
        }
        (_, Value::Object(named)) => {
            let names = variables(instance);
            for (name, value) in named {
                let entry = names.require(name).and_then(|j| Ok(Some((j, number(value)?))));
                set(format!("solution.{name}"), entry)?;
            }
        }
        (Structure::Model, _) => {
            refuse!(at "solution"; "expected an object with each variable's value")
        }
        _ => refuse!(at "solution"; "expected an array"),
    }
    Ok(values)
}

fn pair(
    shape: &Assignment,
    row: usize,
    column: &Value,
    names: &Index,
) -> Result<Option<(usize, f64)>, Error> {
    if column.is_null() {
        return Ok(None);
    }
    Ok(Some((row * shape.columns() + position(column, names)?, 1.0)))
}

/// The position that a name or an index gives.
fn position(value: &Value, names: &Index) -> Result<usize, Error> {
    let (noun, count) = (names.noun(), names.names().len());
    match (value.as_str(), value.as_f64()) {
        (Some(name), _) => names.require(name),
        (_, Some(index)) if index.fract() == 0.0 && (0.0..count as f64).contains(&index) => {
            Ok(index as usize)
        }
        _ => refuse!(
            "found {}; expected a name or an index from 0, and the instance has {}",
            quoted(&value.to_string()),
            counted(count, noun)
        ),
    }
}

fn number(value: &Value) -> Result<f64, Error> {
    match value.as_f64().or(value.as_bool().map(f64::from)) {
        Some(number) if number.abs() <= robopt_model::Coefficients::LARGEST => Ok(number),
        _ => refuse!("found {}; expected a number of at most 1e100", quoted(&value.to_string())),
    }
}
