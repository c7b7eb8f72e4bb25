//! How a table marks a plan among all items or pairs, with yes and no.

use crate::Error;
use crate::error::{listed, quoted, refuse};
use crate::marks::mark;
use crate::names::Index;
use crate::table::{Header, is_total};

const CHOICE_WORDS: &[&str] =
    &["chosen", "selected", "packed", "pack", "pick", "take", "include", "included", "plan", "x"];

/// Whether a cell says yes. It must say yes or no.
pub(super) fn is_marked(header: &Header, row: usize, column: usize) -> Result<bool, Error> {
    let cell = header.grid.cell(row, column);
    let Some(marked) = mark(cell) else {
        let place = header.place(row, column);
        refuse!(at place; "found {}; expected yes or no, or 1 or 0", quoted(cell));
    };
    Ok(marked)
}

/// The rows below the header, without totals and comments. `label` is the column of `names`.
pub(super) fn listed_rows(header: &Header, label: usize, names: &Index) -> Vec<usize> {
    let grid = header.grid;
    let is_aside = |row: usize| is_total(grid.lead(row)) || grid.lead(row).starts_with(['#', '`']);
    let is_data = |&row: &usize| names.find(grid.cell(row, label)).is_some() || !is_aside(row);
    header.below().filter(is_data).collect()
}

/// The rows that are part of the plan: all, or those that a column of yes and no marks.
pub(super) fn chosen_rows(
    header: &Header,
    labels: &[usize],
    names: &Index,
    notices: &mut Vec<String>,
) -> Result<Vec<usize>, Error> {
    let (grid, rows) = (header.grid, listed_rows(header, labels[0], names));
    let cells = |column: usize| rows.iter().map(move |&row| grid.cell(row, column));
    let width = rows.iter().map(|&row| grid.width(row)).max().unwrap_or_default();
    let others: Vec<usize> =
        (0..width).filter(|c| !labels.contains(c) && !header.is_vacant(*c)).collect();
    let all_marks = |&column: &usize| cells(column).all(|cell| mark(cell).is_some());
    // A `maybe` among yes and no is a fault, not a reason to take every row.
    let has_no = |&column: &usize| {
        cells(column).any(|cell| cell.starts_with(char::is_alphabetic) && mark(cell) == Some(false))
    };
    let mut marking: Vec<usize> = others.iter().copied().filter(all_marks).collect();
    if marking.is_empty() {
        marking.extend(others.iter().copied().find(has_no));
    }
    let headed = header.find(CHOICE_WORDS)?.filter(|column| !labels.contains(column));
    let column = match (headed, &marking[..]) {
        (Some(column), _) | (None, &[column]) => column,
        (None, []) => {
            let ignored = listed(others.iter().map(|&column| header.title(column)));
            let notice = || format!("the plan is every row that is listed; ignored {ignored}");
            notices.extend((!others.is_empty()).then(notice));
            return Ok(rows);
        }
        (None, _) => {
            refuse!("several columns hold yes and no; head the one that marks the plan `chosen`")
        }
    };
    notices.push(format!("the plan is the rows that are marked in {}", grid.column(column)));
    let chosen = |row| is_marked(header, row, column).map(|yes| yes.then_some(row)).transpose();
    rows.into_iter().filter_map(chosen).collect()
}
