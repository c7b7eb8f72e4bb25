//! A linear cost in one scenario, and what it is measured against.

/// The demand that sign · (values · x) − shift ≤ scale · z, with the sign of the instance's sense.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// One value for each variable, in the user's own sense.
    pub(crate) values: &'a [f64],
    /// It includes the objective's constant.
    pub(crate) shift: f64,
    /// Positive, or 0 for a line that is a plain constraint. At least one line has a positive one.
    pub(crate) scale: f64,
}
