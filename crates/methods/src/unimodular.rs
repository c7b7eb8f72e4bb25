//! Recognises assignments, paths and flows, whose linear relaxations have whole corners.
//!
//! The test is that of Heller and Tompkins: every coefficient is ±1, no variable is in more than
//! two rows, and some rows can be negated so that a variable's two coefficients differ in sign.

use robopt_model::Instance;

/// Whether dropping integrality is known to leave every optimum as it is.
pub(crate) fn is_integral(instance: &Instance) -> bool {
    let (variables, rows) = (instance.variables(), instance.rows());
    if variables.iter().all(|variable| !variable.integer) {
        return true;
    }
    let bounds = variables.iter().flat_map(|variable| [variable.lower, variable.upper]);
    let ends = rows.iter().flat_map(|row| [row.lower(), row.upper()]);
    if instance.has_uncertain_rows() || bounds.chain(ends).any(|end| end != end.round()) {
        return false;
    }
    let mut entries = vec![Vec::new(); variables.len()];
    for (i, row) in rows.iter().enumerate() {
        for (&j, &a) in row.columns().iter().zip(row.coefficients().nominal()) {
            match a.abs() {
                0.0 => {}
                1.0 if entries[j].len() < 2 => entries[j].push((i, a)),
                _ => return false,
            }
        }
    }
    let mut links = vec![Vec::new(); rows.len()];
    for entry in entries {
        if let [(first, a), (second, b)] = entry[..] {
            links[first].push((second, a == b));
            links[second].push((first, a == b));
        }
    }
    can_split(&links)
}

/// Whether the rows fall into two sides, given for each its links and whether they must cross.
fn can_split(links: &[Vec<(usize, bool)>]) -> bool {
    let mut sides = vec![None; links.len()];
    for root in 0..links.len() {
        let mut pending = vec![(root, sides[root].unwrap_or(false))];
        while let Some((row, side)) = pending.pop() {
            match sides[row].replace(side) {
                Some(known) if known != side => return false,
                Some(_) => {}
                None => {
                    pending.extend(links[row].iter().map(|&(next, cross)| (next, side != cross)))
                }
            }
        }
    }
    true
}
