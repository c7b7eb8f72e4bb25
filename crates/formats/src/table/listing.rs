//! Which line gives each thing in each scenario.

use super::body::Body;
use super::labels::Labels;
use crate::Error;
use crate::error::{quoted, refuse};
use crate::source::MOST_VALUES;

/// Things, such as items or pairs, that each scenario must list once.
pub(super) struct Keys<'a> {
    /// For each data row, the thing that it lists.
    pub(super) ids: &'a [usize],
    pub(super) count: usize,
    /// What to call the thing in a data row.
    pub(super) describe: &'a dyn Fn(usize) -> String,
    /// The columns of names that tell the things apart, whose spelling is to be checked.
    pub(super) names: &'a [&'a Labels],
}

/// The data row of each thing, if it is listed.
pub(super) type List = Vec<Option<usize>>;

/// A list for each scenario, or one if there are none. Only `--missing` lets a list lack a thing.
pub(super) fn arrange(
    body: &Body,
    keys: &Keys,
    scenarios: Option<&Labels>,
    notices: &mut Vec<String>,
) -> Result<Vec<List>, Error> {
    let columns: Vec<&Labels> = keys.names.iter().copied().chain(scenarios).collect();
    let checked = || (0..columns.len()).filter(|_| columns.len() > 1 && !keys.names.is_empty());
    for own in checked() {
        columns[own].check_spelling(body, columns[own].column, &partners(&columns, own))?;
    }
    let count = scenarios.map_or(1, Labels::len);
    if keys.count.saturating_mul(count) > MOST_VALUES {
        refuse!(
            "{} entries in {count} scenarios are too many: a table gives at most {MOST_VALUES} \
             numbers over all scenarios",
            keys.count
        );
    }
    let mut lists = vec![vec![None; keys.count]; count];
    for (index, &key) in keys.ids.iter().enumerate() {
        let k = scenarios.map_or(0, |labels| labels.ids[index]);
        if let Some(first) = lists[k][key].replace(index) {
            let thing = (keys.describe)(index);
            return Err(match scenarios {
                Some(labels) => body.twice(
                    &format!("{thing} in scenario {}", quoted(labels.name(k))),
                    first,
                    index,
                ),
                None => body
                    .twice(&thing, first, index)
                    .advise("if a column tells scenarios apart, name it with --scenario"),
            });
        }
    }
    let Some(lack) = scenarios.and_then(|labels| first_lack(body, keys, labels, &lists)) else {
        return Ok(lists);
    };
    let slip = checked().find_map(|own| columns[own].likely_slip(body, &partners(&columns, own)));
    match (body.fills_gaps, slip) {
        (true, slip) => {
            // A name that is on one line among many scenarios may be a slip of any size.
            let lone =
                || columns.iter().filter(|_| count > 3).find_map(|labels| labels.lone_names(body));
            notices.extend(slip.or_else(lone));
        }
        (false, Some(slip)) => return Err(lack.advise(&slip).advise(super::body::SETTLE_GAPS)),
        (false, None) => return Err(lack.advise(super::body::SETTLE_GAPS)),
    }
    Ok(lists)
}

/// For each data row, a number that stands for its names in all `columns` but one.
fn partners(columns: &[&Labels], own: usize) -> Vec<usize> {
    let mut partners = vec![0_usize; columns[own].ids.len()];
    for (_, labels) in columns.iter().enumerate().filter(|(other, _)| *other != own) {
        for (partner, &id) in partners.iter_mut().zip(&labels.ids) {
            *partner = partner.wrapping_mul(labels.len()).wrapping_add(id);
        }
    }
    partners
}

/// The error for the first thing that a scenario lacks, if any does.
fn first_lack(body: &Body, keys: &Keys, scenarios: &Labels, lists: &[List]) -> Option<Error> {
    let lacked = |(k, list): (usize, &List)| Some((k, list.iter().position(Option::is_none)?));
    let (k, key) = lists.iter().enumerate().find_map(lacked)?;
    let index = lists.iter().find_map(|list| list[key])?;
    let error = Error::new(format!(
        "scenario {} lacks {}, which scenario {} lists here; scenario {0} starts on {}",
        quoted(scenarios.name(k)),
        (keys.describe)(index),
        quoted(scenarios.name(scenarios.ids[index])),
        body.line(*lists[k].iter().flatten().min()?)
    ));
    Some(error.at(body.header.grid.row_place(body.rows[index])))
}
