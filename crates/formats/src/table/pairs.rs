//! An assignment as a list: a row for each pair, or for each pair in each scenario.

use robopt_model::{Assignment, Instance};

use super::body::Body;
use super::grid::Grid;
use super::header::{Header, is_word, likeliest_row, row_with};
use super::labels::Labels;
use super::layout::{Extras, Layout};
use super::listing::{Keys, arrange};
use super::quantity::Quantity;
use super::scenarios::Scenarios;
use super::values::Values;
use crate::error::{listed, quoted, refuse};
use crate::hash::IndexSet;
use crate::options::TABLE_FLAGS;
use crate::source::MOST_VALUES;
use crate::{Error, ReadOptions};

const FLAGS: &[&str] = &["--sense", "--scenario", "--row", "--column", "--cost"];

/// The most pairs that a table may imply, forbidden ones included.
const MOST_PAIRS: usize = 25_000_000;

pub(super) fn header_row(grid: &Grid, options: &ReadOptions) -> Option<usize> {
    let own = &options.headers;
    let row = |cell: &str| is_word(cell, own.row.as_deref().unwrap_or("row"));
    let column = |cell: &str| is_word(cell, own.column.as_deref().unwrap_or("column"));
    row_with(grid, &[&row, &column])
}

pub(super) fn read(
    grid: &Grid,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<Instance, Error> {
    let own = &options.headers;
    let row = header_row(grid, options).unwrap_or_else(|| likeliest_row(grid));
    let header = Header::at(grid, row, notices);
    let first = header.required(&own.row, &["row"]).map_err(|error| match own.row {
        None => error.advise("if the table is a knapsack, give its --capacity"),
        Some(_) => error,
    })?;
    let sides = [first, header.required(&own.column, &["column"])?];
    options.allow_only(&[TABLE_FLAGS, FLAGS], "an assignment table")?;
    let scenario = header.optional(&own.scenario, &["scenario"])?;
    let probability = scenario.and(header.probability().transpose()).transpose()?;
    let taken: Vec<usize> = sides.into_iter().chain(scenario).chain(probability).collect();
    let mut cost = Quantity::find(&header, &own.cost, "cost", &taken, scenario.is_some(), notices)?;
    let layout = Layout { scenario, labels: &sides, numbers: &cost.columns(), known_names: false };
    let extras = Extras { numbers: probability.as_slice(), texts: &[] };
    let body = Body::with_extras(&header, &layout, extras, options, notices)?;
    let wide_names = Quantity::reconcile(&mut [&mut cost], &body, options, notices)?;

    let (rows, columns) = (Labels::read(&body, sides[0])?, Labels::read(&body, sides[1])?);
    let labels = scenario.map(|column| Labels::read(&body, column)).transpose()?;
    let mut pairs = IndexSet::default();
    let listed = rows.ids.iter().zip(&columns.ids);
    let ids: Vec<usize> = listed.map(|(&i, &j)| pairs.insert_full((i, j)).0).collect();
    let describe = |index: usize| {
        let (row, column) = (rows.name(rows.ids[index]), columns.name(columns.ids[index]));
        format!("the pair of {} and {}", quoted(row), quoted(column))
    };
    let keys =
        Keys { ids: &ids, count: pairs.len(), describe: &describe, names: &[&rows, &columns] };
    let lists = arrange(&body, &keys, labels.as_ref(), notices)?;
    let (height, width) = (rows.len(), columns.len());
    check_size(height, width, lists.len() * layout.numbers.len())?;
    let costs = cost.read(&body, &lists, notices)?.spread(|values| {
        let mut costs = vec![f64::NAN; height * width];
        pairs.iter().zip(values).for_each(|((i, j), value)| costs[i * width + j] = value);
        costs
    });
    let mut scenarios = Scenarios::labelled(&body, labels, probability)?;
    scenarios.names = scenarios.names.or(wide_names);
    let names = [rows.into_names(), columns.into_names()];
    let instance = assignment(names, costs, scenarios, options, notices)?;
    Ok(match cost.title() {
        Some(name) => instance.with_objective_name(name),
        None => instance,
    })
}

/// The assignment with these names of rows and columns. A pair that never has a cost is forbidden.
pub(super) fn assignment(
    [rows, columns]: [Vec<String>; 2],
    mut costs: Values,
    mut scenarios: Scenarios,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<Instance, Error> {
    let (sense, width) = (options.sense_for(None)?, columns.len());
    notices.extend(crate::network::resemblance(&rows, &columns));
    let series = costs.series(None, sense.harm());
    let unseen = scenarios.settle(&mut [series], options.missing, notices)?.concat();
    let forbidden: Vec<_> = unseen.iter().map(|pair| (pair / width, pair % width)).collect();
    if options.missing.is_some() && !forbidden.is_empty() {
        let names = listed(forbidden.iter().map(|&(i, j)| format!("{} → {}", rows[i], columns[j])));
        notices.push(format!("pairs that are never observed are forbidden: {names}"));
    }
    let shape =
        Assignment::new(rows.len(), width).with_row_names(rows)?.with_column_names(columns)?;
    scenarios.describe(Instance::assignment(shape, sense, costs.into_coefficients()?, &forbidden)?)
}

/// Refuses an assignment that would not fit in memory with this many numbers for each pair.
pub(super) fn check_size(rows: usize, columns: usize, layers: usize) -> Result<(), Error> {
    let pairs = rows.saturating_mul(columns);
    if pairs > MOST_PAIRS || pairs.saturating_mul(layers) > MOST_VALUES {
        refuse!(
            "{rows} rows and {columns} columns are too many: a table gives at most {MOST_PAIRS} \
             pairs, and {MOST_VALUES} costs over all scenarios"
        );
    }
    Ok(())
}
