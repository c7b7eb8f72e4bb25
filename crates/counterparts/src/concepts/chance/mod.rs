//! A joint chance constraint (Charnes and Cooper 1959; Miller and Wagner 1965): the best expected
//! value, among plans that break any row in scenarios of total probability at most R.
//!
//! The counterpart has a binary *indicator* zₖ for each scenario that may be given up, the row
//! Σ pₖzₖ ≤ R, and each uncertain row as aᵏ·x − Mₖzₖ ≤ b (Ruszczyński 2002). Where a row has no
//! finite M, the search branches on the scenarios instead.

mod big_m;
mod branching;
mod relaxation;

use std::cell::OnceCell;

use itertools::Itertools;
use robopt_methods::{Found, Halt};
use robopt_mip::Linear;
use robopt_model::{Error, Limits, Plan, Variable};
use robopt_search::{Hints, Program, Risk, Shape};

use self::big_m::Switched;
use super::stochastic::{Setting, Stochastic};
use crate::context::Context;
use crate::dense::MOST_CONSTRAINT_ENTRIES;
use crate::dense_rows;
use crate::textbook::Counterpart;
use crate::tolerances::RISK_ROUNDING;

pub(super) struct Chance<'a> {
    context: &'a Context<'a>,
    /// The most probability that may be given up.
    allowed: f64,
    switched: OnceCell<Switched<'a>>,
}

impl<'a> Chance<'a> {
    pub(super) fn new(context: &'a Context<'a>, risk: f64) -> Self {
        Self { context, allowed: risk + RISK_ROUNDING, switched: OnceCell::new() }
    }

    fn switched(&self) -> &Switched<'a> {
        self.switched.get_or_init(|| Switched::new(self.context, self.allowed))
    }

    /// The terms and the end of the row that limits the indicators, which start at `first`. With
    /// equal probabilities it counts them.
    fn budget(&self, first: usize) -> (Vec<(usize, f64)>, f64) {
        let scenarios = &self.switched().optional;
        let weights = scenarios.iter().map(|&k| self.context.instance.probability(k));
        match weights.clone().all_equal_value() {
            Ok(weight) => {
                let ones = (first..first + scenarios.len()).map(|j| (j, 1.0));
                (ones.collect(), (self.allowed / weight).floor())
            }
            Err(_) => ((first..).zip(weights).collect(), self.allowed),
        }
    }

    /// The dense search on the counterpart.
    fn search_densely(
        &self,
        setting: &Setting,
        start: Option<&Plan>,
        limits: &Limits,
    ) -> Result<Found, Error> {
        let (instance, Switched { optional, rows }) = (self.context.instance, self.switched());
        let first = instance.variables().len();
        let costs = [setting.mean.clone(), vec![0.0; optional.len()]].concat();
        let shape = Shape::Largest { shifts: vec![0.0], scales: vec![1.0] };
        let mut program = Program::new(instance.sense(), vec![&costs], shape)?;
        dense_rows::constrain(&mut program, &*self.context.problem)?;
        for row in rows {
            let switch = row.switch.map(|(indicator, big)| (first + indicator, -big));
            program.constrain(row.terms().chain(switch), f64::NEG_INFINITY, row.limit())?;
        }
        (first..costs.len()).for_each(|j| program.mark_indicator(j));
        let (terms, most) = self.budget(first);
        program.constrain(terms, f64::NEG_INFINITY, most)?;

        let mut hints = Hints::default();
        hints.seed = self.context.seed;
        hints.plans.extend(start.map(|plan| {
            let indicators = optional.iter().map(|&k| f64::from(breaks(self.context, plan, k)));
            Plan::new(plan.values().iter().copied().chain(indicators).collect())
        }));
        let mut found = dense_rows::found(program.minimise(&hints, limits));
        found.plan = found.plan.map(|plan| Plan::new(plan.values()[..first].to_vec()));
        Ok(found)
    }
}

/// Whether `plan` breaks an uncertain row in scenario `k`.
fn breaks(context: &Context, plan: &Plan, k: usize) -> bool {
    context.instance.scenario_violation(plan, &context.instance.scenario(k)).is_some()
}

impl Stochastic for Chance<'_> {
    fn risk(&self, _: &[f64]) -> Result<Option<Risk>, Error> {
        Ok(None)
    }

    fn admits(&self, setting: &Setting, plan: &Plan) -> Result<bool, Error> {
        let scenarios = setting.probabilities.iter().enumerate();
        let broken = scenarios.filter(|&(k, _)| breaks(self.context, plan, k));
        Ok(broken.map(|(_, probability)| probability).sum::<f64>() <= self.allowed)
    }

    fn implies_mean_rows(&self) -> bool {
        false
    }

    fn formulate_rows(&self, _: &Setting, counterpart: &mut Counterpart) -> Result<(), Halt> {
        let Switched { optional, rows } = self.switched();
        if let Some(row) = self.switched().unlimited_row() {
            return Err(Halt::Failed(Error::NotApplicable(format!(
                "no limit is known on how far a plan can break `{}`, so the chance constraint has \
                 no linear form; give that row's variables finite bounds",
                row.name()
            ))));
        }
        counterpart.reserve(rows.iter().map(|row| row.terms().count() + 1).sum())?;
        let first = counterpart.program.variable_count();
        for k in optional {
            counterpart.program.add_variable(format!("broken_s{k}"), Variable::BINARY);
        }
        for row in rows {
            let switch = row.switch.map(|(indicator, big)| (first + indicator, -big));
            let (sum, limit) =
                (row.terms().chain(switch), row.limit_for(counterpart.ends(row.row)));
            let name = format!("{}_s{}", row.row.name(), row.scenario);
            counterpart.program.add_limit(name, Linear::from_terms(sum), limit);
        }
        if !optional.is_empty() {
            let (terms, most) = self.budget(first);
            counterpart.program.add_limit("risk", Linear::from_terms(terms), most);
        }
        Ok(())
    }

    fn has_counterpart(&self) -> bool {
        self.switched().unlimited_row().is_none()
    }

    fn search(
        &self,
        setting: &Setting,
        start: Option<&Plan>,
        limits: &Limits,
    ) -> Result<Option<Found>, Error> {
        let Switched { optional, rows } = self.switched();
        let entries = rows.len() * (self.context.instance.variables().len() + optional.len());
        if !self.has_counterpart() {
            let breaks = |plan: &Plan, k| breaks(self.context, plan, k);
            branching::search(setting, self.allowed, &breaks, start, limits).map(Some)
        } else if self.context.problem.suits_dense_search()
            && entries <= MOST_CONSTRAINT_ENTRIES / 2
        {
            self.search_densely(setting, start, limits).map(Some)
        } else {
            Ok(None)
        }
    }
}
