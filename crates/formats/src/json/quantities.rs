//! From the arrays of a quantity to its coefficients, with the place of any fault.

use robopt_model::Coefficients;

use super::arrays::{List, Matrix};
use super::file::{Quantity, Set};
use crate::Error;
use crate::error::{counted, refuse};

/// Refuses weights, at `key`, that do not go with the profits.
pub(super) fn check_alike(
    profits: &Coefficients,
    weights: &Coefficients,
    key: &str,
) -> Result<(), Error> {
    if profits.len() != weights.len() {
        let (weights, profits) =
            (counted(weights.len(), "weight"), counted(profits.len(), "profit"));
        refuse!(at key; "found {weights} for {profits}");
    }
    let form = |quantity: &Coefficients| match quantity.scenarios() {
        Some(scenarios) => counted(scenarios.len(), "scenario"),
        None => "intervals".to_owned(),
    };
    if !profits.is_certain() && !weights.is_certain() && form(profits) != form(weights) {
        refuse!(
            at key;
            "the weights have {} but the profits have {}; an instance has intervals throughout, or \
             the same scenarios throughout",
            form(weights),
            form(profits)
        );
    }
    Ok(())
}

/// A list or a matrix.
pub(super) trait Array {
    /// The numbers, and a matrix's count of columns.
    fn into_flat(self) -> (Vec<f64>, Option<usize>);
}

impl Array for List<'_> {
    fn into_flat(self) -> (Vec<f64>, Option<usize>) {
        (self.0.into_owned(), None)
    }
}

impl Array for Matrix<'_> {
    fn into_flat(self) -> (Vec<f64>, Option<usize>) {
        (self.values.into_owned(), Some(self.columns))
    }
}

/// What all arrays of a quantity share with the first: the shape and the places of `null`.
#[derive(Default)]
pub(super) struct Pattern {
    first: Option<String>,
    len: usize,
    pub(super) columns: Option<usize>,
    pub(super) nulls: Vec<usize>,
    weights: bool,
}

impl Pattern {
    /// The numbers of the array at `key`, with 0 for `null`.
    fn admit(&mut self, array: impl Array, key: String) -> Result<Vec<f64>, Error> {
        let (mut values, columns) = array.into_flat();
        let nulls: Vec<_> = (0..values.len()).filter(|&i| values[i].is_nan()).collect();
        if self.first.is_none() {
            (self.len, self.columns, self.nulls) = (values.len(), columns, nulls.clone());
        }
        let first = self.first.get_or_insert_with(|| key.clone()).clone();
        if (values.len(), columns) != (self.len, self.columns) {
            let (found, expected) = (shape(values.len(), columns), shape(self.len, self.columns));
            refuse!(at key; "found {found}, but {first} has {expected}");
        }
        if nulls != self.nulls {
            let differs = |i: &usize| values[*i].is_nan() != self.nulls.binary_search(i).is_ok();
            let index = self.index((0..self.len).find(differs).unwrap_or_default());
            refuse!(
                at format!("{key}{index}");
                "only one of this and {first}{index} is null; a forbidden pair is null throughout"
            );
        }
        if self.weights
            && let Some(i) = values.iter().position(|&weight| weight < 0.0)
        {
            refuse!(at format!("{key}[{i}]"); "the weight is {}; expected zero or more", values[i]);
        }
        nulls.into_iter().for_each(|i| values[i] = 0.0);
        Ok(values)
    }

    fn index(&self, i: usize) -> String {
        match self.columns {
            Some(columns) => format!("[{}][{}]", i / columns, i % columns),
            None => format!("[{i}]"),
        }
    }

    fn scenarios(&mut self, arrays: Vec<impl Array>, key: &str) -> Result<Coefficients, Error> {
        let admit = |(k, array)| self.admit(array, format!("{key}.scenarios[{k}]"));
        let scenarios = arrays.into_iter().enumerate().map(admit).collect::<Result<_, _>>()?;
        Coefficients::from_scenarios(scenarios)
            .map_err(|error| Error::new(error).at(format!("{key}.scenarios")))
    }

    fn intervals<A: Array>(&mut self, ends: [A; 2], key: &str) -> Result<Coefficients, Error> {
        let [lower, upper] = ends;
        let lower = self.admit(lower, format!("{key}.lower"))?;
        let upper = self.admit(upper, format!("{key}.upper"))?;
        if let Some(i) = (0..self.len).find(|&i| lower[i] > upper[i]) {
            refuse!(
                at format!("{key}.lower{}", self.index(i));
                "the lower end {} is above the upper end {}", lower[i], upper[i]
            );
        }
        Coefficients::from_intervals(lower, upper).map_err(Error::new)
    }

    fn nominal(
        &mut self,
        set: Coefficients,
        array: impl Array,
        key: &str,
    ) -> Result<Coefficients, Error> {
        let nominal = self.admit(array, format!("{key}.nominal"))?;
        if let Some((lower, upper)) = set.intervals()
            && let Some(i) = (0..self.len).find(|&i| !(lower[i]..=upper[i]).contains(&nominal[i]))
        {
            refuse!(
                at format!("{key}.nominal{}", self.index(i));
                "the nominal value {} is outside its interval, {} to {}",
                nominal[i], lower[i], upper[i]
            );
        }
        set.with_nominal(nominal).map_err(Error::new)
    }
}

fn shape(len: usize, columns: Option<usize>) -> String {
    match columns {
        Some(columns) => format!("{} of {columns}", counted(len / columns, "row")),
        None => counted(len, "number"),
    }
}

/// The coefficients at `key`. `weights` says that they must be zero or more.
pub(super) fn coefficients<A: Array>(
    quantity: Quantity<A>,
    key: &str,
    weights: bool,
) -> Result<(Coefficients, Pattern), Error> {
    let mut pattern = Pattern { weights, ..Pattern::default() };
    let Set { scenarios, lower, upper, nominal } = match quantity {
        Quantity::Uncertain(set) => set,
        Quantity::Certain(array) => {
            let values = pattern.admit(array, key.to_owned())?;
            return Ok((Coefficients::certain(values).map_err(Error::new)?, pattern));
        }
    };
    let mut set = match (scenarios, lower, upper) {
        (Some(scenarios), None, None) => pattern.scenarios(scenarios, key)?,
        (None, Some(lower), Some(upper)) => pattern.intervals([lower, upper], key)?,
        (None, Some(_), None) => refuse!(at key; "missing key `upper`"),
        (None, None, Some(_)) => refuse!(at key; "missing key `lower`"),
        _ => refuse!(at key; "expected either `scenarios`, or `lower` and `upper`"),
    };
    if let Some(nominal) = nominal {
        set = pattern.nominal(set, nominal, key)?;
    }
    Ok((set, pattern))
}
