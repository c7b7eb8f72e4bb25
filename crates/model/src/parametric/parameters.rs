//! Named numbers that many rows may share, and the set that they lie in.

use robopt_uncertainty::Polytope;

use crate::error::require;
use crate::instance::check_names;
use crate::{Coefficients, Distribution, Error, Row};

/// The uncertain data of a model: intervals, perhaps cut down to a polytope, or scenarios.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameters {
    names: Vec<String>,
    pub(super) values: Coefficients,
    rows: Vec<Row>,
    polytope: Option<Polytope>,
    stages: Vec<usize>,
    nominal_was_moved: bool,
}

impl Parameters {
    /// Parameters that each lie in an interval. The nominal values are the midpoints.
    pub fn intervals(names: Vec<String>, lower: Vec<f64>, upper: Vec<f64>) -> Result<Self, Error> {
        for ((name, low), high) in names.iter().zip(&lower).zip(&upper) {
            require!(
                low.is_finite() && high.is_finite(),
                "the parameter `{name}` lies between {low} and {high}; give it two finite bounds, or \
                 a table of intervals or scenarios"
            );
            require!(
                low <= high,
                "the parameter `{name}` must lie between {low} and {high}, which no number does"
            );
        }
        Self::new(names, Coefficients::from_intervals(lower, upper)?)
    }

    /// Parameters that take the values of one of these scenarios. The nominal ones are the mean.
    pub fn scenarios(names: Vec<String>, scenarios: Vec<Vec<f64>>) -> Result<Self, Error> {
        Self::new(names, Coefficients::from_scenarios(scenarios)?)
    }

    fn new(names: Vec<String>, values: Coefficients) -> Result<Self, Error> {
        check_names("parameter", &names, values.len())?;
        let stages = vec![1; names.len()];
        Ok(Self {
            names,
            values,
            rows: Vec::new(),
            polytope: None,
            stages,
            nominal_was_moved: false,
        })
    }

    /// Replaces the nominal values. With intervals, they must lie in the set.
    pub fn with_nominal(self, nominal: Vec<f64>) -> Result<Self, Error> {
        if let Some((lower, upper)) = self.values.intervals() {
            for (p, value) in nominal.iter().enumerate().take(self.len()) {
                let (name, low, high) = (&self.names[p], lower[p], upper[p]);
                require!(
                    (low..=high).contains(value),
                    "the nominal value of `{name}` is {value}, outside its interval [{low}, {high}]"
                );
            }
        }
        let values = self.values.with_nominal(nominal)?;
        Self { values, nominal_was_moved: false, ..self }.with_nominal_inside()
    }

    /// Cuts the box down to the polytope of these rows, whose columns are parameters.
    ///
    /// Midpoints outside it give way to an inner point: see [`Self::nominal_was_moved`].
    pub fn within(mut self, rows: Vec<Row>) -> Result<Self, Error> {
        self.rows.extend(rows);
        let Some(first) = self.rows.first() else { return Ok(self) };
        let Some((lower, upper)) = self.values.intervals() else {
            return Err(Error::Invalid(format!(
                "row `{}` cannot cut a list of scenarios",
                first.name()
            )));
        };
        for row in &self.rows {
            require!(
                row.coefficients().is_certain()
                    && row.columns().iter().all(|&p| p < self.len())
                    && row.repeated_column().is_none(),
                "row `{}` of the polytope must be certain, and list only parameters, each once",
                row.name()
            );
        }
        let cut = |row: &Row| {
            let terms = row.columns().iter().copied().zip(row.coefficients().nominal().to_vec());
            (terms.collect(), row.lower(), row.upper())
        };
        let polytope =
            Polytope::new(lower.to_vec(), upper.to_vec(), self.rows.iter().map(cut).collect());
        self.polytope = Some(polytope.map_err(|conflict| {
            let names = super::listed(conflict.iter().map(|&i| self.rows[i].name()));
            Error::Invalid(format!(
                "the polytope is empty: no values of the parameters within their bounds meet {names}; \
                 loosen a row or widen the bounds"
            ))
        })?);
        self.with_nominal_inside()
    }

    fn with_nominal_inside(mut self) -> Result<Self, Error> {
        if let Some(polytope) = &self.polytope
            && let Some(i) = polytope.broken_row(self.nominal())
        {
            require!(
                !self.values.has_own_nominal() || self.nominal_was_moved,
                "the nominal values of the parameters break row `{}` of their polytope",
                self.rows[i].name()
            );
            self.values = self.values.with_nominal(polytope.centre().to_vec())?;
            self.nominal_was_moved = true;
        }
        Ok(self)
    }

    /// Sets the stage at which each parameter becomes known. The default is 1.
    pub fn with_stages(self, stages: Vec<usize>) -> Result<Self, Error> {
        let (given, count) = (stages.len(), self.len());
        require!(given == count, "there are {given} stages for {count} parameters");
        for (name, &stage) in self.names.iter().zip(&stages) {
            require!(
                stage > 0,
                "the parameter `{name}` has stage 0, when nothing uncertain is known yet; give it \
                 stage 1 or later"
            );
        }
        Ok(Self { stages, ..self })
    }

    /// The number of parameters.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Their names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Their nominal values.
    pub fn nominal(&self) -> &[f64] {
        self.values.nominal()
    }

    /// Whether the midpoints lay outside the polytope, so that an inner point is nominal instead.
    pub fn nominal_was_moved(&self) -> bool {
        self.nominal_was_moved
    }

    /// The ends of a parameter's interval, or its least and greatest value in the scenarios.
    ///
    /// # Panics
    /// If there is no such parameter.
    pub fn range(&self, parameter: usize) -> (f64, f64) {
        self.values.range(parameter)
    }

    /// The scenarios, if the parameters are given by them.
    pub fn listed(&self) -> Option<&[Vec<f64>]> {
        self.values.scenarios()
    }

    /// The rows of the polytope.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Whether those rows force an equation on the parameters.
    pub fn is_flat(&self) -> bool {
        self.polytope.as_ref().is_some_and(Polytope::is_flat)
    }

    /// The stage at which each parameter becomes known.
    pub fn stages(&self) -> &[usize] {
        &self.stages
    }

    pub(crate) fn values(&self) -> &Coefficients {
        &self.values
    }

    pub(crate) fn sample(
        &self,
        distribution: Distribution,
        random: impl FnMut() -> u64,
    ) -> Vec<f64> {
        match &self.polytope {
            Some(polytope) => polytope.sample(distribution, self.nominal(), random),
            None => self.values.sample(distribution, random),
        }
    }
}
