//! One quantity, such as the profit: from its columns to its values.

use super::body::{Body, Gaps};
use super::header::Header;
use super::listing::List;
use super::roles::{Parts, Shape};
use super::totals;
use super::values::Values;
use crate::error::{quoted, refuse};
use crate::names::folded;
use crate::{Error, ReadOptions};

/// The columns of a quantity.
pub(super) struct Quantity {
    noun: &'static str,
    shape: Shape,
    nominal: Option<usize>,
    /// What follows the noun in the header of its only column.
    lone_name: Option<String>,
    /// The user's own word for it, as the table spells that.
    title: Option<String>,
    /// Whether the table has a column of scenarios.
    is_long: bool,
    pub(super) may_be_negative: bool,
}

impl Quantity {
    /// Finds the columns under the user's own header, or else under `noun`. `taken` are the
    /// columns of labels, and `is_long` says that one of those names scenarios.
    pub(super) fn find(
        header: &Header,
        own: &Option<String>,
        noun: &'static str,
        taken: &[usize],
        is_long: bool,
        notices: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let word = own.as_deref().unwrap_or(noun);
        let parts = Parts::find(header, word, noun, taken)?;
        let (shape, nominal) = parts.shape(own.is_some(), is_long, notices)?;
        let title = (noun == "budget" || folded(word) != noun).then(|| parts.spelling());
        let (lone_name, may_be_negative) = (parts.lone_name(), noun != "weight");
        let quantity = Self { noun, shape, nominal, lone_name, title, is_long, may_be_negative };
        if is_long {
            quantity.check_plain(header)?;
        }
        Ok(quantity)
    }

    /// The user's own word for it, if they gave one.
    pub(super) fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// What to call it in a message.
    fn subject(&self) -> String {
        self.title().map_or_else(|| format!("the {}", self.noun), quoted)
    }

    /// Leaves columns of totals out of a table's quantities, and puts their scenarios in one order.
    /// Returns the names that the headers give the scenarios.
    pub(super) fn reconcile(
        all: &mut [&mut Self],
        body: &Body,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<Option<Vec<String>>, Error> {
        for own in 0..all.len() {
            let (earlier, [quantity, ..]) = all.split_at_mut(own) else { continue };
            quantity.remove_totals(body, options, notices)?;
            earlier.iter().try_for_each(|other| quantity.align(other, body.header))?;
        }
        Ok(all.iter().find_map(|quantity| quantity.scenario_names()))
    }

    /// Its columns, with that of the nominal value last.
    pub(super) fn columns(&self) -> Vec<usize> {
        let mut columns = match &self.shape {
            Shape::Plain(column) => vec![*column],
            Shape::Interval(ends, _) => ends.to_vec(),
            Shape::Scenarios(scenarios) => scenarios.iter().map(|(column, _)| *column).collect(),
        };
        columns.extend(self.nominal);
        columns
    }

    /// The names of the scenarios that its headers give.
    fn scenario_names(&self) -> Option<Vec<String>> {
        let Shape::Scenarios(scenarios) = &self.shape else { return None };
        Some(scenarios.iter().map(|(_, name)| name.clone()).collect())
    }

    /// Leaves out columns that are the total or the mean of the scenarios.
    fn remove_totals(
        &mut self,
        body: &Body,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        if let Shape::Scenarios(scenarios) = &mut self.shape {
            let columns: Vec<_> = scenarios.iter().map(|(c, name)| (*c, name.as_str())).collect();
            let removed = totals::columns_to_remove(body, &columns, true, options.totals, notices)?;
            scenarios.retain(|(column, _)| !removed.contains(column));
        }
        Ok(())
    }

    /// Refuses anything but a plain column, for a table that has a column of scenarios.
    fn check_plain(&self, header: &Header) -> Result<(), Error> {
        let found = match self.shape {
            Shape::Plain(_) => return Ok(()),
            Shape::Interval(..) => "intervals",
            Shape::Scenarios(_) => "a column for each scenario",
        };
        refuse!(
            at header.place(header.row, self.columns()[0]);
            "the table has a column of scenarios, so {} cannot also have {found}", self.subject()
        )
    }

    /// Puts its scenarios in the order of the `other` quantity's, which must be the same ones.
    fn align(&mut self, other: &Self, header: &Header) -> Result<(), Error> {
        let place = header.grid.row_place(header.row);
        let (noun, other_noun) = (&self.subject(), &other.subject());
        for (one, many) in [(&*self, other), (other, &*self)] {
            let names = many.scenario_names().unwrap_or_default();
            let is_own = |name: &String| {
                one.lone_name.as_deref().is_some_and(|own| folded(own) == folded(name))
            };
            if let Some(name) =
                names.iter().find(|name| !is_own(name)).filter(|_| names.iter().any(is_own))
            {
                refuse!(at place; "scenario {} has no column for {}", quoted(name), one.subject());
            }
        }
        match (&mut self.shape, &other.shape) {
            (Shape::Scenarios(own), Shape::Scenarios(others)) => {
                let order = |list: &[(usize, String)]| -> indexmap::IndexSet<String> {
                    list.iter().map(|(_, name)| folded(name)).collect()
                };
                let (mine, theirs) = (order(own), order(others));
                for (noun, has, wanted) in [(noun, &mine, &theirs), (other_noun, &theirs, &mine)] {
                    if let Some(name) = wanted.difference(has).next() {
                        refuse!(at place; "scenario {} has no column for {noun}", quoted(name));
                    }
                }
                own.sort_by_cached_key(|(_, name)| theirs.get_index_of(&folded(name)));
            }
            (Shape::Scenarios(_), Shape::Interval(..))
            | (Shape::Interval(..), Shape::Scenarios(_)) => {
                refuse!(
                    at place;
                    "one of {noun} and {other_noun} has scenarios and the other has \
                     intervals; a table has one or the other"
                )
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads its numbers. `lists` has the data row of each thing, for each scenario that a column
    /// names.
    pub(super) fn read(
        &self,
        body: &Body,
        lists: &[List],
        notices: &mut Vec<String>,
    ) -> Result<Values, Error> {
        let columns = self.columns();
        let has_scenarios = self.is_long || matches!(self.shape, Shape::Scenarios(_));
        let gaps = |column: usize| match (Some(column) == self.nominal, has_scenarios) {
            (true, _) if self.is_long => Gaps::Allowed,
            (false, true) => Gaps::among_scenarios(body),
            _ => Gaps::Refused,
        };
        let mut cells = body.numbers_with(&columns, gaps, notices)?;
        if let Some(at) = cells.iter().position(|&value| value < 0.0 && !self.may_be_negative) {
            let place = body.place(at / columns.len(), columns[at % columns.len()]);
            refuse!(at place; "the {} is {}; expected zero or more", self.noun, cells[at]);
        }
        if let Shape::Interval(_, is_ordered) = self.shape {
            order_intervals(body, columns.clone(), &mut cells, is_ordered)?;
        }
        let layer = |list: &List, k: usize| {
            list.iter()
                .map(|index| index.map_or(f64::NAN, |index| cells[index * columns.len() + k]))
                .collect()
        };
        let width = columns.len() - usize::from(self.nominal.is_some());
        let layers = lists.iter().flat_map(|list| (0..width).map(move |k| layer(list, k)));
        let of_line = |index: usize| cells[index * columns.len() + width];
        let nominal =
            self.nominal.map(|column| nominal_values(body, column, lists, of_line)).transpose()?;
        let is_interval = matches!(self.shape, Shape::Interval(..));
        Ok(Values { layers: layers.collect(), is_interval, nominal })
    }
}

/// Checks each line's ends and any nominal value. Unless the words say which end is the lower one,
/// it is that which is lower on most lines, and it is put first.
fn order_intervals(
    body: &Body,
    mut columns: Vec<usize>,
    cells: &mut [f64],
    is_ordered: bool,
) -> Result<(), Error> {
    let width = columns.len();
    let count = |test: fn(&f64, &f64) -> bool| {
        cells.chunks(width).filter(|line| test(&line[0], &line[1])).count()
    };
    if !is_ordered && count(f64::gt) > count(f64::lt) {
        cells.chunks_mut(width).for_each(|line| line.swap(0, 1));
        columns.swap(0, 1);
    }
    for (index, line) in cells.chunks(width).enumerate() {
        let (k, cause) = match *line {
            [lower, upper, ..] if lower > upper => {
                (0, format!("the lower end {lower} is above the upper end {upper}"))
            }
            [lower, upper, nominal] if !(lower..=upper).contains(&nominal) => (
                2,
                format!("the nominal value {nominal} is outside its interval, {lower} to {upper}"),
            ),
            _ => continue,
        };
        let advice =
            if is_ordered { "" } else { "; if these columns are scenarios, give them other names" };
        refuse!(at body.place(index, columns[k]); "{cause}{advice}");
    }
    Ok(())
}

/// Each thing's nominal value. Of a thing's several lines, one must have it and none may differ.
fn nominal_values(
    body: &Body,
    column: usize,
    lists: &[List],
    of_line: impl Fn(usize) -> f64,
) -> Result<Vec<f64>, Error> {
    let of_thing = |thing: usize| {
        let lines = || lists.iter().filter_map(|list| list[thing]);
        let mut given = lines().filter(|&index| !of_line(index).is_nan());
        let Some(first) = given.next() else {
            let place = body.place(lines().next().unwrap_or_default(), column);
            refuse!(at place; "the nominal value is missing in every scenario; expected a number");
        };
        match given.find(|&index| of_line(index) != of_line(first)) {
            Some(other) => refuse!(
                at body.place(other, column);
                "the nominal value is {} here, but {} on {}; expected the same in every scenario",
                of_line(other), of_line(first), body.line(first)
            ),
            None => Ok(of_line(first)),
        }
    };
    (0..lists[0].len()).map(of_thing).collect()
}
