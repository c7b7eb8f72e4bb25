//! The parameters of concepts, and the values that they may take.

use crate::Kind;

/// A parameter of a concept.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name of its flag and of its key in JSON, such as `gamma`.
    pub key: &'static str,
    /// Its letter in labels, such as `Γ`.
    pub symbol: &'static str,
    /// What it is, in words.
    pub meaning: &'static str,
    /// The values that it may take.
    pub domain: Domain,
    /// Its value if none is given.
    pub default: Option<f64>,
    /// Values that suit most instances, from bold to cautious. There are none if they depend on the
    /// instance's size.
    pub usual: &'static [f64],
    /// A default that holds for scenarios alone.
    pub(super) default_with_scenarios: Option<f64>,
}

impl Parameter {
    /// Its value on an instance of this kind if none is given.
    pub fn default_for(&self, kind: Kind) -> Option<f64> {
        self.default.or(self.default_with_scenarios.filter(|_| kind != Kind::Intervals))
    }
}

/// The values that a parameter may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// A number of zero or more.
    Number,
    /// A whole number of zero or more.
    Count,
    /// A share of zero or more, which may exceed 1.
    Ratio,
    /// A share from 0 to 1.
    Share,
    /// A share above 0, up to 1.
    PositiveShare,
}

impl Domain {
    /// Whether `value` is one of them.
    pub fn holds(self, value: f64) -> bool {
        (0.0..f64::INFINITY).contains(&value)
            && match self {
                Self::Number | Self::Ratio => true,
                Self::Count => value == value.round(),
                Self::Share => value <= 1.0,
                Self::PositiveShare => value > 0.0 && value <= 1.0,
            }
    }

    /// Reads one of them. A share may be written as `0.05` or as `5%`. The error says what was
    /// expected.
    pub fn parse(self, text: &str) -> Result<f64, String> {
        let is_share = !matches!(self, Self::Number | Self::Count);
        let value: Option<f64> = match text.trim().strip_suffix('%').filter(|_| is_share) {
            // Dividing by 100 would round twice.
            Some(percent) => format!("{}e-2", percent.trim()).parse().ok(),
            None => text.trim().parse().ok(),
        };
        value.filter(|&value| self.holds(value)).map(f64::abs).ok_or_else(|| {
            match text.contains(',') && self != Self::Count {
                true => "expected a number without commas, such as 1200 or 2.5".to_owned(),
                false => format!("expected {}", self.expectation()),
            }
        })
    }

    pub(super) fn expectation(self) -> &'static str {
        match self {
            Self::Number => "a number of zero or more",
            Self::Count => "a whole number of zero or more",
            Self::Ratio => "a share of zero or more, such as 0.05 or 5%",
            Self::Share => "a share from 0 to 1, such as 0.05 or 5%",
            Self::PositiveShare => "a share above 0 and at most 1, such as 0.1 or 10%",
        }
    }
}
