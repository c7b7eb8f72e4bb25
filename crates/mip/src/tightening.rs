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
    let (mut slack, mut size, mut unbounded) = (limit, limit.abs(), None);
    for &(j, a) in &sum.terms {
        let least = (sign * a * bounds[j].lower).min(sign * a * bounds[j].upper);
        if least.is_finite() {
            slack -= least;
            size += least.abs();
        } else if unbounded.replace((j, sign * a)).is_some() {
            return Some(false);
        }
    }
    let slack = slack + IMPLIED_MARGIN * size + give * size.min(1.0);
    if let Some((j, a)) = unbounded {
        return Some(limit_to(&mut bounds[j], a, slack / a));
    }
    if slack < 0.0 {
        return None;
    }
    let mut changed = false;
    for &(j, a) in &sum.terms {
        let variable = &mut bounds[j];
        let width = slack / a.abs();
        let width = if variable.integer { width.floor() } else { width };
        // Small gains on a continuous variable do nothing for its scale.
        let worthwhile = if variable.integer { 1.0 } else { 0.5 };
        if width < worthwhile * (variable.upper - variable.lower) {
            if sign * a > 0.0 {
                variable.upper = variable.lower + width;
            } else {
                variable.lower = variable.upper - width;
            }
            changed = true;
        }
    }
    Some(changed)
}

/// Makes `end` the upper bound if `a` is positive, and else the lower, where that is tighter.
fn limit_to(variable: &mut Variable, a: f64, end: f64) -> bool {
    let before = *variable;
    if a > 0.0 {
        variable.upper = variable.upper.min(if variable.integer { end.floor() } else { end });
    } else {
        variable.lower = variable.lower.max(if variable.integer { end.ceil() } else { end });
    }
    *variable != before
}
