//! Variables and rows: the form in which every problem presents itself.

use std::borrow::Cow;

use crate::error::require;
use crate::{Coefficients, Error, Plan};

/// A decision variable: its bounds, which may be infinite, and whether it must be whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// The least value.
    pub lower: f64,
    /// The greatest value.
    pub upper: f64,
    /// Whether it takes whole values only.
    pub integer: bool,
}

impl Variable {
    /// A variable that is 0 or 1.
    pub const BINARY: Self = Self::integer(0.0, 1.0);

    /// A variable that takes any value between its bounds.
    pub const fn continuous(lower: f64, upper: f64) -> Self {
        Self { lower, upper, integer: false }
    }

    /// A variable that takes the whole values between its bounds.
    pub const fn integer(lower: f64, upper: f64) -> Self {
        Self { lower, upper, integer: true }
    }

    /// Whether it can take no value but 0 or 1. It may be fixed at either.
    pub fn is_binary(&self) -> bool {
        self.integer && self.lower > -1.0 && self.upper < 2.0
    }
}

/// A constraint `lower ≤ Σ aᵢ·x[columnsᵢ] − shift ≤ upper`, whose coefficients may be uncertain.
///
/// An uncertain right-hand side is a `shift` of both ends. It is stored as one more coefficient,
/// after those of the columns, that multiplies −1. Every uncertainty set therefore treats it like
/// any other coefficient.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub(crate) name: String,
    columns: Vec<usize>,
    pub(crate) coefficients: Coefficients,
    lower: f64,
    upper: f64,
    /// Whether results show the lower end as the right-hand side.
    rhs_is_lower: bool,
}

impl Row {
    /// A row with one coefficient for each column and, for an uncertain right-hand side, one more
    /// for its shift. Either end may be infinite.
    pub fn new(
        name: impl Into<String>,
        columns: Vec<usize>,
        coefficients: Coefficients,
        lower: f64,
        upper: f64,
    ) -> Result<Self, Error> {
        let name = name.into();
        let (count, given) = (columns.len(), coefficients.len());
        require!(
            given == count || (given == count + 1 && !coefficients.is_certain()),
            "row `{name}` has {count} columns but {given} coefficients"
        );
        require!(
            lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY,
            "row `{name}` must lie between {lower} and {upper}, which no number does"
        );
        require!(
            lower < upper || coefficients.is_certain(),
            "row `{name}` is an equality, so it cannot be uncertain: no plan could meet it in every case"
        );
        Ok(Self { name, columns, coefficients, lower, upper, rhs_is_lower: upper == f64::INFINITY })
    }

    /// Makes results show the lower end as the right-hand side of a ranged row, and not the upper.
    #[must_use]
    pub fn with_lower_as_rhs(self) -> Self {
        Self { rhs_is_lower: self.lower.is_finite(), ..self }
    }

    /// Gives the row other columns and coefficients, which may be uncertain even in an equality.
    pub(crate) fn replace(&mut self, columns: Vec<usize>, coefficients: Coefficients) {
        (self.columns, self.coefficients) = (columns, coefficients);
    }

    /// The end that results show as the right-hand side.
    pub fn rhs(&self) -> f64 {
        if self.rhs_is_lower { self.lower } else { self.upper }
    }

    /// The row's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The indices of its variables.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// One coefficient for each column, then the shift if there is one.
    pub fn coefficients(&self) -> &Coefficients {
        &self.coefficients
    }

    /// The lower end, or −∞.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper end, or +∞.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// Whether the last coefficient is a shift of the right-hand side.
    pub fn has_shift(&self) -> bool {
        self.coefficients.len() > self.columns.len()
    }

    /// What each coefficient multiplies under `plan`: its variable's value, or −1 for the shift.
    ///
    /// # Panics
    /// If the plan lacks one of the row's columns.
    pub fn point(&self, plan: &Plan) -> Vec<f64> {
        let values = self.columns.iter().map(|&j| plan.values()[j]);
        values.chain(self.has_shift().then_some(-1.0)).collect()
    }

    /// The first column that the row lists twice, if any.
    pub(crate) fn repeated_column(&self) -> Option<usize> {
        let mut columns = Cow::from(&self.columns);
        if !columns.is_sorted() {
            columns.to_mut().sort_unstable();
        }
        columns.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
    }
}
