//! What concepts need of an instance. Each function says why an instance falls short, if it does.

use super::compact;
use crate::{Instance, Kind, Variable};

pub(super) fn scenarios(title: &str, instance: &Instance) -> Option<String> {
    (instance.scenario_count() == 0)
        .then(|| format!("{title} needs scenarios, and this instance has intervals"))
}

pub(super) fn two_scenarios(title: &str, instance: &Instance) -> Option<String> {
    (instance.scenario_count() == 1)
        .then(|| format!("{title} needs two or more scenarios, and this instance has one"))
}

pub(super) fn certain_rows(title: &str, instance: &Instance) -> Option<String> {
    let row = instance.uncertain_rows().next()?;
    Some(format!("{title} needs certain constraints, and `{}` is uncertain", row.name()))
}

pub(super) fn uncertain_rows(title: &str, instance: &Instance) -> Option<String> {
    (!instance.has_uncertain_rows())
        .then(|| format!("{title} needs an uncertain constraint, and this instance has none"))
}

pub(super) fn binary_variables(title: &str, instance: &Instance) -> Option<String> {
    let j = instance.variables().iter().position(|variable| !variable.is_binary())?;
    let name = instance.variable_name(j);
    Some(format!("{title} counts plans, so it needs binary variables, and `{name}` is not"))
}

pub(super) fn intervals_on_binaries(_: &str, instance: &Instance) -> Option<String> {
    let (j, _) = intervals(instance)
        .find(|&(j, (lower, upper))| lower < upper && !instance.variables()[j].is_binary())?;
    let name = instance.variable_name(j);
    Some(format!(
        "regret over intervals needs the uncertain variables to be binary, and `{name}` is not"
    ))
}

pub(super) fn intervals_from_zero(title: &str, instance: &Instance) -> Option<String> {
    let (j, (lower, _)) = intervals(instance).find(|(_, (lower, _))| *lower < 0.0)?;
    let (name, lower) = (instance.variable_name(j), compact(lower));
    Some(format!(
        "{title} needs intervals that stay at 0 or above, and that of `{name}` reaches {lower}"
    ))
}

/// If the instance has intervals, the objective's for each variable that is not fixed at 0.
fn intervals(instance: &Instance) -> impl Iterator<Item = (usize, (f64, f64))> {
    let variables = if instance.kind() == Kind::Intervals { instance.variables() } else { &[] };
    let is_used = |(_, x): &(usize, &Variable)| x.lower != 0.0 || x.upper != 0.0;
    variables.iter().enumerate().filter(is_used).map(|(j, _)| (j, instance.objective().range(j)))
}
