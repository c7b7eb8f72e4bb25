//! The way in: chooses between the whole search and, for a large program, a search of its core.

use std::time::Instant;

use robopt_model::{Limits, Outcome, Plan, Solution, Stop};

use crate::annealing::Annealer;
use crate::objective::Objective;
use crate::program::Program;
use crate::scheduler::{Ending, Start, search};
use crate::subgradient::{Oracle, Subgradient};

/// The most rows times variables in a tableau, which then takes 40 MB.
const MOST_ENTRIES: usize = 5_000_000;
/// With fewer variables than this, the search finds a start sooner than the oracle does.
const FEWEST_FOR_ORACLE: usize = 1500;
/// The size of a core, for each variable that is 1 in a plan.
const CORE_PER_ONE: usize = 10;
/// The work spent on a program that cannot be proven, if the caller sets no limit on it.
const LONGEST_ANNEALING: u64 = 1 << 27;

/// What is known before a search starts.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Hints<'a> {
    /// Plans to beat. Those that are not feasible are ignored.
    pub plans: Vec<Plan>,
    /// A value that no plan is below. It is trusted.
    pub bound: Option<f64>,
    /// A quick solver for one cost. Large programs get their start and their bound from it.
    pub oracle: Option<&'a dyn Oracle>,
    /// The seed of the heuristics.
    pub seed: u64,
}

impl Program<'_> {
    /// Finds the best plan and proves it, or the best plan and bound that the limits allow.
    ///
    /// A program with more than five million rows times variables gets no tableau of its own. Its
    /// bound comes from the oracle, and its plans from a search among the variables that the oracle
    /// favours, or from annealing.
    pub fn minimise(&self, hints: &Hints, limits: &Limits) -> Outcome {
        let started = Instant::now();
        let plans = hints.plans.iter().filter(|plan| plan.values().len() == self.variables());
        let plans = plans
            .map(|plan| plan.support().map(|j| j as u32).collect())
            .chain([Vec::new()])
            .collect();
        let mut start = Start {
            plans,
            bound: hints.bound.unwrap_or(f64::NEG_INFINITY),
            seed: hints.seed,
            work: 0,
        };
        let free = self.free().count();
        let is_large = free > self.most_free_variables();
        let mut floors = None;
        if let Some(oracle) = hints.oracle.filter(|_| is_large || free >= FEWEST_FOR_ORACLE) {
            let mut subgradient =
                Subgradient::run(self, oracle, &limits.share(if is_large { 0.25 } else { 0.1 }));
            floors = (is_large && !self.has_many_rows()).then(|| subgradient.floors()).flatten();
            start.plans.append(&mut subgradient.plans);
            (start.bound, start.work) = (start.bound.max(subgradient.bound), subgradient.work);
        }
        let ending = match floors {
            Some(floors) => self.search_core(&floors, start, limits),
            None if is_large => self.anneal(start, limits),
            None => search(self, start, limits),
        };
        let solution = ending.ones.map(|ones| {
            let plan = Plan::from_ones(self.variables(), ones.iter().map(|&j| j as usize));
            Solution::new(plan, self.value(&ones), None)
        });
        let bound = match (&solution, ending.stop) {
            (Some(solution), Stop::Proof) => solution.value,
            (Some(solution), _) => ending.bound.min(solution.value),
            (None, _) => ending.bound,
        };
        let mut outcome = Outcome::new(
            ending.stop,
            solution,
            bound.is_finite().then_some(bound),
            "dense branch and bound",
        );
        if is_large && ending.stop != Stop::Proof {
            let note = "the instance is too large to search whole: the plan and the bound rest on a Lagrangian relaxation and a partial search";
            outcome.notes.push(note.into());
        }
        outcome.seconds = started.elapsed().as_secs_f64();
        outcome
    }

    fn most_free_variables(&self) -> usize {
        let cone_rows: usize = self.cones.iter().map(|cone| cone.forms.len()).sum();
        MOST_ENTRIES
            / (self.objective_rows() + cone_rows + self.constraints.len()).next_multiple_of(8)
    }

    /// Searches among the variables with the lowest floors. The others' floors bound the rest.
    fn search_core(&self, floors: &[f64], start: Start, limits: &Limits) -> Ending {
        let best = self.best_of(&start.plans).unwrap_or_default();
        let outside =
            |j: &usize| self.fixed[*j].is_none() && best.binary_search(&(*j as u32)).is_err();
        let mut ranked: Vec<usize> = (0..self.variables()).filter(outside).collect();
        ranked.sort_by(|&a, &b| floors[a].total_cmp(&floors[b]));
        let size = (CORE_PER_ONE * best.len())
            .max(100)
            .min(self.most_free_variables() / 2)
            .min(ranked.len());
        let mut core = self.clone();
        ranked[size..].iter().for_each(|&j| core.fix(j, false));
        let known = start.bound;
        let ending = search(&core, start, limits);
        let beyond = ranked.get(size).map_or(f64::INFINITY, |&j| floors[j].max(known));
        let objective = Objective::new(self);
        let beyond = objective.round_up(beyond);
        let value = ending
            .ones
            .as_ref()
            .map_or(f64::INFINITY, |ones| objective.value(&mut self.values(ones)));
        let stop = if ending.stop == Stop::Proof && beyond < value {
            Stop::WorkLimit
        } else {
            ending.stop
        };
        Ending { stop, bound: ending.bound.min(beyond), ..ending }
    }

    fn anneal(&self, start: Start, limits: &Limits) -> Ending {
        let limits = limits
            .clone()
            .with_work(limits.work().unwrap_or(LONGEST_ANNEALING).saturating_sub(start.work));
        let mut ones = self.best_of(&start.plans);
        if let Some(ones) = ones.as_mut().filter(|_| limits.reached(0).is_none()) {
            Annealer::new(self, start.seed).improve_until(ones, &limits);
        }
        Ending { stop: limits.reached(0).unwrap_or(Stop::WorkLimit), ones, bound: start.bound }
    }

    fn best_of(&self, plans: &[Vec<u32>]) -> Option<Vec<u32>> {
        let mut ranked: Vec<_> = plans.iter().map(|ones| (self.value(ones), ones)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, ones)| ones).find(|ones| self.admits(ones)).cloned()
    }
}
