//! Finds the ideal curve by branching on which scenarios count.
//!
//! The least m-th best cost is the least strict optimum over any m scenarios. A node keeps some
//! scenarios and drops others, and the strict optimum over those that it keeps is its bound. It
//! branches on the open scenario that is worst for that plan. This takes no big-M rows, so it serves
//! variables without bounds too. With N scenarios it solves at most 2ᴺ subsets.

use std::collections::HashMap;

use itertools::Itertools;
use robopt_methods::{Found, Halt};
use robopt_model::{Error, Limits, Stop};
use robopt_search::{Program, Shape};

use super::ideal::{IdealCurve, Rank};
use crate::concepts::greatest;
use crate::concepts::guarded::mixture;
use crate::context::{Context, Method, Values};
use crate::dense_rows::{constrain, search_from};
use crate::min_max::MinMax;
use crate::optima::Optimum;

/// The work of the first try at a subset, which mostly settles whether it can matter.
const FIRST_TRY: u64 = 4_000;
/// The work that a solve for known data is counted as, by a problem's own solver and by CBC.
const SOLVE_WORK: [u64; 2] = [200, 5_000];
/// A subset with more coefficients needs the help that a whole solve brings to the dense search.
const MOST_DENSE_ENTRIES: usize = 30_000;
/// The most costs that are remembered.
const MOST_REMEMBERED: usize = 10_000_000;

/// Improves every rank of `curve` that is open, and proves it as far as the limits allow.
pub(super) fn prove(
    context: &Context,
    curve: &mut IdealCurve,
    limits: &Limits,
) -> Result<(), Halt> {
    let count = curve.ranks.len();
    let mut search = Search { context, curve, limits, work: 0, solved: HashMap::new() };
    // The worst rank comes first, as it is the strict optimum and takes one solve.
    let ranks = || [count - 1].into_iter().chain(0..count - 1);
    ranks().try_for_each(|rank| search.descend(rank))?;
    // A first pass, with one short try at each subset, gives every rank a close bound.
    ranks().try_for_each(|rank| search.branch(rank, false))?;
    ranks().try_for_each(|rank| search.branch(rank, true))
}

struct Search<'a> {
    context: &'a Context<'a>,
    curve: &'a mut IdealCurve,
    limits: &'a Limits,
    work: u64,
    solved: HashMap<Vec<usize>, Solved>,
}

/// What is known of the strict optimum over a subset.
#[derive(Clone)]
struct Solved {
    bound: f64,
    /// The cost of a good plan for it in every scenario.
    costs: Vec<f64>,
    /// The work of the last try, if that was cut short; 0 before the first.
    tried: Option<u64>,
}

impl Search<'_> {
    fn spend(&mut self, work: u64) -> Result<(), Halt> {
        let stop = self.limits.reached(self.work);
        self.work += work;
        stop.map_or(Ok(()), |stop| Err(Halt::Stopped(stop)))
    }

    /// Solves for the scenarios that suit a rank's best plan most, for as long as that gains.
    fn descend(&mut self, rank: usize) -> Result<(), Halt> {
        let mut before = f64::INFINITY;
        while !self.curve.ranks[rank].is_proven() && self.curve.ranks[rank].optimum.cost < before {
            before = self.curve.ranks[rank].optimum.cost;
            let costs = self.context.scenario_costs(&self.curve.ranks[rank].plan);
            let best =
                (0..costs.len()).k_smallest_by(rank + 1, |&a, &b| costs[a].total_cmp(&costs[b]));
            self.solve(&best.sorted().collect_vec(), rank, false)?;
        }
        Ok(())
    }

    fn branch(&mut self, rank: usize, exactly: bool) -> Result<(), Halt> {
        let count = self.curve.ranks.len();
        let mut open = vec![(Vec::new(), Vec::new())];
        let mut least = f64::INFINITY;
        while let Some((mut kept, dropped)) = open.pop() {
            if self.curve.ranks[rank].is_proven() {
                return Ok(());
            }
            if dropped.len() + rank + 1 == count {
                kept = (0..count).filter(|k| !dropped.contains(k)).collect();
            }
            let is_leaf = kept.len() == rank + 1;
            let solved = self.solve(&kept, rank, is_leaf && exactly)?;
            if is_leaf || solved.bound >= self.curve.ranks[rank].cutoff {
                least = least.min(solved.bound);
                continue;
            }
            let undecided = (0..count).filter(|k| !kept.contains(k) && !dropped.contains(k));
            let worst = undecided.max_by(|&a, &b| solved.costs[a].total_cmp(&solved.costs[b]));
            let worst = worst.expect("a node that is no leaf has open scenarios");
            let with_worst = |set: &[usize]| set.iter().copied().merge([worst]).collect_vec();
            open.push((with_worst(&kept), dropped.clone()));
            open.push((kept, with_worst(&dropped)));
        }
        self.curve.raise(rank, least);
        Ok(())
    }

    /// Bounds a subset, `exactly` or by one try, unless it cannot lower the curve at `rank`.
    fn solve(&mut self, kept: &[usize], rank: usize, exactly: bool) -> Result<Solved, Halt> {
        self.spend(1 + self.curve.ranks.len() as u64 / 20)?;
        let mut solved = match self.solved.remove(kept) {
            Some(solved) => solved,
            None => self.estimate(kept, rank)?,
        };
        while let Some(tried) = solved.tried.filter(|&tried| tried == 0 || exactly)
            && solved.bound < self.curve.ranks[rank].cutoff
        {
            let work = FIRST_TRY.max(tried.saturating_mul(8));
            let work = work.min(self.limits.work().unwrap_or(u64::MAX));
            self.spend(work)?;
            let found = self.search(kept, rank, &self.limits.clone().with_work(work))?;
            solved.bound = solved.bound.max(found.bound.unwrap_or(f64::NEG_INFINITY));
            solved.tried = match (found.stop, &found.plan) {
                (Stop::Proof, Some(_)) | (Stop::Numerical, _) => None,
                // It may yet matter to a rank with a higher cutoff.
                (Stop::Proof, None) => Some(tried),
                _ => Some(work),
            };
            if let Some(plan) = found.plan {
                solved.costs = self.curve.offer(self.context, plan);
            }
        }
        if self.solved.len() * self.curve.ranks.len() > MOST_REMEMBERED {
            self.solved.clear();
        }
        self.solved.insert(kept.to_vec(), solved.clone());
        Ok(solved)
    }

    /// Searches for the strict optimum over a subset. The dense search looks below the cutoff alone.
    fn search(&self, kept: &[usize], rank: usize, limits: &Limits) -> Result<Found, Error> {
        let (context, Rank { plan, cutoff, .. }) = (self.context, &self.curve.ranks[rank]);
        let all = MinMax::strict(context).lines;
        let lines = kept.iter().map(|&k| all[k]).collect_vec();
        if context.method == Method::Auto
            && context.problem.suits_dense_search()
            && kept.len() * plan.values().len() <= MOST_DENSE_ENTRIES
        {
            let (forms, shifts) = lines.iter().map(|line| (line.values, line.shift)).unzip();
            let shape = Shape::Largest { shifts, scales: vec![1.0; kept.len()] };
            let mut program = Program::new(context.instance.sense(), forms, shape)?;
            constrain(&mut program, &*context.problem)?;
            program.set_cutoff(*cutoff);
            return Ok(search_from(&program, None, context.seed, limits));
        }
        let outcome = greatest::minimise(MinMax { context, lines }, &[(**plan).clone()], limits)?;
        let plan = outcome.solution.map(|solution| solution.plan);
        let stop = if plan.is_some() { outcome.stop } else { Stop::Numerical };
        Ok(Found::new(stop, plan, outcome.bound, "the strict counterpart"))
    }

    /// A first bound, from the subset's own subsets and from the optimum of its mean.
    fn estimate(&mut self, kept: &[usize], rank: usize) -> Result<Solved, Halt> {
        let context = self.context;
        let without = |k: &usize| kept.iter().copied().filter(|other| other != k).collect_vec();
        let parts = kept.iter().filter_map(|k| Some(self.solved.get(&without(k))?.bound));
        let bounds = parts.chain(kept.iter().map(|&k| self.curve.optima[k]));
        let mut solved = Solved {
            bound: bounds.fold(f64::NEG_INFINITY, f64::max),
            costs: context.scenario_costs(&self.curve.ranks[rank].plan),
            tried: (!kept.is_empty()).then_some(0),
        };
        if !kept.is_empty() && solved.bound < self.curve.ranks[rank].cutoff {
            self.spend(SOLVE_WORK[usize::from(!context.problem.solves_cheaply())])?;
            let (objective, weight) = (context.instance.objective(), 1.0 / kept.len() as f64);
            let mean = mixture(kept.iter().map(|&k| (weight, objective.scenario(k))));
            let values = Values::with_objective(context.instance, mean);
            let found = context.minimise(&values, &context.problem.quick(self.limits))?;
            solved.bound = solved.bound.max(Optimum::of(context, &values, &found).bound);
            if let Some(plan) = found.plan {
                solved.costs = self.curve.offer(context, plan);
            }
        }
        Ok(solved)
    }
}
