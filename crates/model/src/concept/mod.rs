//! The concepts of robustness. All that is known of one, short of solving it, is its row in `table`.

mod definition;
mod needs;
mod parameter;
mod table;

use std::fmt;
use std::mem::discriminant;

pub use self::definition::{Definition, Measure};
pub use self::parameter::{Domain, Parameter};
use self::table::TABLE;
use crate::{Error, Instance, Kind, Sense};

/// What makes a plan best when the data are uncertain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Concept {
    /// The best value under the nominal data.
    Nominal,
    /// The best worst value, feasible in every case.
    Strict,
    /// The same when at most Γ coefficients of each row turn bad.
    Budget(f64),
    /// The same over an ellipsoid of radius Ω.
    Ellipsoid(f64),
    /// The least worst distance from the optimum in hindsight.
    Regret,
    /// The same, as a fraction of that optimum.
    RelativeRegret,
    /// The least worst distance between the plan's sorted values and the sorted optima.
    AlphaRegret,
    /// The best worst value when up to K changes may be made once the data are known.
    Recoverable(usize),
    /// The best expected value, feasible in every scenario.
    Expected,
    /// The best mean over this worst share of the probability.
    Cvar(f64),
    /// The best expected value under the most harmful probabilities near the given ones.
    Soft {
        /// The greatest Kullback–Leibler divergence from the given probabilities.
        radius: f64,
        /// What each unit of that divergence is forgiven, in the objective's units.
        softness: f64,
    },
    /// The best mean with this many standard deviations against it.
    MeanSd(f64),
    /// The best expected value, with at most this probability of breaking a constraint.
    Chance(f64),
    /// The safest plan among those whose nominal value is within this share of the best.
    Light(f64),
    /// The least worst distance between the plan's sorted values and the best of any plan's.
    Lexicographic,
    /// The fewest changes that reach an optimal plan in every scenario.
    RecoveryToOptimality,
    /// A plan from among the near-optimal ones on which both halves of the scenarios agree most.
    Similarity,
}

impl Concept {
    /// One of each concept, in the order in which they are shown. The parameters are all 1.
    pub const EACH: &'static [Self] = &{
        let mut each = [Self::Nominal; TABLE.len()];
        let mut row = 0;
        while row < TABLE.len() {
            each[row] = TABLE[row].example;
            row += 1;
        }
        each
    };

    /// The concept's row in the table of concepts.
    pub fn definition(self) -> &'static Definition {
        let is_own = |row: &&Definition| discriminant(&row.example) == discriminant(&self);
        TABLE.iter().find(is_own).expect("every concept has a row")
    }

    /// The name that the command line and the files use.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The first parameter, such as Γ, Ω or K, for the concepts that have one.
    pub fn parameter(self) -> Option<f64> {
        self.values().first().copied()
    }

    /// Each parameter with its value.
    pub fn parameters(self) -> impl Iterator<Item = (&'static Parameter, f64)> {
        self.definition().parameters.iter().zip(self.values())
    }

    fn values(self) -> Vec<f64> {
        match self {
            Self::Budget(value)
            | Self::Ellipsoid(value)
            | Self::Cvar(value)
            | Self::MeanSd(value)
            | Self::Chance(value)
            | Self::Light(value) => vec![value],
            Self::Recoverable(changes) => vec![changes as f64],
            Self::Soft { radius, softness } => vec![radius, softness],
            Self::Nominal
            | Self::Strict
            | Self::Regret
            | Self::RelativeRegret
            | Self::AlphaRegret
            | Self::Expected
            | Self::Lexicographic
            | Self::RecoveryToOptimality
            | Self::Similarity => Vec::new(),
        }
    }

    /// Whether this is one of the three regrets.
    pub fn is_regret(self) -> bool {
        matches!(self, Self::Regret | Self::RelativeRegret | Self::AlphaRegret)
    }

    /// What the concept's own value measures on `instance`.
    pub fn measure(self, instance: &Instance) -> Measure {
        self.definition().measure(instance.has_uncertain_rows())
    }

    /// The sense of the concept's own objective. Only a [`Measure::Objective`] is ever maximised.
    pub fn sense(self, instance: &Instance) -> Sense {
        if self.measure(instance) == Measure::Objective { instance.sense() } else { Sense::Min }
    }

    /// What the concept looks for, in plain words that follow "the plan that is", on an instance of
    /// this kind with or without uncertain constraints.
    pub fn meaning(self, kind: Kind, uncertain_rows: bool) -> String {
        (self.definition().meaning)(&definition::Setting {
            values: &self.values(),
            intervals: kind == Kind::Intervals,
            uncertain_rows,
        })
    }

    /// Checks the parameters, and that the concept has a meaning for `instance`.
    ///
    /// A certain instance is both one scenario and intervals of no width. A solver may still refuse
    /// a concept that divides by an optimum, once it finds one that is not positive.
    pub fn check(self, instance: &Instance) -> Result<(), Error> {
        self.check_parameters()?;
        let definition = self.definition();
        let obstacle = match instance.parametric().filter(|_| instance.kind() == Kind::Parametric) {
            Some(parametric) => parametric.obstacle(self, definition.title),
            None => definition.needs.iter().find_map(|need| need(definition.title, instance)),
        };
        obstacle.map_or(Ok(()), |reason| Err(Error::NotApplicable(reason)))
    }

    fn check_parameters(self) -> Result<(), Error> {
        match self.parameters().find(|(parameter, value)| !parameter.domain.holds(*value)) {
            Some((parameter, _)) => {
                Err(Error::Invalid(format!("{self}: expected {}", parameter.domain.expectation())))
            }
            None => Ok(()),
        }
    }
}

/// The label of a plan, such as `budget Γ=2`. A later parameter is left out at its default.
impl fmt::Display for Concept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        for (place, (parameter, value)) in self.parameters().enumerate() {
            if place == 0 || parameter.default != Some(value) {
                write!(f, " {}={}", parameter.symbol, compact(value))?;
            }
        }
        Ok(())
    }
}

/// A number without rounding, with an exponent if it is huge or tiny.
pub(crate) fn compact(value: f64) -> String {
    let is_plain = value == 0.0 || (1e-6..1e16).contains(&value.abs());
    if is_plain { value.to_string() } else { format!("{value:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_of_any_size_is_short_and_exact() {
        let cases =
            [(0.0, "0"), (2.5, "2.5"), (1e6, "1000000"), (1e300, "1e300"), (2.5e-9, "2.5e-9")];
        for (value, text) in cases {
            assert_eq!(Concept::Budget(value).to_string(), format!("budget Γ={text}"));
            assert_eq!(Concept::Ellipsoid(value).to_string(), format!("ellipsoid Ω={text}"));
        }
    }

    #[test]
    fn each_row_makes_its_own_concept() {
        for &concept in Concept::EACH {
            let definition = Definition::named(concept.name()).unwrap();
            assert_eq!(concept.values().len(), definition.parameters.len());
            assert_eq!(definition.concept(&concept.values()), Ok(concept));
        }
    }

    #[test]
    fn a_later_parameter_is_shown_unless_it_is_the_default() {
        let soft = Definition::named("soft").unwrap();
        assert_eq!(soft.concept(&[0.5]).unwrap().to_string(), "soft R=0.5");
        assert_eq!(soft.concept(&[0.5, 0.0]).unwrap().to_string(), "soft R=0.5 S=0");
    }

    #[test]
    fn a_share_is_a_fraction_or_a_percentage_within_its_range() {
        assert_eq!(Domain::Share.parse("5%"), Ok(0.05));
        assert_eq!(Domain::Share.parse(" 0.7 % "), Ok(0.007));
        assert_eq!(Domain::Share.parse("0"), Ok(0.0));
        assert_eq!(Domain::Ratio.parse("150%"), Ok(1.5));
        for (domain, text) in
            [(Domain::Share, "5"), (Domain::PositiveShare, "0"), (Domain::Number, "5%")]
        {
            assert!(domain.parse(text).unwrap_err().starts_with("expected"), "{text}");
        }
    }
}
