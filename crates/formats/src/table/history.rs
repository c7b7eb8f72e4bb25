//! A history of the objective: one observation on each line, under the names of items or arcs.

use indexmap::IndexMap;
use robopt_model::{Instance, Kind, Structure};

use super::body::{Body, Gaps};
use super::grid::Grid;
use super::header::{Header, is_word, likeliest_row};
use super::history_names::HistoryNames;
use super::layout::{Extras, Layout};
use super::open::open;
use super::qualifier::Qualifier;
use super::scenarios::{Scenarios, Series};
use super::sheet::Sheet;
use super::values::from_scenarios;
use crate::error::{counted, listed, quoted, refuse};
use crate::names::{nearest, unknown};
use crate::source::{Content, MOST_VALUES};
use crate::tolerances::SLIP_LIKENESS;
use crate::{Error, ReadOptions};

/// An instance whose objective a history is to give.
pub(crate) struct History<'a> {
    instance: &'a Instance,
    names: HistoryNames<'a>,
}

/// What a history need not list.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unlisted {
    /// Nothing: the instance has no objective of its own.
    Refused,
    /// Anything: it keeps its nominal value.
    Nominal,
    /// Whatever is certain, which keeps its value.
    Certain,
}

impl<'a> History<'a> {
    pub(crate) fn of(instance: &'a Instance) -> Self {
        Self { instance, names: HistoryNames::of(instance) }
    }

    /// Whether a grid is headed by the names.
    pub(super) fn fits(&self, grid: &Grid) -> bool {
        self.names.header_row(grid).is_some()
    }

    /// Opens a file that must hold a history, and gives the instance its scenarios.
    pub(crate) fn open(
        &self,
        content: Content,
        sheet: Sheet,
        unlisted: Unlisted,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<Instance, Error> {
        let grid = open(content, sheet, options, &|grid| self.fits(grid), notices)?;
        self.read(&grid, unlisted, options, notices)
    }

    pub(super) fn read(
        &self,
        grid: &Grid,
        unlisted: Unlisted,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<Instance, Error> {
        let noun = self.names.index.noun();
        if let Some(row) = self.instance.uncertain_rows().next() {
            let kind =
                if self.instance.kind() == Kind::Intervals { "intervals" } else { "scenarios" };
            refuse!(
                "a history of the objective cannot go with the {kind} that {} has; give that one \
                 column of certain values",
                quoted(row.name())
            );
        }
        let Some(row) = self.names.header_row(grid) else {
            let row = likeliest_row(grid);
            let last = grid.cells(row).filter(|cell| !cell.is_empty()).last().unwrap_or_default();
            let form =
                format!("expected a header of {noun} names, and an observation on each line");
            return Err(unknown(noun, last, self.names.index.names())
                .advise(&form)
                .at(grid.row_place(row)));
        };
        let header = Header::at(grid, row, notices);
        let Columns { named, label, probability } = self.columns(&header, options, notices)?;
        let numbers: Vec<usize> = named.values().copied().collect();
        let layout = Layout { scenario: label, labels: &[], numbers: &numbers, known_names: false };
        let extras = Extras { numbers: probability.as_slice(), texts: &[] };
        let body = Body::with_extras(&header, &layout, extras, options, notices)?;
        check_labels(&body, label.filter(|_| options.headers.scenario.is_none()))?;
        let count = self.instance.variables().len();
        if count.saturating_mul(body.rows.len()) > MOST_VALUES {
            refuse!("the {noun}s and the lines come to more than {MOST_VALUES} numbers");
        }
        let cells = body.numbers(&numbers, Gaps::among_scenarios(&body), notices)?;
        let is_path = matches!(self.instance.structure(), Structure::Path(_));
        if let Some(at) = cells.iter().position(|&value| value < 0.0).filter(|_| is_path) {
            let place = body.place(at / numbers.len(), numbers[at % numbers.len()]);
            refuse!(at place; "the cost is {}; expected zero or more", cells[at]);
        }
        self.check_unlisted(&named, unlisted, notices)
            .map_err(|error| error.at(grid.row_place(row)))?;
        let spread = |line: &[f64]| {
            let mut values = vec![f64::NAN; count];
            named.keys().zip(line).for_each(|(&j, &value)| values[j] = value);
            values
        };
        let values = cells.chunks(numbers.len()).map(spread).collect();
        let scenarios = Scenarios::of_lines(&body, label, probability)?;
        self.instance_with(values, scenarios, unlisted, options, notices)
    }

    fn columns(
        &self,
        header: &Header,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<Columns, Error> {
        let noun = self.names.index.noun();
        let find = |column| self.names.find(header.grid.cell(header.row, column));
        let mut label = header.optional(&options.headers.scenario, &[])?;
        let probability = header.probability()?.filter(|&column| find(column).is_none());
        let free = (0..header.len()).filter(|&c| ![label, probability].contains(&Some(c)));
        let (mut named, mut others) = (IndexMap::new(), Vec::new());
        for column in free.filter(|&c| !(header.name(c).is_empty() && header.is_vacant(c))) {
            match find(column).map(|j| named.insert(j, column)) {
                Some(Some(first)) => return Err(header.repeated(first, column)),
                Some(None) => {}
                None => others.push(column),
            }
        }
        // A label of text comes before one of numbers, which may be only a running count.
        label = label.or_else(|| {
            others.iter().copied().find(|&c| !header.has_numbers(c) && !header.is_vacant(c))
        });
        let first_named = named.values().next().copied().unwrap_or_default();
        let unlisted =
            || self.names.index.names().enumerate().filter(|(j, _)| !named.contains_key(j));
        let (mut strangers, lacks_any) = (Vec::new(), unlisted().next().is_some());
        for column in others.into_iter().filter(|&column| header.has_numbers(column)) {
            let like = || nearest(header.name(column), unlisted().map(|(_, name)| name));
            let is_slip = || like().is_some_and(|(_, likeness)| likeness > SLIP_LIKENESS);
            if lacks_any && (column > first_named || !strangers.is_empty() || is_slip()) {
                strangers.push(column);
            } else if label.is_none() && column < first_named {
                label = Some(column);
                let name = quoted(&header.title(column));
                notices
                    .push(format!("{name} names no {noun}, so that column labels the scenarios"));
            }
        }
        if let [first, more @ ..] = &strangers[..] {
            let mut error = unknown(noun, header.name(*first), unlisted().map(|(_, name)| name));
            if !more.is_empty() {
                error = error.advise(&format!(
                    "nor is there {}",
                    listed(more.iter().map(|&c| header.name(c)))
                ));
            }
            let advice = "if a column labels the scenarios, say so with --scenario";
            return Err(error.advise(advice).at(header.place(header.row, *first)));
        }
        Ok(Columns { named, label, probability })
    }

    fn check_unlisted(
        &self,
        named: &IndexMap<usize, usize>,
        unlisted: Unlisted,
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        let (instance, noun) = (self.instance, self.names.index.noun());
        let is_open = |j: &usize| !named.contains_key(j) && instance.variables()[*j].upper > 0.0;
        let lacking: Vec<usize> = (0..instance.variables().len()).filter(is_open).collect();
        let is_needed = |&&j: &&usize| match (unlisted, instance.objective().range(j)) {
            (Unlisted::Refused, _) => true,
            (Unlisted::Nominal, _) => false,
            (Unlisted::Certain, (least, greatest)) => least < greatest,
        };
        let needed = listed(lacking.iter().filter(is_needed).map(|&j| instance.variable_name(j)));
        if !needed.is_empty() {
            refuse!(
                "no column is headed {needed}; each {noun} needs one, unless its value is stated and certain"
            );
        }
        if !lacking.is_empty() {
            let names = listed(lacking.iter().map(|&j| instance.variable_name(j)));
            let count = counted(lacking.len(), noun);
            notices.push(format!("has no column for {count}, whose stated values stay: {names}"));
        }
        Ok(())
    }

    fn instance_with(
        &self,
        mut values: Vec<Vec<f64>>,
        mut scenarios: Scenarios,
        unlisted: Unlisted,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<Instance, Error> {
        let instance = self.instance;
        let stated = (unlisted != Unlisted::Refused).then(|| instance.objective().nominal());
        let harm = |_| instance.sense().harm();
        let series = Series { row: None, values: &mut values, harm: &harm, stated };
        let mut unseen = scenarios.settle(&mut [series], options.missing, notices)?.concat();
        unseen.retain(|&j| instance.variables()[j].upper > 0.0);
        let mut instance = instance.clone().with_objective(from_scenarios(values)?)?;
        if !unseen.is_empty() {
            let names = listed(unseen.iter().map(|&j| instance.variable_name(j)));
            if !matches!(instance.structure(), Structure::Path(_)) {
                refuse!("there is no observation of {names}, so nothing can fill the gaps");
            }
            notices.push(format!("no route may use {names}, of which there is no observation"));
            instance = instance.with_forbidden(&unseen)?;
        }
        scenarios.describe(instance)
    }
}

/// Which column of a history holds what.
struct Columns {
    /// By variable.
    named: IndexMap<usize, usize>,
    label: Option<usize>,
    probability: Option<usize>,
}

/// Refuses lines that are labelled as a summary, such as `min` and `max`, unless the header says
/// that they are scenarios.
fn check_labels(body: &Body, label: Option<usize>) -> Result<(), Error> {
    let Some(column) = label.filter(|&c| !is_word(body.header.name(c), "scenario")) else {
        return Ok(());
    };
    let is_end = |&row: &usize| {
        let word = Qualifier::of(body.header.grid.cell(row, column));
        matches!(word, Some(Qualifier::Lower { firm: true } | Qualifier::Upper { firm: true }))
    };
    match body
        .rows
        .iter()
        .position(is_end)
        .filter(|_| body.rows.iter().filter(|row| is_end(row)).count() > 1)
    {
        Some(index) => refuse!(
            at body.place(index, column);
            "this line is labelled like the end of an interval, and not like an observation; give \
             intervals in the table of the problem, or head this column `scenario`"
        ),
        None => Ok(()),
    }
}
