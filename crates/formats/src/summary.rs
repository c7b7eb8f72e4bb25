//! One line that says what an instance holds.

use robopt_model::{Instance, Kind, Parametric, Sense, Structure};

use crate::error::{counted, quoted};
use crate::hash::IndexSet;

/// What an instance holds, such as `knapsack: 12 items, 3 scenarios, profits uncertain`.
pub(crate) fn summarize(instance: &Instance) -> String {
    let mut parts = size(instance);
    match instance.kind() {
        Kind::Certain => {}
        _ if instance.scenario_count() > 0 => {
            parts.push(counted(instance.scenario_count(), "scenario"))
        }
        _ => parts.push("intervals".to_owned()),
    }
    parts.extend(instance.parametric().map(parameters));
    parts.push(format!("{} uncertain", uncertain(instance)));
    format!("{}: {}", problem_noun(instance), parts.join(", "))
}

/// What people call the problem.
pub(crate) fn problem_noun(instance: &Instance) -> &'static str {
    match instance.structure() {
        Structure::Projects(_) => "project list",
        other => other.name(),
    }
}

/// Such as `3 parameters, 6 later variables in 2 stages`.
fn parameters(parametric: &Parametric) -> String {
    let set = parametric.parameters();
    let mut text = counted(set.len(), "parameter");
    if !set.rows().is_empty() {
        text += &format!(" in a polytope of {}", counted(set.rows().len(), "row"));
    }
    let all = 0..parametric.base().variables().len();
    let later: Vec<usize> = all.map(|j| parametric.stage(j)).filter(|&stage| stage > 0).collect();
    match later.iter().collect::<IndexSet<_>>().len() {
        0 => text,
        stages => {
            format!("{text}, {} in {} stages", counted(later.len(), "later variable"), stages + 1)
        }
    }
}

fn size(instance: &Instance) -> Vec<String> {
    let variables = instance.variables();
    let sense = match instance.sense() {
        Sense::Min => "minimising".to_owned(),
        Sense::Max => "maximising".to_owned(),
    };
    match instance.structure() {
        Structure::Knapsack(_) => vec![counted(variables.len(), "item")],
        Structure::Projects(list) => {
            let rules = list.rules();
            let counts = [
                (variables.len(), "item"),
                (instance.budgets().len(), "budget"),
                (rules.required.len(), "required item"),
                (rules.groups.len(), "group"),
                (rules.needs.len(), "prerequisite"),
            ];
            let present = counts.into_iter().filter(|(count, _)| *count > 0);
            present.map(|(count, noun)| counted(count, noun)).collect()
        }
        Structure::Path(network) => {
            let [source, target] =
                [network.source(), network.target()].map(|place| quoted(&network.places()[place]));
            let noun = if network.is_undirected() { "undirected arc" } else { "arc" };
            let mut parts = vec![
                format!("from {source} to {target}"),
                counted(network.places().len(), "place"),
                counted(variables.len(), noun),
            ];
            let closed = network.closed().len();
            parts.extend((closed > 0).then(|| format!("{closed} closed")));
            parts
        }
        Structure::Assignment(shape) => {
            let mut parts = vec![counted(shape.rows(), "row"), counted(shape.columns(), "column")];
            let forbidden = variables.iter().filter(|pair| pair.upper == 0.0).count();
            parts.extend((forbidden > 0).then(|| counted(forbidden, "forbidden pair")));
            parts.push(sense);
            parts
        }
        _ => {
            let is_users = |j: &usize| {
                instance.parametric().is_none_or(|own| own.is_decided_now(*j) || own.adapts(*j))
            };
            let own = || (0..variables.len()).filter(is_users);
            let mut count = counted(own().count(), "variable");
            match own().filter(|&j| variables[j].integer).count() {
                0 => {}
                integers => count += &format!(" ({integers} integer)"),
            }
            vec![count, counted(instance.rows().len(), "row"), sense]
        }
    }
}

fn uncertain(instance: &Instance) -> String {
    let count = instance.uncertain_rows().len();
    let (objective, rows) = match instance.structure() {
        Structure::Knapsack(_) => ("profits", "weights".to_owned()),
        Structure::Projects(_) => ("profits", counted(count, "budget")),
        Structure::Assignment(_) | Structure::Path(_) => ("costs", counted(count, "row")),
        _ => ("objective", counted(count, "row")),
    };
    match (instance.objective().is_certain(), count) {
        (true, 0) => "nothing".to_owned(),
        (true, _) => rows,
        (false, 0) => objective.to_owned(),
        (false, _) => format!("{objective} and {rows}"),
    }
}
