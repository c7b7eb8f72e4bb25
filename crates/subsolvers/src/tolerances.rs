//! The tolerances of the kernels. Each is a share of the size of the numbers in question.

/// How far arithmetic may have moved a decimal, relative to its size.
pub(crate) const DECIMAL_NOISE: f64 = 2.0 * f64::EPSILON;

/// The share of the terms' size that is added to a bound to cover its rounding.
pub(crate) const BOUND_MARGIN: f64 = 1e-12;

/// With fractional costs, a plan counts as cheaper only by more than this share of its cost.
pub(crate) const TIE: f64 = 1e-11;

/// How far a quotient is lowered before it is rounded up to a number of items.
pub(crate) const QUOTIENT_MARGIN: f64 = 1e-9;

/// How far rounding may have raised the bound of a recovery.
pub(crate) const BOUND_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The same for the tangent of an assignment at a price on changes.
pub(crate) const TANGENT_ROUNDING: f64 = 8.0 * f64::EPSILON;
