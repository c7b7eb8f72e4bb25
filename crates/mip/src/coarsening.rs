//! Loosens a row into one that has no detail finer than a solver's tolerances.
//!
//! Branch and cut does not merely let through points that break a row by a hair. When its relaxation accepts
//! such a point and its final check does not, it drops the whole node, and then proves a wrong
//! optimum or calls a feasible program infeasible. Nearly equal coefficients do the same through
//! nearly singular bases. A coarse row keeps every true point, and the search cuts off the false
//! ones that it gains.

use robopt_model::Variable;

use crate::program::Range;
use crate::tolerances::{COMPUTED_ROUNDING, CUT_OFF_DECIMALS, NEARLY_EQUAL, SIGNIFICANCE};

/// The largest whole coefficient for which a miss of 1 is still far beyond the tolerance.
const LARGEST_WHOLE: f64 = 1e6;

/// The number of steps that a row of other numbers is rounded to.
const STEPS: f64 = 131_072.0;

/// Coarsens `row`. It gains false points only if it is `repairable`, by covers or by exclusion.
pub(crate) fn coarsen(row: &mut Range, variables: &[Variable], repairable: bool) {
    let all = |test: fn(&Variable) -> bool| row.terms.iter().all(|term| test(&variables[term.0]));
    let (integer, binary) = (all(|variable| variable.integer), all(Variable::is_binary));
    let largest = row.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
    if let Some(factor) = decimal_factor(row.terms.iter().map(|term| term.1)).filter(|_| integer) {
        row.terms.iter_mut().for_each(|term| term.1 = (term.1 * factor).round());
        round_ends(row, factor);
    } else if repairable && binary {
        let factor = STEPS / largest;
        row.terms.iter_mut().for_each(|term| term.1 *= factor);
        (row.lower, row.upper) = (row.lower * factor, row.upper * factor);
        let sign = direction(row);
        (0..row.terms.len()).for_each(|i| lower_to(row, i, sign, (sign * row.terms[i].1).floor()));
        round_ends(row, 1.0);
    } else if repairable {
        merge_near(row, variables, NEARLY_EQUAL * largest);
    }
    row.terms.retain(|term| term.1 != 0.0);
}

/// The least power of ten that makes all `numbers` whole, if they stay small.
pub(crate) fn decimal_factor(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let largest = numbers.clone().fold(0.0, |largest, number| number.abs().max(largest));
    let whole = |value: f64| (value - value.round()).abs() <= SIGNIFICANCE * value.abs();
    let factors = (0..=12).map(|digits| 10.0_f64.powi(digits));
    let mut small = factors.take_while(|factor| largest * factor <= LARGEST_WHOLE);
    small.find(|factor| numbers.clone().all(|number| whole(number * factor)))
}

/// Multiplies the ends by `factor`, and moves them in to the whole numbers that the row can reach.
fn round_ends(row: &mut Range, factor: f64) {
    let inward = |end: f64| (end + 10.0 * CUT_OFF_DECIMALS + COMPUTED_ROUNDING * end.abs()).floor();
    (row.lower, row.upper) = (-inward(-row.lower * factor), inward(row.upper * factor));
}

/// 1 if lower coefficients loosen the row, and −1 if higher ones do.
fn direction(row: &Range) -> f64 {
    if row.upper.is_finite() { 1.0 } else { -1.0 }
}

/// Lowers `sign` times a binary variable's coefficient to `value`. A row with two ends makes room
/// for that at its lower one.
fn lower_to(row: &mut Range, i: usize, sign: f64, value: f64) {
    if sign > 0.0 {
        row.lower -= row.terms[i].1 - value;
    }
    row.terms[i].1 = sign * value;
}

/// Makes the coefficients of binary variables equal where they are within `near` of each other.
fn merge_near(row: &mut Range, variables: &[Variable], near: f64) {
    let sign = direction(row);
    let binaries = (0..row.terms.len()).filter(|&i| variables[row.terms[i].0].is_binary());
    let mut order: Vec<(f64, usize)> = binaries.map(|i| (sign * row.terms[i].1, i)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut anchor = f64::NEG_INFINITY;
    for (value, i) in order {
        if value.abs() < near {
            // Dropping a negative coefficient tightens the row, which its end makes up for.
            let end = if sign > 0.0 { &mut row.upper } else { &mut row.lower };
            *end -= sign * value.min(0.0);
            row.terms[i].1 = sign * value.max(0.0);
            lower_to(row, i, sign, 0.0);
        } else if value - anchor < near {
            lower_to(row, i, sign, anchor);
        } else {
            anchor = value;
        }
    }
}
