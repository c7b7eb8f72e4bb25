//! Rows that cut off a point: tangents of cones, covers of overfull rows, and outright exclusion.

use crate::program::{Cone, Constraint, Linear, Program};
use crate::tolerances::{BROKEN_CONE, FLAT_TANGENT, OVERFULL};

/// Starts a linear outer approximation of the program's cones, with a few tangents.
///
/// `‖v‖ ≤ t` is split into `Σ sⱼ ≤ t` and `vⱼ² ≤ sⱼ·t`, whose tangents are `2γvⱼ − γ²t ≤ sⱼ`.
/// Tangents of these small cones combine, so far fewer are needed than of the large one (Vielma,
/// Dunning, Huchette and Lubin, *Extended formulations in mixed integer conic quadratic
/// programming*).
pub(crate) fn split_cones(program: &mut Program) {
    for c in 0..program.cones.len() {
        let Cone { top, members, .. } = program.cones[c].clone();
        let most = program.columns[top].variable.upper;
        let squares: Vec<usize> =
            members.iter().map(|_| program.add_auxiliary("square", 0.0, most)).collect();
        let total = squares.iter().map(|&square| (square, 1.0)).chain([(top, -1.0)]);
        program.add_limit("squares", Linear::from_terms(total), 0.0);
        program.cones[c].squares = squares;
        let even = (members.len() as f64).sqrt().recip();
        for (i, member) in members.into_iter().enumerate() {
            add_tangent(program, c, i, even);
            if program.columns[member].variable.lower < 0.0 {
                add_tangent(program, c, i, -even);
            }
        }
    }
}

/// Adds the tangents in the direction of `point`: of every split cone, or of those that it breaks.
pub(crate) fn touch(program: &mut Program, point: &[f64], only_broken: bool) {
    for c in 0..program.cones.len() {
        let norm = program.cones[c].norm(point);
        let Cone { top, members, squares } = program.cones[c].clone();
        if norm == 0.0 || (only_broken && norm <= point[top] * (1.0 + BROKEN_CONE)) {
            continue;
        }
        for (i, (member, square)) in members.into_iter().zip(squares).enumerate() {
            let slope = point[member] / norm;
            let cuts = || slope * (2.0 * point[member] - slope * point[top]) > point[square];
            if slope.abs() >= FLAT_TANGENT && (!only_broken || cuts()) {
                add_tangent(program, c, i, slope);
            }
        }
    }
}

/// Adds the tangents that the multipliers of the split cones stand for. With them, the rows alone
/// give the bound that those multipliers show.
pub(crate) fn support(program: &mut Program, multipliers: &[Vec<f64>]) {
    for (c, cone) in multipliers.iter().enumerate() {
        let norm = cone[1..].iter().fold(0.0_f64, |norm, &entry| norm.hypot(entry));
        for (i, entry) in cone[1..].iter().enumerate() {
            let slope = -entry / norm.max(cone[0]);
            if slope.abs() >= FLAT_TANGENT {
                add_tangent(program, c, i, slope);
            }
        }
    }
}

fn add_tangent(program: &mut Program, c: usize, i: usize, slope: f64) {
    let Cone { top, members, squares } = &program.cones[c];
    let terms = [(members[i], 2.0 * slope), (*top, -slope * slope), (squares[i], -1.0)];
    program.add_limit("tangent", Linear::from_terms(terms), 0.0);
}

/// Forbids the values that `point` gives to these binary variables, all together.
pub(crate) fn exclude(program: &mut Program, binaries: &[usize], point: &[f64]) {
    let agreement = Linear::from_terms(binaries.iter().map(|&j| (j, 2.0 * point[j] - 1.0)));
    let full = agreement.value(point);
    program.add_limit("excluded", agreement, full - 1.0);
}

/// For each row over binary variables that `point` overfills, forbids the choices that fill it.
///
/// A solver's tolerance lets such points through, as with a packing that is slightly too heavy.
pub(crate) fn cover(program: &mut Program, point: &[f64]) {
    let covers: Vec<Vec<usize>> =
        program.rows.iter().filter_map(|row| culprits(program, row, point)).collect();
    for binaries in covers {
        exclude(program, &binaries, point);
    }
}

/// Whether every variable of `row` is binary or fixed, so that [`cover`] can enforce it exactly.
pub(crate) fn is_coverable(program: &Program, row: &Constraint) -> bool {
    let mut variables = row.sum.terms.iter().map(|term| program.columns[term.0].variable);
    variables.all(|variable| variable.is_binary() || variable.lower == variable.upper)
}

fn culprits(program: &Program, row: &Constraint, point: &[f64]) -> Option<Vec<usize>> {
    if !is_coverable(program, row) {
        return None;
    }
    let value = row.sum.value(point);
    let excess = value - value.clamp(row.lower, row.upper);
    let binaries = row.sum.terms.iter().filter(|term| program.columns[term.0].variable.is_binary());
    let pushing = binaries.filter(|&&(j, a)| (a * excess > 0.0) == (point[j] == 1.0));
    (excess.abs() > OVERFULL * row.sum.size(point)).then(|| pushing.map(|term| term.0).collect())
}
