//! Light robustness: the safest plan among those whose nominal value is nearly the best (Fischetti
//! and Monaci, *Light robustness*, 2009; Schöbel, *Generalized light robustness*, 2014).
//!
//! With certain constraints that is a point of the trade-off between the nominal and the worst
//! value. With uncertain ones it is the plan that [violates](violation) them least.

mod dense;
mod violation;

use robopt_methods::{Found, Halt};
use robopt_model::{Criterion, Error, Limits, Plan, Stop};

use self::violation::LeastViolation;
use super::trade_off::TradeOff;
use crate::context::{Context, Values, at_least, time_share};
use crate::driver;
use crate::goal::Goal;
use crate::incumbent::{Assessment, Incumbent, Verdict};
use crate::optima::{self, Optimum};
use crate::textbook::{Counterpart, Form};

pub(super) struct Light<'a> {
    nominal: Nominal,
    /// The goal among the plans within the allowance.
    within: Within<'a>,
}

enum Within<'a> {
    WorstValue(TradeOff<'a>),
    Violation(LeastViolation<'a>),
}

/// The best plan for the nominal data.
#[derive(Clone)]
struct Nominal {
    plan: Plan,
    optimum: Optimum,
}

impl Nominal {
    fn of(context: &Context, limits: &Limits) -> Result<Self, Halt> {
        if let Some(known) = context.recall::<Self>() {
            return Ok((*known).clone());
        }
        let values = Values::nominal(context.instance);
        let found = context.minimise(&values, &at_least(&time_share(limits, 0.5)))?;
        let optimum = Optimum::of(context, &values, &found);
        if found.stop == Stop::Unbounded {
            let reason = "light robustness starts from the nominal optimum, which is unbounded";
            return Err(Error::NotApplicable(reason.into()).into());
        }
        let nominal = Self { plan: found.plan.ok_or(Halt::Stopped(found.stop))?, optimum };
        if found.stop == Stop::Proof {
            context.remember(nominal.clone());
        }
        Ok(nominal)
    }
}

impl<'a> Light<'a> {
    pub(super) fn new(context: &'a Context, allowance: f64, limits: &Limits) -> Result<Self, Halt> {
        let nominal = Nominal::of(context, limits)?;
        // Whatever the optimum is between its bounds, the true cap is no higher, so bounds hold.
        let cap_at = |cost: f64| cost + allowance * cost.abs();
        let cap = cap_at(nominal.optimum.cost).max(cap_at(nominal.optimum.bound));
        let within = match context.instance.has_uncertain_rows() {
            true => Within::Violation(LeastViolation { context, cap, most: None }),
            false => {
                Within::WorstValue(TradeOff::new(context, Criterion::Worst, context.sign() * cap)?)
            }
        };
        Ok(Self { nominal, within })
    }

    fn goal(&self) -> &dyn Goal {
        match &self.within {
            Within::WorstValue(goal) => goal,
            Within::Violation(goal) => goal,
        }
    }
}

impl Goal for Light<'_> {
    fn context(&self) -> &Context<'_> {
        self.goal().context()
    }

    fn assess(&self, plan: &Plan, limits: &Limits) -> Result<Verdict, Error> {
        let cut_short = optima::unproven(&[self.nominal.optimum]);
        Ok(match self.goal().assess(plan, limits)? {
            Verdict::Worth(worth) => Verdict::Worth(Assessment { cut_short, ..worth }),
            other => other,
        })
    }

    fn start(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        let mut own = Incumbent::new();
        self.goal().start(&mut own, limits)?;
        incumbent.raise(own.bound);
        for plan in [&self.nominal.plan].into_iter().chain(own.plan()) {
            incumbent.offer(self, plan.clone(), limits)?;
        }
        Ok(())
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        match &self.within {
            Within::WorstValue(goal) => goal.fast(start, limits),
            Within::Violation(goal) => dense::solve(goal, start, limits),
        }
    }

    fn formulate(&self, form: Form, ceiling: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        optima::check_exportable(&[self.nominal.optimum], form)?;
        self.goal().formulate(form, ceiling)
    }

    /// Of the plans with the least violation, takes the one with the best worst value.
    fn complete(&self, best: &mut (Plan, Assessment), limits: &Limits) -> Result<(), Error> {
        let Within::Violation(first) = &self.within else { return Ok(()) };
        if first.most.is_some() || limits.reached(0).is_some() {
            return Ok(());
        }
        let second = Self {
            nominal: self.nominal.clone(),
            within: Within::Violation(LeastViolation { most: Some(best.1.cost), ..*first }),
        };
        let starts = std::slice::from_ref(&best.0);
        if let Some(found) =
            driver::run_from(&second, starts, first.context.instance.sense(), limits)?.solution
            && let Verdict::Worth(worth) = self.assess(&found.plan, limits)?
        {
            *best = (found.plan, worth);
        }
        Ok(())
    }

    fn cut_short_note(&self) -> &'static str {
        "the nominal optimum is not proven, so this plan may give up more than the allowance"
    }
}
