//! The assignment problem, solved by the Hungarian method.

use std::borrow::Cow;

use itertools::Itertools;
use robopt_model::{Assignment, Error, Instance, Limits, Plan, Sense, Stop};
use robopt_subsolvers::{Progress, Shortage, Unmatched};

use super::kernel::recovered;
use super::notes::list;
use crate::found::{Found, refused};
use crate::interval_regret::{self, AssignmentSearch};
use crate::problem::{Data, Problem, RecoveryJob, RegretJob};
use crate::recovery::{self, Choices, Layout};
use crate::tolerances::SUM_ROUNDING;

const METHOD: &str = "Hungarian method";

/// An instance whose structure is an assignment.
pub(crate) struct AssignmentProblem<'a> {
    instance: &'a Instance,
    shape: &'a Assignment,
    forbidden: Vec<usize>,
}

impl<'a> AssignmentProblem<'a> {
    pub(crate) fn new(instance: &'a Instance, shape: &'a Assignment) -> Self {
        let forbidden = instance.variables().iter().positions(|pair| pair.upper == 0.0).collect();
        Self { instance, shape, forbidden }
    }

    pub(crate) fn regret_search(&self) -> AssignmentSearch<'_> {
        let (rows, columns) = (self.shape.rows(), self.shape.columns());
        AssignmentSearch { rows, columns, forbidden: &self.forbidden }
    }

    /// The costs, with +∞ for each forbidden pair.
    fn masked<'c>(&self, costs: &'c [f64]) -> Cow<'c, [f64]> {
        let mut costs = Cow::from(costs);
        for &pair in &self.forbidden {
            costs.to_mut()[pair] = f64::INFINITY;
        }
        costs
    }

    /// The (row, column) pair of a slot and an option. The slots are the shorter side.
    fn pair(&self, slot: usize, option: usize) -> (usize, usize) {
        if self.shape.rows() <= self.shape.columns() { (slot, option) } else { (option, slot) }
    }

    /// For a search that was stopped: a greedy plan if that works out, and the least conceivable cost.
    fn in_haste(&self, costs: &[f64]) -> (Option<Plan>, Option<f64>) {
        let (rows, columns) = (self.shape.rows(), self.shape.columns());
        let mut free = (0..rows.max(columns)).collect_vec();
        let (mut ones, mut bound) = (Vec::new(), 0.0);
        for slot in 0..rows.min(columns) {
            let variable = |option: usize| {
                let (row, column) = self.pair(slot, option);
                row * columns + column
            };
            let cost = |option: usize| costs[variable(option)];
            bound += (0..rows.max(columns)).map(cost).fold(f64::INFINITY, f64::min);
            let cheapest = free.iter().position_min_by(|a, b| cost(**a).total_cmp(&cost(**b)));
            ones.extend(cheapest.map(|place| variable(free.swap_remove(place))));
        }
        let allowed = ones.iter().all(|&pair| costs[pair].is_finite());
        (allowed.then(|| Plan::from_ones(costs.len(), ones)), bound.is_finite().then_some(bound))
    }

    fn explain(&self, shortage: &Shortage) -> String {
        let rows = ("row", shortage.rows.iter().map(|&i| self.shape.row_name(i)).collect_vec());
        let columns = shortage.columns.iter().map(|&j| self.shape.column_name(j));
        let columns = ("column", columns.collect_vec());
        let ((noun, many), (partner, few)) =
            if rows.1.len() > columns.1.len() { (rows, columns) } else { (columns, rows) };
        match few.len() {
            0 => format!("every {partner} is forbidden to {}", list(&many)),
            count => format!(
                "{} {noun}s ({}) compete for {count} {partner}{} ({})",
                many.len(),
                list(&many),
                if count == 1 { "" } else { "s" },
                list(&few)
            ),
        }
    }
}

impl Problem for AssignmentProblem<'_> {
    fn instance(&self) -> &Instance {
        self.instance
    }

    fn floors(&self, data: &Data, limits: &Limits) -> Option<Vec<f64>> {
        let (costs, rows, columns) =
            (self.masked(data.costs), self.shape.rows(), self.shape.columns());
        let problem = robopt_subsolvers::Assignment::new(&costs, rows, columns).ok()?;
        let matching = problem.solve_until(|_| limits.reached(0).is_some()).ok()?;
        let prices = || matching.row_prices.iter().chain(&matching.column_prices);
        let reduced = |pair: usize| {
            costs[pair]
                - matching.row_prices[pair / columns]
                - matching.column_prices[pair % columns]
        };
        // Rounding can leave reduced costs slightly negative, and every pair of a plan may be so.
        let deficit = (0..costs.len()).map(reduced).fold(0.0, f64::min) * rows.min(columns) as f64;
        let least = prices().sum::<f64>() + deficit
            - SUM_ROUNDING * prices().map(|price| price.abs()).sum::<f64>();
        Some((0..costs.len()).map(|pair| least + reduced(pair)).collect())
    }

    fn suits_dense_search(&self) -> bool {
        true
    }

    fn minimise(&self, data: &Data, limits: &Limits) -> Result<Found, Error> {
        let costs = self.masked(data.costs);
        let (rows, columns) = (self.shape.rows(), self.shape.columns());
        let problem = robopt_subsolvers::Assignment::new(&costs, rows, columns).map_err(refused)?;
        let mut stop = None;
        let result = problem.solve_until(|work| {
            stop = limits.reached(work);
            stop.is_some()
        });
        let mut found = Found::new(stop.unwrap_or(Stop::Proof), None, None, METHOD);
        match result {
            Ok(matching) => {
                found.plan = Some(self.shape.plan(&matching.columns));
                found.bound = Some(matching.cost);
            }
            Err(Unmatched::Infeasible(shortage)) => found.notes.push(self.explain(&shortage)),
            Err(_) => (found.plan, found.bound) = self.in_haste(&costs),
        }
        Ok(found)
    }

    fn recover(
        &self,
        data: &Data,
        plan: &Plan,
        changes: usize,
        limits: &Limits,
    ) -> Result<Found, Error> {
        let costs = self.masked(data.costs);
        let (rows, columns) = (self.shape.rows(), self.shape.columns());
        let problem = robopt_subsolvers::Assignment::new(&costs, rows, columns).map_err(refused)?;
        let pairs = plan.support().map(|pair| (pair / columns, pair % columns)).collect_vec();
        Ok(recovered(
            |stop| problem.recover(&pairs, changes, stop),
            |matching| self.shape.plan(&matching),
            "Hungarian method with a price on changes",
            limits,
        ))
    }

    fn least_regret(&self, job: &RegretJob, limits: &Limits) -> Result<Option<Found>, Error> {
        interval_regret::solve(self, &self.regret_search(), job, limits).map(Some)
    }

    fn best_recoverable(&self, job: &RecoveryJob, limits: &Limits) -> Result<Option<Found>, Error> {
        recovery::solve(self, job, limits).map(Some)
    }

    fn is_frozen_by(&self, changes: usize) -> bool {
        self.layout().is_frozen_by(changes)
    }

    fn flips_per_change(&self) -> usize {
        2
    }
}

impl Choices for AssignmentProblem<'_> {
    fn layout(&self) -> Layout<'_> {
        let (rows, columns) = (self.shape.rows(), self.shape.columns());
        let cells = (0..rows.min(columns)).cartesian_product(0..rows.max(columns));
        let pairs = cells.map(|(slot, option)| self.pair(slot, option));
        Layout {
            instance: self.instance,
            quotas: vec![(usize::from(rows == columns), 1); rows.max(columns)],
            variables: pairs.map(|(row, column)| Some(row * columns + column)).collect(),
            load: None,
        }
    }

    fn recovered_cost(
        &self,
        scenario: usize,
        choice: &[usize],
        changes: usize,
        stop: &mut dyn FnMut(&Progress) -> bool,
    ) -> Progress {
        let values = self.instance.objective().scenario(scenario);
        let costs: Cow<[f64]> = match self.instance.sense() {
            Sense::Min => values.into(),
            Sense::Max => values.iter().map(|value| -value).collect(),
        };
        let costs = self.masked(&costs);
        let pairs = choice.iter().enumerate().map(|(slot, &option)| self.pair(slot, option));
        let problem =
            robopt_subsolvers::Assignment::new(&costs, self.shape.rows(), self.shape.columns());
        problem
            .expect("an instance's costs are in range")
            .recover(&pairs.collect_vec(), changes, stop)
            .progress
    }
}

#[cfg(test)]
mod tests {
    use robopt_model::Coefficients;

    use super::*;

    fn minimise(side: usize, forbidden: &[(usize, usize)], limits: &Limits) -> (Instance, Found) {
        let costs = (0..side * side).map(|k| (k / side * (k % side)) as f64).collect_vec();
        let (shape, certain) = (Assignment::new(side, side), Coefficients::certain(costs.clone()));
        let instance =
            Instance::assignment(shape.clone(), Sense::Min, certain.unwrap(), forbidden).unwrap();
        let found = AssignmentProblem::new(&instance, &shape)
            .minimise(&Data { costs: &costs, rows: vec![] }, limits);
        (instance, found.unwrap())
    }

    #[test]
    fn infeasibility_names_the_rows_that_compete() {
        let (_, found) = minimise(3, &[(0, 1), (0, 2), (2, 1), (2, 2)], &Limits::default());
        assert_eq!(found.notes, ["2 rows (`row 0`, `row 2`) compete for 1 column (`column 0`)"]);
    }

    #[test]
    fn a_stopped_search_has_a_plan_and_a_true_bound() {
        let (instance, found) = minimise(300, &[], &Limits::default().with_work(1));
        assert_eq!(found.stop, Stop::WorkLimit);
        assert_eq!(instance.certain_violation(&found.plan.unwrap()), None);
        assert!(found.bound.unwrap() <= minimise(300, &[], &Limits::default()).1.bound.unwrap());
    }
}
