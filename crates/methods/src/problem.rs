//! What every problem offers to the concepts.

use robopt_model::{Error, Instance, Limits, Plan, Row};

use crate::found::{Found, Halt};
use crate::unimodular;

/// Known data to solve a problem on. They need not lie in the instance's uncertainty set.
pub struct Data<'a> {
    /// The cost of each variable, to be minimised.
    pub costs: &'a [f64],
    /// One entry for each of [`Instance::uncertain_rows`].
    pub rows: Vec<RowData<'a>>,
}

/// Known coefficients of an uncertain row, and how much room to leave at each of its ends.
pub struct RowData<'a> {
    /// One for each coefficient.
    pub values: &'a [f64],
    /// The room.
    pub margin: f64,
}

/// The task to find the least regret over intervals, where all variables are binary.
pub struct RegretJob<'a> {
    /// The ends of the intervals that cost least.
    pub good: &'a [f64],
    /// The ends that cost most.
    pub bad: &'a [f64],
    /// For the relative regret, a positive number that no optimum is below in the user's sense.
    pub least_optimum: Option<f64>,
    /// The best plan so far.
    pub start: Option<&'a Plan>,
    /// Values a plan, or says why it could not.
    pub regret_of: &'a dyn Fn(&Plan) -> Result<f64, Halt>,
}

/// The task to find the best recoverable plan over listed scenarios.
pub struct RecoveryJob<'a> {
    /// The most changes in any one scenario.
    pub changes: usize,
    /// A plan that needs no recovery in any of them.
    pub start: &'a Plan,
    /// A bound on the least cost of each.
    pub optima: &'a [f64],
    /// The seed of the local search.
    pub seed: u64,
}

/// A problem: its linear rows, a solver for known data, and a solver for limited changes.
///
/// The bounds that the solvers return are on `costs · x`, without the objective's constant.
pub trait Problem: Sync {
    /// The variables, the objective and the rows.
    fn instance(&self) -> &Instance;

    /// The cheapest plan for `data`.
    fn minimise(&self, data: &Data, limits: &Limits) -> Result<Found, Error>;

    /// The same, but a proof may return any plan if none costs less than `cutoff`.
    fn minimise_below(&self, data: &Data, _cutoff: f64, limits: &Limits) -> Result<Found, Error> {
        self.minimise(data, limits)
    }

    /// The cheapest plan for `data` within `changes` of `plan`.
    fn recover(
        &self,
        data: &Data,
        plan: &Plan,
        changes: usize,
        limits: &Limits,
    ) -> Result<Found, Error>;

    /// Whether a hundred solves for known data usually take less than one of a linear counterpart.
    fn solves_cheaply(&self) -> bool {
        true
    }

    /// The result of the problem's own search for a recoverable plan, if it has one.
    fn best_recoverable(&self, _: &RecoveryJob, _: &Limits) -> Result<Option<Found>, Error> {
        Ok(None)
    }

    /// Whether it is known that `changes` changes cannot lead from one plan to another.
    fn is_frozen_by(&self, _changes: usize) -> bool {
        false
    }

    /// The number of flipped binary variables that make up one change.
    fn flips_per_change(&self) -> usize {
        1
    }

    /// For each binary variable, a cost that no plan which sets it to 1 is below, where the problem
    /// can tell in the time of one solve.
    fn floors(&self, _data: &Data, _limits: &Limits) -> Option<Vec<f64>> {
        None
    }

    /// Whether the dense search may take the problem: its variables are binary, and an uncertain
    /// row has every variable, in order, and an upper end alone.
    fn suits_dense_search(&self) -> bool {
        false
    }

    /// The ends that a search with no tolerance must give a row.
    fn row_limits(&self, row: &Row) -> (f64, f64) {
        self.instance().row_limits(row)
    }

    /// The result of the problem's own search for regret over intervals, if it has one.
    fn least_regret(&self, _: &RegretJob, _: &Limits) -> Result<Option<Found>, Error> {
        Ok(None)
    }

    /// The limits of a solve that only has to supply a start.
    fn quick(&self, limits: &Limits) -> Limits {
        limits.share(0.5).with_work(2_000_000)
    }

    /// Whether the linear relaxation is known to have the same optimum, whatever the costs.
    fn relaxation_is_integral(&self) -> bool {
        unimodular::is_integral(self.instance())
    }
}
