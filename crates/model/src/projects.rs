//! Project lists: a choice of items under several budgets and some rules.

use crate::error::require;
use crate::instance::check_names;
use crate::tolerances::ROOM;
use crate::{Coefficients, Error, Instance, Row, Sense, Structure, Variable};

/// A quantity, such as money or staff, of which the chosen items may use only so much.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// What the quantity is called.
    pub name: String,
    /// How much each item uses. An item that gives some back has a negative weight.
    pub weights: Coefficients,
    /// The most that may be used, which is zero or more.
    pub limit: f64,
}

impl Budget {
    /// A budget with this name, these weights and this limit.
    pub fn new(name: impl Into<String>, weights: Coefficients, limit: f64) -> Self {
        Self { name: name.into(), weights, limit }
    }
}

/// What a project list demands beside its budgets. Items count from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rules {
    /// The items that must be chosen.
    pub required: Vec<usize>,
    /// Named groups of alternatives. At most one item of each may be chosen.
    pub groups: Vec<(String, Vec<usize>)>,
    /// Pairs of an item and another that must be chosen with it.
    pub needs: Vec<(usize, usize)>,
}

/// The shape of a project list.
///
/// Variable i is 1 where item i is chosen, and a required item has the lower bound 1. The rows are
/// the [budgets](Instance::budgets), then one for each group, then one for each prerequisite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Projects {
    budgets: usize,
    rules: Rules,
}

impl Projects {
    /// The required items, the alternatives and the prerequisites.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The greatest value that meets a row: its end and one part in 10¹² of what is weighed against
    /// the positive terms, so that 0.1 + 0.2 fits 0.3.
    pub(crate) fn room(row: &Row) -> f64 {
        let returned: f64 = row.coefficients().nominal().iter().map(|a| (-a).max(0.0)).sum();
        row.upper() + ROOM * (row.upper() + returned)
    }
}

impl Instance {
    /// A project list. Profits are maximised within every budget, of which there is at least one.
    /// The items' `names`, if they have any, also name the rows of the rules.
    pub fn projects(
        names: Option<Vec<String>>,
        profits: Coefficients,
        budgets: Vec<Budget>,
        rules: Rules,
    ) -> Result<Self, Error> {
        let count = profits.len();
        require!(!budgets.is_empty(), "a project list needs at least one budget");
        let titles: Vec<String> = budgets.iter().map(|budget| budget.name.clone()).collect();
        check_names("budget", &titles, titles.len())?;
        if let Some(names) = &names {
            check_names("item", names, count)?;
        }
        let grouped = rules.groups.iter().flat_map(|(_, items)| items);
        let linked = rules.needs.iter().flat_map(|(item, needed)| [item, needed]);
        for item in rules.required.iter().chain(grouped).chain(linked) {
            require!(*item < count, "a rule names item {item}, but there are only {count}");
        }
        let mut variables = vec![Variable::BINARY; count];
        rules.required.iter().for_each(|&item| variables[item].lower = 1.0);
        let mut rows: Vec<Row> =
            budgets.into_iter().map(|budget| budget.into_row(count)).collect::<Result<_, _>>()?;
        rows.extend(rules.rows(names.as_deref())?);
        let mut instance = Self::model(Sense::Max, variables, profits, rows)?;
        instance.structure = Structure::Projects(Projects { budgets: titles.len(), rules });
        match names {
            Some(names) => instance.with_variable_names(names),
            None => Ok(instance),
        }
    }

    /// The rows that are budgets: a knapsack's only row, or the first rows of a project list. Each
    /// has every item, in order, and its limit as its upper end. Other problems have none.
    pub fn budgets(&self) -> &[Row] {
        match self.structure() {
            Structure::Knapsack(_) => self.rows(),
            Structure::Projects(list) => &self.rows()[..list.budgets],
            _ => &[],
        }
    }
}

impl Budget {
    fn into_row(self, count: usize) -> Result<Row, Error> {
        let Self { name, weights, limit } = self;
        let given = weights.len();
        require!(given == count, "there are {count} profits but {given} weights for `{name}`");
        require!(
            (0.0..=Coefficients::LARGEST).contains(&limit),
            "the limit on `{name}` is {limit}; expected a finite number of zero or more"
        );
        Row::new(name, (0..count).collect(), weights, f64::NEG_INFINITY, limit)
    }
}

impl Rules {
    fn rows(&self, names: Option<&[String]>) -> Result<Vec<Row>, Error> {
        let name = |item| crate::instance::name_or_position(names, "item", item);
        let at_most = |title: String, items: Vec<usize>, terms: Vec<f64>, most: f64| {
            Row::new(title, items, Coefficients::certain(terms)?, f64::NEG_INFINITY, most)
        };
        let groups = self.groups.iter().map(|(group, items)| {
            at_most(format!("at most one of {group}"), items.clone(), vec![1.0; items.len()], 1.0)
        });
        let needs = self.needs.iter().map(|&(item, needed)| {
            let title = format!("{} needs {}", name(item), name(needed));
            match item == needed {
                true => at_most(title, vec![item], vec![0.0], 0.0),
                false => at_most(title, vec![item, needed], vec![1.0, -1.0], 0.0),
            }
        });
        groups.chain(needs).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Plan, Region};

    #[test]
    fn each_rule_and_budget_is_broken_by_name() {
        let certain = |values: [f64; 4]| Coefficients::certain(values.to_vec()).unwrap();
        let budgets = vec![
            Budget::new("cash", certain([0.1, 0.2, -0.3, 1.0]), 0.0),
            Budget::new("staff", certain([1.0; 4]), 4.0),
        ];
        let rules = Rules {
            required: vec![2],
            groups: vec![("site".into(), vec![0, 3])],
            needs: vec![(1, 0)],
        };
        let names = ["a", "b", "c", "d"].map(String::from).to_vec();
        let list = Instance::projects(Some(names), certain([1.0; 4]), budgets, rules).unwrap();
        let broken = |items: &[usize]| {
            let plan = Plan::from_ones(4, items.iter().copied());
            list.violation(&plan, Region::Whole).map(|violation| violation.name)
        };
        assert_eq!(broken(&[0, 1, 2]), None);
        assert_eq!(broken(&[]).unwrap(), "c");
        assert_eq!(broken(&[1, 2]).unwrap(), "b needs a");
        assert_eq!(broken(&[2, 3]).unwrap(), "cash");
        assert_eq!(list.rows()[2].name(), "at most one of site");
        assert_eq!(list.budgets().len(), 2);
    }
}
