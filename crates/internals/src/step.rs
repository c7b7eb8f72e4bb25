//! Finds the step that a set of numbers shares, such as 1 for whole numbers or 0.01 for money.
//!
//! Sums of such numbers lie on the same grid, so a better plan is better by a whole step.

use crate::tolerances::STEP_NOISE;

/// The most steps that the numbers may add up to. Beyond it, rounding could hide a step.
const MOST_STEPS: f64 = 1e12;
const MOST_STEPS_IF_WHOLE: f64 = 1e15;

/// The multiples of `numerator / denominator`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CommonStep {
    numerator: f64,
    denominator: f64,
}

impl CommonStep {
    /// The coarsest grid that holds all `values`, unless it is too fine to tell from rounding.
    pub fn of(values: impl Iterator<Item = f64> + Clone) -> Option<Self> {
        let total: f64 = values.clone().map(f64::abs).sum();
        let mut denominator = 1.0;
        for value in values.clone() {
            denominator *=
                denominator_of((value * denominator).abs(), MOST_STEPS / (total * denominator))?;
        }
        if total > MOST_STEPS_IF_WHOLE {
            return None;
        }
        let mut divisor = 0;
        for value in values {
            divisor = gcd(divisor, (value * denominator).abs().round() as u64);
            if divisor == 1 {
                break;
            }
        }
        Some(Self { numerator: divisor.max(1) as f64, denominator })
    }

    /// The greatest point that is not above `value`, give or take rounding.
    pub fn floor(self, value: f64) -> f64 {
        let steps = self.steps(value);
        self.point((steps + (STEP_NOISE * steps.abs()).min(0.25)).floor())
    }

    /// The least point that is not below `value`, give or take rounding.
    pub fn ceil(self, value: f64) -> f64 {
        -self.floor(-value)
    }

    /// The point that is nearest to `value`.
    pub fn nearest(self, value: f64) -> f64 {
        self.point(self.steps(value).round())
    }

    /// The distance from one point to the next.
    pub fn step(self) -> f64 {
        self.point(1.0)
    }

    /// Whether sums on this grid are free of rounding.
    pub fn is_exact(self) -> bool {
        self.denominator == 1.0
    }

    fn steps(self, value: f64) -> f64 {
        value * self.denominator / self.numerator
    }

    fn point(self, steps: f64) -> f64 {
        steps * self.numerator / self.denominator
    }
}

/// The least factor, up to `limit`, that makes `value` whole. It is found by continued fractions.
fn denominator_of(value: f64, limit: f64) -> Option<f64> {
    if value == value.round() {
        return Some(1.0);
    }
    let (mut earlier, mut factor, mut rest) = (0.0, 1.0, value);
    while factor <= limit.min(1e15) {
        let product = value * factor;
        if (product - product.round()).abs() <= STEP_NOISE * product {
            return Some(factor);
        }
        rest = 1.0 / rest.fract();
        (earlier, factor) = (factor, rest.floor() * factor + earlier);
    }
    None
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(values: &[f64]) -> Option<f64> {
        CommonStep::of(values.iter().copied()).map(CommonStep::step)
    }

    #[test]
    fn finds_the_coarsest_step() {
        assert_eq!(step(&[6.0, -9.0, 0.0, 300.0]), Some(3.0));
        assert_eq!(step(&[0.1, 0.2, 12.34]), Some(0.02));
        assert_eq!(step(&[100.0 / 7.0, 3.0]), Some(1.0 / 7.0));
        assert_eq!(step(&[3e-6, 5e-6]), Some(1e-6));
    }

    #[test]
    fn refuses_a_step_that_rounding_could_hide() {
        assert_eq!(step(&[1e-6, 1e9]), None);
        assert_eq!(step(&[1.0, 1e16]), None);
    }

    #[test]
    fn rounding_does_not_lose_a_step() {
        let grid = CommonStep::of([0.1, 0.2].into_iter()).unwrap();
        assert_eq!(grid.floor(0.7 - 0.4), 0.3);
        assert_eq!(grid.ceil(0.1 + 0.2), 0.3);
        assert_eq!(grid.floor(0.299_999_999), 0.2);
    }
}
