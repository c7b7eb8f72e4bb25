//! The wording of the notes that say why a problem has no plan.

use itertools::Itertools;

/// A note names this many things, and counts the rest.
const MOST_NAMES: usize = 12;

pub(super) fn list(names: &[impl std::fmt::Display]) -> String {
    let shown = names.iter().take(MOST_NAMES).map(|name| format!("`{name}`")).join(", ");
    match names.len().saturating_sub(MOST_NAMES) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
