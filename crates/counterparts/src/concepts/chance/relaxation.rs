//! Quick bounds on a linear sum: from the variables' bounds, and from one more row.

use robopt_model::Instance;

use crate::tolerances::SUM_ROUNDING;

/// More passes rarely bound more variables.
const MOST_PASSES: usize = 10;

/// The least and the greatest value of a variable or a sum.
pub(super) type Range = (f64, f64);

/// The range of `factor` times a variable, where 0 times an infinite end is 0.
pub(super) fn scaled(factor: f64, (lower, upper): Range) -> Range {
    match factor {
        0.0 => (0.0, 0.0),
        _ if factor > 0.0 => (factor * lower, factor * upper),
        _ => (factor * upper, factor * lower),
    }
}

/// The variables' bounds, tightened by the activities of the certain rows (Savelsbergh 1994).
pub(super) fn implied_bounds(instance: &Instance) -> Vec<Range> {
    let mut bounds: Vec<Range> = instance.variables().iter().map(|x| (x.lower, x.upper)).collect();
    let certain = instance.rows().iter().filter(|row| row.coefficients().is_certain());
    for _ in 0..MOST_PASSES {
        let before = bounds.clone();
        for row in certain.clone() {
            let (lower, upper) = instance.row_limits(row);
            for (sign, limit) in [(1.0, upper), (-1.0, -lower)] {
                let terms = row.columns().iter().zip(row.coefficients().nominal());
                propagate(terms.map(|(&j, a)| (j, sign * a)), limit, &mut bounds);
            }
        }
        if bounds == before {
            break;
        }
    }
    bounds
}

/// Tightens the bounds by the row Σ terms ≤ `limit`.
fn propagate(terms: impl Iterator<Item = (usize, f64)> + Clone, limit: f64, bounds: &mut [Range]) {
    let least = terms.clone().map(|(j, a)| scaled(a, bounds[j]).0);
    let open = least.clone().filter(|term| term.is_infinite()).count();
    let finite = least.filter(|term| term.is_finite());
    let (total, size) = finite.fold((0.0, limit.abs()), |(sum, size), t| (sum + t, size + t.abs()));
    if open > 1 || limit.is_infinite() {
        return;
    }
    for (j, a) in terms.filter(|term| term.1 != 0.0) {
        let own = scaled(a, bounds[j]).0;
        if open == usize::from(own.is_infinite()) {
            let others = if own.is_finite() { total - own } else { total };
            let end = (limit - others + SUM_ROUNDING * size) / a;
            let (lower, upper) = bounds[j];
            // Bounds that cross mean that there is no plan, and then any bounds are true.
            bounds[j] = if a > 0.0 {
                (lower, upper.min(end).max(lower))
            } else {
                (lower.max(end).min(upper), upper)
            };
        }
    }
}

/// One variable of a linear program with a single row.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) profit: f64,
    pub(super) weight: f64,
    pub(super) bounds: Range,
}

/// A number that Σ profit·x is not above where Σ weight·x ≤ `room`: the continuous knapsack problem
/// (Dantzig 1957). It is the value of a Lagrangian relaxation, so it is true for any multiplier.
pub(super) fn greatest(items: &[Item], room: f64) -> f64 {
    // As the multiplier passes an item's ratio, the item moves from its heavy end to its light one.
    let mut turns: Vec<(f64, f64)> = Vec::with_capacity(items.len());
    let (mut floor, mut ceiling, mut load) = (0.0_f64, f64::INFINITY, 0.0);
    for &Item { profit, weight, bounds } in items.iter().filter(|item| item.weight != 0.0) {
        let (ratio, (light, heavy)) = (profit / weight, scaled(weight, bounds));
        if heavy.is_infinite() {
            floor = floor.max(ratio);
        }
        if light.is_infinite() {
            ceiling = ceiling.min(ratio);
        }
        match (light.is_finite(), heavy.is_finite()) {
            (true, true) => {
                load += heavy;
                turns.push((ratio, heavy - light));
            }
            (true, false) => load += light,
            (false, true) => load += heavy,
            (false, false) => {}
        }
    }
    turns.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut multiplier = floor;
    for (ratio, relief) in turns {
        if load <= room {
            break;
        }
        (multiplier, load) = (multiplier.max(ratio), load - relief);
    }
    let multiplier = multiplier.min(ceiling).max(0.0);
    // Rounding may leave an unbounded variable a trace of profit, which a nudge removes.
    let tries = [1.0, 1.0 + SUM_ROUNDING, 1.0 - SUM_ROUNDING].into_iter();
    let mut values = tries.map(|nudge| lagrangian(items, room, nudge * multiplier));
    values.find(|value| value.is_finite()).unwrap_or(f64::INFINITY)
}

fn lagrangian(items: &[Item], room: f64, multiplier: f64) -> f64 {
    let (mut value, mut size) = (multiplier * room, (multiplier * room).abs());
    for &Item { profit, weight, bounds } in items {
        value += scaled(profit - multiplier * weight, bounds).1;
        let reach = |end: f64| if end.is_finite() { end.abs() } else { 0.0 };
        size += (profit.abs() + (multiplier * weight).abs()) * reach(bounds.0).max(reach(bounds.1));
    }
    value + 4.0 * f64::EPSILON * (items.len() + 2) as f64 * size
}
