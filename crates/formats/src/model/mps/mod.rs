//! Reads MPS, free or fixed.
//!
//! Where solvers differ, this follows CPLEX: an integer column without bounds is binary, a negative
//! upper bound alone makes the lower one infinite, and the objective's right-hand side is minus its
//! constant.

mod bounds;
mod lines;
mod products;

use lines::{Section, number, split};
use robopt_model::Sense;

use super::{Constraint, Model, coefficient, limit, unsupported};
use crate::Error;
use crate::error::{listed, quoted, refuse};
use crate::hash::IndexSet;
use crate::name_list::NameList;
use crate::names::unknown;

/// What may start a comment at the end of a line.
const COMMENT_MARKS: [char; 2] = ['$', '*'];

/// Reads the free form, which covers most fixed files too, and else the fixed one.
pub(super) fn parse(text: &str, notices: &mut Vec<String>) -> Result<Model, Error> {
    let reader = Reader::run(text, false).or_else(|(free_line, free)| {
        // The form that got further is the one that the file is in.
        Reader::run(text, true).map_err(|(line, fixed)| if line > free_line { fixed } else { free })
    })?;
    reader.finish(notices)
}

fn second_value(column: &str, row: &str) -> Error {
    let (column, row) = (quoted(column), quoted(row));
    Error::new(format!("the column {column} has a second value in the row {row}"))
}

/// The rows that hold these entries, without their ends.
fn by_row(entries: Vec<(usize, usize, f64)>, count: usize) -> Vec<Constraint> {
    let mut lengths = vec![0; count];
    entries.iter().for_each(|&(i, ..)| lengths[i] += 1);
    let empty = |length| Constraint {
        columns: Vec::with_capacity(length),
        values: Vec::with_capacity(length),
        ..Constraint::default()
    };
    let mut rows: Vec<_> = lengths.into_iter().map(empty).collect();
    for (i, j, value) in entries {
        rows[i].columns.push(j);
        rows[i].values.push(value);
    }
    rows
}

/// A column that resumes after others leaves a row out of order, and may hide a repeat there.
fn check_scattered_columns(model: &Model) -> Result<(), Error> {
    let rows = model.row_names.iter().zip(&model.rows);
    for (name, row) in rows.filter(|(_, row)| !row.columns.is_sorted()) {
        let mut seen = IndexSet::default();
        if let Some(&j) = row.columns.iter().find(|&&j| !seen.insert(j)) {
            return Err(second_value(&model.variable_names[j], name));
        }
    }
    Ok(())
}

#[derive(Default)]
struct Reader<'a> {
    model: Model,
    commented_sense: Option<Sense>,
    wanted_objective: Option<&'a str>,
    /// Rows of type N after the objective. They constrain nothing.
    free_rows: NameList,
    rows: Vec<RowData>,
    /// Each row's last column so far.
    row_ends: Vec<Option<usize>>,
    /// The rows' entries in the file's order. Growing each row as they come would be slow.
    entries: Vec<(usize, usize, f64)>,
    columns: Vec<ColumnData>,
    last_column: Option<(&'a str, usize)>,
    in_integers: bool,
    constant: Option<f64>,
    /// The name of the one set in the current section.
    set: Option<&'a str>,
    /// The row whose products the current section lists, or `None` for the objective.
    product_row: Option<usize>,
    /// The pairs of columns that the current section has listed.
    pairs: IndexSet<[usize; 2]>,
    line: usize,
}

struct RowData {
    kind: u8,
    rhs: Option<f64>,
    range: Option<f64>,
}

#[derive(Clone, Copy, Default)]
struct ColumnData {
    has_cost: bool,
    has_lower: bool,
    has_upper: bool,
    /// Whether a bound widens one that an earlier line gave.
    is_widened: bool,
    /// Whether the section COLUMNS lacks it.
    is_undeclared: bool,
}

enum Target {
    Objective,
    Free,
    Row(usize),
}

impl<'a> Reader<'a> {
    fn run(text: &'a str, fixed: bool) -> Result<Self, (usize, Error)> {
        let (mut reader, mut section, mut fields) = (Self::default(), None, Vec::new());
        for (line, count) in text.lines().zip(1..) {
            reader.line = count;
            let read = reader.line(line, fixed, &mut section, &mut fields);
            read.map_err(|error| (count, error.at(format!("line {count}"))))?;
            if section == Some(Section::End) {
                return Ok(reader);
            }
        }
        Err((usize::MAX, Error::new("the file ends without ENDATA; it may have been cut short")))
    }

    fn line(
        &mut self,
        line: &'a str,
        fixed: bool,
        section: &mut Option<Section>,
        fields: &mut Vec<&'a str>,
    ) -> Result<(), Error> {
        if line.starts_with('*') || line.trim().is_empty() {
            // PuLP states the sense in a comment only.
            if line.trim_end() == "*SENSE:Maximize" {
                self.commented_sense = Some(Sense::Max);
            }
            return Ok(());
        }
        let opened = Section::opened_by(line, *section)?;
        let mut rest = line.trim();
        if opened.is_some() {
            (*section, self.set) = (opened, None);
            rest = rest.split_once(char::is_whitespace).map_or("", |(_, rest)| rest.trim());
        }
        rest = rest.split_once(" * ").map_or(rest, |(before, _)| before.trim_end());
        rest = if opened.is_some() && rest.starts_with("* ") { "" } else { rest };
        match *section {
            Some(Section::Sense) if !rest.is_empty() => return self.sense(rest),
            Some(Section::ObjectiveName) if !rest.is_empty() => self.wanted_objective = Some(rest),
            Some(Section::Products(_)) if opened.is_some() => self.open_products(rest)?,
            _ if opened.is_some() => {}
            None | Some(Section::Name) => {
                refuse!("found {}; expected a section such as ROWS", quoted(rest))
            }
            Some(section) => {
                split(line, fixed, fields)?;
                match section {
                    Section::Rows => self.row(fields)?,
                    Section::Columns => self.column(fields)?,
                    Section::Bounds => self.bound(fields)?,
                    Section::Products(matrix) => self.product(fields, matrix)?,
                    _ => self.right_hand_side(fields, section == Section::Ranges)?,
                }
            }
        }
        Ok(())
    }

    fn sense(&mut self, word: &str) -> Result<(), Error> {
        self.model.sense = Some(match word.to_ascii_uppercase().as_str() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Max,
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Min,
            _ => refuse!("found {}; expected MAX or MIN", quoted(word)),
        });
        Ok(())
    }

    fn row(&mut self, fields: &[&'a str]) -> Result<(), Error> {
        let (kind, name) = match *fields {
            [kind, name] => (kind, name),
            [kind, name, comment, ..] if comment.starts_with(COMMENT_MARKS) => (kind, name),
            ["N", _, _, _, _, _] => return Err(unsupported("several objectives")),
            _ => refuse!("expected a row's type and its name"),
        };
        if self.target(name).is_some() {
            refuse!("the row {} is declared twice", quoted(name));
        }
        let is_objective = self.wanted_objective.is_none_or(|wanted| wanted == name);
        match kind.to_ascii_uppercase().as_bytes() {
            b"N" if is_objective && self.model.objective_name.is_none() => {
                self.model.objective_name = Some(name.to_owned());
            }
            b"N" => _ = self.free_rows.insert(name),
            &[kind @ (b'L' | b'G' | b'E')] => {
                self.model.row_names.insert(name);
                self.row_ends.push(None);
                self.rows.push(RowData { kind, rhs: None, range: None });
            }
            _ => refuse!("found the row type {}; expected N, L, G or E", quoted(kind)),
        }
        Ok(())
    }

    fn target(&self, name: &str) -> Option<Target> {
        if self.model.objective_name.as_deref() == Some(name) {
            return Some(Target::Objective);
        }
        let row = self.model.row_names.find(name).map(Target::Row);
        row.or_else(|| self.free_rows.contains(name).then_some(Target::Free))
    }

    /// The fields before a comment, whose mark stands where a name could.
    fn uncommented<'f>(&self, fields: &'f [&'a str]) -> &'f [&'a str] {
        let is_comment = |field: &&str| {
            field.starts_with(COMMENT_MARKS)
                && self.target(field).is_none()
                && !self.model.variable_names.contains(field)
        };
        &fields[..fields.iter().skip(1).position(is_comment).map_or(fields.len(), |at| at + 1)]
    }

    fn entry(&self, pair: &[&str]) -> Result<(Target, f64), Error> {
        let [name, value] = pair else { refuse!("{} has no value after it", quoted(pair[0])) };
        let rows = || self.model.row_names.iter().chain(self.model.objective_name.as_deref());
        let target = self.target(name).ok_or_else(|| unknown("row", name, rows()))?;
        Ok((target, number(value)?))
    }

    fn column(&mut self, fields: &[&'a str]) -> Result<(), Error> {
        let fields = self.uncommented(fields);
        if fields.contains(&"'MARKER'") {
            self.in_integers = match fields[fields.len() - 1] {
                "'INTORG'" => true,
                "'INTEND'" => false,
                "'SOSORG'" | "'SOSEND'" => {
                    return Err(unsupported("special ordered sets (SOS markers)"));
                }
                other => {
                    refuse!("found the marker {}; expected 'INTORG' or 'INTEND'", quoted(other))
                }
            };
            return Ok(());
        }
        let [name, entries @ ..] = fields else { return Ok(()) };
        if entries.is_empty() {
            refuse!("the column {} has no row and value after it", quoted(name));
        }
        let j = match self.last_column {
            Some((last, j)) if last == *name => j,
            _ => self.model.variable(name),
        };
        self.last_column = Some((name, j));
        self.columns.resize(self.model.variables.len(), ColumnData::default());
        self.model.variables[j].integer |= self.in_integers;
        for pair in entries.chunks(2) {
            let (target, value) = self.entry(pair)?;
            let repeated = match target {
                Target::Free => false,
                Target::Objective => {
                    self.model.objective[j] = coefficient(value)?;
                    std::mem::replace(&mut self.columns[j].has_cost, true)
                }
                Target::Row(i) => {
                    self.entries.push((i, j, coefficient(value)?));
                    self.row_ends[i].replace(j) == Some(j)
                }
            };
            if repeated {
                return Err(second_value(name, pair[0]));
            }
        }
        Ok(())
    }

    /// A file may hold several sets of right-hand sides, ranges or bounds, to choose from.
    fn check_set(&mut self, name: &'a str) -> Result<(), Error> {
        let first = *self.set.get_or_insert(name);
        if first != name {
            refuse!(
                "{} is a second set after {}; keep the one to use",
                quoted(name),
                quoted(first)
            );
        }
        Ok(())
    }

    fn right_hand_side(&mut self, fields: &[&'a str], is_range: bool) -> Result<(), Error> {
        let mut fields = self.uncommented(fields);
        if let [set, entries @ ..] = fields
            && fields.len() % 2 == 1
            && !entries.is_empty()
        {
            self.check_set(set)?;
            fields = entries;
        }
        for pair in fields.chunks(2) {
            let (target, value) = self.entry(pair)?;
            let earlier = match target {
                Target::Row(i) if is_range => self.rows[i].range.replace(limit(value)),
                Target::Row(i) => self.rows[i].rhs.replace(limit(value)),
                _ if is_range => {
                    refuse!("{} is no constraint, so it has no range", quoted(pair[0]))
                }
                Target::Objective => self.constant.replace(0.0 - coefficient(value)?),
                Target::Free => None,
            };
            if earlier.is_some() {
                refuse!("the row {} is listed twice in this section", quoted(pair[0]));
            }
        }
        Ok(())
    }

    fn finish(mut self, notices: &mut Vec<String>) -> Result<Model, Error> {
        self.apply_default_bounds(notices);
        let mut model = self.model;
        if let (Some(wanted), None) = (self.wanted_objective, &model.objective_name) {
            refuse!("OBJNAME names {}, which is no row of type N", quoted(wanted));
        }
        model.rows = by_row(self.entries, self.rows.len());
        check_scattered_columns(&model)?;
        for (row, data) in model.rows.iter_mut().zip(&self.rows) {
            row.rhs = data.rhs.unwrap_or(0.0);
            let (below, above) = match (data.kind, data.range) {
                (b'L', range) => (range.map_or(f64::INFINITY, f64::abs), 0.0),
                (b'G', range) => (0.0, range.map_or(f64::INFINITY, f64::abs)),
                (_, Some(range)) => ((-range).max(0.0), range.max(0.0)),
                (_, None) => (0.0, 0.0),
            };
            row.lower = if below.is_finite() { row.rhs - below } else { f64::NEG_INFINITY };
            row.upper = if above.is_finite() { row.rhs + above } else { f64::INFINITY };
        }
        model.constant = self.constant.unwrap_or(0.0);
        if model.constant != 0.0 {
            notices.push(format!(
                "the right-hand side on the objective adds {} to it, as in CPLEX, Gurobi and \
                 HiGHS; some solvers take the other sign",
                model.constant
            ));
        }
        if model.sense.is_none() && self.commented_sense.is_some() {
            model.sense = self.commented_sense;
            notices.push("maximising, as the comment `*SENSE:Maximize` says".to_owned());
        }
        if self.free_rows.len() > 0 {
            let names = listed(self.free_rows.iter());
            notices.push(format!("left out {names}: rows of type N beside the objective"));
        }
        Ok(model)
    }
}
