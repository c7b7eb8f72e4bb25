//! Which columns a form of table uses, and for what.

/// Which columns a form of table uses.
pub(crate) struct Layout<'a> {
    /// The column that names each row's scenario.
    pub(crate) scenario: Option<usize>,
    /// The other columns that name things.
    pub(crate) labels: &'a [usize],
    /// The columns of numbers.
    pub(crate) numbers: &'a [usize],
    /// Whether the labels are checked against known names, so that a full set is never a total.
    pub(crate) known_names: bool,
}

/// Columns that a form of table reads beside those of its layout. No total is looked for in them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    pub(crate) numbers: &'a [usize],
    pub(crate) texts: &'a [usize],
}
