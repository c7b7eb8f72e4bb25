//! Estimates how large the values of each variable are, which a model's file does not say.
//!
//! Idle bounds, big-M rows and tiny coefficients all suggest sizes that are far too large. So the
//! values at a known point come first, bounds come last, and of several hints the lower median wins.

use robopt_model::Variable;

use crate::program::{Constraint, Program};
use crate::tolerances::{DATA_ROUNDING, TRACE_AMOUNT};

/// How many rows away from a known size an estimate may come.
const PASSES: usize = 4;

/// The typical size of each variable, given the values at a `reference` point if one is known. It
/// is 1 for those that are binary, auxiliary or fixed.
pub(crate) fn estimate(
    program: &Program,
    bounds: &[Variable],
    reference: Option<&[f64]>,
) -> Vec<f64> {
    let sought = |j: usize| program.is_general(j) && bounds[j].lower < bounds[j].upper;
    if !(0..bounds.len()).any(sought) {
        return vec![1.0; bounds.len()];
    }
    let mut hints = Hints { program, sought: &sought, sizes: vec![None; bounds.len()] };
    let known = |j: usize| reference.and_then(|point| point.get(j)).map_or(0.0, |x| x.abs());
    if reference.is_some() {
        // A big M lets a relaxation use traces of variables that are large wherever they matter.
        let mut is_trace = vec![false; bounds.len()];
        for row in &program.rows {
            let terms = row.sum.terms.iter().filter(|term| sought(term.0));
            let sizes = terms.map(|&(j, a)| (j, a.abs() * known(j)));
            let largest = sizes.clone().map(|term| term.1).fold(0.0, f64::max);
            sizes.for_each(|(j, size)| is_trace[j] |= size < TRACE_AMOUNT * largest);
        }
        hints.spread(|row, _| {
            let terms = row.sum.terms.iter().filter(|term| sought(term.0) && !is_trace[term.0]);
            Some(terms.map(|&(j, a)| a.abs() * known(j)).fold(0.0, f64::max))
        });
    }
    hints.spread(|row, _| remainder(row, bounds));
    hints.pass_on();
    for j in (0..bounds.len()).filter(|&j| sought(j)) {
        let ends = [bounds[j].lower.abs(), bounds[j].upper.abs()];
        let nearest = ends.into_iter().filter(|end| end.is_normal()).min_by(f64::total_cmp);
        hints.sizes[j] = hints.sizes[j].or(nearest);
    }
    hints.pass_on();
    let size = |(j, &Variable { lower, upper, .. }): (usize, &Variable)| {
        let (least, most) = (0.0_f64.clamp(lower, upper).abs(), upper.max(-lower));
        let size = hints.sizes[j].unwrap_or(1.0).max(known(j)).clamp(least, most);
        if sought(j) { size } else { 1.0 }
    };
    bounds.iter().enumerate().map(size).collect()
}

/// The least that is left of an end of `row`, other than 0, once its integer variables are put in.
/// They are tried at 0, at 1 one by one, and at the values that make their sum least and greatest.
pub(crate) fn remainder(row: &Constraint, bounds: &[Variable]) -> Option<f64> {
    let (mut fixed, mut least, mut greatest, mut choices) = (0.0, 0.0, 0.0, vec![0.0]);
    for &(j, a) in &row.sum.terms {
        if bounds[j].lower == bounds[j].upper {
            fixed += a * bounds[j].lower;
        } else if bounds[j].is_binary() {
            (least, greatest) = (least + a.min(0.0), greatest + a.max(0.0));
            choices.push(a);
        }
    }
    choices.extend([least, greatest]);
    let left = |end: f64| {
        let rests = choices.iter().map(move |choice| (end - fixed - choice).abs());
        rests.filter(move |&rest| rest > 4.0 * DATA_ROUNDING * (end.abs() + f64::abs(fixed)))
    };
    [row.lower, row.upper]
        .into_iter()
        .filter(|end| end.is_finite())
        .flat_map(left)
        .min_by(f64::total_cmp)
}

struct Hints<'a> {
    program: &'a Program,
    sought: &'a dyn Fn(usize) -> bool,
    sizes: Vec<Option<f64>>,
}

impl Hints<'_> {
    /// Gives each variable that has no size yet the one at which it fills its rows.
    fn spread(&mut self, row_size: impl Fn(&Constraint, &[Option<f64>]) -> Option<f64>) {
        let is_open = |j: usize| self.sizes[j].is_none() && (self.sought)(j);
        let mut hints: Vec<(usize, f64)> = Vec::new();
        for row in &self.program.rows {
            let mut open = row.sum.terms.iter().filter(|term| is_open(term.0)).peekable();
            if open.peek().is_some()
                && let Some(size) = row_size(row, &self.sizes).filter(|&size| size > 0.0)
            {
                hints.extend(open.map(|&(j, a)| (j, size / a.abs())));
            }
        }
        hints.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for own in hints.chunk_by(|a, b| a.0 == b.0) {
            self.sizes[own[0].0] = Some(own[(own.len() - 1) / 2].1);
        }
    }

    /// Passes sizes on to the variables that share a row with known ones.
    fn pass_on(&mut self) {
        for _ in 0..PASSES {
            self.spread(|row, sizes| {
                let terms = row.sum.terms.iter().filter_map(|&(j, a)| Some(a.abs() * sizes[j]?));
                terms.max_by(f64::total_cmp)
            });
        }
    }
}
