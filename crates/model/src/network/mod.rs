//! The shortest-path problem: a network, and the routes through it.

mod instance;

use std::collections::HashMap;

use indexmap::IndexSet;

use crate::error::require;
use crate::{Coefficients, Error, Plan, Row, Violation};

/// Places, the arcs between them, and the two ends of a trip.
///
/// Variable i is 1 where arc i is travelled. A plan is a simple path from the source to the target,
/// which [`crate::Instance::certain_violation`] checks.
/// The instance's rows do not say all of that: they
/// conserve the flow at each place of a directed network, and an undirected one has none.
///
/// ```
/// use robopt_model::{Network, Plan};
///
/// let arcs = [("Mill", "Quay"), ("Depot", "Mill"), ("Depot", "Quay")];
/// let network = Network::new(arcs, "Depot", "Quay")?;
/// let route = network.route(&Plan::from_ones(3, [0, 1])).expect("the arcs join up");
/// assert_eq!(route, [1, 0]);
/// assert_eq!(network.places_along(&route), ["Depot", "Mill", "Quay"]);
/// # Ok::<(), robopt_model::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    places: Vec<String>,
    arcs: Vec<(usize, usize)>,
    /// For each arc, how many earlier ones have the same start and end.
    parallels: Vec<usize>,
    closed: Vec<usize>,
    source: usize,
    target: usize,
    undirected: bool,
}

impl Network {
    /// A directed network with these (from, to) arcs, which may be parallel or loops. Places are
    /// numbered in the order in which they first appear.
    pub fn new<'a>(
        arcs: impl IntoIterator<Item = (&'a str, &'a str)>,
        source: &str,
        target: &str,
    ) -> Result<Self, Error> {
        let mut places = IndexSet::new();
        let mut number = |name: &'a str| places.insert_full(name).0;
        let arcs: Vec<_> = arcs.into_iter().map(|(from, to)| (number(from), number(to))).collect();
        let find = |role: &str, name: &str| {
            let unknown = || Error::Invalid(format!("no arc touches the {role} `{name}`"));
            places.get_index_of(name).ok_or_else(unknown)
        };
        let ends = (find("source", source)?, find("target", target)?);
        require!(
            source != target,
            "the source and the target are both `{source}`; expected two places"
        );
        let mut counts = HashMap::new();
        let earlier = |&arc| *counts.entry(arc).and_modify(|count| *count += 1).or_insert(0);
        Ok(Self {
            places: places.into_iter().map(String::from).collect(),
            parallels: arcs.iter().map(earlier).collect(),
            arcs,
            closed: Vec::new(),
            source: ends.0,
            target: ends.1,
            undirected: false,
        })
    }

    /// Says whether each arc may be travelled both ways, at one cost.
    #[must_use]
    pub fn with_undirected(self, undirected: bool) -> Self {
        Self { undirected, ..self }
    }

    /// Keeps every route off these arcs. Their variables have the upper bound 0, as loops have.
    pub fn with_closed(self, mut closed: Vec<usize>) -> Result<Self, Error> {
        closed.sort_unstable();
        closed.dedup();
        if let Some(last) = closed.last() {
            let count = self.arcs.len();
            require!(*last < count, "the closed arc {last} is not among the {count} arcs");
        }
        Ok(Self { closed, ..self })
    }

    /// The names of the places.
    pub fn places(&self) -> &[String] {
        &self.places
    }

    /// The places at which each arc starts and ends.
    pub fn arcs(&self) -> &[(usize, usize)] {
        &self.arcs
    }

    /// The arcs that were closed, in rising order.
    pub fn closed(&self) -> &[usize] {
        &self.closed
    }

    /// The place at which the trip starts.
    pub fn source(&self) -> usize {
        self.source
    }

    /// The place at which the trip ends.
    pub fn target(&self) -> usize {
        self.target
    }

    /// Whether each arc may be travelled both ways.
    pub fn is_undirected(&self) -> bool {
        self.undirected
    }

    /// The arcs of `plan` in the order of travel, if they are a simple path from source to target.
    pub fn route(&self, plan: &Plan) -> Option<Vec<usize>> {
        self.follow(plan).ok()
    }

    /// The places that a route passes, from the source on.
    ///
    /// # Panics
    /// If an arc is out of range.
    pub fn places_along(&self, route: &[usize]) -> Vec<&str> {
        let onward = route.iter().scan(self.source, |place, &arc| {
            *place = self.other_end(arc, *place);
            Some(*place)
        });
        [self.source].into_iter().chain(onward).map(|place| self.places[place].as_str()).collect()
    }

    /// What to call an arc that has no name: `A → B`, and `A → B (2)` for the next one like it.
    pub(crate) fn arc_name(&self, arc: usize) -> String {
        let (from, to) = self.arcs[arc];
        let name = format!("{} → {}", self.places[from], self.places[to]);
        match self.parallels[arc] {
            0 => name,
            earlier => format!("{name} ({})", earlier + 1),
        }
    }

    /// Follows the plan's arcs from the source, until the target or a fork or a dead end.
    pub(crate) fn follow(&self, plan: &Plan) -> Result<Vec<usize>, Violation> {
        let chosen: Vec<usize> = plan.support().collect();
        let mut exits: Vec<_> = chosen.iter().map(|&arc| (self.arcs[arc].0, arc)).collect();
        if self.undirected {
            exits.extend(chosen.iter().map(|&arc| (self.arcs[arc].1, arc)));
        }
        exits.sort_unstable();
        let fault = |name, count: usize, limit| Violation { name, value: count as f64, limit };
        let (mut route, mut place) = (Vec::new(), self.source);
        while place != self.target {
            let here = exits[exits.partition_point(|exit| exit.0 < place)..].iter();
            let here = here.take_while(|exit| exit.0 == place).map(|exit| exit.1);
            let mut onward = here.filter(|arc| route.last() != Some(arc));
            // Only a cycle lets the walk go on once it has used every arc.
            let count = if route.len() < chosen.len() { onward.clone().count() } else { 0 };
            let Some(arc) = onward.next().filter(|_| count == 1) else {
                return Err(fault(format!("arcs onward from {}", self.places[place]), count, 1.0));
            };
            route.push(arc);
            place = self.other_end(arc, place);
        }
        match chosen.len() - route.len() {
            0 => Ok(route),
            spare => Err(fault("arcs off the route".into(), spare, 0.0)),
        }
    }

    fn other_end(&self, arc: usize, place: usize) -> usize {
        let (from, to) = self.arcs[arc];
        if from == place { to } else { from }
    }

    /// For each place of a directed network: the arcs out, less the arcs in, are its supply.
    fn conservation(&self) -> Result<Vec<Row>, Error> {
        if self.undirected {
            return Ok(Vec::new());
        }
        let mut terms = vec![Vec::new(); self.places.len()];
        for (arc, &(from, to)) in self.arcs.iter().enumerate().filter(|(_, ends)| ends.0 != ends.1)
        {
            terms[from].push((arc, 1.0));
            terms[to].push((arc, -1.0));
        }
        let row = |(place, terms): (usize, Vec<(usize, f64)>)| {
            let supply = f64::from(place == self.source) - f64::from(place == self.target);
            let (arcs, signs) = terms.into_iter().unzip();
            let name = format!("flow_{}", self.places[place]);
            Row::new(name, arcs, Coefficients::certain(signs)?, supply, supply)
        };
        terms.into_iter().enumerate().map(row).collect()
    }
}
