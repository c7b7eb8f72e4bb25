//! One point of the AC-WC frontier: the best nominal or worst value, with a cap on the other.

use robopt_methods::{Found, Halt};
use robopt_model::{Criterion, Error, Limits, Plan, Region};

use super::guarded::{self, deciding_case};
use crate::context::{Context, Values};
use crate::goal::Goal;
use crate::incumbent::{Incumbent, Verdict};
use crate::line::Line;
use crate::min_max::MinMax;
use crate::textbook::{Counterpart, Form};
use crate::tolerances::{CONTINUOUS_SLACK, DISCRETE_SLACK};

pub(crate) struct TradeOff<'a> {
    context: &'a Context<'a>,
    minimised: Region,
    capped: Region,
    /// The cap as a cost.
    cap: f64,
    /// The values that are worst for every plan, if there are such.
    worst: Option<Values<'a>>,
}

impl<'a> TradeOff<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        criterion: Criterion,
        cap: f64,
    ) -> Result<Self, Error> {
        if let Some(row) = context.instance.uncertain_rows().next() {
            return Err(Error::NotApplicable(format!(
                "the trade-off between nominal and worst value needs certain constraints, and `{}` is uncertain",
                row.name()
            )));
        }
        let cap = context.sign() * cap;
        if cap.is_nan() || cap == f64::NEG_INFINITY {
            return Err(Error::Invalid(format!(
                "the cap is {cap}; expected a value that a plan can have"
            )));
        }
        let (minimised, capped) = match criterion {
            Criterion::Nominal => (Region::Nominal, Region::Whole),
            Criterion::Worst => (Region::Whole, Region::Nominal),
        };
        let worst = deciding_case(context.instance, Region::Whole);
        Ok(Self { context, minimised, capped, cap, worst })
    }

    /// The trade-off as lines, unless both ends of some interval are harmful.
    fn job(&self) -> Option<MinMax<'_>> {
        let objective = self.context.instance.objective();
        let lines = |region: Region, limit: f64, scale: f64| -> Option<Vec<Line>> {
            let shift = limit - self.context.constant();
            let line = |values| Line { values, shift, scale };
            Some(match (region, &self.worst) {
                _ if limit == f64::INFINITY => Vec::new(),
                (Region::Nominal, _) => vec![line(objective.nominal())],
                (_, Some(worst)) => vec![line(&worst.objective)],
                _ => objective.scenarios()?.iter().map(|values| line(values)).collect(),
            })
        };
        let cap = self.cap + 0.5 * DISCRETE_SLACK * self.cap.abs();
        let lines = [lines(self.minimised, 0.0, 1.0)?, lines(self.capped, cap, 0.0)?].concat();
        Some(MinMax { context: self.context, lines })
    }
}

impl Goal for TradeOff<'_> {
    fn context(&self) -> &Context<'_> {
        self.context
    }

    fn assess(&self, plan: &Plan, _: &Limits) -> Result<Verdict, Error> {
        let other = guarded::assess(self.context, plan, self.capped)?;
        let slack = match self.context.is_discrete() {
            true => DISCRETE_SLACK * other.size,
            false => CONTINUOUS_SLACK * other.size.max(1.0),
        };
        if other.cost > self.cap + slack {
            return Ok(Verdict::Forbidden);
        }
        guarded::assess(self.context, plan, self.minimised).map(Verdict::Worth)
    }

    fn start(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        guarded::start(self, self.minimised, incumbent, limits)?;
        if incumbent.plan().is_none() {
            let mut other = Incumbent::new();
            guarded::start(self, self.capped, &mut other, limits)?;
            incumbent.best = other.best;
        }
        Ok(())
    }

    fn fast(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        self.job().map_or(Ok(None), |job| job.fast(start, limits))
    }

    fn formulate(&self, form: Form, _: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        if let Some(job) = self.job() {
            return job.formulate(f64::NEG_INFINITY, form);
        }
        let mut counterpart = Counterpart::new(self.context.instance, form);
        let other = counterpart.worst_cost(self.capped)?;
        counterpart.program.add_limit("cap", other, self.cap);
        let cost = counterpart.worst_cost(self.minimised)?;
        counterpart.program.minimise(cost);
        Ok(counterpart)
    }
}
