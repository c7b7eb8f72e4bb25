//! A header of two levels, with quantities above words such as `min` and `max`.
//!
//! pandas writes the result of `groupby().agg()` like this, with the names of the groups on a third
//! line. People put those on the first or the second.

use std::ops::Range;

use super::grid::Grid;
use super::qualifier::Qualifier;
use crate::names::{folded, tidy};

/// The rows of such a header, and what they call each column.
pub(super) struct Stacked {
    pub(super) rows: Range<usize>,
    pub(super) names: Vec<String>,
    /// The names without the quantity above them.
    pub(super) short_names: Vec<String>,
}

impl Stacked {
    /// The header that `row` is part of, if it is of this kind.
    pub(super) fn around(grid: &Grid, row: usize) -> Option<Self> {
        let seconds = (row.saturating_sub(1).max(1)..grid.len().min(row + 2)).rev();
        seconds.filter_map(|second| Self::at(grid, second)).find(|found| found.rows.contains(&row))
    }

    /// The header whose qualifiers are in the row `second`.
    fn at(grid: &Grid, second: usize) -> Option<Self> {
        let (above, below) = (|c| grid.cell(second - 1, c), |c| grid.cell(second, c));
        let qualifies = |c: usize| Qualifier::of(below(c)).is_some();
        let width = grid.width(second).max(grid.width(second - 1));
        let first = (0..width).find(|&c| qualifies(c) && !above(c).is_empty())?;
        let clashes =
            |c: usize| !above(c).is_empty() && !below(c).is_empty() && above(c) != below(c);
        let is_data = |c: usize| grid.is_number(second, c) && !qualifies(c);
        // A line of units may say `min` for minutes.
        let is_unit = |c: usize| ["min", "lb"].contains(&folded(below(c)).as_str());
        let continues =
            |c: usize| qualifies(c) && (above(c).is_empty() || above(c) == above(c - 1));
        let is_free = |c: usize| above(c).is_empty() && below(c).is_empty();
        let has_index = grid.filled(second + 1) > 0
            && (0..grid.width(second + 1))
                .all(|c| grid.cell(second + 1, c).is_empty() || is_free(c));
        // Text above the first column is a title, unless the names of groups follow.
        if grid.after_gap(second)
            || (first == 0 && !has_index)
            || (0..first).any(clashes)
            || (0..width).any(is_data)
            || (first..width).filter(|&c| qualifies(c)).all(is_unit)
            || !(has_index || (first + 1..width).any(continues))
        {
            return None;
        }
        let rows = second - 1..second + 1 + usize::from(has_index);
        let (mut names, mut short_names, mut quantity) = (Vec::new(), Vec::new(), "");
        for c in 0..width {
            let short =
                rows.clone().rev().map(|row| grid.cell(row, c)).find(|cell| !cell.is_empty());
            let short = tidy(short.unwrap_or_default());
            if c < first || !above(c).is_empty() || !(qualifies(c) || has_index) {
                quantity = above(c);
            }
            let is_joined = c >= first && !below(c).is_empty() && below(c) != quantity;
            names.push(if is_joined {
                tidy(&format!("{quantity} {short}")).into_owned()
            } else {
                short.to_string()
            });
            short_names.push(short.into_owned());
        }
        Some(Self { rows, names, short_names })
    }
}
