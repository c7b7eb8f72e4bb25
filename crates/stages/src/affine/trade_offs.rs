//! Plans that trade the nominal cost against protection, where nothing adapts.

use robopt_mip::Linear;
use robopt_model::{Criterion, Error, Plan, Variable};

use super::valuation::{Extreme, Sweep};
use super::{Counterpart, appraise};
use crate::model::{Model, Row, meets, plus};
use crate::run::{Appraisal, Found, Halt, Meter, Valued};
use crate::set::{Cap, Set};
use crate::tolerances::{TIE, slack};

/// The plan that is best in one criterion among those that cost at most `cap` in the other.
pub(crate) fn trade_off(
    model: &Model,
    set: &Set,
    criterion: Criterion,
    cap: f64,
    meter: &Meter,
) -> Result<Found, Error> {
    let mut counterpart = Counterpart::guarded(model, set, false);
    let (worst, nominal) = (counterpart.worst_cost(), counterpart.nominal_cost());
    let typical = Set::new(model, Cap::Budget(0.0));
    let (aim, aimed_at, capped, capped_at) = match criterion {
        Criterion::Worst => (worst, set, nominal, &typical),
        Criterion::Nominal => (nominal, &typical, worst, set),
    };
    counterpart.program.add_limit("cap", capped, cap + slack(TIE, cap, 0.0));
    let value = |plan: &Plan, meter: &Meter| match appraise(model, capped_at, plan, meter)? {
        Appraisal::Worth(other) if !meets(other.cost, other.size, f64::NEG_INFINITY, cap) => {
            Ok(Appraisal::defeated("it costs more than the cap"))
        }
        _ => appraise(model, aimed_at, plan, meter),
    };
    counterpart.minimise(&aim, &value, meter)
}

/// The safest plan among those that meet the nominal rows at a nominal cost of at most `cap`
/// (Fischetti and Monaci 2009).
pub(crate) fn light(model: &Model, set: &Set, cap: f64, meter: &Meter) -> Result<Found, Error> {
    if uncertain_rows(model).next().is_none() {
        return trade_off(model, set, Criterion::Worst, cap, meter);
    }
    let (mut counterpart, mut total) = (Counterpart::new(model, set, false), Linear::default());
    counterpart.program.add_limit(
        "allowance",
        counterpart.nominal_cost(),
        cap + slack(TIE, cap, 0.0),
    );
    for row in &model.rows {
        let nominal = counterpart.exposed(&row.form).nominal;
        counterpart.program.add_row(row.name, nominal, row.lower, row.upper);
    }
    for row in uncertain_rows(model) {
        let name = format!("{}_violation", row.name);
        let violation =
            counterpart.program.add_variable(&name, Variable::continuous(0.0, f64::INFINITY));
        total.add_term(violation, 1.0);
        let mut sum = counterpart.exposed(&row.form);
        for (sign, end) in sides(row) {
            let mut largest = counterpart.protector().largest(&name, &mut sum, sign);
            largest.add_term(violation, -scale(model, row));
            counterpart.program.add_limit(&name, largest, sign * end);
        }
    }
    let value = |plan: &Plan, meter: &Meter| lightness(model, set, cap, plan, meter);
    let found = counterpart.minimise(&total, &value, meter)?;
    let worst = counterpart.worst_cost();
    let at_worst = |plan: &Plan, meter: &Meter| {
        let Extreme { value, size, .. } =
            Sweep::new(model, set, plan).extreme(&model.objective, 1.0, meter)?;
        Ok(Appraisal::Worth(Valued { plan: plan.clone(), cost: value, size, worst_case: None }))
    };
    counterpart.break_tie(found, (&total, &value), (&worst, &at_worst), meter)
}

/// What a plan is worth under light robustness.
pub(crate) fn lightness(
    model: &Model,
    set: &Set,
    cap: f64,
    plan: &Plan,
    meter: &Meter,
) -> Result<Appraisal, Halt> {
    match appraise(model, &Set::new(model, Cap::Budget(0.0)), plan, meter)? {
        Appraisal::Worth(nominal) if meets(nominal.cost, nominal.size, f64::NEG_INFINITY, cap) => {}
        Appraisal::Worth(_) => return Ok(Appraisal::defeated("it costs more than the allowance")),
        defeated => return Ok(defeated),
    }
    if uncertain_rows(model).next().is_none() {
        return appraise(model, set, plan, meter);
    }
    let (sweep, mut cost) = (Sweep::new(model, set, plan), 0.0);
    for row in uncertain_rows(model) {
        let mut violation = 0.0_f64;
        for (sign, end) in sides(row) {
            violation = violation.max(sign * (sweep.extreme(&row.form, sign, meter)?.value - end));
        }
        cost += violation / scale(model, row);
    }
    // Each violation is a share of a size of 1.
    Ok(Appraisal::Worth(Valued { plan: plan.clone(), cost, size: 100.0, worst_case: None }))
}

fn uncertain_rows<'a>(model: &'a Model) -> impl Iterator<Item = &'a Row<'a>> {
    model.rows.iter().filter(|row| !row.form.products.is_empty())
}

fn sides(row: &Row) -> impl Iterator<Item = (f64, f64)> + use<> {
    [(1.0, row.upper), (-1.0, row.lower)].into_iter().filter(|side| side.1.is_finite())
}

/// The size of a row's nominal right-hand side or, if that is 0, of its nominal coefficients.
fn scale(model: &Model, row: &Row) -> f64 {
    let sum = row.form.at(model.nominal());
    let end = sides(row).next().map_or(0.0, |side| plus(side.1, -sum.constant));
    let norm = sum.terms.iter().fold(0.0_f64, |norm, term| norm.hypot(term.1));
    [end.abs(), norm].into_iter().find(|&size| size > 0.0).unwrap_or(1.0)
}
