//! A network as an edge list: a row for each arc, or for each arc in each scenario.

use robopt_model::{Coefficients, Harm, Instance, Sense};

use super::body::Body;
use super::grid::Grid;
use super::header::{Header, is_word, likeliest_row, row_with};
use super::labels::Labels;
use super::layout::{Extras, Layout};
use super::listing::{Keys, arrange};
use super::purpose::{Purpose, Read};
use super::quantity::Quantity;
use super::roles::is_of;
use super::scenarios::Scenarios;
use crate::error::{counted, listed, quoted, refuse};
use crate::hash::{HashMap, IndexSet};
use crate::names::folded;
use crate::options::TABLE_FLAGS;
use crate::{Error, ReadOptions, network};

const FLAGS: &[&str] = &["--sense", "--scenario", "--from", "--to", "--arc", "--cost"];

/// Headers for the two ends of an arc. Only the first pair makes a table a network without a flag.
const END_WORDS: [[&str; 2]; 5] = [
    ["from", "to"],
    ["source", "target"],
    ["origin", "destination"],
    ["start", "end"],
    ["tail", "head"],
];

/// Whether a flag says that the table is a network.
pub(super) fn is_asked_for(options: &ReadOptions) -> bool {
    let own = &options.headers;
    options.undirected
        || [&options.source, &options.target, &own.from, &own.to, &own.arc]
            .iter()
            .any(|flag| flag.is_some())
}

/// The row of the header, and its words for the ends of an arc.
pub(super) fn header_row<'o>(
    grid: &Grid,
    options: &'o ReadOptions,
) -> Option<(usize, [&'o str; 2])> {
    let own = &options.headers;
    let usual = END_WORDS.iter().take(if is_asked_for(options) { END_WORDS.len() } else { 1 });
    usual
        .map(|[from, to]| [own.from.as_deref().unwrap_or(from), own.to.as_deref().unwrap_or(to)])
        .find_map(|words| {
            let [from, to] = words.map(|word| move |cell: &str| is_word(cell, word));
            Some((row_with(grid, &[&from, &to])?, words))
        })
}

pub(super) fn read(
    grid: &Grid,
    options: &ReadOptions,
    purpose: Purpose,
    notices: &mut Vec<String>,
) -> Result<Read, Error> {
    let own = &options.headers;
    let (row, words) =
        header_row(grid, options).unwrap_or_else(|| (likeliest_row(grid), END_WORDS[0]));
    let header = Header::at(grid, row, notices);
    let ends = [
        header.required(&own.from, &["from", words[0]])?,
        header.required(&own.to, &["to", words[1]])?,
    ];
    options.allow_only(&[TABLE_FLAGS, FLAGS, network::TRIP_FLAGS], "a table of arcs")?;
    options.sense_for(Some(Sense::Min))?;
    let (Some(source), Some(target)) = (&options.source, &options.target) else {
        refuse!(
            "is a table of arcs, which needs --source and --target; if it is an assignment, name its \
             headers with --row and --column"
        );
    };
    let scenario = header.optional(&own.scenario, &["scenario"])?;
    let probability = scenario.and(header.probability().transpose()).transpose()?;
    let name = header.optional(&own.arc, &["arc", "edge"])?;
    let labelled: Vec<usize> = ends.into_iter().chain(name).collect();
    let taken: Vec<usize> = labelled.iter().copied().chain(scenario).chain(probability).collect();
    let has_cost = purpose != Purpose::BesideHistory
        || (0..header.len())
            .any(|column| is_of(header.name(column), own.cost.as_deref().unwrap_or("cost")));
    let find = || Quantity::find(&header, &own.cost, "cost", &taken, scenario.is_some(), notices);
    let mut cost = has_cost.then(find).transpose()?;
    let numbers = cost.as_ref().map(Quantity::columns).unwrap_or_default();
    let layout = Layout { scenario, labels: &labelled, numbers: &numbers, known_names: false };
    let extras = Extras { numbers: probability.as_slice(), texts: &[] };
    let body = Body::with_extras(&header, &layout, extras, options, notices)?;

    let labels = scenario.map(|column| Labels::read(&body, column)).transpose()?;
    let lines = Lines::read(&body, ends, name, options.undirected)?;
    let (ids, firsts) = lines.arcs(labels.as_ref())?;
    let describe = |index: usize| format!("the arc {}", quoted(&lines.title(index)));
    let keys = Keys { ids: &ids, count: firsts.len(), describe: &describe, names: &[] };
    let lists = arrange(&body, &keys, labels.as_ref(), notices)?;
    notices.extend(lines.parallels(&firsts, scenario.is_some()));
    let arcs: Vec<_> = firsts.iter().map(|&index| lines.places_of(index)).collect();
    let mut network = network::between(&arcs, [("--source", source), ("--target", target)])?
        .with_undirected(options.undirected);

    let mut scenarios = Scenarios::labelled(&body, labels, probability)?;
    let costs = match &mut cost {
        Some(cost) => {
            cost.may_be_negative = false;
            let wide_names = Quantity::reconcile(&mut [&mut *cost], &body, options, notices)?;
            scenarios.names = scenarios.names.or(wide_names);
            let mut costs = cost.read(&body, &lists, notices)?;
            let unseen = scenarios
                .settle(&mut [costs.series(None, Harm::High)], options.missing, notices)?
                .concat();
            if !unseen.is_empty() {
                let names = listed(unseen.iter().map(|&arc| lines.title(firsts[arc])));
                notices.push(format!("no route may use {names}, of which there is no observation"));
            }
            network = network.with_closed(unseen)?;
            costs.into_coefficients()?
        }
        None => Coefficients::certain(vec![0.0; arcs.len()]).map_err(Error::new)?,
    };
    let mut instance = scenarios.describe(Instance::path(network, costs)?)?;
    if let Some(names) = lines.names {
        instance = instance.with_variable_names(names.into_names())?;
    }
    if let Some(title) = cost.as_ref().and_then(Quantity::title) {
        instance = instance.with_objective_name(title);
    }
    Ok(Read { instance, has_objective: has_cost })
}

/// What the data rows say about arcs, apart from their costs.
struct Lines<'t> {
    body: &'t Body<'t>,
    places: IndexSet<String>,
    /// For each data row, the places at which its arc starts and ends.
    ends: Vec<[usize; 2]>,
    names: Option<Labels>,
    undirected: bool,
}

impl<'t> Lines<'t> {
    fn read(
        body: &'t Body<'t>,
        columns: [usize; 2],
        name: Option<usize>,
        undirected: bool,
    ) -> Result<Self, Error> {
        let mut places = IndexSet::default();
        let [from, to] = columns.map(|column| {
            let labels = Labels::read(body, column)?;
            let own = (0..labels.len()).map(|id| places.insert_full(labels.name(id).to_owned()).0);
            let own: Vec<usize> = own.collect();
            Ok::<Vec<usize>, Error>(labels.ids.iter().map(|&id| own[id]).collect())
        });
        let ends = from?.into_iter().zip(to?).map(<[usize; 2]>::from).collect();
        let names = name.map(|column| Labels::read(body, column)).transpose()?;
        let lines = Self { body, places, ends, names, undirected };
        lines.check_spelling(columns)?;
        Ok(lines)
    }

    fn places_of(&self, index: usize) -> (&str, &str) {
        let [from, to] = self.ends[index];
        (&self.places[from], &self.places[to])
    }

    fn title(&self, index: usize) -> String {
        let (from, to) = self.places_of(index);
        match &self.names {
            Some(names) => names.name(names.ids[index]).to_owned(),
            None => format!("{from} → {to}"),
        }
    }

    /// The ends of a data row's arc, in one order if that does not matter.
    fn link(&self, index: usize) -> [usize; 2] {
        let [from, to] = self.ends[index];
        if self.undirected { [from.min(to), from.max(to)] } else { [from, to] }
    }

    /// Each data row's arc, and each arc's first data row. Parallel arcs without names are told
    /// apart by their order within a scenario.
    fn arcs(&self, scenarios: Option<&Labels>) -> Result<(Vec<usize>, Vec<usize>), Error> {
        let (mut counts, mut known) = (HashMap::default(), IndexSet::default());
        let (mut ids, mut firsts) = (Vec::new(), Vec::new());
        for index in 0..self.ends.len() {
            let id = match (&self.names, scenarios) {
                (Some(names), _) => names.ids[index],
                (None, None) => index,
                (None, Some(scenarios)) => {
                    let count =
                        counts.entry((scenarios.ids[index], self.link(index))).or_insert(0_usize);
                    *count += 1;
                    known.insert_full((self.link(index), *count)).0
                }
            };
            ids.push(id);
            match firsts.get(id) {
                None => firsts.push(index),
                Some(&first) if self.link(first) != self.link(index) => {
                    let (from, to) = self.places_of(first);
                    refuse!(
                        at self.body.header.grid.row_place(self.body.rows[index]);
                        "the arc {} leads from {} to {} on {}, but not here; give each arc a name of its own",
                        quoted(&self.title(index)), quoted(from), quoted(to), self.body.line(first)
                    );
                }
                Some(_) => {}
            }
        }
        Ok((ids, firsts))
    }

    /// The notice for unnamed arcs with the same ends, which may be one arc on several days.
    fn parallels(&self, firsts: &[usize], has_scenarios: bool) -> Option<String> {
        let mut seen = IndexSet::default();
        let mut repeats =
            firsts.iter().filter(|&&index| self.names.is_none() && !seen.insert(self.link(index)));
        let &first = repeats.next()?;
        let advice = if has_scenarios {
            ""
        } else {
            "; if a column tells scenarios apart, name it with --scenario"
        };
        Some(format!(
            "read {} parallel to an earlier one, first {} on {}{advice}",
            counted(1 + repeats.count(), "arc"),
            quoted(&self.title(first)),
            self.body.line(first)
        ))
    }

    /// Refuses two spellings of what is likely one place, which would cut the network apart. Single
    /// letters, and places with an arc between them, differ.
    fn check_spelling(&self, columns: [usize; 2]) -> Result<(), Error> {
        let mut spellings = HashMap::default();
        let long = self.places.iter().enumerate().filter(|(_, name)| name.chars().nth(1).is_some());
        let alike: Vec<[usize; 2]> =
            long.filter_map(|(id, name)| Some([spellings.insert(folded(name), id)?, id])).collect();
        if alike.is_empty() {
            return Ok(());
        }
        let links: IndexSet<[usize; 2]> =
            self.ends.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        let Some(pair) = alike.into_iter().find(|pair| !links.contains(pair)) else {
            return Ok(());
        };
        let mut met = pair.map(|id| {
            (self.ends.as_flattened().iter().position(|&end| end == id).unwrap_or_default(), id)
        });
        met.sort_unstable();
        let [(earlier, first), (later, second)] = met;
        refuse!(
            at self.body.place(later / 2, columns[later % 2]);
            "{} looks like {} on {}; spell them alike, or make them differ by more",
            quoted(&self.places[second]), quoted(&self.places[first]), self.body.line(earlier / 2)
        )
    }
}
