//! What the readers of networks share: finding places, and telling arcs by their ends.

use robopt_model::Network;

use crate::Error;
use crate::error::listed;
use crate::hash::{HashMap, IndexSet};
use crate::names::Index;

/// The flags that say which trip is wanted.
pub(crate) const TRIP_FLAGS: &[&str] = &["--source", "--target", "--undirected"];

/// The network of these (from, to) arcs. The source and the target each come with the key or the
/// flag that gave them, and may be in another letter case.
pub(crate) fn between(arcs: &[(&str, &str)], ends: [(&str, &str); 2]) -> Result<Network, Error> {
    let places = Index::new("place", arcs.iter().flat_map(|&(from, to)| [from, to]));
    let [source, target] = ends.map(|(key, name)| {
        let place = places.require(name).map_err(|error| error.at(key))?;
        Ok::<_, Error>(places.names().nth(place).unwrap_or(name))
    });
    Ok(Network::new(arcs.iter().copied(), source?, target?)?)
}

/// A name for each arc that depends only on its ends, and on how many such arcs come before it.
pub(crate) fn names_by_ends(network: &Network) -> Vec<String> {
    let mut counts = HashMap::default();
    let name = |&(from, to): &(usize, usize)| {
        let mut ends = [&network.places()[from], &network.places()[to]];
        if network.is_undirected() {
            ends.sort();
        }
        match *counts.entry(ends).and_modify(|count| *count += 1).or_insert(1) {
            1 => format!("{} → {}", ends[0], ends[1]),
            count => format!("{} → {} ({count})", ends[0], ends[1]),
        }
    };
    network.arcs().iter().map(name).collect()
}

/// The notice for an assignment whose rows and columns are largely the same things.
pub(crate) fn resemblance(rows: &[String], columns: &[String]) -> Option<String> {
    let rows: IndexSet<&String> = rows.iter().collect();
    let shared: Vec<&String> = columns.iter().filter(|name| rows.contains(name)).collect();
    (2 * shared.len() >= rows.len().min(columns.len())).then(|| {
        format!(
            "read as an assignment, though rows and columns share the names {}; for a route \
             between places, list the arcs under `from`, `to` and `cost`, and give --source and --target",
            listed(shared)
        )
    })
}
