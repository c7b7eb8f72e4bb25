//! The columns of a project list that state its rules: required items, groups and prerequisites.

use indexmap::IndexMap;
use robopt_model::Rules;

use super::body::Body;
use super::header::Header;
use super::labels::Labels;
use super::qualifier::Qualifier;
use crate::error::{listed, quoted, refuse};
use crate::hash::IndexSet;
use crate::marks::{mark, says_nothing};
use crate::names::{Index, folded, tidy};
use crate::{Error, ProjectOptions};

/// Starts of words in the headers of columns that are likely meant as rules or budgets.
const REQUIRED_STEMS: &[&str] = &[
    "mandat",
    "required",
    "must",
    "compulsory",
    "obligat",
    "committed",
    "essential",
    "forced",
    "pflicht",
];
const GROUP_STEMS: &[&str] = &["exclu", "alternative", "either", "mutual", "variant", "group"];
const NEEDS_STEMS: &[&str] = &["need", "require", "depend", "prereq", "predecessor", "voraus"];
const BUDGET_STEMS: &[&str] = &[
    "cost",
    "capex",
    "opex",
    "budget",
    "invest",
    "spend",
    "staff",
    "fte",
    "headcount",
    "people",
    "hours",
    "days",
    "effort",
    "labo",
    "resource",
    "weight",
    "volume",
];

/// The columns that the user's flags name.
pub(super) struct RuleColumns {
    required: Vec<usize>,
    groups: Vec<usize>,
    needs: Vec<usize>,
}

impl RuleColumns {
    pub(super) fn find(header: &Header, options: &ProjectOptions) -> Result<Self, Error> {
        let find = |names: &[String], flag: &str| -> Result<Vec<usize>, Error> {
            let column =
                |name: &String| header.find(&[name])?.ok_or_else(|| header.lacks_named(name, flag));
            let columns: IndexSet<usize> = names.iter().map(column).collect::<Result<_, _>>()?;
            Ok(columns.into_iter().collect())
        };
        Ok(Self {
            required: find(&options.required, "--required")?,
            groups: find(&options.at_most_one, "--at-most-one")?,
            needs: find(&options.needs, "--needs")?,
        })
    }

    pub(super) fn columns(&self) -> Vec<usize> {
        [&self.required[..], &self.groups, &self.needs].concat()
    }

    /// The column in which to point to a fault of the prerequisites, or else of a required item.
    pub(super) fn column_of(&self, prerequisites: bool) -> usize {
        (if prerequisites { &self.needs } else { &self.required })
            .first()
            .copied()
            .unwrap_or_default()
    }

    pub(super) fn read(
        &self,
        body: &Body,
        items: &Labels,
        notices: &mut Vec<String>,
    ) -> Result<Rules, Error> {
        let mut rules = Rules::default();
        let mut required = IndexSet::default();
        for &column in &self.required {
            for (item, index) in statements(body, items, column)? {
                let cell = body.label(index, column)?;
                let Some(yes) = mark(cell).or_else(|| requirement(cell)) else {
                    refuse!(at body.place(index, column); "found {}; expected yes or no, or 1 or 0", quoted(cell));
                };
                required.extend(yes.then_some(item));
            }
        }
        rules.required = required.into_iter().collect();
        for &column in &self.groups {
            rules.groups.extend(groups(body, items, column, notices)?);
        }
        let mut needs = IndexSet::default();
        for &column in &self.needs {
            let names = Index::new("item", (0..items.len()).map(|id| items.name(id)));
            for (item, index) in statements(body, items, column)? {
                let needed = prerequisites(body.label(index, column)?, &names);
                let needed = needed.map_err(|error| error.at(body.place(index, column)))?;
                needs.extend(needed.into_iter().map(|needed| (item, needed)));
            }
        }
        rules.needs = needs.into_iter().collect();
        Ok(rules)
    }
}

/// Whether a word other than yes or no says that an item is required.
fn requirement(cell: &str) -> Option<bool> {
    match folded(cell).as_str() {
        "mandatory" | "required" | "must" | "compulsory" => Some(true),
        "optional" | "discretionary" => Some(false),
        _ => says_nothing(cell).then_some(false),
    }
}

/// The items that have something in this column, each with the first data row that has it. An
/// item's other rows must be empty there, or say the same.
fn statements(body: &Body, items: &Labels, column: usize) -> Result<IndexMap<usize, usize>, Error> {
    let cell = |index: usize| body.header.grid.cell(body.rows[index], column);
    let mut firsts = IndexMap::new();
    for (index, &item) in items.ids.iter().enumerate().filter(|&(index, _)| !cell(index).is_empty())
    {
        let first = *firsts.entry(item).or_insert(index);
        if first != index && folded(cell(first)) != folded(cell(index)) {
            refuse!(
                at body.place(index, column);
                "the item {} has {} here, but {} on {}; a rule is the same in every scenario",
                quoted(items.name(item)), quoted(cell(index)), quoted(cell(first)), body.line(first)
            );
        }
    }
    firsts.sort_unstable_keys();
    Ok(firsts)
}

/// The parts of a cell between marks, without those that say that there is nothing.
fn parts(cell: &str, between: char) -> impl Iterator<Item = &str> {
    cell.split(between).map(str::trim).filter(|part| !says_nothing(part) && folded(part) != "no")
}

/// The groups of two or more items that a column names. Letter case does not count.
fn groups(
    body: &Body,
    items: &Labels,
    column: usize,
    notices: &mut Vec<String>,
) -> Result<Vec<(String, Vec<usize>)>, Error> {
    let mut all: IndexMap<String, (String, Vec<usize>)> = IndexMap::new();
    for (item, index) in statements(body, items, column)? {
        for name in parts(body.label(index, column)?, ';') {
            let (_, members) =
                all.entry(folded(name)).or_insert_with(|| (tidy(name).into_owned(), Vec::new()));
            members.extend((members.last() != Some(&item)).then_some(item));
        }
    }
    let (groups, lone): (Vec<_>, Vec<_>) =
        all.into_values().partition(|(_, members)| members.len() > 1);
    if !lone.is_empty() {
        notices.push(format!(
            "in {}, only one item has each of the groups {}, which so rule out nothing; \
             alternatives share the name of their group",
            quoted(body.header.name(column)),
            listed(lone.iter().map(|(name, _)| name))
        ));
    }
    Ok(groups)
}

/// The items that a cell names: as a whole, or separated by semicolons, or else by commas.
fn prerequisites(cell: &str, names: &Index) -> Result<Vec<usize>, Error> {
    let split = |between| {
        parts(cell, between).map(|name| names.require(name)).collect::<Result<Vec<_>, _>>()
    };
    match names.find(cell) {
        Some(item) => Ok(vec![item]),
        None if cell == "0" => Ok(Vec::new()),
        None => split(';').or_else(|error| {
            split(',')
                .map_err(|_| error.advise("prerequisites are names of items, separated by `;`"))
        }),
    }
}

/// A notice for each column, of those that are not `used`, that looks like a rule or a budget.
pub(super) fn suggest_flags(
    body: &Body,
    items: &Labels,
    used: &[usize],
    notices: &mut Vec<String>,
) {
    let header = body.header;
    let mut budgets = IndexSet::default();
    for column in (0..header.len()).filter(|c| !used.contains(c) && !header.is_vacant(*c)) {
        let (name, lower) = (header.name(column), folded(header.name(column)));
        let has = |stems: &[&str]| {
            lower
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| stems.iter().any(|stem| word.starts_with(stem)))
        };
        let cells = || {
            body.rows
                .iter()
                .map(|&row| header.grid.cell(row, column))
                .filter(|cell| !says_nothing(cell))
        };
        let is_yes_or_no =
            || cells().all(|cell| mark(cell).or_else(|| requirement(cell)).is_some());
        let names_items = || {
            let names = Index::new("item", (0..items.len()).map(|id| items.name(id)));
            cells().any(|cell| prerequisites(cell, &names).is_ok_and(|found| !found.is_empty()))
        };
        let (effect, flag) = if has(REQUIRED_STEMS) && is_yes_or_no() {
            ("forces no item in", "--required")
        } else if has(NEEDS_STEMS)
            && (!header.has_numbers(column) || (!has(BUDGET_STEMS) && names_items()))
        {
            ("gives no item a prerequisite", "--needs")
        } else if has(GROUP_STEMS) {
            ("makes no items alternatives", "--at-most-one")
        } else {
            budgets.extend(
                (has(BUDGET_STEMS) && header.has_numbers(column)).then(|| quantity_in(name)),
            );
            continue;
        };
        notices.push(format!(
            "the column {} {effect} without {flag} {}",
            quoted(name),
            argument(name)
        ));
    }
    notices.extend(budgets.into_iter().map(|name| {
        format!(
            "{} is no budget without --limit {}",
            quoted(name),
            argument(&format!("{name}=AMOUNT"))
        )
    }));
}

/// A header without a final qualifier: the `Staff` of `Staff most likely`.
fn quantity_in(header: &str) -> &str {
    let mut ends = header.match_indices([' ', '_']).map(|(at, _)| at);
    ends.find(|&at| Qualifier::of(&header[at..]).is_some()).map_or(header, |at| &header[..at])
}

/// Text as it is typed after a flag.
fn argument(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "_=".contains(c)) {
        text.to_owned()
    } else {
        format!("'{text}'")
    }
}
