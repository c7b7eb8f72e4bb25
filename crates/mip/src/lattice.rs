//! Restates equalities among integer variables by a basis of their whole solutions.
//!
//! Branching on unbounded variables never shows that 5x + 5y = 8 has no whole solution, and is slow
//! to find the few of other equalities. The solutions are x = x₀ + Bλ with whole λ, where x₀ and B
//! come from Euclid's algorithm on the columns. A search then branches on λ (Aardal, Hurkens and
//! Lenstra, *Solving a system of linear Diophantine equations with lower and upper bounds on the
//! variables*, 2000). Unlike theirs, the basis is only reduced in pairs.

use robopt_model::Variable;

use crate::coarsening::decimal_factor;
use crate::program::{Linear, Program};

/// No number of the new rows may be larger.
const LARGEST: i128 = 1 << 40;

/// The most sweeps that shorten the basis.
const SWEEPS: usize = 50;

/// What the equalities say about the integer variables.
pub(crate) enum Lattice {
    /// They have no whole solution.
    Empty,
    /// The program with the multiples λ of the basis as further variables.
    Extended(Program),
}

/// The lattice of `program` within `bounds`, if it has such equalities, with short decimals.
pub(crate) fn find(program: &Program, bounds: &[Variable]) -> Option<Lattice> {
    let mut equalities = whole_equalities(program, bounds);
    for j in (0..bounds.len()).filter(|&j| !bounds[j].integer) {
        eliminate(&mut equalities, j)?;
    }
    let involved: Vec<usize> =
        (0..bounds.len()).filter(|&j| equalities.iter().any(|row| row[j] != 0)).collect();
    if involved.is_empty() {
        return None;
    }
    // These vectors also have an entry for the right-hand side, so that each meets a row with 0.
    let unit = |j: usize| (0..=bounds.len()).map(|k| i128::from(k == j)).collect::<Vec<_>>();
    let mut basis: Vec<Vec<i128>> = involved.iter().map(|&j| unit(j)).collect();
    let mut origin = unit(bounds.len());
    for row in &equalities {
        let (miss, step) = (dot(row, &origin)?, split_off(&mut basis, row)?);
        match step {
            Some((vector, reach)) if miss % reach == 0 => {
                subtract(&mut origin, &vector, miss / reach)?
            }
            None if miss == 0 => {}
            _ => return Some(Lattice::Empty),
        }
        shorten(&mut basis, &mut origin)?;
    }
    if basis.iter().flatten().chain(&origin).any(|entry| entry.abs() > LARGEST) {
        return None;
    }
    let mut extended = program.clone();
    let free = Variable::integer(f64::NEG_INFINITY, f64::INFINITY);
    let multiples: Vec<usize> =
        basis.iter().map(|_| extended.add_variable("multiple", free)).collect();
    for j in involved {
        let terms = multiples.iter().zip(&basis).map(|(&k, vector)| (k, -vector[j] as f64));
        let start = origin[j] as f64;
        extended.add_row("lattice", Linear::from_terms(terms.chain([(j, 1.0)])), start, start);
    }
    extended.preferred = multiples;
    Some(Lattice::Extended(extended))
}

/// Each equality that has whole numbers after a shift of the decimal point: its coefficients, and
/// then its negated right-hand side.
fn whole_equalities(program: &Program, bounds: &[Variable]) -> Vec<Vec<i128>> {
    let equalities = program.rows.iter().filter(|row| row.lower == row.upper);
    let whole = equalities.filter_map(|row| {
        let mut numbers = vec![0.0; bounds.len() + 1];
        numbers[bounds.len()] = -row.upper;
        for &(j, a) in &row.sum.terms {
            match bounds[j].lower == bounds[j].upper {
                true => numbers[bounds.len()] += a * bounds[j].lower,
                false => numbers[j] = a,
            }
        }
        let factor = decimal_factor(numbers.iter().copied())?;
        Some(numbers.iter().map(|number| (number * factor).round() as i128).collect())
    });
    whole.collect()
}

/// Uses up one equality that has variable `j` to take it out of the others. `None` is an overflow.
fn eliminate(equalities: &mut Vec<Vec<i128>>, j: usize) -> Option<()> {
    let Some(i) = equalities.iter().position(|row| row[j] != 0) else { return Some(()) };
    let pivot = equalities.swap_remove(i);
    for row in equalities.iter_mut().filter(|row| row[j] != 0) {
        let factor = row[j];
        for entry in row.iter_mut() {
            *entry = entry.checked_mul(pivot[j])?;
        }
        subtract(row, &pivot, factor)?;
        let divisor = row.iter().fold(0, |divisor, &entry| gcd(divisor, entry)).max(1);
        row.iter_mut().for_each(|entry| *entry /= divisor);
    }
    Some(())
}

/// Combines the vectors of `basis` until at most one of them changes `row`. That one is taken out
/// and returned, with the change that it makes.
fn split_off(basis: &mut Vec<Vec<i128>>, row: &[i128]) -> Option<Option<(Vec<i128>, i128)>> {
    loop {
        let changes: Vec<i128> =
            basis.iter().map(|vector| dot(row, vector)).collect::<Option<_>>()?;
        let moving: Vec<usize> = (0..basis.len()).filter(|&k| changes[k] != 0).collect();
        let Some(&least) = moving.iter().min_by_key(|&&k| changes[k].abs()) else {
            return Some(None);
        };
        if moving.len() == 1 {
            return Some(Some((basis.swap_remove(least), changes[least])));
        }
        let shortest = basis[least].clone();
        for &k in moving.iter().filter(|&&k| k != least) {
            subtract(&mut basis[k], &shortest, changes[k] / changes[least])?;
        }
    }
}

/// Subtracts multiples of the vectors from each other, and from the origin, while that shortens any.
fn shorten(basis: &mut [Vec<i128>], origin: &mut [i128]) -> Option<()> {
    for _ in 0..SWEEPS {
        let mut changed = false;
        for k in 0..basis.len() {
            let vector = basis[k].clone();
            let length = dot(&vector, &vector)?;
            let others = basis.iter_mut().enumerate().filter(|other| other.0 != k);
            for other in others.map(|other| &mut other.1[..]).chain([&mut *origin]) {
                let overlap = dot(other, &vector)?;
                if overlap.abs() > length / 2 {
                    subtract(other, &vector, (overlap as f64 / length as f64).round() as i128)?;
                    changed = true;
                }
            }
        }
        if !changed {
            break;
        }
    }
    Some(())
}

fn dot(a: &[i128], b: &[i128]) -> Option<i128> {
    a.iter().zip(b).try_fold(0_i128, |sum, (a, b)| sum.checked_add(a.checked_mul(*b)?))
}

fn subtract(target: &mut [i128], vector: &[i128], times: i128) -> Option<()> {
    for (entry, other) in target.iter_mut().zip(vector) {
        *entry = entry.checked_sub(other.checked_mul(times)?)?;
    }
    Some(())
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
