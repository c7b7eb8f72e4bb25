//! A chance constraint on binary variables, by depth-first search under the quantile bound (Song,
//! Luedtke and Küçükyavuz 2014).
//!
//! A scenario is *lost* at a node if no plan below the node both meets it and beats the target. A
//! node is pruned once more than the allowed probability is lost. The search needs no indicators, and
//! a node takes one pass over the scenarios, so it suits long histories. Where items are nearly alike,
//! its bound is weaker than that of a linear relaxation.

mod job;
mod surrogates;

use robopt_internals::CommonStep;
use robopt_internals::lanes::{Lanes, vectorised};
use robopt_model::{Limits, Plan, Stop};

pub use self::job::{ChanceJob, Inequality};
use self::surrogates::Surrogates;
use crate::found::Found;
use crate::tolerances::SAME_VALUE;

const METHOD: &str = "search under the quantile bound";
/// The most rows times variables, which then take 64 MB.
const MOST_ENTRIES: usize = 4_000_000;
/// The vectors of a node that take a unit of work, and what a node costs apart from them.
const VECTORS_PER_WORK: u64 = 600;
const NODE_VECTORS: u64 = 15;
/// The nodes between two looks at the limits.
const NODES_PER_LOOK: u64 = 256;
/// The share of the gap by which each target lies above the bound.
const DEEPENING: f64 = 0.3;

/// A search that can be run several times, each from the plan and the bound that it has so far.
pub struct ChanceSearch<'a> {
    job: &'a ChanceJob<'a>,
    rows: Surrogates,
    /// The slack of each row, at each depth of the present node.
    slacks: Vec<Lanes>,
    /// The least amount by which one plan can beat another, if the costs have a step.
    step: Option<f64>,
    best: Option<(f64, Plan)>,
    bound: f64,
    vectors: u64,
}

impl<'a> ChanceSearch<'a> {
    /// The search for `job`, unless the job is too large.
    pub fn new(job: &'a ChanceJob<'a>, limits: &Limits) -> Option<Self> {
        let uncertain: usize = job.scenarios.iter().map(|(_, rows)| rows.len() + 1).sum();
        if (uncertain + job.certain.len()) * (job.costs.len() + 1) > MOST_ENTRIES {
            return None;
        }
        let rows = Surrogates::new(job, limits)?;
        let slacks = rows.slacks.repeat(rows.order.len() + 1);
        let step = CommonStep::of(job.costs.iter().copied()).map(CommonStep::step);
        Some(Self { job, bound: rows.bound, rows, slacks, step, best: None, vectors: 0 })
    }

    /// Searches for a plan that beats `start`, which must be feasible.
    ///
    /// Half of the work goes to a plain search, which finds good plans. The rest goes to targets
    /// that rise from the bound (iterative deepening: Korf 1985). Each that no plan meets is a bound.
    pub fn run(&mut self, start: Option<&Plan>, limits: &Limits) -> Found {
        if let Some(plan) = start {
            self.keep(plan.clone());
        }
        self.vectors = 0;
        let mut stop = self.descend(f64::INFINITY, &limits.share(0.5));
        while stop != Stop::Proof && self.bound <= self.cutoff() && self.best.is_some() {
            // Near the end, each target that crept up would cost as much as the proof.
            let gap = self.cutoff() - self.bound;
            let is_near =
                gap <= DEEPENING * (self.bound - self.rows.bound) + SAME_VALUE * self.bound.abs();
            let target = if is_near { f64::INFINITY } else { self.bound + DEEPENING * gap };
            stop = self.descend(target, limits);
            if stop != Stop::Proof {
                break;
            }
            if target < self.cutoff() {
                (self.bound, stop) = (target, Stop::WorkLimit);
            }
        }
        let (value, plan) = self.best.clone().unzip();
        match stop == Stop::Proof || self.bound > self.cutoff() {
            true => Found::new(Stop::Proof, plan, value, METHOD),
            false => Found::new(stop, plan, Some(self.bound), METHOD),
        }
    }

    fn keep(&mut self, plan: Plan) {
        let cost = robopt_uncertainty::dot(&self.job.costs, plan.values());
        if self.best.as_ref().is_none_or(|best| cost < best.0) {
            self.best = Some((cost, plan));
        }
    }

    /// The most that a better plan can cost.
    fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(cost, _)| {
            cost - self.step.map_or(SAME_VALUE * cost.abs(), |step| 0.5 * step)
        })
    }

    /// Finds the best plan that costs at most `target`. A proof says that none was missed.
    fn descend(&mut self, target: f64, limits: &Limits) -> Stop {
        let (width, count) = (self.rows.slacks.len(), self.rows.order.len());
        let mut cutoff = target.min(self.cutoff());
        // For each depth, whether its variable has left its preferred value.
        let (mut flipped, mut nodes) = (Vec::with_capacity(count), 0);
        let mut is_open = self.rows.is_open(&self.slacks[..width], cutoff);
        loop {
            if is_open && flipped.len() == count {
                let plan = self.rows.plan(&flipped);
                self.vectors += (count * width) as u64;
                if (self.job.admits)(&plan) {
                    self.keep(plan);
                    cutoff = target.min(self.cutoff());
                }
                is_open = false;
            }
            if is_open {
                flipped.push(false);
            } else {
                let Some(depth) = flipped.iter().rposition(|flipped| !flipped) else {
                    return Stop::Proof;
                };
                flipped.truncate(depth);
                flipped.push(true);
            }
            let depth = flipped.len() - 1;
            let (parent, child) = self.slacks[depth * width..][..2 * width].split_at_mut(width);
            is_open = step(&self.rows, depth, flipped[depth], parent, child, cutoff);
            (self.vectors, nodes) = (self.vectors + width as u64 + NODE_VECTORS, nodes + 1);
            if nodes % NODES_PER_LOOK == 0
                && let Some(stop) = limits.reached(self.vectors / VECTORS_PER_WORK)
            {
                return stop;
            }
        }
    }
}

vectorised! {
    fn step(rows: &Surrogates, depth: usize, flipped: bool, parent: &[Lanes], child: &mut [Lanes], cutoff: f64) -> bool {
        let sign = if rows.order[depth].1 == flipped { -1.0 } else { 1.0 };
        for ((slack, &before), &factor) in child.iter_mut().zip(parent).zip(rows.column(depth)) {
            *slack = before - (factor * sign).max(Lanes::ZERO);
        }
        rows.is_open(child, cutoff)
    }
}
