//! Reads an uncertainty table into entries: a model's coefficients, or its parameters.

use super::spelling::Misses;
use super::subject::Subject;
use super::{gaps, wide};
use crate::error::{quoted, refuse};
use crate::hash::{HashMap, IndexSet};
use crate::source::{Content, MOST_VALUES};
use crate::table::{
    self, Body, Estimate, Extras, Gaps, Header, Labels, Layout, Scenarios, Sheet, is_word,
};
use crate::{Error, ReadOptions};

/// What an interval has in turn: its lower end, its upper end, and perhaps a nominal value.
pub(super) const LOWER: usize = 0;
pub(super) const UPPER: usize = 1;
pub(super) const NOMINAL: usize = 2;

/// Where a number is in a model. No row is the objective, and no column the right-hand side. In a
/// table of parameters, the column is the parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub(super) row: Option<usize>,
    pub(super) column: Option<usize>,
}

/// What an uncertainty table says.
#[derive(Default)]
pub(super) struct Entries {
    /// Intervals have no names of scenarios.
    pub(super) scenarios: Scenarios,
    pub(super) positions: Vec<Position>,
    /// The values of each position in turn, with NaN for those that are not given.
    pub(super) values: Vec<f64>,
    /// Where the table first lists each row of the model, and how it spells its name.
    pub(super) rows: HashMap<usize, (String, String)>,
}

impl Entries {
    /// The number of values of each entry.
    pub(super) fn width(&self) -> usize {
        self.scenarios.names.as_ref().map_or(NOMINAL + 1, Vec::len)
    }

    /// The value of an entry in scenario `k`, or at [`LOWER`], [`UPPER`] or [`NOMINAL`], if the
    /// table gives it.
    pub(super) fn value(&self, entry: usize, k: usize) -> Option<f64> {
        Some(self.values[entry * self.width() + k]).filter(|value| !value.is_nan())
    }
}

pub(super) fn read(
    subject: &Subject,
    content: Content,
    sheet: Sheet,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<Entries, Error> {
    let fits = |grid: &table::Grid| {
        subject.list_header(grid, options).or_else(|| wide::header_row(grid, subject)).is_some()
    };
    let grid = table::open(content, sheet, options, &fits, notices)?;
    let own = &options.headers;
    let list = subject.list_header(&grid, options);
    let may_be_wide = list.is_none() && own.row.is_none() && own.column.is_none();
    if list.is_none() {
        subject.check_kind(&grid)?;
    }
    let mut entries = match may_be_wide.then(|| wide::header_row(&grid, subject)) {
        Some(Some(row)) => wide::read(subject, &Header::at(&grid, row, notices), options, notices)?,
        unknown => {
            unknown.map(|_| subject.check_headers(&grid)).transpose()?;
            read_list(subject, &Header::at(&grid, list.unwrap_or(0), notices), options, notices)?
        }
    };
    gaps::settle(subject, &mut entries, options, notices)?;
    notices.extend(subject.rows.notice().into_iter().chain(subject.columns.notice()));
    Ok(entries)
}

/// The columns of a list's numbers: its values, or its two ends and perhaps its nominal values.
/// The ends are `is_ordered` unless they have words such as `best` and `worst`.
fn number_columns(
    header: &Header,
    labels: &[usize],
    scenario: Option<usize>,
    notices: &mut Vec<String>,
) -> Result<(Vec<usize>, bool), Error> {
    let taken = [labels, scenario.as_slice()].concat();
    let estimate = Estimate::headed((0..header.len()).map(|column| header.name(column)), &taken);
    match (scenario, header.find(&["value"])?, estimate) {
        (Some(_), Some(value), None) => Ok((vec![value], true)),
        (None, _, Some(Estimate { typical, ends, is_ordered })) => {
            let other =
                typical.map(|column| header.name(column)).filter(|name| !is_word(name, "nominal"));
            notices.extend(other.map(|name| format!("read {} as the nominal value", quoted(name))));
            Ok((ends.into_iter().chain(typical).collect(), is_ordered))
        }
        _ => refuse!(
            at header.grid.row_place(header.row);
            "beside the names, expected either `lower` and `upper`, or `scenario` and `value`; \
             --scenario names another header for the scenarios"
        ),
    }
}

/// One entry on each line, with its interval or with its value in one scenario.
fn read_list(
    subject: &Subject,
    header: &Header,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<Entries, Error> {
    let labels = subject.label_columns(header, options)?;
    let scenario = header.optional(&options.headers.scenario, &["scenario"])?;
    let probability = header.probability()?.filter(|_| scenario.is_some());
    let (numbers, is_ordered) = number_columns(header, &labels, scenario, notices)?;
    let layout = Layout { scenario, labels: &labels, numbers: &numbers, known_names: true };
    let extras = Extras { numbers: probability.as_slice(), texts: &[] };
    let body = Body::with_extras(header, &layout, extras, options, notices)?;
    let mut entries = Entries::default();
    let ids = locate(subject, &body, &labels, &mut entries)?;
    let gaps = |column: usize| match scenario {
        Some(_) => Gaps::among_scenarios(&body),
        None if numbers.get(NOMINAL) == Some(&column) => Gaps::Allowed,
        None => Gaps::Refused,
    };
    let mut listed = body.numbers_with(&numbers, gaps, notices)?;
    let scenarios = scenario.map(|column| Labels::read(&body, column)).transpose()?;
    let width = scenarios.as_ref().map_or(NOMINAL + 1, Labels::len);
    check_size(entries.positions.len(), width)?;
    // A coefficient that a scenario does not list is no gap: it stays as the model has it.
    let own = match scenario.is_some() && options.missing.is_some() && !subject.is_parameters() {
        true => subject.model.values_at(&entries.positions),
        false => vec![f64::NAN; entries.positions.len()],
    };
    entries.values = own.iter().flat_map(|&own| std::iter::repeat_n(own, width)).collect();
    let cell =
        |index: usize| ids[index] * width + scenarios.as_ref().map_or(0, |all| all.ids[index]);
    let mut taken = vec![false; entries.values.len()];
    for (index, given) in listed.chunks_mut(numbers.len()).enumerate() {
        if !is_ordered {
            given[..NOMINAL].sort_by(f64::total_cmp);
        }
        check_interval(given).map_err(|(at, error)| error.at(body.place(index, numbers[at])))?;
        if std::mem::replace(&mut taken[cell(index)], true) {
            let first = (0..index).find(|&other| cell(other) == cell(index)).unwrap_or(0);
            return Err(body.twice(&subject.describe(entries.positions[ids[index]]), first, index));
        }
        entries.values[cell(index)..][..given.len()].copy_from_slice(given);
    }
    if let Some((labels, column)) = scenarios.as_ref().zip(scenario) {
        labels.check_spelling(&body, column, &ids)?;
    }
    Ok(Entries { scenarios: Scenarios::labelled(&body, scenarios, probability)?, ..entries })
}

/// Fills in the positions and the rows of `entries`, and returns the entry of each line.
fn locate(
    subject: &Subject,
    body: &Body,
    labels: &[usize],
    entries: &mut Entries,
) -> Result<Vec<usize>, Error> {
    let (mut positions, mut misses) = (IndexSet::default(), Misses::default());
    let mut ids = Vec::with_capacity(body.rows.len());
    for (index, &line) in body.rows.iter().enumerate() {
        let Some(position) = subject.position(body, index, labels, &mut misses)? else { continue };
        ids.push(positions.insert_full(position).0);
        if let Some(i) = position.row {
            let grid = body.header.grid;
            let first = || (grid.row_place(line), grid.cell(line, labels[0]).to_owned());
            entries.rows.entry(i).or_insert_with(first);
        }
    }
    misses.check()?;
    entries.positions = positions.into_iter().collect();
    Ok(ids)
}

/// An error comes with the place of the number at fault among those `given`.
fn check_interval(given: &[f64]) -> Result<(), (usize, Error)> {
    match *given {
        [lower, upper, ..] if lower > upper => Err((
            LOWER,
            Error::new(format!("the lower end {lower} is above the upper end {upper}")),
        )),
        [lower, upper, nominal] if nominal < lower || nominal > upper => {
            let cause = format!("the nominal value {nominal} is not between {lower} and {upper}");
            Err((NOMINAL, Error::new(cause)))
        }
        _ => Ok(()),
    }
}

/// Refuses more numbers than fit in memory.
pub(super) fn check_size(coefficients: usize, scenarios: usize) -> Result<(), Error> {
    if coefficients.saturating_mul(scenarios) > MOST_VALUES {
        refuse!("the uncertain rows come to more than {MOST_VALUES} numbers over all scenarios");
    }
    Ok(())
}
