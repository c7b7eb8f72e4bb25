//! The knapsack problem, solved by dynamic programming.

use robopt_model::{Error, Instance, Knapsack, Limits, Plan, Stop};
use robopt_subsolvers::Progress;
use robopt_uncertainty::dot;

use super::kernel::recovered;
use crate::found::{Found, refused};
use crate::interval_regret::{self, KnapsackSearch};
use crate::problem::{Data, Problem, RecoveryJob, RegretJob};
use crate::recovery::{self, Choices, Layout};

const METHOD: &str = "knapsack dynamic programme";

/// An instance whose structure is a knapsack.
pub(crate) struct KnapsackProblem<'a> {
    instance: &'a Instance,
    shape: &'a Knapsack,
}

impl<'a> KnapsackProblem<'a> {
    pub(crate) fn new(instance: &'a Instance, shape: &'a Knapsack) -> Self {
        Self { instance, shape }
    }

    pub(crate) fn regret_search(&self) -> KnapsackSearch<'_> {
        let weights = self.instance.rows()[0].coefficients().nominal();
        KnapsackSearch { weights, room: self.shape.room() }
    }

    /// The weights, and the greatest load that fits.
    fn load<'d>(&'d self, data: &'d Data) -> (&'d [f64], f64) {
        match data.rows.first() {
            Some(row) => (row.values, self.shape.room() - row.margin),
            None => (self.instance.rows()[0].coefficients().nominal(), self.shape.room()),
        }
    }
}

impl Problem for KnapsackProblem<'_> {
    fn instance(&self) -> &Instance {
        self.instance
    }

    fn best_recoverable(&self, job: &RecoveryJob, limits: &Limits) -> Result<Option<Found>, Error> {
        recovery::solve(self, job, limits).map(Some)
    }

    fn is_frozen_by(&self, changes: usize) -> bool {
        self.layout().is_frozen_by(changes)
    }

    fn suits_dense_search(&self) -> bool {
        true
    }

    fn minimise(&self, data: &Data, limits: &Limits) -> Result<Found, Error> {
        self.minimise_below(data, f64::INFINITY, limits)
    }

    fn minimise_below(&self, data: &Data, cutoff: f64, limits: &Limits) -> Result<Found, Error> {
        let (weights, room) = self.load(data);
        // The solver sums exactly, and the plan is judged by a sum that rounds. Where the two
        // disagree on a load, the capacity gives way by that much.
        let mut allowance = 0.0;
        loop {
            let found = pack(data.costs, weights, room - allowance, cutoff, limits)?;
            let load = found.plan.as_ref().map_or(room, |plan| dot(weights, plan.values()));
            if load <= room {
                return Ok(found);
            }
            allowance = 2.0 * (load - room).max(allowance);
        }
    }

    fn least_regret(&self, job: &RegretJob, limits: &Limits) -> Result<Option<Found>, Error> {
        interval_regret::solve(self, &self.regret_search(), job, limits).map(Some)
    }

    fn recover(
        &self,
        data: &Data,
        plan: &Plan,
        changes: usize,
        limits: &Limits,
    ) -> Result<Found, Error> {
        let (weights, room) = self.load(data);
        let profits: Vec<f64> = data.costs.iter().map(|cost| -cost).collect();
        let problem = robopt_subsolvers::Knapsack::new(&profits, weights, room).map_err(refused)?;
        let packed: Vec<bool> = plan.values().iter().map(|&x| x != 0.0).collect();
        Ok(recovered(
            |stop| problem.recover(&packed, changes, stop),
            |packed| Plan::new(packed.into_iter().map(f64::from).collect()),
            METHOD,
            limits,
        ))
    }
}

impl Choices for KnapsackProblem<'_> {
    fn layout(&self) -> Layout<'_> {
        let items = self.instance.variables().len();
        Layout {
            instance: self.instance,
            quotas: vec![(0, items); 2],
            variables: (0..items).flat_map(|item| [None, Some(item)]).collect(),
            load: Some((self.instance.rows()[0].coefficients(), self.shape.room())),
        }
    }

    fn recovered_cost(
        &self,
        scenario: usize,
        choice: &[usize],
        changes: usize,
        stop: &mut dyn FnMut(&Progress) -> bool,
    ) -> Progress {
        let profits = self.instance.objective().scenario(scenario);
        let weights = self.instance.rows()[0].coefficients().scenario(scenario);
        let packed: Vec<bool> = choice.iter().map(|&option| option == 1).collect();
        let problem = robopt_subsolvers::Knapsack::new(profits, weights, self.shape.room());
        problem.expect("an instance's data are in range").recover(&packed, changes, stop).progress
    }
}

/// The cheapest packing. An item of negative weight starts packed, and the choice is to remove it.
fn pack(
    costs: &[f64],
    weights: &[f64],
    room: f64,
    cutoff: f64,
    limits: &Limits,
) -> Result<Found, Error> {
    let mut values: Vec<f64> = weights.iter().map(|&weight| f64::from(weight < 0.0)).collect();
    let (base, room) = (dot(costs, &values), room - dot(weights, &values));
    if room < 0.0 {
        return Ok(Found::new(Stop::Proof, None, None, METHOD));
    }
    let profits: Vec<f64> = costs.iter().zip(&values).map(|(c, x)| c * (2.0 * x - 1.0)).collect();
    let weights: Vec<f64> = weights.iter().map(|weight| weight.abs()).collect();
    let problem = robopt_subsolvers::Knapsack::new(&profits, &weights, room).map_err(refused)?;
    let mut stop = None;
    let packing = problem.with_cutoff(base - cutoff).solve_until(|work| {
        stop = stop.or_else(|| limits.reached(work));
        stop.is_some()
    });
    for item in packing.items {
        values[item] = 1.0 - values[item];
    }
    let stop = stop.filter(|_| !packing.proven).unwrap_or(Stop::Proof);
    Ok(Found::new(stop, Some(Plan::new(values)), Some(base - packing.bound), METHOD))
}
