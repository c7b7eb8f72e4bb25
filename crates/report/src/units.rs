//! The user's own units: what the objective is called, and how its values and a plan's are written.

use robopt_evaluation::{Comparison, PlanView, Sense};

use crate::names::short_name;
use crate::svg::Axis;
use crate::tolerances::{ROUNDING, SOLVER_ROUNDING};
use crate::words::{capital, digits, number, percent, points};

/// What modelling tools call an objective that the user did not name.
const UNNAMED: [&str; 6] = ["obj", "objective", "objective_function", "objrow", "o", "z"];
/// An objective's name is cut to this many characters, so that it fits an axis.
const LONGEST_NAME: usize = 24;

pub(crate) struct Units {
    /// What the objective is called, such as `profit` or `NPV`.
    pub(crate) objective: String,
    /// Whether every plan divides a whole, as a portfolio does.
    pub(crate) are_shares: bool,
    /// Whether the objective is a rate of return on that whole.
    is_rate: bool,
}

impl Units {
    /// Plain numbers, under the usual name for the problem's objective.
    pub(crate) fn plain(comparison: &Comparison) -> Self {
        let objective = match (comparison.problem.kind.as_str(), comparison.problem.sense) {
            ("knapsack", _) => "profit",
            ("assignment" | "path", Sense::Min) => "cost",
            ("assignment", Sense::Max) => "value",
            _ => "objective",
        };
        Self { objective: objective.to_owned(), are_shares: false, is_rate: false }
    }

    pub(crate) fn new(comparison: &Comparison) -> Self {
        let own = comparison.names.objective.as_deref().map(str::trim);
        let own = own.filter(|own| !own.is_empty() && !UNNAMED.contains(&&*own.to_lowercase()));
        let are_shares = are_shares(comparison);
        let is_rate = are_shares && is_rate(comparison, own);
        let objective = match own {
            Some(own) => short_name(own, LONGEST_NAME),
            None if is_rate => "return".to_owned(),
            None => Self::plain(comparison).objective,
        };
        Self { objective, are_shares, is_rate }
    }

    /// The objective's name at the start of a heading. One with capitals of its own is kept.
    pub(crate) fn heading(&self) -> String {
        match self.objective.contains(char::is_uppercase) {
            true => self.objective.clone(),
            false => capital(&self.objective),
        }
    }

    /// A value of the objective.
    pub(crate) fn value(&self, value: f64) -> String {
        match self.is_rate {
            true => digits(100.0 * value, if value.abs() < 0.01 { 2 } else { 3 }) + "%",
            false => number(value),
        }
    }

    /// The same with a digit fewer, for a value that other samples would give otherwise.
    pub(crate) fn estimate(&self, value: f64) -> String {
        if self.is_rate { self.value(value) } else { digits(value, 4) }
    }

    /// A difference between two values of the objective.
    pub(crate) fn distance(&self, distance: f64) -> String {
        if self.is_rate { points(distance) } else { digits(distance, 3) }
    }

    /// The size of a difference, as `12 (1.5%)`, unless it is a rounding error. It is no share of a
    /// rate, nor of a value on the other side of zero.
    pub(crate) fn difference(&self, value: f64, base: f64) -> Option<String> {
        let size = (value - base).abs();
        let has_share = !self.is_rate && base != 0.0 && value * base >= 0.0;
        let share = has_share.then(|| format!("\u{a0}({})", percent(size / base.abs())));
        (size > ROUNDING * base.abs()).then(|| self.distance(size) + &share.unwrap_or_default())
    }

    /// The value of a variable.
    pub(crate) fn amount(&self, amount: f64) -> String {
        if self.are_shares { percent(amount) } else { number(amount) }
    }

    /// An axis for values of the objective.
    pub(crate) fn axis(&self, title: String) -> Axis {
        if self.is_rate { Axis::rates(title) } else { Axis::values(title) }
    }
}

/// Whether each plan's values are at least zero and sum to one, and some are fractions.
fn are_shares(comparison: &Comparison) -> bool {
    let mut has_fractions = false;
    let sound = comparison.plans.iter().filter(|plan| plan.breaks.is_none());
    let divide = sound.filter_map(|plan| plan.solution.as_ref()).all(|plan| {
        let PlanView::Values(values) = plan else { return false };
        has_fractions |= values.values().any(|x| (x - x.round()).abs() > SOLVER_ROUNDING);
        values.values().all(|&x| x > -SOLVER_ROUNDING)
            && (values.values().sum::<f64>() - 1.0).abs() < 10.0 * SOLVER_ROUNDING
    });
    divide && has_fractions
}

/// Whether the objective is maximised, stays between −1 and 1, and can be a loss or is named like a
/// return. The price of a blend, say, is no rate however small it is.
fn is_rate(comparison: &Comparison, name: Option<&str>) -> bool {
    let values = || comparison.plans.iter().flat_map(|plan| [plan.nominal, plan.worst]).flatten();
    let name = name.unwrap_or_default().to_lowercase();
    comparison.problem.sense == Sense::Max
        && !name.contains('%')
        && values().all(|value| value.abs() < 1.0)
        && (values().any(|value| value < 0.0) || name.contains("return"))
}
