//! The tolerances of this crate.

/// A plan may miss a row by this share of its size, or by this much if its size is below 1.
pub(crate) const FEASIBLE: f64 = 1e-6;

/// Later variables that cannot meet their rows exactly may miss them by the least of these shares
/// that is enough. That covers the rounding errors in the earlier ones.
pub(crate) const LEEWAYS: [f64; 3] = [1e-10, 1e-8, 3e-7];

/// A search is over when its bound is within this share of its value.
pub(crate) const GAP: f64 = 2e-7;

/// A plan whose value on the original data is within this share of a bound is optimal.
pub(crate) const PROVEN: f64 = 3e-6;

/// The share of a first optimum that a second aim may give up: the least of these that leaves a plan.
pub(crate) const TIES: [f64; 3] = [1e-12, 2e-8, 3e-7];

/// The share by which a limit on the cost is loosened, so that a plan which just meets it counts.
pub(crate) const TIE: f64 = 1e-10;

/// The share of a value that is taken for the rounding errors of many cuts.
pub(crate) const DUST: f64 = 3e-9;

/// A value this close to a whole number is taken for it, and then checked.
pub(crate) const WHOLE: f64 = 1e-7;

/// A sum that is below this share of the size of its terms has cancelled.
pub(crate) const CANCELLED: f64 = 1e-13;

/// A share of an interval, or a slope against the others, that counts as none.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// A share of a value, and a hundredth of that share of the size of the terms that it came from.
pub(crate) fn slack(share: f64, value: f64, size: f64) -> f64 {
    let finite = |number: f64| if number.is_finite() { number.abs() } else { 0.0 };
    share * (finite(value) + 0.01 * finite(size)).max(1e-6)
}
