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

impl InstanceFile<'_> {
    pub(super) fn into_path(self, names: Names, options: &ReadOptions) -> Result<Instance, Error> {
        options.allow_only(&[&["--encoding", "--sense"]], "a JSON network")?;
        if self.sense == Some(Sense::Max) {
            refuse!(at "sense"; "a shortest path always minimises");
        }
        options.sense_for(Some(Sense::Min))?;
        let Some(arcs) = self.arcs else { refuse!("missing key `arcs`") };
        let Some(costs) = self.arc_costs else { refuse!("missing key `arc_costs`") };
        let Some(source) = self.source else { refuse!("missing key `source`") };
        let Some(target) = self.target else { refuse!("missing key `target`") };
        let (costs, _) = coefficients(costs, "arc_costs", false)?;
        if costs.len() != arcs.len() {
            let (costs, arcs) = (counted(costs.len(), "cost"), counted(arcs.len(), "arc"));
            refuse!(at "arc_costs"; "found {costs} for {arcs}");
        }
        let arcs: Vec<_> = arcs.iter().map(|(from, to)| (&*from.0, &*to.0)).collect();
        let network = network::between(&arcs, [("source", &source.0), ("target", &target.0)])?
            .with_undirected(self.undirected == Some(true))
            .with_closed(self.closed.unwrap_or_default())
            .map_err(|error| Error::new(error).at("closed"))?;
        let instance = Instance::path(network, costs).map_err(|e| Error::new(e).at("arc_costs"))?;
        named(instance, names.arcs, "arcs", Instance::with_variable_names)
    }
}
