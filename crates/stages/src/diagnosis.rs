//! Says why no plan copes: with a case that defeats it, and with the largest set that leaves one.

use std::time::Duration;

use itertools::Itertools;
use robopt_model::{Error, Limits, Plan, Policy, Stop};

use crate::course::hindsight;
use crate::measure::Measure;
use crate::model::{Model, Row};
use crate::run::{Appraisal, Found, Meter, caught};
use crate::set::{Cap, Set};
use crate::task::Task;
use crate::{affine, exact};

/// The infeasibility is already proven, so the explanation is not worth more time than this.
const MOST_TIME: Duration = Duration::from_secs(15);

/// The most rows or scenarios that a note names.
const MOST_NAMES: usize = 12;

/// The notes for a task that has no plan. Without a task, an optimum that it needs does not exist.
pub(crate) fn explain(
    model: &Model,
    task: Option<&Task>,
    limits: &Limits,
) -> Result<Vec<String>, Error> {
    let meter = Meter::new(&limits.share(0.9).with_time(MOST_TIME));
    let model = &model.aimless();
    meter.with_grace(|meter| match (task, model.parametric.parameters().listed()) {
        (Some(Task::Weigh(_, _, policy)), Some(listed)) => {
            among_scenarios(model, listed, *policy, meter)
        }
        (None, Some(listed)) => among_scenarios(model, listed, Policy::Exact, meter),
        _ => match (conflict(model, model.nominal(), meter)?, task) {
            (Some(rows), _) => Ok(vec![format!("{rows}, even with the nominal data")]),
            (None, Some(Task::Guard(set, policy))) => within_set(model, set, *policy, meter),
            (None, _) => Ok(Vec::new()),
        },
    })
}

/// Whether there is a plan, if that was decided.
fn exists(found: &Found) -> Option<bool> {
    (found.best.is_some() || found.stop == Stop::Proof).then_some(found.best.is_some())
}

/// The rows that no plan meets even if these values are known from the start, if there are such.
fn conflict(model: &Model, values: &[f64], meter: &Meter) -> Result<Option<String>, Error> {
    if !hindsight(model, values, meter)?.is_infeasible() {
        return Ok(None);
    }
    let rows = least_conflict(model.rows.clone(), |rows: &[Row]| {
        let found = hindsight(&Model { rows: rows.to_vec(), ..model.clone() }, values, meter)?;
        // A plan for some of the rows fails the check against all of them.
        Ok(exists(&found).or((found.stop == Stop::Numerical).then_some(true)))
    })?;
    Ok(Some(match rows.len() {
        0 => "an integer variable has no whole value between its bounds".into(),
        1 => format!("no plan within the variables' bounds meets row `{}`", rows[0].name),
        _ => format!(
            "no plan within the variables' bounds meets rows {} together",
            names(rows.iter().map(|row| row.name))
        ),
    }))
}

fn among_scenarios(
    model: &Model,
    listed: &[Vec<f64>],
    policy: Policy,
    meter: &Meter,
) -> Result<Vec<String>, Error> {
    let name = |k: usize| model.instance.scenario_name(k);
    for (k, values) in listed.iter().enumerate() {
        if let Some(rows) = conflict(model, values, meter)? {
            return Ok(vec![format!(
                "in `{}`, {rows}, even if that scenario is known from the start",
                name(k)
            )]);
        }
    }
    let conflicting = least_conflict((0..listed.len()).collect(), |kept: &[usize]| {
        let kept = kept.iter().map(|&k| listed[k].clone()).collect_vec();
        match kept.is_empty() {
            true => Ok(Some(true)),
            false => {
                Ok(exists(&Task::Weigh(&kept, Measure::Largest, policy).solve(model, true, meter)?))
            }
        }
    })?;
    let subject = if policy == Policy::Affine { "affine rule" } else { "plan" };
    Ok(vec![format!(
        "no one {subject} copes with all of {}",
        names(conflicting.into_iter().map(name))
    )])
}

fn within_set(
    model: &Model,
    set: &Set,
    policy: Policy,
    meter: &Meter,
) -> Result<Vec<String>, Error> {
    let count = set.active().count() as f64;
    let (name, cap, mut high): (_, fn(f64) -> Cap, _) = match set.cap {
        Cap::Ball(omega) => ("radius Ω", Cap::Ball, omega),
        Cap::Budget(gamma) => ("budget Γ", Cap::Budget, gamma),
        Cap::None => ("budget Γ", Cap::Budget, count),
    };
    let solve = |size: f64| match (caught(Set::fitted(model, cap(size), meter))?, policy) {
        (Ok(set), Policy::Exact) => exact::over_set(model, &set, true, meter),
        (Ok(set), _) => affine::solve(model, &set, false, meter),
        (Err(stop), _) => Ok(Found::nothing(stop, "fit of an ellipsoid")),
    };
    let (mut low, mut decided, mut safest) = (0.0, true, solve(0.0)?.best);
    // Only numbers of four decimals are tried, so that the one in the note is known to work.
    while decided
        && let middle = ((low + high) * 5e3_f64).round() / 1e4
        && low < middle
        && middle < high
    {
        let found = solve(middle)?;
        match exists(&found) {
            Some(true) => (low, safest) = (middle, found.best),
            Some(false) => high = middle,
            None => decided = false,
        }
    }
    let subject =
        if policy == Policy::Affine && !model.later.is_empty() { "affine rule" } else { "plan" };
    let mut notes =
        vec![format!("the nominal model is feasible, but no {subject} copes with every case")];
    if let Some(safest) = safest {
        notes.extend(meter.with_grace(|meter| defeat(model, set, policy, &safest.plan, meter))?);
    }
    notes.extend(match (decided, low > 0.0) {
        (true, true) => Some(format!("the largest {name} that leaves a plan is {low}")),
        (true, false) => Some(format!("no {name} of {high} or more leaves a plan")),
        (false, true) => Some(format!("a {name} of {low} leaves a plan, and {high} does not")),
        (false, false) => None,
    });
    Ok(notes)
}

/// A note on a case that defeats the safest plan, and perhaps every plan.
fn defeat(
    model: &Model,
    set: &Set,
    policy: Policy,
    safest: &Plan,
    meter: &Meter,
) -> Result<Option<String>, Error> {
    let appraisal = match policy {
        Policy::Exact => exact::appraise(model, set, safest, meter).map(|found| found.0),
        _ => affine::appraise(model, set, safest, meter),
    };
    let Ok(Appraisal::Defeated(defeat)) = caught(appraisal)? else { return Ok(None) };
    if let Some(values) = &defeat.values
        && let Some(rows) = conflict(model, values, meter)?
    {
        return Ok(Some(format!(
            "at {}, {rows}, even if that is known from the start",
            model.describe(values)
        )));
    }
    Ok(Some(format!("the plan that copes with most fails too: {}", defeat.why)))
}

/// Drops items, in ever smaller groups, for as long as the others are still proven to leave no plan.
fn least_conflict<T: Clone>(
    mut items: Vec<T>,
    leave_plan: impl Fn(&[T]) -> Result<Option<bool>, Error>,
) -> Result<Vec<T>, Error> {
    for group in std::iter::successors(Some(items.len().next_power_of_two()), |&group| {
        (group > 1).then_some(group / 2)
    }) {
        let mut kept = 0;
        while kept < items.len() {
            let mut others = items.clone();
            others.drain(kept..items.len().min(kept + group));
            match leave_plan(&others)? {
                Some(false) => items = others,
                Some(true) => kept += group,
                None => return Ok(items),
            }
        }
    }
    Ok(items)
}

fn names<S: AsRef<str>>(names: impl ExactSizeIterator<Item = S>) -> String {
    let more = names.len().saturating_sub(MOST_NAMES);
    let listed = names.take(MOST_NAMES).map(|name| format!("`{}`", name.as_ref())).join(", ");
    if more > 0 { format!("{listed} and {more} more") } else { listed }
}
