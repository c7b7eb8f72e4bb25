//! The keys of a shortest-path problem: its arcs, their costs, and the ends of the trip.

use std::borrow::Cow;

use robopt_model::{Instance, Sense};
use schemars::JsonSchema;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::file::{InstanceFile, Names};
use super::quantities::coefficients;
use super::read::named;
use crate::error::{counted, quoted, refuse};
use crate::{Error, ReadOptions, network};

/// The name of a place. A whole number is read as its digits.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[schemars(extend("type" = ["string", "integer"]))]
pub(super) struct Place<'a>(pub(super) Cow<'a, str>);

impl<'de> Deserialize<'de> for Place<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(name) => Ok(Self(name.into())),
            Value::Number(number) if !number.is_f64() => Ok(Self(number.to_string().into())),
            other => Err(D::Error::custom(format!(
                "found {}, expected the name of a place",
                quoted(&other.to_string())
            ))),
        }
    }
}

/// One end of the trip, with the flag or else the key that gives it.
fn end<'a>(
    flag: (&'a str, &'a Option<String>),
    key: (&'a str, &'a Option<Place>),
) -> Result<(&'a str, &'a str), Error> {
    match (flag.1, key.1) {
        (Some(name), _) => Ok((flag.0, name.as_str())),
        (_, Some(place)) => Ok((key.0, &*place.0)),
        _ => refuse!("missing key `{}`", key.0),
    }
}

impl InstanceFile<'_> {
    pub(super) fn into_path(self, names: Names, options: &ReadOptions) -> Result<Instance, Error> {
        options.allow_only(&[&["--encoding", "--sense"], network::TRIP_FLAGS], "a JSON network")?;
        if self.sense == Some(Sense::Max) {
            refuse!(at "sense"; "a shortest path always minimises");
        }
        options.sense_for(Some(Sense::Min))?;
        let Some(arcs) = self.arcs else { refuse!("missing key `arcs`") };
        let Some(costs) = self.arc_costs else { refuse!("missing key `arc_costs`") };
        let source = end(("--source", &options.source), ("source", &self.source))?;
        let target = end(("--target", &options.target), ("target", &self.target))?;
        let (costs, _) = coefficients(costs, "arc_costs", false)?;
        if costs.len() != arcs.len() {
            let (costs, arcs) = (counted(costs.len(), "cost"), counted(arcs.len(), "arc"));
            refuse!(at "arc_costs"; "found {costs} for {arcs}");
        }
        let arcs: Vec<_> = arcs.iter().map(|(from, to)| (&*from.0, &*to.0)).collect();
        let network = network::between(&arcs, [source, target])?
            .with_undirected(options.undirected || self.undirected == Some(true))
            .with_closed(self.closed.unwrap_or_default())
            .map_err(|error| Error::new(error).at("closed"))?;
        let instance = Instance::path(network, costs).map_err(|e| Error::new(e).at("arc_costs"))?;
        named(instance, names.arcs, "arcs", Instance::with_variable_names)
    }
}
