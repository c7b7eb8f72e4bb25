//! How coefficients and right-hand sides depend on the parameters.

use std::collections::HashMap;

use super::Parameters;
use crate::error::require;
use crate::{Coefficients, Error, Instance};

/// `factor × parameter × variable`, added to a row's left side or to the objective.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// The row, or `None` for the objective.
    pub row: Option<usize>,
    /// The variable, or `None` where the parameter stands alone.
    pub column: Option<usize>,
    /// The parameter.
    pub parameter: usize,
    /// The number that multiplies them.
    pub factor: f64,
}

impl Term {
    /// A term with these fields.
    pub const fn new(
        row: Option<usize>,
        column: Option<usize>,
        parameter: usize,
        factor: f64,
    ) -> Self {
        Self { row, column, parameter, factor }
    }
}

/// Checks the terms, sorts them by place, and leaves each product once, unless it comes to 0.
pub(super) fn tidy(
    terms: &mut Vec<Term>,
    model: &Instance,
    parameters: &Parameters,
) -> Result<(), Error> {
    for (at, term) in terms.iter().enumerate() {
        let places = [
            ("row", term.row, model.rows().len()),
            ("variable", term.column, model.variables().len()),
            ("parameter", Some(term.parameter), parameters.len()),
        ];
        for (noun, index, count) in places {
            if let Some(index) = index {
                require!(
                    index < count,
                    "term {at} uses {noun} {index}, but there are only {count}"
                );
            }
        }
        require!(
            term.factor.abs() <= Coefficients::LARGEST,
            "a factor of `{}` is {}; expected a finite number",
            parameters.names()[term.parameter],
            term.factor
        );
    }
    // A parameter that stands alone comes last in its row.
    let key = |term: &Term| (term.row, term.column.unwrap_or(usize::MAX), term.parameter);
    terms.sort_by_key(key);
    terms.dedup_by(|next, kept| {
        let same = key(next) == key(kept);
        kept.factor += if same { next.factor } else { 0.0 };
        same
    });
    terms.retain(|term| term.factor != 0.0);
    Ok(())
}

/// The coefficients of one row or of the objective, as an affine function of the parameters.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Dependence {
    pub(super) row: Option<usize>,
    /// The row's own columns, then those that only its terms have.
    pub(super) columns: Vec<usize>,
    /// A value for each column, then one for the shift if a parameter stands alone.
    base: Vec<f64>,
    /// Each term's place among those values, its parameter and its factor.
    terms: Vec<(usize, usize, f64)>,
}

impl Dependence {
    /// One for each row that has terms, which must be tidy.
    pub(super) fn all(model: &Instance, terms: &[Term]) -> Vec<Self> {
        terms
            .chunk_by(|one, next| one.row == next.row)
            .map(|terms| Self::new(model, terms))
            .collect()
    }

    fn new(model: &Instance, terms: &[Term]) -> Self {
        let row = terms[0].row;
        let (mut columns, mut base) = match row.map(|i| &model.rows()[i]) {
            Some(row) => (row.columns().to_vec(), row.coefficients().nominal().to_vec()),
            None => ((0..model.variables().len()).collect(), model.objective().nominal().to_vec()),
        };
        let mut places: HashMap<usize, usize> = columns.iter().copied().zip(0..).collect();
        let placed = |term: &Term| {
            let (place, factor) = match term.column {
                Some(j) => (*places.entry(j).or_insert(columns.len()), term.factor),
                None => (columns.len(), -term.factor),
            };
            columns.extend(term.column.filter(|_| place == columns.len()));
            base.resize(base.len().max(place + 1), 0.0);
            (place, term.parameter, factor)
        };
        let terms = terms.iter().map(placed).collect();
        Self { row, columns, base, terms }
    }

    /// The coefficients where the parameters take these values.
    pub(super) fn at(&self, parameters: &[f64]) -> Vec<f64> {
        self.with(|p, _| parameters[p])
    }

    fn with(&self, value: impl Fn(usize, f64) -> f64) -> Vec<f64> {
        let mut values = self.base.clone();
        self.terms.iter().for_each(|&(at, p, factor)| values[at] += factor * value(p, factor));
        values
    }

    /// The coefficients in each scenario, or the intervals that the parameters' box gives them.
    pub(super) fn coefficients(&self, parameters: &Parameters) -> Result<Coefficients, Error> {
        let nominal = self.at(parameters.nominal());
        let end = |sign: f64| {
            self.with(|p, factor| {
                let (lower, upper) = parameters.range(p);
                if sign * factor > 0.0 { upper } else { lower }
            })
        };
        let set = match parameters.listed() {
            Some(listed) => {
                Coefficients::from_scenarios(listed.iter().map(|v| self.at(v)).collect())
            }
            None => Coefficients::from_intervals(end(-1.0), end(1.0)),
        };
        Ok(set?.with_nominal(nominal)?)
    }

    /// Sets each parameter from the coefficient that it alone decides.
    pub(super) fn read_back(&self, coefficients: &[f64], parameters: &mut [f64]) -> Option<()> {
        for &(at, p, factor) in &self.terms {
            parameters[p] = (coefficients.get(at)? - self.base[at]) / factor;
        }
        Some(())
    }
}
