//! Rows that are no data: comments, repeats of the header, and notes beside or below the table.

use super::grid::Grid;
use super::header::Header;
use super::layout::Layout;
use super::totals;

/// The rows below the header, without comments, repeats of the header, unused rows and notes.
///
/// A last line with a name and no numbers may be a note or an unfinished item. It is a note only
/// if it reads like one, or comes after an empty line or a total.
pub(super) fn without_notes(
    header: &Header,
    layout: &Layout,
    notices: &mut Vec<String>,
) -> Vec<usize> {
    let grid = header.grid;
    let count = |row| layout.numbers.iter().filter(|&&column| grid.is_number(row, column)).count();
    let is_blank = |row| layout.numbers.iter().all(|&column| grid.cell(row, column).is_empty());
    let is_prose = |row| reads_as_note(grid.lead(row));
    // A note beside the table may run on below it, and so may formulas that were filled down.
    let is_unused = |row| {
        let mut names = layout.labels.iter().chain(&layout.scenario);
        let is_nil = |cell: &str| cell.is_empty() || (cell == "0" && !layout.labels.is_empty());
        names.all(|&column| grid.cell(row, column).is_empty())
            && layout.numbers.iter().all(|&column| is_nil(grid.cell(row, column)))
    };
    let may_be_note = |&row: &usize| {
        let count = count(row);
        (count == 0 && !layout.numbers.is_empty())
            || (is_prose(row) && count < layout.numbers.len())
    };
    let tail = grid.len() - header.below().rev().take_while(may_be_note).count();
    let (mut rows, mut left_out, mut ended) = (Vec::new(), Vec::new(), false);
    for row in header.below() {
        let mut skip = header.len() > 0 && grid.cells(row).eq(grid.cells(header.row));
        skip |= is_unused(row) || (grid.lead(row).starts_with('#') && count(row) == 0);
        if row >= tail && !skip {
            let after_total = row > 0 && totals::is_total(grid.lead(row - 1));
            ended |= grid.after_gap(row) || after_total;
            skip =
                (ended && (is_blank(row) || is_prose(row))) || (is_prose(row) && count(row) == 0);
            ended |= skip;
        }
        (if skip { &mut left_out } else { &mut rows }).push(row);
    }
    notices.extend(grid.mention(&left_out).map(|rows| format!("left out {rows}: no data")));
    rows
}

/// The notice for data below a table's only gap, which may be a footer that holds numbers.
pub(super) fn set_apart(grid: &Grid, rows: &[usize]) -> Option<String> {
    let has_gap = |&at: &usize| (rows[at - 1] + 1..=rows[at]).any(|row| grid.after_gap(row));
    let mut gaps = (1..rows.len()).filter(has_gap);
    let start = gaps.next().filter(|_| gaps.next().is_none())?;
    let below = grid.mention(&rows[start..])?;
    Some(format!("read {below} as data, though below an empty line"))
}

fn reads_as_note(text: &str) -> bool {
    let first_word = text.split_whitespace().next().unwrap_or_default().to_lowercase();
    text.starts_with(['*', '#', '`', '©', '†'])
        || text.ends_with(':')
        || text.contains(": ")
        || (text.ends_with('.') && text.split_whitespace().count() > 3)
        || ["note", "notes", "source", "sources"].contains(&first_word.as_str())
}
