//! Rewrites rows so that they say the same with more ordinary numbers.

use robopt_model::Variable;

use crate::double_double::DoubleDouble;
use crate::magnitudes::remainder;
use crate::program::{Column, Constraint, Linear, Program};
use crate::tolerances::{BIG_M, LARGE_INTEGER, NEGLIGIBLE_COEFFICIENT};

/// The most binary variables that are taken to switch one row on and off together.
const MOST_SWITCHES: usize = 4;

/// Drops the coefficients that are what rounding left of a 0, such as the sum of 0.1, 0.2 and −0.3.
///
/// Taken at its word, one would stop an unbounded variable at 1e17, or let it rescue a row there.
pub(crate) fn drop_negligible(program: &mut Program) {
    let Program { columns, rows, objective, .. } = program;
    let clean = |sum: &mut Linear, keep_binaries: bool| {
        let own = sum.terms.iter().filter(|term| !columns[term.0].auxiliary);
        let least =
            NEGLIGIBLE_COEFFICIENT * own.map(|term| term.1.abs()).fold(0.0, f64::max).min(1.0);
        let kept =
            |column: &Column| column.auxiliary || (keep_binaries && column.variable.is_binary());
        sum.terms.retain(|&(j, a)| a.abs() >= least || kept(&columns[j]));
    };
    // The tiny cost of a binary variable does no harm, and may break a tie.
    clean(objective, true);
    rows.iter_mut().for_each(|row| clean(&mut row.sum, false));
}

/// Whether a solver with absolute tolerances can be trusted to tell whole values from others, where
/// the variables have these typical `sizes`.
pub(crate) fn is_well_scaled(program: &Program, bounds: &[Variable], sizes: &[f64]) -> bool {
    bounds.iter().zip(sizes).all(|(variable, &size)| !variable.integer || size < LARGE_INTEGER)
        && !program.rows.iter().any(|row| has_big_m(program, row, bounds, sizes, BIG_M))
}

/// Whether an integer variable's coefficient is more than `ratio` times the rest of the row.
pub(crate) fn has_big_m(
    program: &Program,
    row: &Constraint,
    bounds: &[Variable],
    sizes: &[f64],
    ratio: f64,
) -> bool {
    let (mut largest, mut continuous, mut general) = (0.0_f64, 0.0_f64, f64::INFINITY);
    let mut switches = 0;
    for &(j, a) in row.sum.terms.iter().filter(|term| bounds[term.0].lower < bounds[term.0].upper) {
        if bounds[j].is_binary() {
            (largest, switches) = (largest.max(a.abs()), switches + 1);
        } else if bounds[j].integer {
            (largest, general) = (largest.max(a.abs()), general.min(a.abs()));
        } else if !program.columns[j].auxiliary {
            continuous = continuous.max(a.abs() * sizes[j]);
        }
    }
    let rest = if continuous > 0.0 { continuous.min(general) } else { general };
    // Among many coefficients, one may be close to the row's end by chance.
    let left = (switches <= MOST_SWITCHES).then(|| remainder(row, bounds)).flatten();
    // Rows of binary variables alone are coarsened and repaired instead.
    rest.is_finite() && largest > ratio * left.map_or(rest, |left| left.min(rest))
}

/// The program with each big M cut down to what the `implied` bounds need, if it has any such row.
///
/// This is coefficient tightening (Savelsbergh, *Preprocessing and probing techniques for mixed
/// integer programming problems*, 1994). No point with whole values is gained, and none within the
/// bounds is lost.
pub(crate) fn shrink_big_m(
    program: &Program,
    implied: &[Variable],
    sizes: &[f64],
) -> Option<Program> {
    let mut shrunk: Option<Program> = None;
    for (i, row) in program.rows.iter().enumerate() {
        if has_big_m(program, row, implied, sizes, BIG_M.sqrt()) {
            let copy = &mut shrunk.get_or_insert_with(|| program.clone()).rows[i];
            match (row.lower.is_finite(), row.upper.is_finite()) {
                (false, true) => copy.upper = shrink(&mut copy.sum, 1.0, row.upper, implied),
                (true, false) => copy.lower = -shrink(&mut copy.sum, -1.0, -row.lower, implied),
                _ => {}
            }
        }
    }
    shrunk
}

/// Shrinks the coefficients in `sign · sum ≤ limit`, and returns the new limit.
fn shrink(sum: &mut Linear, sign: f64, limit: f64, implied: &[Variable]) -> f64 {
    let worst = |j: usize, a: f64| if sign * a > 0.0 { implied[j].upper } else { implied[j].lower };
    if sum.terms.iter().any(|&(j, a)| worst(j, a).is_infinite()) {
        return limit;
    }
    let mut limit = DoubleDouble::from(limit);
    let terms = sum.terms.iter().map(|&(j, a)| DoubleDouble::product(sign * a, worst(j, a)));
    let excess = (terms.sum::<DoubleDouble>() - limit).rounded();
    let finest = sum.terms.iter().map(|term| term.1.abs()).fold(f64::INFINITY, f64::min);
    let excess = if excess > 0.0 { excess } else { finest };
    // One step of such a variable then makes the row idle. A round number adds no rounding error.
    let step = (excess.log2().floor() - 4.0).exp2();
    let enough = ((excess / step).floor() + 1.0) * step;
    for (j, a) in &mut sum.terms {
        if implied[*j].integer && a.abs() > enough {
            let (end, shrunk) = (worst(*j, *a), enough.copysign(*a));
            limit = limit + DoubleDouble::product(sign * shrunk, end)
                - DoubleDouble::product(sign * *a, end);
            *a = shrunk;
        }
    }
    limit.rounded()
}
