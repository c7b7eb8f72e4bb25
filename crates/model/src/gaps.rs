//! Gaps in a history: which values of the scenarios were never observed, and how they were filled.

use crate::error::require;
use crate::{Coefficients, Error, Harm, Instance, Structure};

/// What takes the place of a value that was not observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fill {
    /// The mean of the coefficient's observed values, weighted by any probabilities.
    Mean,
    /// The most harmful of its observed values.
    Worst,
}

impl Fill {
    /// The value for the gaps of one coefficient, from pairs of an observed value and its weight.
    /// There is none without an observation.
    pub fn value(self, observed: &[(f64, f64)], harm: Harm) -> Option<f64> {
        let values = observed.iter().map(|&(value, _)| value);
        let (least, greatest) =
            (values.clone().reduce(f64::min)?, values.clone().reduce(f64::max)?);
        let total: f64 = observed.iter().map(|(_, weight)| weight).sum();
        let mean = if total > 0.0 {
            observed.iter().map(|(value, weight)| value * weight).sum::<f64>() / total
        } else {
            values.sum::<f64>() / observed.len() as f64
        };
        Some(match (self, harm) {
            (Self::Mean, _) => mean.clamp(least, greatest),
            (Self::Worst, Harm::High) => greatest,
            (Self::Worst, Harm::Low) => least,
        })
    }
}

/// A coefficient that was not observed in some scenarios. In a model with parameters it is one of
/// those, which has no row and whose index is its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// Its row among [`Instance::rows`], or none for the objective.
    pub row: Option<usize>,
    /// Its position among the coefficients of that row.
    pub index: usize,
    /// The scenarios that lack it, in rising order.
    pub scenarios: Vec<usize>,
    /// What stands there instead.
    pub fill: Fill,
    /// The direction in which it does harm.
    pub harm: Harm,
    /// Its value if nothing is observed at all. Without one, its variable is then forbidden.
    pub stated: Option<f64>,
}

impl Gap {
    /// A gap without a stated value.
    pub fn new(
        row: Option<usize>,
        index: usize,
        scenarios: Vec<usize>,
        fill: Fill,
        harm: Harm,
    ) -> Self {
        Self { row, index, scenarios, fill, harm, stated: None }
    }
}

impl Instance {
    /// Records which values of the scenarios were filled in. It changes no value.
    ///
    /// An instance that is cut down to some of its scenarios fills these again from those alone, so
    /// that nothing of the others is left in it.
    pub fn with_gaps(mut self, gaps: Vec<Gap>) -> Result<Self, Error> {
        for Gap { row, index, scenarios, .. } in &gaps {
            let coefficients = match row {
                None => Some(
                    self.parametric().map_or(self.objective(), |own| own.parameters().values()),
                ),
                Some(_) if self.parametric().is_some() => None,
                Some(i) => self.rows().get(*i).map(crate::Row::coefficients),
            };
            require!(
                coefficients.is_some_and(|coefficients| *index < coefficients.len()),
                "a gap names a coefficient that the instance does not have"
            );
            require!(
                scenarios.is_sorted() && scenarios.iter().all(|&k| k < self.scenario_count()),
                "the scenarios of a gap are not the instance's, in rising order"
            );
        }
        self.gaps = gaps;
        Ok(self)
    }

    /// Keeps these pairs, arcs or items of a project list out of every plan.
    pub fn with_forbidden(mut self, variables: &[usize]) -> Result<Self, Error> {
        for &j in variables {
            require!(j < self.variables().len(), "there is no variable {j} to forbid");
            require!(
                self.variables[j].lower == 0.0 && !matches!(self.structure, Structure::Knapsack(_)),
                "`{}` cannot be kept out of every plan",
                self.variable_name(j)
            );
            self.variables[j].upper = 0.0;
        }
        if let Structure::Path(network) = &mut self.structure {
            *network = network.clone().with_closed([network.closed(), variables].concat())?;
        }
        Ok(self)
    }

    /// The coefficients whose values in some scenarios were filled in.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// Fills the gaps of this instance, which is `whole` with only the scenarios `kept`, from the
    /// observations that are left. A variable with a coefficient that has none is kept out of
    /// every plan.
    pub(crate) fn refilled(mut self, whole: &Self, kept: &[usize]) -> Result<Self, Error> {
        let (mut forbidden, mut gaps) = (Vec::new(), std::mem::take(&mut self.gaps));
        let parametric = self.parametric.clone().filter(|_| !gaps.is_empty());
        let mut parameters = parametric.as_ref().map(|own| own.parameters().values().clone());
        for of_row in gaps.chunk_by_mut(|one, next| one.row == next.row) {
            let set = match of_row[0].row {
                Some(i) => &mut self.rows[i].coefficients,
                None => parameters.as_mut().unwrap_or(&mut self.objective),
            };
            let mut values = set.scenarios().map(<[_]>::to_vec);
            for gap in of_row {
                let is_lacking = |&at: &usize| gap.scenarios.binary_search(&kept[at]).is_ok();
                let (lacking, seen): (Vec<usize>, Vec<usize>) =
                    (0..kept.len()).partition(is_lacking);
                gap.scenarios = lacking;
                let Some(values) = &mut values else { continue };
                let observation =
                    |&at: &usize| (values[at][gap.index], whole.probability(kept[at]));
                let observed: Vec<_> = seen.iter().map(observation).collect();
                let value = match gap.fill.value(&observed, gap.harm).or(gap.stated) {
                    Some(value) => value,
                    None => whole.stand_in(gap, &mut forbidden)?,
                };
                gap.scenarios.iter().for_each(|&at| values[at][gap.index] = value);
            }
            if let Some(values) = values {
                let filled = Coefficients::from_scenarios(values)?;
                *set = match set.has_own_nominal() {
                    true => filled.with_nominal(set.nominal().to_vec())?,
                    false => filled,
                };
            }
        }
        if let Some((parametric, values)) = parametric.zip(parameters) {
            self = self.with_parameter_values(&parametric, values)?;
        }
        gaps.retain(|gap| (1..kept.len()).contains(&gap.scenarios.len()));
        self.gaps = gaps;
        self.with_forbidden(&forbidden)
    }

    /// The value for a coefficient of which nothing is known. Its variable joins the `forbidden`.
    /// A knapsack has no forbidden items, so there the item gains nothing or does not fit.
    fn stand_in(&self, gap: &Gap, forbidden: &mut Vec<usize>) -> Result<f64, Error> {
        if let Some(parametric) = self.parametric() {
            let name = &parametric.parameters().names()[gap.index];
            return Err(Error::Invalid(format!("the parameter `{name}` has no observation")));
        }
        let variable = match gap.row {
            Some(i) => self.rows[i].columns().get(gap.index).copied(),
            None => Some(gap.index),
        };
        let Some(j) = variable else {
            return Err(Error::Invalid("a right-hand side has no observation".to_owned()));
        };
        match (&self.structure, gap.row) {
            (Structure::Knapsack(knapsack), Some(_)) => return Ok(2.0 * knapsack.capacity() + 1.0),
            (Structure::Knapsack(_), None) => {}
            // Every plan has a required item, so its profit decides nothing.
            (Structure::Projects(_), None) if self.variables[j].lower > 0.0 => {}
            _ => forbidden.push(j),
        }
        Ok(0.0)
    }
}
