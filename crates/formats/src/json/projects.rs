//! The keys of a project list: its budgets and its rules.

use robopt_model::{Budget, Coefficients, Instance, Rules, Sense};

use super::file::{InstanceFile, Names};
use super::quantities::{check_alike, coefficients};
use crate::error::{counted, refuse};
use crate::{Error, ReadOptions, rules};

impl InstanceFile<'_> {
    pub(super) fn into_projects(
        self,
        names: Names,
        options: &ReadOptions,
    ) -> Result<Instance, Error> {
        options.allow_only(&[&["--encoding", "--sense"]], "a JSON project list")?;
        if self.sense == Some(Sense::Min) {
            refuse!(at "sense"; "a project list always maximises");
        }
        options.sense_for(Some(Sense::Max))?;
        let Some(profits) = self.profits else { refuse!("missing key `profits`") };
        let Some(listed) = self.budgets else { refuse!("missing key `budgets`") };
        let (profits, _) = coefficients(profits, "profits", false)?;
        let mut budgets = Vec::new();
        for (i, budget) in listed.into_iter().enumerate() {
            let key = format!("budgets[{i}].weights");
            let (weights, _) = coefficients(budget.weights, &key, false)?;
            check_alike(&profits, &weights, &key)?;
            budgets.push(Budget::new(budget.name, weights, budget.limit.0));
        }
        let mut rules = Rules::default();
        rules.required = self.required.unwrap_or_default();
        let groups = self.at_most_one.into_iter().flatten();
        rules.groups = groups.map(|group| (group.name, group.items)).collect();
        rules.needs = self.needs.unwrap_or_default();
        check_items(&rules, &profits)?;
        let instance = Instance::projects(names.items, profits, budgets, rules)?;
        rules::check_order(&instance)
            .map_err(|fault| fault.error.at(format!("needs, item {}", fault.item)))?;
        Ok(instance)
    }
}

fn check_items(rules: &Rules, profits: &Coefficients) -> Result<(), Error> {
    let required = rules.required.iter().map(|&item| ("required", item));
    let grouped =
        rules.groups.iter().flat_map(|(_, items)| items).map(|&item| ("at_most_one", item));
    let linked =
        rules.needs.iter().flat_map(|&(item, needed)| [("needs", item), ("needs", needed)]);
    match required.chain(grouped).chain(linked).find(|(_, item)| *item >= profits.len()) {
        Some((key, item)) => refuse!(
            at key; "found item {item}, but there are {}, counted from 0", counted(profits.len(), "item")
        ),
        None => Ok(()),
    }
}
