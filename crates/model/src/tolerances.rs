//! The tolerances with which instances judge plans and data.

/// A model's bound may be missed by this share of its size, and a row by this share of its largest
/// continuous term. Smaller sizes count as 1, or as the sum of a row's coefficients if that is less.
pub(crate) const MODEL_TOLERANCE: f64 = 1e-6;

/// The share of its terms by which a search over a row of binary variables may be off.
pub(crate) const BINARY_ROUNDING: f64 = 1e-11;

/// How far the sum of the probabilities may be from 1, with room for its own rounding.
pub(crate) const PROBABILITY_SUM: f64 = 0.01 + 1e-12;

/// A sum as close to 1 as this is what normalising leaves, so that doing it twice changes nothing.
pub(crate) const NORMALISED: f64 = 1e-12;

/// Continuous variables whose coefficients add up to less than this do not set a row's size.
pub(crate) const NEGLIGIBLE: f64 = 1e-12;

/// The share by which a load may exceed a capacity or a budget, for the rounding of its sum.
pub(crate) const ROOM: f64 = 1e-12;
