//! How far numbers in a file may be from what they should be.

/// Solvers print whole values with this much noise, at most.
pub(crate) const WHOLE: f64 = 1e-6;

/// A shown total may differ from the sum of the shown numbers by this share, through rounding.
pub(crate) const SHOWN_TOTAL: f64 = 0.005;

/// A total that was not kept up to date is still within this share of the sum.
pub(crate) const STALE_TOTAL: f64 = 0.25;

/// How far the probabilities may sum from 1, with room for the rounding of that sum.
pub(crate) const PROBABILITY_SUM: f64 = 0.01 + 1e-13;

/// A name whose likeness to a known one is above this, out of 1, is taken for a slip of it.
pub(crate) const SLIP_LIKENESS: f64 = 0.6;

/// Means in more than this share of the uncertain values make a history look steadier than it is.
pub(crate) const MANY_GAPS: f64 = 0.1;
