//! A user's own plan for a model with parameters: what is decided now, and perhaps a rule.

use robopt_model::{Instance, Parametric, Plan, Rule, RuleView};
use serde::Deserialize;
use serde_json::Value;

use super::Values;
use crate::error::listed;
use crate::{Error, json};

/// The `policy` of an answer, if there are more than two stages. With two, none is needed.
pub(super) fn rule(text: &str, instance: &Instance) -> Result<Option<Rule>, Error> {
    if instance.parametric().is_none_or(Parametric::is_two_stage) {
        return Ok(None);
    }
    let whole: Value = json::parse(text)?;
    let read =
        |policy: &Value| Ok(RuleView::deserialize(policy).map_err(Error::new)?.rule(instance)?);
    let policy = whole.get("policy").filter(|policy| policy.is_object());
    policy.map(read).transpose().map_err(|error: Error| error.at("policy"))
}

/// Gives each variable that is not decided now a value that stands for nothing.
pub(super) fn leave_open(values: &mut Values, instance: &Instance, notices: &mut Vec<String>) {
    let Some(parametric) = instance.parametric() else { return };
    let given = (0..values.len()).filter(|&j| parametric.adapts(j) && values[j].is_some());
    let given = listed(given.map(|j| instance.variable_name(j)));
    if !given.is_empty() {
        notices.push(format!("ignored the values of variables that adapt: {given}"));
    }
    let open = values.iter_mut().enumerate().filter(|(j, _)| !parametric.is_decided_now(*j));
    open.for_each(|(_, value)| *value = Some(0.0));
}

/// The plan with its rule, and with the variables that are left open within their bounds.
pub(super) fn finish(
    plan: Plan,
    rule: Option<Rule>,
    instance: &Instance,
    notices: &mut Vec<String>,
) -> Plan {
    let Some(parametric) = instance.parametric() else { return plan };
    if rule.is_none() && !parametric.is_two_stage() {
        notices.push("the plan has no `policy`, so it is solved again at each stage".to_owned());
    }
    rule.into_iter().fold(parametric.plan(plan.values().to_vec()), Plan::with_rule)
}
