//! A plan as a table of names: items, pairs, or variables with their values.
//!
//! Such a table often has no header, so its columns are told by the names that they hold.

use std::collections::HashMap;

use robopt_model::{Assignment, Instance, Structure};

use super::marks::{chosen_rows, is_marked, listed_rows};
use super::route::Route;
use super::{Values, sides, variables};
use crate::error::{quoted, refuse};
use crate::marks::mark;
use crate::names::{Index, nearest};
use crate::source::Content;
use crate::table::{self, Body, Gaps, Grid, Header, Layout, Sheet, is_total, is_word};
use crate::{Error, ReadOptions};

const NAME_WORDS: &[&str] =
    &["item", "name", "project", "variable", "row", "column", "plan", "arc"];

pub(super) fn read(
    content: Content,
    instance: &Instance,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<Values, Error> {
    let names: Vec<Index> = match instance.structure() {
        Structure::Assignment(shape) => sides(shape).into(),
        _ => vec![variables(instance)],
    };
    let mut route = match instance.structure() {
        Structure::Path(network) => Some(Route::new(instance, network)),
        _ => None,
    };
    let fits = |grid: &Grid| {
        fullest_column(grid, &names[0], None).is_some()
            || route.as_ref().is_some_and(|route| route.fits(grid))
    };
    // The separator is that of the instance's table; a plan may well have another.
    let mut own = options.clone();
    own.separator = None;
    let grid = table::open(content, Sheet::of_plan(options), &own, &fits, notices)?;
    if let Some(mut route) = route.take()
        && route.read(&grid, options, notices)?
    {
        return Ok(route.values);
    }
    let mut plan =
        Table { instance, values: vec![None; instance.variables().len()], rows: HashMap::new() };
    match instance.structure() {
        Structure::Assignment(shape) => plan.pairs(&grid, shape, &names, options, notices)?,
        Structure::Knapsack(_) | Structure::Projects(_) | Structure::Path(_) => {
            plan.items(&grid, &names[0], options, notices)?
        }
        _ => plan.variables(&grid, &names[0], options, notices)?,
    }
    Ok(plan.values)
}

/// The first column with the most known names, among the top rows.
pub(super) fn fullest_column(grid: &Grid, names: &Index, taken: Option<usize>) -> Option<usize> {
    let mut counts = vec![0; grid.top().map(|row| grid.width(row)).max()?];
    for row in grid.top() {
        grid.cells(row)
            .zip(&mut counts)
            .for_each(|(cell, count)| *count += usize::from(names.find(cell).is_some()));
    }
    let columns = (0..counts.len()).filter(|&column| Some(column) != taken && counts[column] > 0);
    columns.rev().max_by_key(|&column| counts[column])
}

/// The row above the first known name is the header, unless it looks like a misspelt name.
pub(super) fn header<'g>(
    grid: &'g Grid,
    column: usize,
    names: &Index,
    own: &Option<String>,
    notices: &mut Vec<String>,
) -> Header<'g> {
    let is_usual = |row| {
        let words = NAME_WORDS.iter().copied().chain(own.as_deref());
        words.into_iter().any(|word| is_word(grid.cell(row, column), word))
    };
    let first_name = grid.top().find(|&row| names.find(grid.cell(row, column)).is_some());
    let above = 0..first_name.unwrap_or(grid.top().end);
    if let Some(row) = above.clone().rev().find(|&row| is_usual(row)) {
        return Header::at(grid, row, notices);
    }
    let is_slip = |row| {
        nearest(grid.cell(row, column), names.names()).is_some_and(|(_, likeness)| likeness >= 0.5)
    };
    let has_numbers = |row| (0..grid.width(row)).any(|column| grid.is_number(row, column));
    match above.last().filter(|&row| first_name.is_some() && !is_slip(row) && !has_numbers(row)) {
        Some(row) => {
            notices.push(format!(
                "took {} ({}) for a header",
                grid.line(row),
                quoted(grid.lead(row))
            ));
            Header::at(grid, row, notices)
        }
        None => Header::missing(grid),
    }
}

/// A plan that is being read.
struct Table<'a> {
    instance: &'a Instance,
    values: Values,
    /// The row that gave each variable its value.
    rows: HashMap<usize, usize>,
}

impl Table<'_> {
    fn set(&mut self, grid: &Grid, row: usize, j: usize, value: f64) -> Result<(), Error> {
        if let Some(first) = self.rows.insert(j, row) {
            let (name, one, other) =
                (quoted(&self.instance.variable_name(j)), grid.line(first), grid.line(row));
            refuse!(at grid.row_place(row); "{name} is listed twice, on {one} and on {other}");
        }
        self.values[j] = Some(value);
        Ok(())
    }

    fn items(
        &mut self,
        grid: &Grid,
        names: &Index,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        let known = grid.cells(0).filter(|cell| names.find(cell).is_some()).count();
        let is_name = |cell: &str| mark(cell).is_none() && !grid.is_number(0, 1);
        if grid.len() == 1 && (known > 1 || (known == 1 && is_name(grid.cell(0, 1)))) {
            let header = Header::missing(grid);
            let mut columns = (0..grid.width(0)).filter(|&column| !grid.cell(0, column).is_empty());
            return columns
                .try_for_each(|column| self.set(grid, 0, find(&header, 0, column, names)?, 1.0));
        }
        let column = name_column(grid, names, &options.headers.item, "item", None);
        let header = header(grid, column, names, &options.headers.item, notices);
        for row in chosen_rows(&header, &[column], names, notices)? {
            self.set(grid, row, find(&header, row, column, names)?, 1.0)?;
        }
        Ok(())
    }

    fn pairs(
        &mut self,
        grid: &Grid,
        shape: &Assignment,
        names: &[Index],
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        let own = &options.headers;
        let first = name_column(grid, &names[0], &own.row, "row", None);
        // A matrix has the columns' names in a row that names no row.
        let heads = |row| grid.cells(row).filter(|cell| names[1].find(cell).is_some()).count();
        let above = grid.top().take_while(|&row| names[0].find(grid.cell(row, first)).is_none());
        if let Some(row) = above.last().filter(|&row| heads(row) > 1) {
            return self.matrix(&Header::at(grid, row, notices), first, shape, names);
        }
        let second = name_column(grid, &names[1], &own.column, "column", Some(first));
        if grid.top().all(|row| grid.filled(row) < 2) {
            refuse!("has one column; a plan for an assignment has a row and a column on each line");
        }
        let header = header(grid, first, &names[0], &own.row, notices);
        for row in chosen_rows(&header, &[first, second], &names[0], notices)? {
            let i = find(&header, row, first, &names[0])?;
            if !grid.cell(row, second).is_empty() {
                self.set(
                    grid,
                    row,
                    i * shape.columns() + find(&header, row, second, &names[1])?,
                    1.0,
                )?;
            }
        }
        Ok(())
    }

    /// Pairs that are marked in a matrix, with the rows' names in the column `first`.
    fn matrix(
        &mut self,
        header: &Header,
        first: usize,
        shape: &Assignment,
        names: &[Index],
    ) -> Result<(), Error> {
        let grid = header.grid;
        let is_aside = |&column: &usize| {
            let name = header.name(column);
            column == first || (is_total(name) && names[1].find(name).is_none())
        };
        for row in listed_rows(header, first, &names[0]) {
            let i = find(header, row, first, &names[0])?;
            for column in (0..grid.width(row)).filter(|column| !is_aside(column)) {
                if is_marked(header, row, column)? {
                    let j = find(header, header.row, column, &names[1])?;
                    self.set(grid, row, i * shape.columns() + j, 1.0)?;
                }
            }
        }
        Ok(())
    }

    fn variables(
        &mut self,
        grid: &Grid,
        names: &Index,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        let column = name_column(grid, names, &None, "variable", None);
        let header = header(grid, column, names, &options.headers.column, notices);
        let width = header.below().map(|row| grid.width(row)).max().unwrap_or_default();
        let numeric: Vec<usize> =
            (0..width).filter(|&c| c != column && header.has_numbers(c)).collect();
        let value = match (header.find(&["value"])?, &numeric[..]) {
            (Some(value), _) | (None, &[value]) => value,
            (None, []) => {
                notices
                    .push("no values are given, so each variable that is listed is 1".to_owned());
                let rows = chosen_rows(&header, &[column], names, notices)?;
                return rows.into_iter().try_for_each(|row| {
                    self.set(grid, row, find(&header, row, column, names)?, 1.0)
                });
            }
            (None, _) => {
                refuse!("several columns hold numbers; head the one with the plan `value`")
            }
        };
        let layout =
            Layout { scenario: None, labels: &[column], numbers: &[value], known_names: true };
        let body = Body::new(&header, &layout, options, notices)?;
        for (&row, value) in body.rows.iter().zip(body.numbers(&[value], Gaps::Refused, notices)?) {
            let name = grid.cell(row, column);
            if names.find(name).is_some() || !is_total(name) {
                self.set(grid, row, find(&header, row, column, names)?, value)?;
            }
        }
        Ok(())
    }
}

/// The column under the user's header or the usual word, else the one with the most known names.
fn name_column(
    grid: &Grid,
    names: &Index,
    own: &Option<String>,
    word: &str,
    taken: Option<usize>,
) -> usize {
    let heads = |cell: &str| {
        names.find(cell).is_none()
            && (is_word(cell, word) || own.as_ref().is_some_and(|own| is_word(cell, own)))
    };
    let headed = grid
        .top()
        .find_map(|row| grid.cells(row).position(heads))
        .filter(|&column| Some(column) != taken);
    headed.or_else(|| fullest_column(grid, names, taken)).unwrap_or(usize::from(taken == Some(0)))
}

pub(super) fn find(
    header: &Header,
    row: usize,
    column: usize,
    names: &Index,
) -> Result<usize, Error> {
    match header.grid.cell(row, column) {
        "" => Err(Error::new("the cell is empty; expected a name")),
        name => names.require(name),
    }
    .map_err(|error| error.at(header.place(row, column)))
}
