//! The differences that a report takes for rounding errors. None of them decides a result.

/// The share of a value below which a difference from it is not shown.
pub(crate) const ROUNDING: f64 = 1e-12;
/// The share by which a mean may miss the nominal value, for the two to go by one name.
pub(crate) const SAME_MEAN: f64 = 1e-9;
/// The share by which two plans may differ in a continuous variable, and still agree on it.
pub(crate) const SOLVER_ROUNDING: f64 = 1e-7;
/// A variable below this is a solver's rounding of zero.
pub(crate) const ZERO: f64 = 1e-9;
/// Values that span less than this share of their size are drawn as equal.
pub(crate) const FLAT: f64 = 1e-11;
/// How far a tick may lie from the round number that it stands for.
pub(crate) const TICK: f64 = 1e-9;
