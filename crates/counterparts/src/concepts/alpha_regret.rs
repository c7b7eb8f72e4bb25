//! Alpha regret: the greatest difference between a plan's sorted costs and the sorted optima.
//!
//! The counterpart chooses the pairing itself: min z with cᵏ·x − Σₗ optₗ·ρₖₗ ≤ z, where ρ is a
//! permutation matrix.

use std::borrow::Cow;

use itertools::Itertools;
use robopt_methods::measure::Sorted;
use robopt_methods::{Found, Halt};
use robopt_mip::Linear;
use robopt_model::{Error, Limits, Plan, Stop, Variable, WorstCase};

use super::greatest;
use super::regret::{first_greatest, start_from_mean};
use crate::context::{Context, Method};
use crate::goal::Goal;
use crate::incumbent::{Assessment, Incumbent, Verdict};
use crate::line::Line;
use crate::min_max::MinMax;
use crate::optima::{self, Optimum};
use crate::textbook::{Counterpart, Form};

/// The most pairings that are tried before the counterpart is solved.
const MOST_PAIRINGS: usize = 20;

pub(super) struct AlphaRegret<'a> {
    optima: Cow<'a, [Optimum]>,
    /// The job of the absolute regret, whose shifts may be permuted among the lines.
    job: MinMax<'a>,
}

impl<'a> AlphaRegret<'a> {
    pub(super) fn new(context: &'a Context<'a>, limits: &Limits) -> Result<Self, Halt> {
        Ok(Self::against(context, context.finite_optima(limits)?))
    }

    /// The same regret against other benchmarks, one for each scenario, in any order.
    pub(super) fn against(context: &'a Context<'a>, optima: Cow<'a, [Optimum]>) -> Self {
        let job = MinMax::over_scenarios(context, |k| (optima[k].cost, 1.0));
        Self { optima, job }
    }
}

impl Goal for AlphaRegret<'_> {
    fn context(&self) -> &Context<'_> {
        self.job.context
    }

    fn assess(&self, plan: &Plan, _: &Limits) -> Result<Verdict, Error> {
        let costs = self.job.context.scenario_costs(plan);
        let order =
            (0..costs.len()).sorted_by(|&a, &b| costs[a].total_cmp(&costs[b])).collect_vec();
        let optima = self.optima.iter().map(|optimum| optimum.bound).sorted_by(f64::total_cmp);
        let (rank, cost) = first_greatest(order.iter().zip(optima).map(|(&k, opt)| costs[k] - opt));
        let k = order[rank];
        Ok(Verdict::Worth(Assessment {
            cost: cost.max(0.0),
            size: 2.0 * self.job.context.size(self.job.lines[k].values, plan),
            worst_case: Some(WorstCase::Listed(k)),
            cut_short: optima::unproven(&self.optima),
        }))
    }

    fn start(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        // The mean of the lines does not depend on the pairing.
        start_from_mean(self, &self.job, incumbent, limits)
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        let measure = Sorted::new(self.job.lines.iter().map(|line| line.shift));
        let lines = self.job.lines.iter().map(|line| line.values).collect();
        if let Some(found) = self.job.context.least_measure(lines, &measure, start, limits) {
            return Ok(Some(found));
        }
        crate::dense::sorted(&self.job, start, limits)
    }

    /// Pairs the scenarios with the optima as the best plan ranks them, and solves for that pairing,
    /// for as long as this gains. The counterpart's own relaxation says little about good plans.
    fn warm_up(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        let context = self.job.context;
        if context.method != Method::Auto {
            return Ok(());
        }
        let limits = context.problem.quick(limits);
        let shifts = self.job.lines.iter().map(|line| line.shift).sorted_by(f64::total_cmp);
        for _ in 0..MOST_PAIRINGS {
            let Some((plan, before)) = incumbent.plan().cloned().zip(incumbent.cost()) else {
                break;
            };
            let costs = context.scenario_costs(&plan);
            let order = (0..costs.len()).sorted_by(|&a, &b| costs[a].total_cmp(&costs[b]));
            let lines =
                order.zip(shifts.clone()).map(|(k, shift)| Line { shift, ..self.job.lines[k] });
            let paired =
                greatest::minimise(MinMax { context, lines: lines.collect() }, &[plan], &limits)?;
            if let Some(solution) = paired.solution {
                incumbent.offer(self, solution.plan, &limits)?;
            }
            if paired.stop != Stop::Proof || incumbent.cost() == Some(before) {
                break;
            }
        }
        Ok(())
    }

    fn formulate(&self, form: Form, _: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        optima::check_exportable(&self.optima, form)?;
        let (context, lines) = (self.job.context, &self.job.lines);
        let (count, variables) = (lines.len(), context.instance.variables().len());
        let mut counterpart = Counterpart::new(context.instance, form);
        counterpart.reserve(count * (variables + 3 * count))?;
        if lines.iter().all(|line| counterpart.is_whole(line.values, line.shift)) {
            counterpart.program.promise_whole_values();
        }
        let program = &mut counterpart.program;
        let first = program.variable_count();
        for (k, l) in (0..count).cartesian_product(0..count) {
            program.add_variable(format!("pair_s{k}_s{l}"), Variable::BINARY);
        }
        // Each line has exactly one partner, so the least shift can stand on the right-hand side.
        let least = lines.iter().map(|line| line.shift).fold(f64::INFINITY, f64::min);
        let costs = lines.iter().map(|line| context.linear_cost(line.values, 0)).collect_vec();
        let most = costs.iter().map(|cost| program.range(cost).1 - least).fold(0.0, f64::max);
        let level = program.add_auxiliary("worst", 0.0, most);
        for (k, mut cost) in costs.into_iter().enumerate() {
            let partners = (0..count).map(|l| first + k * count + l);
            let takers = (0..count).map(|l| first + l * count + k);
            program.add_row(format!("partner_s{k}"), total(partners.clone()), 1.0, 1.0);
            program.add_row(format!("taker_s{k}"), total(takers), 1.0, 1.0);
            partners.zip(lines).for_each(|(pair, line)| cost.add_term(pair, least - line.shift));
            cost.add_term(level, -1.0);
            program.add_limit(format!("objective_s{k}"), cost, least);
        }
        program.minimise(total([level].into_iter()));
        Ok(counterpart)
    }
}

fn total(variables: impl Iterator<Item = usize>) -> Linear {
    Linear::from_terms(variables.map(|j| (j, 1.0)))
}
