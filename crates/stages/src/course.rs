//! The course that things take in one case: with hindsight, or after a plan has been made.

use itertools::Itertools;
use robopt_model::{Error, Plan, Stop};

use crate::model::{Model, meets};
use crate::recourse::Recourse;
use crate::run::{Appraisal, Found, Halt, Meter, Valued, caught};

/// The best plan if the parameters are known from the start.
pub(crate) fn hindsight(model: &Model, values: &[f64], meter: &Meter) -> Result<Found, Error> {
    const METHOD: &str = "solve for known data";
    let count = model.variables().len();
    let mut all = Recourse::new(model, values, (0..count).collect());
    let response = match caught(all.respond(&vec![0.0; count], meter))? {
        Ok(response) => response,
        Err(stop) => return Ok(Found::nothing(stop, METHOD)),
    };
    let Some(point) = response.point else {
        return Ok(Found::new(response.stop, None, response.bound, METHOD));
    };
    match caught(as_it_stands(model, Plan::new(all.completed(&point, &point)), values))? {
        Ok(Appraisal::Worth(best)) => {
            Ok(Found::new(response.stop, Some(best), response.bound, METHOD))
        }
        _ => Ok(Found::nothing(Stop::Numerical, METHOD)),
    }
}

/// What a plan comes to in one case: with two stages after the best response, and with more by its
/// rule or, if it has none, by solving again at each stage.
pub(crate) fn follow(
    model: &Model,
    plan: &Plan,
    values: &[f64],
    meter: &Meter,
) -> Result<Appraisal, Halt> {
    if plan.rule().is_some() && !model.parametric.is_two_stage() {
        return follow_rule(model, plan, values);
    }
    let (mut x, reveals) = (plan.values().to_vec(), model.parametric.parameters().stages());
    let stage = |&j: &usize| model.parametric.stage(j);
    for now in model.later.iter().map(stage).sorted().dedup() {
        let forecast = |p: usize| if reveals[p] <= now { values[p] } else { model.nominal()[p] };
        let open = model.later.iter().copied().filter(|j| stage(j) >= now).collect();
        let mut recourse =
            Recourse::new(model, &(0..values.len()).map(forecast).collect_vec(), open);
        let response = recourse.respond(&x, meter)?;
        x = match (response.stop, response.point) {
            (Stop::Proof, Some(point)) => recourse.completed(&x, &point),
            (Stop::Proof, None) if model.parametric.is_two_stage() => {
                return Ok(Appraisal::defeated("no values of the later variables meet the rows"));
            }
            (Stop::Proof, None) => {
                return Ok(Appraisal::defeated(format!(
                    "at stage {now}, no values of the later variables meet the rows"
                )));
            }
            (stop, _) => return Err(Halt::Stopped(stop)),
        };
    }
    as_it_stands(model, Plan::new(x), values)
}

/// What a plan comes to in one case if its later variables follow its rule.
pub(crate) fn follow_rule(model: &Model, plan: &Plan, values: &[f64]) -> Result<Appraisal, Halt> {
    let Some(rule) = plan.rule() else { return as_it_stands(model, plan.clone(), values) };
    // A formula's terms may cancel, and leave rounding errors of their own size.
    let mut x = rule.apply(plan, values).values().to_vec();
    for formula in rule.formulas() {
        let (j, terms) = (formula.variable, formula.terms.iter());
        let size =
            terms.fold(formula.constant.abs(), |size, &(p, a)| size.max((a * values[p]).abs()));
        let variable = model.variables()[j];
        if meets(x[j], size, variable.lower, variable.upper) {
            x[j] = x[j].clamp(variable.lower, variable.upper);
        }
    }
    as_it_stands(model, Plan::new(x), values)
}

fn as_it_stands(model: &Model, plan: Plan, values: &[f64]) -> Result<Appraisal, Halt> {
    if let Some(violation) = model.violation(&plan, values)? {
        return Ok(Appraisal::defeated(violation));
    }
    let cost = model.objective.at(values);
    let (cost, size) = (cost.value(plan.values()), cost.size(plan.values()));
    Ok(Appraisal::Worth(Valued { plan, cost, size, worst_case: None }))
}
