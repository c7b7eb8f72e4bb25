//! Columns of names, and slips in their spelling.

use std::collections::HashSet;

use robopt_model::{Instance, Kind};

use super::body::Body;
use crate::Error;
use crate::error::{listed, quoted, refuse};
use crate::hash::HashMap;
use crate::name_list::NameList;
use crate::names::{folded, tidy};

/// The distinct names in a column, in the order in which they first appear.
pub(crate) struct Labels {
    names: NameList,
    /// For each data row, the position of its name.
    pub(crate) ids: Vec<usize>,
    pub(super) column: usize,
}

impl Labels {
    pub(crate) fn read(body: &Body, column: usize) -> Result<Self, Error> {
        let (mut names, mut ids) = (NameList::default(), Vec::with_capacity(body.rows.len()));
        let mut previous = ("", 0);
        for index in 0..body.rows.len() {
            let label = body.label(index, column)?;
            if label != previous.0 {
                previous = (label, names.insert(&tidy(label)));
            }
            ids.push(previous.1);
            // Names that have not repeated by now are likely all different.
            if index == 50_000 && names.len() > index {
                names.reserve(body.rows.len() - index);
            }
        }
        Ok(Self { names, ids, column })
    }

    /// Refuses two spellings of what is likely one name, where a missing row would hide the slip.
    /// `partners` has what else each data row lists. Names with a partner in common differ.
    pub(crate) fn check_spelling(
        &self,
        body: &Body,
        column: usize,
        partners: &[usize],
    ) -> Result<(), Error> {
        let mut spellings: HashMap<String, Vec<usize>> = HashMap::default();
        let mut alike = Vec::new();
        for id in 0..self.len() {
            let earlier = spellings.entry(folded(self.name(id))).or_default();
            alike.extend(earlier.first().map(|&first| [first, id]));
            earlier.push(id);
        }
        match self.first_apart(body, &alike, partners) {
            Some((index, cause)) => {
                refuse!(at body.place(index, column); "{cause}; spell them alike, or make them differ by more")
            }
            None => Ok(()),
        }
    }

    /// Points out two names that differ by one letter and have no partner in common.
    pub(super) fn likely_slip(&self, body: &Body, partners: &[usize]) -> Option<String> {
        /// Every two names are compared.
        const MOST_NAMES: usize = 2000;
        let names: Vec<_> =
            (0..self.len().min(MOST_NAMES)).map(|id| folded(self.name(id))).collect();
        let digits = |name: &str| name.chars().filter(|c| c.is_numeric()).collect::<String>();
        let is_slip = |&[one, other]: &[usize; 2]| {
            let (one, other) = (&names[one], &names[other]);
            (3..64).contains(&one.len())
                && one.len().abs_diff(other.len()) <= 3
                && strsim::osa_distance(one, other) == 1
                && digits(one) == digits(other)
        };
        let pairs = (0..names.len()).flat_map(|other| (0..other).map(move |one| [one, other]));
        let (index, cause) =
            self.first_apart(body, &pairs.filter(is_slip).collect::<Vec<_>>(), partners)?;
        Some(format!("on {}, {cause}", body.line(index)))
    }

    /// Points out the names that only one line has, unless most are such.
    pub(super) fn lone_names(&self, body: &Body) -> Option<String> {
        let mut counts = vec![0; self.len()];
        self.ids.iter().for_each(|&id| counts[id] += 1);
        let lone = (0..self.ids.len()).filter(|&index| counts[self.ids[index]] == 1);
        let first = lone.clone().next().filter(|_| 2 * lone.clone().count() <= self.len())?;
        let (names, line) =
            (listed(lone.map(|index| self.name(self.ids[index]))), body.line(first));
        Some(format!("names that only one line has may be slips: {names}, from {line} on"))
    }

    /// Of the first of some pairs of names that have no partner in common: the first data row of
    /// the rarer name, and what it looks like.
    fn first_apart(
        &self,
        body: &Body,
        pairs: &[[usize; 2]],
        partners: &[usize],
    ) -> Option<(usize, String)> {
        pairs.first()?;
        let mut rows = vec![Vec::new(); self.len()];
        self.ids.iter().enumerate().for_each(|(index, &id)| rows[id].push(index));
        let &[one, other] = pairs.iter().find(|&&[one, other]| {
            let met: HashSet<usize> = rows[one].iter().map(|&index| partners[index]).collect();
            !rows[other].iter().any(|&index| met.contains(&partners[index]))
        })?;
        let (rare, usual) =
            if rows[one].len() < rows[other].len() { (one, other) } else { (other, one) };
        let (odd, name, line) =
            (quoted(self.name(rare)), quoted(self.name(usual)), body.line(rows[usual][0]));
        Some((rows[rare][0], format!("{odd} looks like {name} on {line}")))
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn name(&self, id: usize) -> &str {
        &self.names[id]
    }

    pub(crate) fn into_names(self) -> Vec<String> {
        self.names.to_vec()
    }
}

/// Names the scenarios, unless they were all alike and so have become one certain case.
pub(crate) fn with_scenario_names(
    instance: Instance,
    names: Option<Vec<String>>,
) -> Result<Instance, Error> {
    let fit = |names: &Vec<String>| {
        (instance.kind() != Kind::Certain && instance.scenario_count() > 0) || names.len() == 1
    };
    match names.filter(fit) {
        Some(names) => Ok(instance.with_scenario_names(names)?),
        None => Ok(instance),
    }
}
