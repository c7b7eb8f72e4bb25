//! How a plan stands to single rows: what it uses of them, and by how much it breaks them.

use itertools::Itertools;
use robopt_model::{Case, Harm, Instance, Kind, Plan, Region, Row, Violation};

use super::{Breaches, Record};
use crate::RowUse;
use crate::tolerances::QUOTED;

/// The most rows that are listed for a plan.
const MOST_ROWS: usize = 20;

/// A row's left-hand side, and the shift of its ends, for these values of its coefficients.
fn sides(row: &Row, plan: &Plan, values: &[f64]) -> (f64, f64) {
    let terms = row.columns().iter().zip(values).map(|(&j, value)| value * plan.values()[j]);
    (terms.fold(0.0, |sum, term| sum + term), values.get(row.columns().len()).map_or(0.0, |s| *s))
}

/// The left-hand side and the end that it passes, where a region takes it furthest beyond one.
fn furthest(row: &Row, plan: &Plan, region: Region) -> (f64, f64) {
    let (point, coefficients) = (row.point(plan), row.coefficients());
    let toward = |harm: Harm, end: f64| {
        let (used, shift) = match coefficients.worst(&point, region, harm).case {
            Case::Scenario(k) => sides(row, plan, coefficients.scenario(k)),
            Case::Values(values) => sides(row, plan, &values),
        };
        (used, end + shift)
    };
    let (high, low) = (toward(Harm::High, row.upper()), toward(Harm::Low, row.lower()));
    if high.0 - high.1 > low.1 - low.0 { high } else { low }
}

/// The first rule that a plan breaks somewhere in a region, in words.
pub(super) fn broken_rule(instance: &Instance, plan: &Plan, region: Region) -> Option<String> {
    if let Some(Violation { name, value, limit, .. }) = instance.certain_violation(plan) {
        return Some(describe(&name, value, limit));
    }
    let is_broken = |row: &&Row| instance.row_violation(row, plan, region).is_some();
    let row = instance.uncertain_rows().find(is_broken)?;
    let (used, end) = furthest(row, plan, region);
    Some(describe(row.name(), used, end))
}

/// Both numbers have six digits, or as many more as show by how much the rule is broken.
fn describe(name: &str, value: f64, limit: f64) -> String {
    let quote = |number: f64| {
        let mut rounded =
            (5..16).filter_map(|decimals| format!("{number:.decimals$e}").parse().ok());
        let is_telling = |rounded: &f64| (rounded - number).abs() < QUOTED * (value - limit).abs();
        rounded.find(is_telling).unwrap_or(number) + 0.0
    };
    match value > limit {
        true => format!("`{name}` comes to {}, above the allowed {}", quote(value), quote(limit)),
        false => format!("`{name}` comes to {}, below the {} needed", quote(value), quote(limit)),
    }
}

/// A plan's use of the uncertain rows and, if there are few, of the certain ones that are budgets.
///
/// `total` is the weight of all the cases in its record.
pub(crate) fn uses(instance: &Instance, plan: &Plan, record: &Record, total: f64) -> Vec<RowUse> {
    // There a row has no worst case of its own, and its use may depend on what is decided later.
    if instance.kind() == Kind::Parametric {
        return Vec::new();
    }
    let describe = |row: &Row, breaches: Option<&Breaches>| {
        let (used, shift) = sides(row, plan, row.coefficients().nominal());
        let end = |end: f64| end.is_finite().then_some(end + shift);
        let worst = instance.row_violation(row, plan, Region::Whole);
        RowUse {
            name: row.name().to_owned(),
            used,
            at_least: end(row.lower()),
            at_most: end(row.upper()),
            risk: breaches.map(|breaches| (breaches.weight / total).min(1.0)),
            overrun: breaches.filter(|b| b.weight > 0.0).map(|b| b.overrun / b.weight),
            worst_overrun: worst.map(|violation| (violation.value - violation.limit).abs()),
        }
    };
    let uncertain = instance.uncertain_rows().zip(&record.breaches);
    let mut uses = uncertain.map(|(row, breaches)| describe(row, Some(breaches))).collect_vec();
    uses.sort_by(|a, b| {
        let danger = |row: &RowUse| (row.risk, row.worst_overrun.is_some());
        danger(b).partial_cmp(&danger(a)).unwrap_or(std::cmp::Ordering::Equal)
    });
    uses.truncate(MOST_ROWS);
    let budgets = instance.rows().iter().filter(|row| is_certain_budget(row));
    let budgets = budgets.take(MOST_ROWS + 1).collect_vec();
    if uses.len() + budgets.len() <= MOST_ROWS {
        uses.extend(budgets.into_iter().map(|row| describe(row, None)));
    }
    uses
}

/// Equalities leave nothing to tell, and neither do rules of logic such as "at most one of these".
fn is_certain_budget(row: &Row) -> bool {
    let is_unit = |value: &f64| [0.0, 1.0, f64::INFINITY].contains(&value.abs());
    let ends = [row.lower(), row.upper()];
    row.coefficients().is_certain()
        && row.lower() < row.upper()
        && !row.coefficients().nominal().iter().chain(&ends).all(is_unit)
}

/// The least room that a plan leaves in any uncertain row on average over the listed scenarios,
/// in standard deviations.
pub(crate) fn margin(instance: &Instance, plan: &Plan) -> f64 {
    let weights = instance.scenario_weights();
    let of_row = |row: &Row| {
        let level = |k: usize| {
            let (used, shift) = sides(row, plan, row.coefficients().scenario(k));
            used - shift
        };
        let levels = (0..weights.len()).map(level).collect_vec();
        let mean_of = |f: &dyn Fn(f64) -> f64| -> f64 {
            levels.iter().zip(weights.iter()).map(|(&level, weight)| weight * f(level)).sum()
        };
        let mean = mean_of(&|level| level);
        let deviation = mean_of(&|level| (level - mean).powi(2)).sqrt();
        let varies = !levels.iter().all_equal();
        varies.then(|| (row.upper() - mean).min(mean - row.lower()) / deviation)
    };
    instance.uncertain_rows().filter_map(of_row).fold(f64::INFINITY, f64::min)
}
