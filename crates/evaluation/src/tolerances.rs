//! Every tolerance of this crate.

/// The share of a sum's size that may be its rounding error.
pub(crate) const SUM: f64 = 1e-13;

/// The same for a value from a solver of continuous variables.
pub(crate) const CONTINUOUS: f64 = 1e-7;

/// Two plans' values of a variable are compared as if they were at least this large.
pub(crate) const SMALLEST_VALUE: f64 = 1e-2;

/// A broken row is quoted to within this share of the amount by which it is off.
pub(crate) const QUOTED: f64 = 1e-3;

/// The share of their total by which a sum of probabilities may be off.
pub(crate) const PROBABILITY: f64 = 1e-10;

/// A pooled loss below this is none.
pub(crate) const LOSS: f64 = 1e-12;

/// A plan replaces a concept's own if it is better by this share of the value.
pub(crate) const IMPROVEMENT: f64 = 1e-12;

/// A compromise's share of the protection must exceed its share of the price by this much.
pub(crate) const BARGAIN: f64 = 1e-6;

/// A sweep that needs a step above this share of the values' size cannot tell all points apart.
pub(crate) const COARSEST_STEP: f64 = 2e-6;

/// Two lines that cross within this share of a gap from its end say nothing new.
pub(crate) const CROSSING: f64 = 1e-3;

/// A plan with a larger gap tells little about its concept.
pub(crate) const ROUGH_GAP: f64 = 0.02;
