//! Who says what a point of a program is really worth.

use robopt_model::{Error, Limits, Stop};

use crate::program::Program;

/// The true value of a plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Known {
    /// The value, in the units of the program's objective.
    pub value: f64,
    /// The size of the numbers that it was computed from, which sets its rounding error.
    pub size: f64,
}

impl Known {
    /// A share of the value, and a hundredth of that share of the size.
    pub(crate) fn tolerance(self, share: f64) -> f64 {
        share * (self.value.abs() + 0.01 * self.size)
    }
}

/// Knows the real problem, of which a program is a relaxation, and keeps the best plan.
pub trait Referee {
    /// The value of the best plan so far, wherever it came from.
    fn best(&self) -> Option<Known>;

    /// Values a point whose integer variables are whole, and keeps it if it is the best so far.
    /// Returns the limit that kept it from an exact verdict, if one did.
    fn consider(&mut self, point: &[f64], limits: &Limits) -> Result<Option<Stop>, Error>;

    /// Adds rows of the real problem that `point` breaks, and any variables that they need. The
    /// point may be fractional.
    fn extend(
        &mut self,
        _program: &mut Program,
        _point: &[f64],
        _limits: &Limits,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// The binary variables whose values settle the verdict on a point, if there are such.
    fn deciding(&self) -> Option<Vec<usize>>;
}

/// The referee of a program that is the whole problem.
pub(crate) struct Keeper<'a> {
    pub(crate) program: &'a Program,
    pub(crate) admits: &'a dyn Fn(&[f64]) -> bool,
    pub(crate) best: Option<Vec<f64>>,
}

impl Referee for Keeper<'_> {
    fn best(&self) -> Option<Known> {
        let objective = &self.program.objective;
        let point = self.best.as_ref()?;
        Some(Known { value: objective.value(point), size: objective.size(point) })
    }

    fn consider(&mut self, point: &[f64], _: &Limits) -> Result<Option<Stop>, Error> {
        let point = &point[..self.program.columns.len()];
        let value = self.program.objective.value(point);
        if self.best().is_none_or(|best| value < best.value) && (self.admits)(point) {
            self.best = Some(point.to_vec());
        }
        Ok(None)
    }

    fn deciding(&self) -> Option<Vec<usize>> {
        let columns = &self.program.columns;
        let binary = columns.iter().all(|column| column.variable.is_binary());
        binary.then(|| (0..columns.len()).collect())
    }
}
