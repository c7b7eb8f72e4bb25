//! Bounds the variables of big-M rows by solving linear programs, where single rows imply too little.
//!
//! This is optimisation-based bound tightening (Quesada and Grossmann, 1993). It departs from that
//! by bounding many variables at once: the largest sum of their distances from their other bounds.

use std::collections::BTreeSet;

use robopt_model::{Error, Limits, Variable};

use crate::continuous::{self, Need, after};
use crate::presolve::has_big_m;
use crate::program::{Linear, Program};
use crate::tightening::for_solvers;
use crate::tolerances::BIG_M;

/// A bound is worth a linear program from this many times the variable's typical size.
const LOOSE: f64 = 100.0;

/// The most variables without another bound that each get a linear program of their own.
const MOST_ALONE: usize = 16;

/// Narrows the `implied` bounds to hold the points worth at most `cutoff`, and returns the work.
pub(crate) fn probe(
    program: &Program,
    implied: &mut [Variable],
    (sizes, reference): (&[f64], Option<&[f64]>),
    cutoff: Option<f64>,
    limits: &Limits,
) -> Result<u64, Error> {
    // A side of a variable is its number, and whether the upper bound is meant.
    let mut loose: BTreeSet<(usize, bool)> = BTreeSet::new();
    for row in program.rows.iter().filter(|row| has_big_m(program, row, implied, sizes, BIG_M)) {
        let general = row.sum.terms.iter().filter(|term| program.is_general(term.0));
        loose.extend(general.map(|&(j, a)| (j, (a > 0.0) == row.upper.is_finite())));
    }
    let given = implied.to_vec();
    let end = |j: usize, upper: bool| if upper { given[j].upper } else { given[j].lower };
    let is_far = |j: usize, upper: bool| end(j, upper).abs() > LOOSE * sizes[j];
    loose.retain(|&(j, upper)| is_far(j, upper));
    let (alone, together): (Vec<_>, Vec<_>) =
        loose.into_iter().partition(|&(j, upper)| is_far(j, !upper));
    let mut probing = program.clone();
    if let Some(cutoff) = cutoff {
        probing.add_limit("cutoff", program.objective.clone(), cutoff);
    }
    let (bounds, mut work) = (for_solvers(program, &given), 0);
    let groups = alone.chunks(1).filter(|_| alone.len() <= MOST_ALONE).chain([&together[..]]);
    for group in groups.filter(|group| !group.is_empty()) {
        let sign = |upper: bool| if upper { 1.0 } else { -1.0 };
        let start = |j: usize, upper: bool| if is_far(j, !upper) { 0.0 } else { end(j, !upper) };
        let mut nearness = Linear::default();
        for &(j, upper) in group {
            nearness.add_term(j, -sign(upper) / sizes[j]);
            nearness.add_constant(sign(upper) * start(j, upper) / sizes[j]);
        }
        probing.minimise(nearness);
        let verdict =
            continuous::solve(&probing, &bounds, reference, Need::Bound, &after(limits, work))?;
        work += verdict.work;
        let Some(bound) = verdict.bound.filter(|bound| bound.value.is_finite()) else { continue };
        // A generous margin costs nothing here.
        let distance = 1.0 + 1.01 * (-bound.value).max(0.0);
        for &(j, upper) in group {
            let end = start(j, upper) + sign(upper) * distance * sizes[j];
            match upper {
                true => implied[j].upper = implied[j].upper.min(end),
                false => implied[j].lower = implied[j].lower.max(end),
            }
        }
    }
    Ok(work)
}
