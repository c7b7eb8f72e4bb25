//! The types that an instance file is read into and written from.

use std::fmt;
use std::marker::PhantomData;

use robopt_model::Sense;
use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::arrays::{List, Matrix, Number};
use super::path::Place;
use super::{schema, spelling};

/// The format numbers that this release reads. A file is written with the first unless it holds
/// something that the first release could not read.
pub(super) const FORMATS: [u64; 2] = [1, 2];

/// A problem whose data may be uncertain.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with the keys `format` and `problem`")]
#[schemars(title = "robopt instance", transform = schema::demand_keys_of_problem)]
pub(super) struct InstanceFile<'a> {
    /// Where an editor finds this schema. It is ignored.
    #[serde(rename = "$schema", skip_serializing_if = "Option::is_none")]
    pub(super) schema: Option<String>,
    /// The version of the file format.
    #[schemars(extend("enum" = FORMATS))]
    #[serde(deserialize_with = "spelling::whole")]
    pub(super) format: u64,
    #[serde(deserialize_with = "spelling::word")]
    pub(super) problem: Problem,
    /// Whether an assignment minimises, the default, or maximises. Items maximise their profit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(default, deserialize_with = "spelling::optional_word")]
    #[schemars(schema_with = "schema::sense")]
    pub(super) sense: Option<Sense>,
    /// The greatest total weight of a knapsack.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<f64>", range(min = 0))]
    pub(super) capacity: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) names: Option<Names>,
    /// The cost of each pair of an assignment, row by row. `null` forbids a pair.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) costs: Option<Quantity<Matrix<'a>>>,
    /// The profit of each item.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) profits: Option<Quantity<List<'a>>>,
    /// The weight of each item of a knapsack, zero or more.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) weights: Option<Quantity<List<'a>>>,
    /// The budgets of a project list.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1))]
    pub(super) budgets: Option<Vec<Budget<'a>>>,
    /// The items that a project list must choose, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) required: Option<Vec<usize>>,
    /// Groups of alternatives in a project list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) at_most_one: Option<Vec<Group>>,
    /// Pairs of an item and another that must be chosen with it, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) needs: Option<Vec<(usize, usize)>>,
    /// The place at which a path starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) source: Option<Place<'a>>,
    /// The place at which it ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) target: Option<Place<'a>>,
    /// Whether each arc may be travelled both ways, at one cost. By default it may not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) undirected: Option<bool>,
    /// The places at which each arc of a network starts and ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) arcs: Option<Vec<(Place<'a>, Place<'a>)>>,
    /// The cost of each arc, zero or more.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) arc_costs: Option<Quantity<List<'a>>>,
    /// The arcs that no path may use, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) closed: Option<Vec<usize>>,
    /// The probability of each scenario. They sum to 1 within 1%, and by default are equal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) probabilities: Option<List<'a>>,
}

/// A quantity of which the chosen items may use only so much.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with `name`, `limit` and `weights`")]
pub(super) struct Budget<'a> {
    pub(super) name: String,
    /// The most that may be used.
    #[schemars(with = "f64", range(min = 0))]
    pub(super) limit: Number,
    /// How much each item uses.
    pub(super) weights: Quantity<List<'a>>,
}

/// Items of which at most one may be chosen.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with `name` and `items`")]
pub(super) struct Group {
    pub(super) name: String,
    /// The items, counted from 0.
    pub(super) items: Vec<usize>,
}

/// Which problem the file holds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Problem {
    Assignment,
    Knapsack,
    Projects,
    Path,
}

impl Problem {
    /// The keys that it may have, beside those that every problem may.
    pub(super) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Assignment => &["costs", "names.rows", "names.columns"],
            Self::Knapsack => &["capacity", "profits", "weights", "names.items", "names.weight"],
            Self::Projects => {
                &["profits", "budgets", "required", "at_most_one", "needs", "names.items"]
            }
            Self::Path => {
                &["source", "target", "undirected", "arcs", "arc_costs", "closed", "names.arcs"]
            }
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Assignment => "an assignment",
            Self::Knapsack => "a knapsack",
            Self::Projects => "a project list",
            Self::Path => "a network",
        }
    }
}

/// Names to show in place of positions. No list may hold a name twice.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with lists of names")]
pub(super) struct Names {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) items: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) rows: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) columns: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) arcs: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) scenarios: Option<Vec<String>>,
    /// What the costs or the profits measure, such as `Minutes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) objective: Option<String>,
    /// What the weights of a knapsack measure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) weight: Option<String>,
}

/// Numbers that are known, or the set that they lie in.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(rename = "{A}Quantity")]
pub(super) enum Quantity<A> {
    Certain(A),
    Uncertain(Set<A>),
}

/// Either `scenarios`, or `lower` and `upper`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "{A}Set", transform = schema::demand_one_kind_of_set)]
pub(super) struct Set<A> {
    /// The numbers in each scenario.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1))]
    pub(super) scenarios: Option<Vec<A>>,
    /// The least value of each number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) lower: Option<A>,
    /// The greatest value of each number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) upper: Option<A>,
    /// The nominal values; by default the mean of the scenarios, or the midpoints.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) nominal: Option<A>,
}

// Deriving this for an untagged enum would buffer every number, and lose the place of an error.
impl<'de, A: Deserialize<'de>> Deserialize<'de> for Quantity<A> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(QuantityVisitor(PhantomData))
    }
}

struct QuantityVisitor<A>(PhantomData<A>);

impl<'de, A: Deserialize<'de>> Visitor<'de> for QuantityVisitor<A> {
    type Value = Quantity<A>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an array, or an object with `scenarios` or with `lower` and `upper`")
    }

    fn visit_seq<S: SeqAccess<'de>>(self, array: S) -> Result<Self::Value, S::Error> {
        A::deserialize(SeqAccessDeserializer::new(array)).map(Quantity::Certain)
    }

    fn visit_map<M: MapAccess<'de>>(self, object: M) -> Result<Self::Value, M::Error> {
        Set::deserialize(MapAccessDeserializer::new(object)).map(Quantity::Uncertain)
    }
}
