//! Narrows the bounds of variables by what the rows and a cutoff imply (bound propagation).
//!
//! This is for accuracy more than speed. Once a plan that costs 7 is known, a variable that costs
//! 1e15 is fixed, and no longer sets the scale of the objective or of a row.

use robopt_model::Variable;

use crate::program::{Linear, Program};
use crate::tolerances::{CUT_OFF_DECIMALS, IMPLIED_MARGIN};

const PASSES: usize = 4;

/// Bounds that every point worth at most `cutoff` obeys, or `None` if there is no such point.
pub(crate) fn tighten(
    program: &Program,
    mut bounds: Vec<Variable>,
    cutoff: Option<f64>,
) -> Option<Vec<Variable>> {
    for variable in bounds.iter_mut().filter(|variable| variable.integer) {
        (variable.lower, variable.upper) = (variable.lower.ceil(), variable.upper.floor());
    }
    let give = |sum: &Linear| match sum.terms.iter().any(|term| program.columns[term.0].auxiliary) {
        true => 0.0,
        false => CUT_OFF_DECIMALS,
    };
    for _ in 0..PASSES {
        let mut changed = false;
        if let Some(cutoff) = cutoff {
            let objective = &program.objective;
            changed |= narrow(objective, 1.0, cutoff - objective.constant, 0.0, &mut bounds)?;
        }
        for row in &program.rows {
            changed |= narrow(&row.sum, 1.0, row.upper, give(&row.sum), &mut bounds)?;
            changed |= narrow(&row.sum, -1.0, -row.lower, give(&row.sum), &mut bounds)?;
        }
        if bounds.iter().any(|variable| variable.lower > variable.upper) {
            return None;
        }
        if !changed {
            break;
        }
    }
    Some(bounds)
}

/// The `implied` bounds that are worth telling a solver. Those of the user's continuous variables
/// would only add corners next to the true ones, unless they fix the variable.
pub(crate) fn for_solvers(program: &Program, implied: &[Variable]) -> Vec<Variable> {
    let told = |(j, &implied): (usize, &Variable)| {
        let idle = program.is_general(j) && !implied.integer && implied.lower < implied.upper;
        if idle { program.columns[j].variable } else { implied }
    };
    implied.iter().enumerate().map(told).collect()
}

/// Applies `sign · sum ≤ limit`, which may `give` a little, and says whether a bound moved. `None`
/// says that it cannot hold.
fn narrow(sum: &Linear, sign: f64, limit: f64, give: f64, bounds: &mut [Variable]) -> Option<bool> {
    if limit == f64::INFINITY {
        return Some(false);
    }
    let least = |a: f64, x: &Variable| (sign * a * x.lower).min(sign * a * x.upper);
    // The largest term is kept apart, so that the margin on its own bound need not cover it.
    let (mut rest, mut size, mut largest) = (limit, limit.abs(), (usize::MAX, 0.0, 0.0_f64));
    for &(j, a) in &sum.terms {
        let mut term = (j, a, least(a, &bounds[j]));
        if term.2.abs() > largest.2.abs() {
            std::mem::swap(&mut term, &mut largest);
        }
        rest -= term.2;
        size += term.2.abs();
    }
    if !size.is_finite() {
        return Some(false);
    }
    let margin = |size: f64| IMPLIED_MARGIN * size + give * size.min(1.0);
    let slack = rest - largest.2 + margin(size + largest.2.abs());
    if slack < 0.0 {
        return None;
    }
    let mut changed = false;
    for &(j, a) in &sum.terms {
        let (variable, a) = (&mut bounds[j], sign * a);
        let start = if a > 0.0 { variable.lower } else { variable.upper };
        if j == largest.0 {
            changed |= limit_to(variable, a, (rest + margin(size)) / a);
        } else if slack.is_finite() {
            changed |= limit_to(variable, a, start + slack / a);
        }
    }
    Some(changed)
}

/// Makes `end` the upper bound if `a` is positive, and else the lower, where that is worth while.
fn limit_to(variable: &mut Variable, a: f64, end: f64) -> bool {
    let Variable { lower, upper, integer, .. } = *variable;
    let (new_lower, new_upper) = match (a > 0.0, integer) {
        (true, true) => (lower, upper.min(end.floor())),
        (true, false) => (lower, upper.min(end)),
        (false, true) => (lower.max(end.ceil()), upper),
        (false, false) => (lower.max(end), upper),
    };
    let moved = (new_lower, new_upper) != (lower, upper);
    // Small gains on a continuous variable do nothing for its scale.
    let reach =
        if a > 0.0 { (upper.abs(), new_upper.abs()) } else { (lower.abs(), new_lower.abs()) };
    let halved = new_upper - new_lower < 0.5 * (upper - lower) || reach.1 < 0.5 * reach.0;
    let worthwhile = moved && (integer || halved);
    if worthwhile {
        (variable.lower, variable.upper) = (new_lower, new_upper);
    }
    worthwhile
}
