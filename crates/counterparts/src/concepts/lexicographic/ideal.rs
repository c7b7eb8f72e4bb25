//! The ideal curve: for each rank, the least cost that any one plan has there among its sorted costs.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use robopt_methods::Halt;
use robopt_methods::measure::Visitor;
use robopt_model::{Limits, Plan, Stop};

use crate::context::{Context, Values, at_least};
use crate::optima::Optimum;
use crate::tolerances::{CONTINUOUS_TIE, DISCRETE_SLACK};

/// What is known of the curve.
pub(super) struct IdealCurve {
    /// From the rank of a plan's best scenario to that of its worst.
    pub(super) ranks: Vec<Rank>,
    /// A bound on each scenario's least cost.
    pub(super) optima: Vec<f64>,
    /// The work and the time that the search was allowed.
    allowance: (Option<u64>, Option<Duration>),
}

pub(super) struct Rank {
    pub(super) plan: Arc<Plan>,
    pub(super) optimum: Optimum,
    /// The cost that a plan must stay below to count as better.
    pub(super) cutoff: f64,
}

impl Rank {
    pub(super) fn is_proven(&self) -> bool {
        self.optimum.stop == Stop::Proof
    }
}

impl IdealCurve {
    /// The curve of the nominal plan, above that of the scenarios' own optima.
    pub(super) fn start(context: &Context, limits: &Limits) -> Result<Self, Halt> {
        let allowance = (limits.work(), limits.time_left());
        let optima = context.finite_optima(limits)?.iter().map(|it| it.bound).collect_vec();
        let mut found = context.minimise(&Values::nominal(context.instance), &at_least(limits))?;
        if found.plan.is_none() {
            found = context.minimise(&Values::listed(context.instance, 0), &at_least(limits))?;
        }
        let plan = Arc::new(found.plan.ok_or(Halt::Stopped(found.stop))?);
        let ranks = optima.iter().copied().sorted_by(f64::total_cmp).map(|bound| Rank {
            plan: plan.clone(),
            optimum: Optimum { cost: f64::INFINITY, bound, stop: Stop::WorkLimit },
            cutoff: f64::INFINITY,
        });
        let mut curve = Self { ranks: ranks.collect(), optima, allowance };
        curve.offer(context, (*plan).clone());
        Ok(curve)
    }

    /// Lowers the curve wherever `plan` is below it, and returns the plan's cost in each scenario.
    pub(super) fn offer(&mut self, context: &Context, plan: Plan) -> Vec<f64> {
        let (costs, plan) = (context.scenario_costs(&plan), Arc::new(plan));
        let tie = if context.is_discrete() { DISCRETE_SLACK } else { CONTINUOUS_TIE };
        let order = (0..costs.len()).sorted_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        for (rank, k) in self.ranks.iter_mut().zip(order) {
            if costs[k] < rank.optimum.cost {
                let size = context.size(context.instance.objective().scenario(k), &plan);
                (rank.plan, rank.optimum.cost) = (plan.clone(), costs[k]);
                rank.cutoff = costs[k] - tie * size;
            }
        }
        self.raise(0, f64::NEG_INFINITY);
        costs
    }

    /// Records that no plan costs less than `bound` at a rank, and so at any worse rank.
    pub(super) fn raise(&mut self, first: usize, bound: f64) {
        for Rank { optimum, cutoff, .. } in &mut self.ranks[first..] {
            optimum.bound = optimum.bound.max(bound);
            if optimum.bound >= *cutoff {
                (optimum.bound, optimum.stop) = (optimum.cost, Stop::Proof);
            }
        }
    }

    /// Records why the ranks that are still open stay so.
    pub(super) fn give_up(&mut self, stop: Stop) {
        let open = self.ranks.iter_mut().filter(|rank| !rank.is_proven());
        open.for_each(|rank| rank.optimum.stop = stop);
    }

    /// Whether another search within `limits` is not worth its while.
    pub(super) fn is_final_for(&self, limits: &Limits) -> bool {
        let (work, time) = self.allowance;
        self.ranks.iter().all(|rank| match rank.optimum.stop {
            Stop::WorkLimit => limits.work().zip(work).is_some_and(|(new, old)| new <= old),
            Stop::TimeLimit => {
                limits.time_left().zip(time).is_some_and(|(new, old)| new <= 2 * old)
            }
            stop => stop != Stop::Interrupted,
        })
    }

    /// Looks at every plan that may lower the curve. If that ends in time, the curve is proven.
    pub(super) fn list_plans(&mut self, context: &Context, limits: &Limits) {
        let objective = context.instance.objective();
        let lines = (0..self.ranks.len()).map(|k| context.as_costs(objective.scenario(k)));
        let lines = lines.collect_vec();
        let mut visitor = Lowering { context, curve: self, sorted: Vec::new() };
        if context.list_plans(&[], &lines, &mut visitor, limits) == Some(Stop::Proof) {
            (0..self.ranks.len()).for_each(|rank| self.raise(rank, self.ranks[rank].cutoff));
        }
    }
}

struct Lowering<'a> {
    context: &'a Context<'a>,
    curve: &'a mut IdealCurve,
    sorted: Vec<f64>,
}

impl Visitor for Lowering<'_> {
    fn may_matter(&mut self, lows: &[f64]) -> bool {
        let (constant, optima) = (self.context.constant(), &self.curve.optima);
        self.sorted.clear();
        self.sorted
            .extend(lows.iter().zip(optima).map(|(low, least)| (low + constant).max(*least)));
        self.sorted.sort_unstable_by(f64::total_cmp);
        self.sorted.iter().zip(&self.curve.ranks).any(|(low, rank)| *low < rank.cutoff)
    }

    fn visit(&mut self, ones: &[usize], costs: &[f64]) -> bool {
        if self.may_matter(costs) {
            let count = self.context.instance.variables().len();
            self.curve.offer(self.context, Plan::from_ones(count, ones.iter().copied()));
        }
        true
    }
}
