//! The traits through which evaluation asks for optima without knowing who finds them.

use crate::{Concept, Error, Instance, Limits, Outcome, Plan, Scenario, Solution};

/// Solves one instance when its data are known.
pub trait Oracle: Sync {
    /// The instance that the answers are for.
    fn instance(&self) -> &Instance;

    /// The best plan in `scenario`.
    fn best(&self, scenario: &Scenario, limits: &Limits) -> Result<Outcome, Error>;

    /// The best plan in `scenario` within `changes` of `plan`.
    ///
    /// A change is one pair given up in an assignment, and one binary variable flipped otherwise.
    fn recover(
        &self,
        scenario: &Scenario,
        plan: &Plan,
        changes: usize,
        limits: &Limits,
    ) -> Result<Outcome, Error>;
}

/// One of the two values of a plan that the AC-WC curve trades against each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// The value under the nominal data.
    Nominal,
    /// The worst value over the whole uncertainty set.
    Worst,
}

/// Solves one instance before its data are known.
pub trait Solver: Oracle {
    /// The best plan under `concept`.
    fn solve(&self, concept: Concept, limits: &Limits) -> Result<Outcome, Error>;

    /// The same, but no worse than the best of `starts` that the concept allows, if the solver can
    /// [assess](Solver::assess) them.
    fn solve_from(
        &self,
        concept: Concept,
        _starts: &[Plan],
        limits: &Limits,
    ) -> Result<Outcome, Error> {
        self.solve(concept, limits)
    }

    /// What each of `plans` is sure to be worth under `concept`. It is `None` where the concept does
    /// not allow the plan, or the solver cannot tell within the limits.
    fn assess(
        &self,
        _concept: Concept,
        plans: &[Plan],
        _limits: &Limits,
    ) -> Result<Vec<Option<Solution>>, Error> {
        Ok(vec![None; plans.len()])
    }

    /// The ideal curve: for k = 1, 2, …, the plan whose k-th worst value over the scenarios is best.
    ///
    /// The constraints must be certain. It is `None` if the solver does not find such plans.
    fn ideal_curve(&self, _limits: &Limits) -> Result<Option<Vec<Outcome>>, Error> {
        Ok(None)
    }

    /// The plan that is best in `criterion` among those no worse than `cap` in the other one.
    ///
    /// The cap is in the user's own sense, and the constraints must be certain.
    fn trade_off(&self, criterion: Criterion, cap: f64, limits: &Limits) -> Result<Outcome, Error>;

    /// A solver like this one for `part`, which is this one's instance with [only the
    /// scenarios](Instance::with_scenarios_only) `kept`. Cross-validation needs it.
    ///
    /// It may take over the optimum of a scenario that both have, but no plan and nothing else that
    /// the other scenarios have shaped.
    fn for_part<'a>(&self, _part: &'a Instance, _kept: &[usize]) -> Option<Box<dyn Solver + 'a>> {
        None
    }

    /// Whether solves queue for a solver that serves one caller at a time.
    ///
    /// A caller with many solves then starts each one's clock only when its turn has come.
    fn takes_turns(&self) -> bool {
        false
    }
}
