//! The sum of the rows' worst violations, each as a share of the row's right-hand side.
//!
//! The counterpart keeps the nominal rows and caps the nominal cost. It adds a variable vᵣ ≥ 0 for
//! each uncertain row, by which the row may be missed in any case, and minimises Σ vᵣ / scaleᵣ.

use robopt_methods::{Found, Halt};
use robopt_mip::Linear;
use robopt_model::{Case, Error, Harm, Limits, Plan, Region, Row};

use crate::concepts::guarded;
use crate::context::Context;
use crate::goal::Goal;
use crate::incumbent::{Assessment, Incumbent, Verdict};
use crate::textbook::{Counterpart, Form};
use crate::tolerances::{CONTINUOUS_SLACK, CONTINUOUS_TIE, DISCRETE_SLACK, SUM_ROUNDING};

/// The least violation among plans that meet the nominal rows and a cap on the nominal cost.
#[derive(Clone, Copy)]
pub(super) struct LeastViolation<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) cap: f64,
    /// If set, the violation may be this much, and the worst cost is minimised instead.
    pub(super) most: Option<f64>,
}

/// One end of a row in one case.
pub(super) struct Breach<'a> {
    pub(super) row: &'a Row,
    pub(super) harm: Harm,
    pub(super) values: Vec<f64>,
}

/// What a violation of `row` is a share of: the size of its nominal right-hand side or, if that is
/// 0, the norm of its nominal coefficients.
pub(super) fn scale(row: &Row) -> f64 {
    let (coefficients, shift) = row.coefficients().nominal().split_at(row.columns().len());
    let rhs = (row.rhs() + shift.first().unwrap_or(&0.0)).abs();
    let norm = coefficients.iter().fold(0.0, |norm: f64, &a| norm.hypot(a));
    [rhs, norm].into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
}

pub(super) fn end(row: &Row, harm: Harm) -> f64 {
    if harm == Harm::High { row.upper() } else { row.lower() }
}

impl<'a> LeastViolation<'a> {
    /// The violation of `plan`, the size of the terms behind it, and where each row is missed most.
    pub(super) fn violation(&self, plan: &Plan) -> (f64, f64, Vec<Breach<'a>>) {
        let noise = if self.context.is_discrete() { SUM_ROUNDING } else { CONTINUOUS_TIE };
        let (mut total, mut size, mut breaches) = (0.0, 0.0, Vec::new());
        for row in self.context.instance.uncertain_rows() {
            let (point, coefficients) = (row.point(plan), row.coefficients());
            let [high, low] = [Harm::High, Harm::Low].map(|harm| {
                let worst = coefficients.worst(&point, Region::Whole, harm);
                (harm.sign() * (worst.value - end(row, harm)), harm, worst.case)
            });
            let (excess, harm, case) = if high.0 >= low.0 { high } else { low };
            let values = match case {
                Case::Scenario(k) => coefficients.scenario(k).to_vec(),
                Case::Values(values) => values,
            };
            let terms: f64 = values.iter().zip(&point).map(|(a, x)| (a * x).abs()).sum();
            size += terms / scale(row);
            if excess > noise * terms {
                total += excess / scale(row);
                breaches.push(Breach { row, harm, values });
            }
        }
        (total, size, breaches)
    }

    /// How far rounding may carry a sum of this size past a limit.
    pub(super) fn slack(&self, size: f64) -> f64 {
        size * if self.context.is_discrete() { DISCRETE_SLACK } else { CONTINUOUS_SLACK }
    }

    /// A variable by which `row` may be missed. As the nominal row holds, only its spreads can.
    fn add_excess(&self, counterpart: &mut Counterpart<'a>, row: &'a Row) -> Result<usize, Halt> {
        let (coefficients, variables) = (row.coefficients(), self.context.instance.variables());
        let reach = |(i, nominal): (usize, &f64)| {
            let (lower, upper) = coefficients.range(i);
            let spread = (upper - nominal).max(nominal - lower);
            let most = |&j: &usize| variables[j].upper.max(-variables[j].lower);
            if spread > 0.0 { spread * row.columns().get(i).map_or(1.0, most) } else { 0.0 }
        };
        let most = coefficients.nominal().iter().enumerate().map(reach).sum();
        let excess = counterpart.program.add_auxiliary(format!("{}_excess", row.name()), 0.0, most);
        counterpart.guard_row_up_to(row, Region::Whole, Some((excess, 1.0)))?;
        Ok(excess)
    }
}

impl Goal for LeastViolation<'_> {
    fn context(&self) -> &Context<'_> {
        self.context
    }

    fn assess(&self, plan: &Plan, _: &Limits) -> Result<Verdict, Error> {
        let nominal = guarded::assess(self.context, plan, Region::Nominal)?;
        if nominal.cost > self.cap + self.slack(nominal.size)
            || self.context.instance.violation(plan, Region::Nominal).is_some()
        {
            return Ok(Verdict::Forbidden);
        }
        let worst = guarded::assess(self.context, plan, Region::Whole)?;
        let (cost, size, _) = self.violation(plan);
        Ok(match self.most {
            None => Verdict::Worth(Assessment { cost, size, ..worst }),
            Some(most) if cost <= most + self.slack(size) => Verdict::Worth(worst),
            Some(_) => Verdict::Forbidden,
        })
    }

    fn start(&self, incumbent: &mut Incumbent, limits: &Limits) -> Result<(), Error> {
        if self.most.is_some() {
            return Ok(());
        }
        incumbent.raise(0.0);
        let context = self.context;
        let mut cautious = guarded::harmful_ends(context.instance, Region::Whole);
        cautious.objective = context.instance.objective().nominal().into();
        if let Some(plan) = context.minimise(&cautious, &context.problem.quick(limits))?.plan {
            incumbent.offer(self, plan, limits)?;
        }
        Ok(())
    }

    fn fast(&self, _: Option<&Plan>, _: &Limits) -> Result<Option<Found>, Error> {
        Ok(None)
    }

    fn formulate(&self, form: Form, _: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        let mut counterpart = Counterpart::new(self.context.instance, form);
        counterpart.guard_rows(Region::Nominal)?;
        let nominal = counterpart.worst_cost(Region::Nominal)?;
        let room = |limit: f64| if form == Form::Export { 0.0 } else { SUM_ROUNDING * limit.abs() };
        counterpart.program.add_limit("allowance", nominal, self.cap + room(self.cap));
        let mut total = Linear::default();
        for row in self.context.instance.uncertain_rows() {
            total.add_term(self.add_excess(&mut counterpart, row)?, scale(row).recip());
        }
        if let Some(most) = self.most {
            counterpart.program.add_limit("violation", total, most + room(most));
            total = counterpart.worst_cost(Region::Whole)?;
        }
        counterpart.program.minimise(total);
        Ok(counterpart)
    }
}
