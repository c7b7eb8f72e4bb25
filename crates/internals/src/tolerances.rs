//! The tolerances of the simplex method, of its certificates, and of common steps.

/// A row may be missed by this share of its largest term.
pub(crate) const RESIDUAL: f64 = 1e-8;

/// However large other values are, a row with small terms may be missed by no more than this.
pub(crate) const ABSOLUTE: f64 = 3e-7;

/// The cost may lie above the bound by this share of the size of their terms.
pub(crate) const GAP: f64 = 1e-9;

/// Where those are all 0, rounding may leave this share of the rows' tolerance in a value.
pub(crate) const DUST: f64 = 0.1;

/// A sum that is below this share of the size of its terms has cancelled.
pub(crate) const CANCELLED: f64 = 1e-9;

/// A multiplier below this share of the largest is a rounding error.
pub(crate) const NEGLIGIBLE: f64 = 1e-13;

/// A bound may be missed by this share of its size.
pub(crate) const PRIMAL: f64 = 1e-9;

/// A program whose values are all smaller than this is treated as if they were of this size.
pub(crate) const SMALL: f64 = 1e-3;

/// A reduced cost may have the wrong sign by this share of the largest cost.
pub(crate) const DUAL: f64 = 1e-12;

/// The least size of a pivot.
pub(crate) const PIVOT: f64 = 1e-9;

/// Smaller entries of the tableau are rounding errors, and so is this share of the largest value.
pub(crate) const NOISE: f64 = 1e-13;

/// The share of a cost by which it is perturbed.
pub(crate) const PERTURBATION: f64 = 1e-7;

/// Numbers are on a grid if they miss it by no more than this share of their size.
pub(crate) const STEP_NOISE: f64 = 4.0 * f64::EPSILON;
