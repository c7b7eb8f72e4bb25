//! Bound propagation from the activities of rows (Savelsbergh 1994), on the original data, before a
//! node's tableau is built.

use crate::matrix::Matrix;
use crate::node::Node;
use crate::objective::Targets;

/// More passes rarely fix more.
const MOST_PASSES: usize = 8;

/// What one row allows and what the node's free variables can make of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Activity {
    /// The limits on the row, widened by the most that its sums may be rounded.
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// The row's value with every free variable at 0.
    pub(crate) base: f64,
    /// The least and the greatest value that it can take, widened likewise.
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// The largest coefficient of a free variable, in size.
    pub(crate) largest: f64,
}

/// Fixes the variables that a single row settles. Returns `None` if a row cannot be met.
pub(crate) fn propagate(
    node: &mut Node,
    matrix: &Matrix,
    targets: &Targets,
) -> Option<Vec<Activity>> {
    for pass in 1.. {
        let activities = activities(node, matrix, targets);
        if activities.iter().any(|row| row.least.max(row.lower) > row.most.min(row.upper)) {
            return None;
        }
        if pass == MOST_PASSES {
            return Some(activities);
        }
        let (before, mut possible) = (node.free.len(), true);
        node.free.retain(|&variable| {
            let (mut can_be_0, mut can_be_1) = (true, true);
            for (row, value) in matrix.column(variable) {
                let row = &activities[row];
                let (can_rise, can_fall) =
                    (row.least + value.abs() <= row.upper, row.most - value.abs() >= row.lower);
                can_be_1 &= if value > 0.0 { can_rise } else { can_fall };
                can_be_0 &= if value > 0.0 { can_fall } else { can_rise };
            }
            possible &= can_be_0 || can_be_1;
            if !can_be_0 {
                node.ones.push(variable);
            }
            can_be_0 && can_be_1
        });
        if !possible {
            break;
        }
        if node.free.len() == before {
            return Some(activities);
        }
    }
    None
}

fn activities(node: &Node, matrix: &Matrix, targets: &Targets) -> Vec<Activity> {
    let mut rows: Vec<_> = matrix
        .lines
        .iter()
        .map(|line| Activity { base: line.base, ..Activity::default() })
        .collect();
    let mut sizes: Vec<_> = matrix.lines.iter().map(|line| line.base_size).collect();
    for (row, value) in node.ones.iter().flat_map(|&variable| matrix.column(variable)) {
        rows[row].base += value;
        sizes[row] += value.abs();
    }
    for (row, value) in node.free.iter().flat_map(|&variable| matrix.column(variable)) {
        let row = &mut rows[row];
        row.least += value.min(0.0);
        row.most += value.max(0.0);
        row.largest = row.largest.max(value.abs());
    }
    let rounding = f64::EPSILON * (node.ones.len() + node.free.len() + 8) as f64;
    for (index, (row, line)) in rows.iter_mut().zip(&matrix.lines).enumerate() {
        let (lower, upper) = match index {
            _ if index < matrix.objective.forms() => {
                (line.lower, matrix.objective.limit(targets, index))
            }
            _ if Some(index) == matrix.cardinality => node.cardinality,
            _ => (line.lower, line.upper),
        };
        let widening =
            if line.exact { 0.0 } else { rounding * (sizes[index] + row.most - row.least) };
        (row.lower, row.upper) = (lower - widening, upper + widening);
        (row.least, row.most) = (row.base + row.least - widening, row.base + row.most + widening);
    }
    rows
}
