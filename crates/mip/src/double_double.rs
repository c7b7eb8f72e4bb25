//! Numbers of about 32 digits, each the unevaluated sum of two doubles.
//!
//! The operations are those of Dekker, *A floating-point technique for extending the available
//! precision* (1971). All numbers must be finite and below 1e300.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DoubleDouble {
    high: f64,
    low: f64,
}

impl DoubleDouble {
    pub(crate) const ZERO: Self = Self { high: 0.0, low: 0.0 };

    /// The exact product.
    #[inline]
    pub(crate) fn product(a: f64, b: f64) -> Self {
        let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
        let high = a * b;
        let low = (a_high * b_high - high) + a_high * b_low + a_low * b_high + a_low * b_low;
        Self { high, low }
    }

    /// The nearest double.
    #[inline]
    pub(crate) fn rounded(self) -> f64 {
        self.high
    }

    pub(crate) fn recip(self) -> Self {
        let guess = Self::from(self.high.recip());
        guess + guess * (Self::from(1.0) - self * guess)
    }

    #[inline]
    fn normalised(high: f64, low: f64) -> Self {
        let sum = high + low;
        Self { high: sum, low: low - (sum - high) }
    }
}

/// Two numbers of 26 bits that add up to `value`.
#[inline]
fn halves(value: f64) -> (f64, f64) {
    let spread = 134_217_729.0 * value;
    let high = spread - (spread - value);
    (high, value - high)
}

impl From<f64> for DoubleDouble {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let sum = self.high + other.high;
        let part = sum - self.high;
        let error = (self.high - (sum - part)) + (other.high - part);
        Self::normalised(sum, error + self.low + other.low)
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let Self { high, low } = Self::product(self.high, other.high);
        Self::normalised(high, low + self.high * other.low + self.low * other.high)
    }
}

impl Sum for DoubleDouble {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::DoubleDouble;

    #[test]
    fn keeps_the_digits_that_a_double_loses() {
        let big = 2.0_f64.powi(40);
        let square = DoubleDouble::product(big + 1.0, big - 1.0);
        assert_eq!((square - (big * big).into()).rounded(), -1.0);
        let third = DoubleDouble::from(3.0).recip();
        assert!((third * 3.0.into() - 1.0.into()).rounded().abs() < 1e-31);
    }
}
