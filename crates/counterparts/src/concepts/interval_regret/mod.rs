//! Absolute and relative regret over intervals, where the uncertain variables are binary.
//!
//! As costs, let l and h be the good and the bad ends. Against an adversary plan y, the worst case for x
//! is bad where only x has a 1 and good where only y has. Where both have, the end does not matter
//! to the absolute regret, and the relative regret takes the end that makes the optimum small.

mod counterpart;
mod lines;

use std::cell::RefCell;

use robopt_methods::{Found, Halt, RegretJob};
use robopt_model::{Error, Limits, Plan, Sense, Stop, WorstCase};

use crate::context::{Context, Values, time_share};
use crate::goal::Goal;
use crate::incumbent::{Assessment, Incumbent, Verdict};
use crate::optima::{Optimum, unbounded_regret};
use crate::textbook::{Counterpart, Form};

pub(super) struct IntervalRegret<'a> {
    context: &'a Context<'a>,
    /// For the relative regret, a positive number that no optimum is below in the user's sense.
    least_optimum: Option<f64>,
    /// The ends of the intervals, as costs.
    good: Vec<f64>,
    bad: Vec<f64>,
    /// Every plan that a sub-solve has found. Each is an adversary that bounds the regret from below.
    adversaries: RefCell<Vec<Plan>>,
}

impl<'a> IntervalRegret<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        relative: bool,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let (instance, sign) = (context.instance, context.sign());
        let ranges = (0..instance.variables().len()).map(|j| instance.objective().range(j));
        let (lower, upper): (Vec<f64>, Vec<f64>) = ranges.unzip();
        let ends = lower.iter().zip(&upper).map(|(l, u)| (sign * l, sign * u));
        let (good, bad) = ends.map(|(a, b)| (a.min(b), a.max(b))).unzip();
        let mut least_optimum = None;
        if relative {
            let place = "the case with every coefficient at its lower end";
            let lowest = Values::with_objective(instance, lower);
            let optimum = context.optimum_for(&lowest, &time_share(limits, 0.3))?;
            optimum.check_finite(place)?;
            least_optimum = Some(optimum.check_positive(context, place)?);
        }
        Ok(Self { context, least_optimum, good, bad, adversaries: RefCell::default() })
    }

    /// The values, in the user's own sense, whose costs are `cost(good, bad, xⱼ)`.
    fn case(&self, plan: &[f64], cost: impl Fn(f64, f64, f64) -> f64) -> Values<'a> {
        let ends = self.good.iter().zip(&self.bad).zip(plan);
        let objective = ends.map(|((&good, &bad), &x)| self.context.sign() * cost(good, bad, x));
        Values::with_objective(self.context.instance, objective.collect())
    }

    /// The case that is bad where `plan` has a 1 and good where it has a 0.
    fn against(&self, plan: &[f64]) -> Values<'a> {
        self.case(plan, |good, bad, x| if x == 1.0 { bad } else { good + (bad - good) * x })
    }

    /// The case that is good where `adversary` has a 1 and bad where it has a 0.
    fn favouring(&self, adversary: &Plan) -> Values<'a> {
        self.case(adversary.values(), |good, bad, y| if y == 0.0 { bad } else { good })
    }

    /// The best plan for `values`, which joins the adversaries.
    fn adversary(
        &self,
        values: &Values,
        limits: &Limits,
    ) -> Result<(Option<Plan>, Optimum), Error> {
        let found = self.context.minimise(values, limits)?;
        if found.stop == Stop::Unbounded {
            return Err(unbounded_regret("every case"));
        }
        let optimum = Optimum::of(self.context, values, &found);
        self.adversaries.borrow_mut().extend(found.plan.clone());
        Ok((found.plan, optimum))
    }

    /// The absolute regret, or the relative regret of a maximisation.
    fn assess_directly(&self, plan: &Plan, limits: &Limits) -> Result<Verdict, Error> {
        let case = self.against(plan.values());
        let (_, optimum) = self.adversary(&case, limits)?;
        let cost = self.context.cost(&case.objective, plan);
        let Some(bound) = optimum.known_bound() else { return Ok(Verdict::Unknown(optimum.stop)) };
        let relative = self.least_optimum.is_some();
        if relative && cost >= 0.0 {
            // A plan that may gain nothing has a regret of 1 or more, and some other plan has less.
            return Ok(Verdict::Forbidden);
        }
        let bound = bound.min(cost);
        let scale = if relative { bound.abs() } else { 1.0 };
        self.verdict(plan, &case, (cost - bound) / scale, scale, optimum.stop)
    }

    /// The relative regret of a minimisation, by Dinkelbach's method: given a ratio that some adversary
    /// reaches, the best adversary for the costs ratio·l + (h − l)·x reaches a higher one if any does.
    fn assess_ratio(&self, plan: &Plan, least: f64, limits: &Limits) -> Result<Verdict, Error> {
        let (context, mut ratio) = (self.context, 1.0);
        let mut case = self.favouring(plan);
        loop {
            let weighted = self.case(plan.values(), |good, bad, x| ratio * good + (bad - good) * x);
            let (adversary, optimum) = self.adversary(&weighted, limits)?;
            let higher = adversary.and_then(|adversary| {
                let next = self.favouring(&adversary);
                let reached =
                    context.cost(&next.objective, plan) / context.cost(&next.objective, &adversary);
                (reached > ratio).then_some((reached, next))
            });
            if let (Stop::Proof, Some(higher)) = (optimum.stop, higher) {
                (ratio, case) = higher;
                continue;
            }
            let Some(bound) = optimum.known_bound() else {
                return Ok(Verdict::Unknown(optimum.stop));
            };
            let own = robopt_uncertainty::dot(&self.bad, plan.values());
            let unseen = (own + (2.0 - ratio) * context.constant() - bound).max(0.0) / least;
            let regret = ratio - 1.0 + if optimum.stop == Stop::Proof { 0.0 } else { unseen };
            let scale = context.cost(&case.objective, plan) / ratio;
            return self.verdict(plan, &case, regret, scale, optimum.stop);
        }
    }

    /// The exact regret of `plan`, or why it is not known.
    fn regret(&self, plan: &Plan, limits: &Limits) -> Result<f64, Halt> {
        match self.assess(plan, limits)? {
            Verdict::Worth(Assessment { cost, cut_short: None, .. }) => Ok(cost),
            Verdict::Worth(Assessment { cut_short: Some(stop), .. }) | Verdict::Unknown(stop) => {
                Err(Halt::Stopped(stop))
            }
            Verdict::Forbidden => Err(Halt::Stopped(Stop::Numerical)),
        }
    }

    fn verdict(
        &self,
        plan: &Plan,
        case: &Values,
        cost: f64,
        scale: f64,
        stop: Stop,
    ) -> Result<Verdict, Error> {
        Ok(Verdict::Worth(Assessment {
            cost,
            size: 2.0 * self.context.size(&case.objective, plan) / scale,
            worst_case: Some(WorstCase::Values(case.to_scenario(self.context.instance)?)),
            cut_short: (stop != Stop::Proof).then_some(stop),
        }))
    }
}

impl Goal for IntervalRegret<'_> {
    fn context(&self) -> &Context<'_> {
        self.context
    }

    fn assess(&self, plan: &Plan, limits: &Limits) -> Result<Verdict, Error> {
        match (self.least_optimum, self.context.instance.sense()) {
            (Some(least), Sense::Min) => self.assess_ratio(plan, least, limits),
            _ => self.assess_directly(plan, limits),
        }
    }

    fn start(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        incumbent.raise(0.0);
        let midpoints = self.against(&vec![0.5; self.good.len()]);
        let (plan, optimum) = self.adversary(&midpoints, &self.context.problem.quick(limits))?;
        let Some(plan) = plan else {
            incumbent.raise(if optimum.stop == Stop::Proof { f64::INFINITY } else { 0.0 });
            return Ok(());
        };
        // The best plan for the midpoints has at most twice the least absolute regret (Kasperski
        // and Zieliński).
        if let Verdict::Worth(Assessment { cost, cut_short: None, .. }) =
            incumbent.offer(self, plan, limits)?
            && optimum.stop == Stop::Proof
            && self.least_optimum.is_none()
        {
            incumbent.raise(cost / 2.0);
        }
        Ok(())
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        let (good, bad, least_optimum) = (&self.good, &self.bad, self.least_optimum);
        let regret_of = &|plan: &Plan| self.regret(plan, limits);
        let job = RegretJob { good, bad, least_optimum, start, regret_of };
        match (self.context.problem.least_regret(&job, limits)?, start) {
            (None, Some(start)) => lines::solve(self, start, limits),
            (found, _) => Ok(found),
        }
    }

    fn formulate(&self, form: Form, ceiling: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        Ok(counterpart::formulate(self, form, ceiling)?)
    }

    fn warm_up(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        counterpart::substitute_dual(self, incumbent, limits)
    }
}
