//! The frontier of an objective over whole-numbered variables, point by point.
//!
//! From the best nominal value, the cap moves to just below the last point's worst value, until
//! the strict optimum is reached. That takes one solve for each point, and one for each plan on the
//! way that only ties in its nominal value.

use robopt_model::{Criterion, Instance};

use super::{Miss, Point, Search};
use crate::Quality;
use crate::tolerances::COARSEST_STEP;

/// The most solves in a sweep.
const MOST_SOLVES: usize = 10_000;

pub(super) fn sweep(search: &mut Search, top: Point, bottom: Point) -> Quality {
    let unit = unit(search.runner.instance()).filter(|&unit| unit > 4.0 * search.tolerance);
    let finest = unit.map_or(100.0 * search.tolerance, |unit| unit / 2.0);
    let coarsest = unit.unwrap_or(COARSEST_STEP * search.size);
    // The last third of the time is kept for a sketch of what the sweep has not reached.
    let reserve = search.phase.time_left().map(|left| left / 3);
    let (mut last, mut step) = (top, finest);
    for _ in 0..MOST_SOLVES {
        if last.worst <= bottom.worst + search.tolerance {
            return if step < coarsest { Quality::Exact } else { Quality::CutShort };
        }
        if search.phase.time_left() < reserve {
            break;
        }
        let cap = (last.worst - step).max(bottom.worst + search.tolerance);
        let known = search.points.iter().filter(|point| point.worst <= cap);
        let known = known.map(|point| point.nominal).fold(f64::INFINITY, f64::min);
        match search.best(Criterion::Nominal, cap) {
            Ok(next) if next.worst < last.worst - search.tolerance => {
                search.proven &= next.nominal <= known + search.tolerance;
                last = next;
            }
            Ok(_) | Err(Miss::Numerical) if last.worst - step > bottom.worst => step *= 10.0,
            _ => break,
        }
    }
    search.sketch(last.worst, bottom.worst);
    Quality::CutShort
}

/// The largest power of ten, from 1 down to 10⁻⁹, that divides every value of the objective's
/// coefficients. Two worst values are then equal or at least that far apart.
fn unit(instance: &Instance) -> Option<f64> {
    let objective = instance.objective();
    let lists: Vec<&[f64]> = match (objective.scenarios(), objective.intervals()) {
        (Some(scenarios), _) => scenarios.iter().map(Vec::as_slice).collect(),
        (_, Some((lower, upper))) => vec![lower, upper],
        _ => vec![objective.nominal()],
    };
    let fractional = instance.variables().iter().enumerate().any(|(j, variable)| {
        !variable.integer && variable.lower.fract() != 0.0 && objective.range(j) != (0.0, 0.0)
    });
    let divides = |scale: &f64| {
        lists.iter().copied().flatten().all(|value| {
            let scaled = value * scale;
            (scaled - scaled.round()).abs() <= 4.0 * f64::EPSILON * scaled.abs()
        })
    };
    let scale = (0..=9).map(|digits| 10_f64.powi(digits)).find(divides);
    scale.filter(|_| !fractional).map(f64::recip)
}
