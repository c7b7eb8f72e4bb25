//! Every tolerance of the search.
//!
//! Those of the tableau are absolute, because its rows are scaled to a largest coefficient of 1.
//! Bounds on the rounding of a sum are derived where it is formed, from [`f64::EPSILON`].

/// Where data lie on no grid, values that agree to this share of their size count as equal.
pub(crate) const SAME_VALUE: f64 = 1e-11;
/// The same for a single form. Regrets are measured from its optimum, and can be far smaller.
/// With more forms this would be too fine for the relaxation to rule out ties.
pub(crate) const SAME_SINGLE_VALUE: f64 = 1e-14;
/// The share of its terms by which rounding may move a target.
pub(crate) const TARGET_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// Sums of whole numbers are exact while their sizes add up to less than this, just under 2⁵³.
pub(crate) const LARGEST_EXACT_SUM: f64 = 9e15;
/// The share of a step by which a computed risk may miss the grid of its true values.
pub(crate) const OFF_GRID: f64 = 1e-2;
/// The most steps, times scenarios, that a risk may span for it to keep within [`OFF_GRID`].
pub(crate) const MOST_RISK_STEPS: f64 = 1e12;

/// A variable this near to an end is not fractional.
pub(crate) const INTEGRALITY: f64 = 1e-6;
/// A row that is off by less than this is not worth a pivot.
pub(crate) const PRIMAL_FEASIBILITY: f64 = 1e-7;
/// Smaller pivots would wreck the tableau.
pub(crate) const LEAST_PIVOT: f64 = 1e-7;
/// Added to each cost in a ratio, so that the largest pivot wins among near ties.
pub(crate) const COST_FLOOR: f64 = 1e-9;
/// Added to each steepest-edge weight, which is 0 for a row without entries.
pub(crate) const EDGE_WEIGHT_FLOOR: f64 = 1e-9;
/// The share by which the ratio test may miss the best ratio, since it compares nine digits.
pub(crate) const RATIO_ERROR: f64 = 1e-8;
/// A row whose variable can move less than this is constant.
pub(crate) const CONSTANT_ROW: f64 = 1e-7;
/// The share of the room that is added to each penalty before two are multiplied.
pub(crate) const PENALTY_FLOOR: f64 = 1e-6;
/// Added to the rate that a penalty is divided by, and a rate that is above all real ones.
pub(crate) const LEAST_RATE: f64 = 1e-100;
pub(crate) const UNLIMITED_RATE: f64 = 1e200;

/// The margin for rounding is this many times the largest residual at the probe.
pub(crate) const RESIDUAL_FACTOR: f64 = 1e3;
/// The least residual that is believed, as a share of the sum of the variables' ranges.
pub(crate) const LEAST_RESIDUAL: f64 = 1e-17;
/// A margin that has grown past this share of the excess is measured anew.
pub(crate) const REMEASUREMENT: f64 = 1e-3;
/// A tableau whose measured margin is above this is factorised anew.
pub(crate) const REFACTORISATION: f64 = 1e-5;

/// A cut that is violated by less than this is never added.
pub(crate) const LEAST_VIOLATION: f64 = 1e-6;
/// The share by which a tangent's direction is shortened, so that rounding cannot lengthen it.
pub(crate) const TANGENT_ROUNDING: f64 = 1e-13;
/// The share by which a Lagrangian bound, or the length of its multipliers, is lowered.
pub(crate) const LAGRANGIAN_ROUNDING: f64 = 1e-12;
/// The share of its radius by which a divergence may be off: for a value, whose error is of the
/// second order, and for a cut, which is then drawn back into the ball.
pub(crate) const DIVERGENCE_OF_VALUE: f64 = 1e-12;
pub(crate) const DIVERGENCE_OF_CUT: f64 = 1e-3;

/// The least and the greatest temperature of annealing, in typical moves.
pub(crate) const TEMPERATURES: (f64, f64) = (1e-12, 1e12);
/// Annealing cuts coefficients off at this size, so that their sums fit single precision.
pub(crate) const LARGEST_SINGLE: f64 = 1e30;
