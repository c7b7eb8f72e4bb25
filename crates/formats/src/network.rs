//! What the readers of networks share: finding places, and telling arcs by their ends.

use robopt_model::Network;

use crate::Error;
use crate::hash::HashMap;
use crate::names::Index;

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
