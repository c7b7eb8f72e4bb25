//! Builds a project list, and finds rules that cannot be meant: cycles, and required items that
//! cannot be had.

use robopt_model::{Budget, Coefficients, Instance, Row, Rules, Structure};

use crate::Error;
use crate::error::{listed, quoted, rounded};

/// A knapsack if the items have one weight of zero or more and no rule, and else a project list.
pub(crate) fn knapsack_or_projects(
    names: Option<Vec<String>>,
    profits: Coefficients,
    mut budgets: Vec<Budget>,
    rules: Rules,
) -> Result<Instance, Error> {
    let is_load =
        |set: &Coefficients| (0..set.len()).all(|j| set.range(j).0.min(set.nominal()[j]) >= 0.0);
    let is_alone = budgets.len() == 1 && rules == Rules::default();
    let Some(Budget { name, weights, limit, .. }) =
        budgets.pop_if(|budget| is_alone && is_load(&budget.weights))
    else {
        return Ok(Instance::projects(names, profits, budgets, rules)?);
    };
    let knapsack = Instance::knapsack(profits, weights, limit)?.with_weight_name(name)?;
    match names {
        Some(names) => Ok(knapsack.with_variable_names(names)?),
        None => Ok(knapsack),
    }
}

/// What is wrong, and the item to point to.
pub(crate) struct Fault {
    pub(crate) item: usize,
    pub(crate) error: Error,
}

fn rules_of(instance: &Instance) -> Option<&Rules> {
    let Structure::Projects(list) = instance.structure() else { return None };
    Some(list.rules())
}

/// The prerequisites of each item.
fn prerequisites(instance: &Instance, rules: &Rules) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new(); instance.variables().len()];
    rules.needs.iter().for_each(|&(item, needed)| all[item].push(needed));
    all
}

/// Refuses a cycle of prerequisites, which a depth-first search finds.
pub(crate) fn check_order(instance: &Instance) -> Result<(), Fault> {
    let Some(rules) = rules_of(instance) else { return Ok(()) };
    let mut untried = prerequisites(instance, rules);
    let mut on_path = vec![false; untried.len()];
    for start in 0..untried.len() {
        let mut path = vec![start];
        while let Some(&item) = path.last() {
            on_path[item] = true;
            match untried[item].pop() {
                Some(needed) if on_path[needed] => {
                    let first = path.iter().position(|&other| other == needed).unwrap_or_default();
                    return Err(cycle(instance, &path[first..]));
                }
                Some(needed) => path.push(needed),
                None => {
                    on_path[item] = false;
                    path.pop();
                }
            }
        }
    }
    Ok(())
}

fn cycle(instance: &Instance, items: &[usize]) -> Fault {
    const MOST_SHOWN: usize = 10;
    let name = |&item: &usize| quoted(&instance.variable_name(item));
    let mut chain: Vec<String> = items[1..].iter().take(MOST_SHOWN).map(name).collect();
    chain.extend((items.len() > MOST_SHOWN + 1).then(|| "…".to_owned()));
    chain.push(name(&items[0]));
    let (first, chain) = (name(&items[0]), chain.join(", which needs "));
    let error = Error::new(format!("the prerequisites form a cycle: {first} needs {chain}"));
    Fault { item: items[0], error }
}

/// Refuses required items that, with all that they need, break a rule or exceed a budget in every
/// case. If they exceed it only in some, there is a notice.
pub(crate) fn check_required(instance: &Instance, notices: &mut Vec<String>) -> Result<(), Fault> {
    let Some(rules) = rules_of(instance).filter(|rules| !rules.required.is_empty()) else {
        return Ok(());
    };
    let mut untried = prerequisites(instance, rules);
    let (mut forced, mut open) = (vec![false; untried.len()], rules.required.clone());
    while let Some(item) = open.pop() {
        forced[item] = true;
        open.append(&mut untried[item]);
    }
    let required = Required { instance, rules, forced };
    for (group, items) in &rules.groups {
        let members: Vec<usize> = items.iter().copied().filter(|&j| required.forced[j]).collect();
        if let [_, item, ..] = members[..] {
            let (subject, group) = (required.subject(&members), quoted(group));
            let cause = format!("{subject} are all in the group {group}, which allows only one");
            return Err(Fault { item, error: Error::new(cause) });
        }
    }
    instance.budgets().iter().try_for_each(|budget| required.check_budget(budget, notices))
}

/// The required items, and all that they need.
struct Required<'a> {
    instance: &'a Instance,
    rules: &'a Rules,
    forced: Vec<bool>,
}

impl Required<'_> {
    /// What to call some of them.
    fn subject(&self, items: &[usize]) -> String {
        let (own, needed): (Vec<usize>, Vec<usize>) =
            items.iter().partition(|item| self.rules.required.contains(item));
        let part = |noun: &str, items: &[usize]| {
            let names = listed(items.iter().map(|&item| self.instance.variable_name(item)));
            let plural = if items.len() == 1 { "" } else { "s" };
            (!items.is_empty()).then(|| format!("the {noun}{plural} {names}"))
        };
        let parts = [part("required item", &own), part("needed prerequisite", &needed)];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" and ")
    }

    /// The least that a plan can use of a budget with these weights.
    fn least(&self, weights: &[f64]) -> f64 {
        let use_of =
            |(&weight, &forced): (&f64, &bool)| if forced { weight } else { weight.min(0.0) };
        weights.iter().zip(&self.forced).map(use_of).sum()
    }

    fn check_budget(&self, budget: &Row, notices: &mut Vec<String>) -> Result<(), Fault> {
        let weights = budget.coefficients();
        let (nominal, room) = (weights.nominal(), self.instance.row_limits(budget).1);
        let mut uses = vec![self.least(nominal)];
        uses.extend(weights.scenarios().into_iter().flatten().map(|values| self.least(values)));
        uses.extend(weights.intervals().map(|(_, upper)| self.least(upper)));
        let mut items: Vec<usize> = (0..nominal.len()).filter(|&j| self.forced[j]).collect();
        items.sort_by(|&one, &other| nominal[other].total_cmp(&nominal[one]));
        let exceeds = |amount: f64, when: &str| {
            let verb = if items.len() == 1 { "uses" } else { "use" };
            format!(
                "{} {verb} {} of {}{when}, but the limit is {}",
                self.subject(&items),
                rounded(amount),
                quoted(budget.name()),
                budget.upper()
            )
        };
        if uses.iter().all(|&amount| amount > room) {
            let when = if weights.is_certain() { "" } else { " with nominal values" };
            return Err(Fault { item: items[0], error: Error::new(exceeds(uses[0], when)) });
        }
        let most = uses.into_iter().fold(f64::NEG_INFINITY, f64::max);
        if most > room {
            notices.push(exceeds(most, " at worst") + ", so no plan is safe in every case");
        }
        Ok(())
    }
}
