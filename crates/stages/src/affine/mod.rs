//! Affine rules over a convex set (Ben-Tal, Goryashko, Guslitzer and Nemirovski 2004). A model in
//! which nothing adapts is the case with no rules.
//!
//! Each later variable becomes its nominal value plus a slope for each parameter that it knows. Every
//! row is then affine in the parameters, and is [protected](crate::protection) against the set.

mod branching;
mod counterpart;
mod trade_offs;
mod valuation;

use robopt_model::{Error, Plan};

pub(crate) use self::counterpart::Counterpart;
pub(crate) use self::trade_offs::{light, lightness, trade_off};
pub(crate) use self::valuation::{appraise, rigid_violation};
use crate::model::Model;
use crate::run::{Appraisal, Found, Meter, Valued};
use crate::set::Set;

/// The plan and rule with the best worst cost. With `break_ties`, of those the one with the best
/// nominal cost (de Ruiter, Brekelmans and den Hertog 2016).
pub(crate) fn solve(
    model: &Model,
    set: &Set,
    break_ties: bool,
    meter: &Meter,
) -> Result<Found, Error> {
    let mut counterpart = Counterpart::guarded(model, set, true);
    let worst = counterpart.worst_cost();
    let value = |plan: &Plan, meter: &Meter| appraise(model, set, plan, meter);
    let found = counterpart.minimise(&worst, &value, meter)?;
    if !break_ties {
        return Ok(found);
    }
    let typical = model.objective.at(model.nominal());
    let nominal = |plan: &Plan, _: &Meter| {
        let (cost, size) = (typical.value(plan.values()), typical.size(plan.values()));
        Ok(Appraisal::Worth(Valued { plan: plan.clone(), cost, size, worst_case: None }))
    };
    counterpart.break_tie(found, (&worst, &value), (&counterpart.nominal_cost(), &nominal), meter)
}
