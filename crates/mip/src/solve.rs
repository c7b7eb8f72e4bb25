//! Solves a program that is the whole problem, so that its own rows are the referee.

use robopt_model::{Error, Limits, Stop};

use crate::certificate;
use crate::program::Program;
use crate::referee::Keeper;

/// The result of solving a program.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// [`Stop::Proof`] says that the point is optimal or, without one, that none exists.
    pub stop: Stop,
    /// The value of each variable at the best point found.
    pub point: Option<Vec<f64>>,
    /// No point is worth less.
    pub bound: Option<f64>,
}

impl Program {
    /// The best point. It misses no row by more than a millionth of the row's largest continuous
    /// term, and no cone by more than a millionth of its norm. Sizes below 1 count as 1 at most.
    pub fn solve(&self, limits: &Limits) -> Result<Answer, Error> {
        self.solve_where(&|point| certificate::is_tolerable(self, point), limits)
    }

    /// The best point, where `admits` has the last word on which points meet the rows.
    pub fn solve_where(
        &self,
        admits: &dyn Fn(&[f64]) -> bool,
        limits: &Limits,
    ) -> Result<Answer, Error> {
        let mut keeper = Keeper { program: self, admits, best: None };
        let ending = self.clone().search(&mut keeper, limits)?;
        let point = keeper.best.filter(|_| ending.stop != Stop::Unbounded);
        Ok(Answer { stop: ending.stop, point, bound: ending.bound })
    }
}
