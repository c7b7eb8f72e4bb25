//! The best plans of one observation: by enumeration, or one by one with no-good rows.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use robopt_methods::measure::Visitor;
use robopt_mip::{Linear, Program};
use robopt_model::{Error, Limits, Plan, Stop};

use crate::context::{Context, Method};
use crate::textbook::{Counterpart, Form};
use crate::tolerances::{SAME_REGRET, SUM_ROUNDING};

/// The work that enumeration gets for each plan of a model, before CBC takes over.
const WORK_PER_PLAN: u64 = 20_000;
/// The most plans that the textbook method ranks by no-good rows, each of which slows the next solve.
const MOST_EXCLUDED: usize = 20;
/// The work that a solve by CBC is counted as.
const SOLVE_WORK: u64 = 10_000;

/// The objective's values in both observations, and their least costs.
#[derive(Default)]
pub(super) struct Observations {
    pub(super) values: [Vec<f64>; 2],
    pub(super) optima: [f64; 2],
    /// Why an optimum is not proven, for each that is not.
    pub(super) unproven: Vec<Stop>,
}

impl Observations {
    pub(super) fn regrets(&self, context: &Context, plan: &Plan) -> [f64; 2] {
        [0, 1].map(|i| self.regret(i, context.cost(&self.values[i], plan)))
    }

    fn regret(&self, i: usize, cost: f64) -> f64 {
        let regret = (cost - self.optima[i]) / self.optima[i].abs();
        if regret > SUM_ROUNDING { regret } else { 0.0 }
    }
}

/// A ranked plan.
pub(super) struct Member {
    /// Its relative regret in the ranking's own observation, and in the other.
    pub(super) regrets: [f64; 2],
    /// Its nominal cost, without the constant.
    pub(super) nominal: f64,
    ones: Vec<u32>,
}

impl Member {
    pub(super) fn plan(&self, context: &Context) -> Plan {
        Plan::from_ones(context.instance.variables().len(), self.ones.iter().map(|&j| j as usize))
    }
}

impl Ord for Member {
    fn cmp(&self, other: &Self) -> Ordering {
        self.regrets[0].total_cmp(&other.regrets[0]).then_with(|| self.ones.cmp(&other.ones))
    }
}

impl PartialOrd for Member {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Member {}

pub(super) struct Ranking<'a> {
    context: &'a Context<'a>,
    observations: &'a Observations,
    own: usize,
    /// From the best on.
    pub(super) members: Vec<Member>,
    /// Every plan with a regret of at most this is a member.
    pub(super) horizon: f64,
    /// Once no-good rows are used, the program that excludes the members.
    others: Option<Program>,
    /// Whether enumeration has kept within its work so far.
    can_enumerate: bool,
}

impl<'a> Ranking<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        observations: &'a Observations,
        own: usize,
    ) -> Self {
        Self {
            context,
            observations,
            own,
            members: Vec::new(),
            horizon: -1.0,
            others: None,
            can_enumerate: true,
        }
    }

    /// The number of members with a regret of at most `reach`.
    pub(super) fn count_to(&self, reach: f64) -> usize {
        self.members.partition_point(|member| member.regrets[0] <= reach)
    }

    /// Ranks the best `wanted` plans, or all if there are fewer.
    pub(super) fn extend(&mut self, wanted: usize, limits: &Limits) -> Result<Stop, Error> {
        let is_few = self.context.method == Method::Mip && wanted <= MOST_EXCLUDED;
        let listed = (!is_few && self.can_enumerate).then(|| self.enumerate(wanted, limits));
        self.can_enumerate &= listed != Some(None);
        let stop = listed.flatten().map_or_else(|| self.exclude_one_by_one(wanted, limits), Ok)?;
        self.members.sort();
        self.horizon = match self.members.get(wanted - 1) {
            Some(last) => last.regrets[0] - SAME_REGRET / 2.0,
            None => f64::INFINITY,
        };
        Ok(stop)
    }

    fn member(&self, ones: &[usize]) -> Member {
        let Self { context, observations, own, .. } = *self;
        let cost = |values: &[f64]| context.sign() * ones.iter().map(|&j| values[j]).sum::<f64>();
        let regret = |i| observations.regret(i, cost(&observations.values[i]) + context.constant());
        Member {
            regrets: [own, 1 - own].map(regret),
            nominal: cost(context.instance.objective().nominal()),
            ones: ones.iter().map(|&j| j as u32).collect(),
        }
    }

    /// Gives no result where CBC is likely to do better.
    fn enumerate(&mut self, wanted: usize, limits: &Limits) -> Option<Stop> {
        let context = self.context;
        let own = Some(WORK_PER_PLAN * wanted as u64)
            .filter(|&work| !context.problem.solves_cheaply() && limits.reached(work).is_none());
        let limits = own.into_iter().fold(limits.clone(), Limits::with_work);
        let costs = [context.as_costs(&self.observations.values[self.own])];
        let mut best = Best { ranking: self, wanted, heap: BinaryHeap::new() };
        let stop = context.list_plans(&[], &costs, &mut best, &limits)?;
        if stop == Stop::Proof {
            (self.members, self.others) = (best.heap.into_vec(), None);
        }
        (stop != Stop::WorkLimit || own.is_none()).then_some(stop)
    }

    fn exclude_one_by_one(&mut self, wanted: usize, limits: &Limits) -> Result<Stop, Error> {
        let (context, count) = (self.context, self.context.instance.variables().len());
        let mut program = self.others.take().unwrap_or_else(|| {
            let mut program = Counterpart::new(context.instance, Form::Complete).program;
            program.minimise(context.linear_cost(&self.observations.values[self.own], 0));
            self.members.iter().for_each(|member| exclude(&mut program, &member.plan(context)));
            program
        });
        while self.members.len() < wanted {
            if let Some(stop) = limits.reached(2 * SOLVE_WORK * self.members.len() as u64) {
                return Ok(stop);
            }
            let answer = program.solve(limits)?;
            let (Stop::Proof, Some(point)) = (answer.stop, answer.point) else {
                self.others = Some(program);
                return Ok(answer.stop);
            };
            let plan = Plan::new(point[..count].to_vec());
            exclude(&mut program, &plan);
            if context.instance.certain_violation(&plan).is_none() {
                self.members.push(self.member(&plan.support().collect::<Vec<_>>()));
            }
        }
        self.others = Some(program);
        Ok(Stop::Proof)
    }
}

/// Demands that at least one variable differ from `plan`.
fn exclude(program: &mut Program, plan: &Plan) {
    let agreeing = plan.values().iter().map(|x| 2.0 * x - 1.0).enumerate();
    program.add_limit("no_good", Linear::from_terms(agreeing), plan.support().count() as f64 - 1.0);
}

/// Keeps the best plans that it is shown.
struct Best<'a> {
    ranking: &'a Ranking<'a>,
    wanted: usize,
    heap: BinaryHeap<Member>,
}

impl Visitor for Best<'_> {
    fn may_matter(&mut self, lows: &[f64]) -> bool {
        let Ranking { context, observations, own, .. } = *self.ranking;
        let regret = observations.regret(own, lows[0] + context.constant());
        let last = self.heap.peek().filter(|_| self.heap.len() == self.wanted);
        last.is_none_or(|last| regret < last.regrets[0] - SAME_REGRET / 4.0)
    }

    fn visit(&mut self, ones: &[usize], costs: &[f64]) -> bool {
        if self.may_matter(costs) {
            self.heap.push(self.ranking.member(ones));
            if self.heap.len() > self.wanted {
                self.heap.pop();
            }
        }
        true
    }
}
