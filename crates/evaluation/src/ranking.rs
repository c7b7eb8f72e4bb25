//! Which of two values, or of two lists of scores, is the better one.

use itertools::Itertools;
use robopt_model::{Instance, Sense};

use crate::{Curve, tolerances};

/// A key that is larger for a worse value, and largest for an infeasible one.
pub(crate) fn badness(sense: Sense, value: Option<f64>) -> f64 {
    value.map_or(f64::INFINITY, |value| sense.sign() * value)
}

/// The better of two values.
pub(crate) fn better(sense: Sense, a: Option<f64>, b: Option<f64>) -> Option<f64> {
    if badness(sense, b) < badness(sense, a) { b } else { a }
}

/// The values, worst first.
pub(crate) fn sorted(sense: Sense, mut values: Curve) -> Curve {
    values.sort_unstable_by(|&a, &b| badness(sense, b).total_cmp(&badness(sense, a)));
    values
}

/// The probabilities of the values, if they have any, in the order of [`sorted`].
pub(crate) fn steps(sense: Sense, values: &Curve, given: Option<&[f64]>) -> Option<Vec<f64>> {
    let pairs = values.iter().map(|&value| badness(sense, value)).zip(given?);
    Some(pairs.sorted_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, &probability)| probability).collect())
}

/// The share of a value's size below which a difference is taken for a rounding error.
#[derive(Clone, Copy)]
pub(crate) struct Rounding(pub(crate) f64);

impl Rounding {
    /// That of a sum.
    pub(crate) const SUM: Self = Self(tolerances::SUM);
    /// That of a solver of continuous variables.
    pub(crate) const CONTINUOUS: Self = Self(tolerances::CONTINUOUS);

    pub(crate) fn new(is_continuous: bool) -> Self {
        if is_continuous { Self::CONTINUOUS } else { Self::SUM }
    }

    pub(crate) fn of(instance: &Instance) -> Self {
        Self::new(instance.variables().iter().any(|variable| !variable.integer))
    }

    /// Whether the scores `a` are nowhere above `b`. Lower is better, and infinity is allowed.
    pub(crate) fn no_worse(self, a: &[f64], b: &[f64]) -> bool {
        a.iter().zip(b).all(|(&a, &b)| a <= b || a - b <= self.0 * a.abs().min(b.abs()))
    }

    /// Whether they are somewhere below `b` as well.
    pub(crate) fn dominates(self, a: &[f64], b: &[f64]) -> bool {
        self.no_worse(a, b) && !self.no_worse(b, a)
    }
}
