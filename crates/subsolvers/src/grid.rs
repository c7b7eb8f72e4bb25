//! Real numbers as whole multiples of one step.

use crate::error::{Error, check, check_capacity};
use crate::tolerances::DECIMAL_NOISE;

/// Sums of a few totals of this many steps fit an `i64`.
const MOST_STEPS: f64 = (1_u64 << 60) as f64;
/// Above this many steps, a number could pass for a decimal by chance.
const MOST_DECIMAL_STEPS: f64 = 1e14;
const MOST_DECIMALS: i32 = 9;

/// Numbers from 0 to a capacity, on the coarsest grid that holds them.
///
/// Sums of steps are exact, and a coarse grid is a fast one: equal sums become equal states, and a
/// better plan must be better by a whole step. Decimals count as written. Numbers that fit no grid
/// of 2⁶⁰ steps are rounded down to the finest.
#[derive(Clone, Debug)]
pub struct Grid {
    steps: Vec<i64>,
    capacity: f64,
    /// A value times `scale` is its steps times `divisor`.
    scale: f64,
    divisor: i64,
    decimal: bool,
    exact: bool,
}

impl Grid {
    /// The grid of `values`, none of which may be above `capacity`.
    pub fn new(values: &[f64], capacity: f64) -> Result<Self, Error> {
        check_capacity(capacity)?;
        let expected = "a number from 0 to the capacity";
        check("values", values, values.len(), expected, |v| (0.0..=capacity).contains(&v))?;
        Ok(Self::rounded(values, capacity, f64::floor))
    }

    /// The same for checked values, which `round` puts on the grid if they fit none.
    pub(crate) fn rounded(values: &[f64], capacity: f64, round: impl Fn(f64) -> f64) -> Self {
        let decimal = decimal_scale(values, capacity);
        let power = || (MOST_STEPS.log2() - capacity.log2()).floor().min(1000.0) as i32;
        let scale = decimal.unwrap_or_else(|| 2.0_f64.powi(power()));
        let (decimal, scaled) = (decimal.is_some(), values.iter().map(|value| value * scale));
        let exact = decimal || scaled.clone().all(|value| value == value as i64 as f64);
        let mut steps: Vec<i64> = scaled
            .map(|value| if decimal { nearest(value) } else { round(value) as i64 })
            .collect();
        let divisor = common_divisor(&steps);
        if divisor > 1 {
            steps.iter_mut().for_each(|step| *step /= divisor);
        }
        Self { steps, capacity, scale, divisor, decimal, exact }
    }

    /// Each value, in steps.
    pub fn steps(&self) -> &[i64] {
        &self.steps
    }

    /// The most steps that the capacity holds.
    pub fn capacity(&self) -> i64 {
        let noise = if self.decimal { DECIMAL_NOISE } else { 0.0 };
        (self.capacity * self.scale * (1.0 + noise)) as i64 / self.divisor
    }

    /// The size of a step, unless a value had to be rounded.
    pub fn step(&self) -> Option<f64> {
        self.exact.then(|| self.value(1))
    }

    /// The most steps that cannot stand for more than `value`; negative if there are none.
    pub(crate) fn surely_within(&self, value: f64) -> i64 {
        match value >= 0.0 {
            true => (value * self.scale).min(2.0 * MOST_STEPS) as i64 / self.divisor,
            false => -1,
        }
    }

    /// What `steps` stand for.
    pub(crate) fn value(&self, steps: i64) -> f64 {
        steps as f64 * self.divisor as f64 / self.scale
    }
}

fn nearest(value: f64) -> i64 {
    (value + 0.5) as i64
}

/// The least power of ten that makes all values whole.
fn decimal_scale(values: &[f64], total: f64) -> Option<f64> {
    let whole = |value: f64| (value - nearest(value) as f64).abs() <= DECIMAL_NOISE * value;
    (0..=MOST_DECIMALS)
        .map(|decimals| 10.0_f64.powi(decimals))
        .take_while(|scale| total * scale <= MOST_DECIMAL_STEPS)
        .find(|scale| values.iter().all(|value| whole(value * scale)))
}

fn common_divisor(steps: &[i64]) -> i64 {
    let mut divisor = 0;
    for &step in steps {
        let mut other = step;
        while divisor != 0 {
            (other, divisor) = (divisor, other % divisor);
        }
        divisor = other;
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}
