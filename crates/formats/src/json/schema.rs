//! The JSON Schema of the instance file: derived from its types, with the rules that they lack.

use std::borrow::Cow;

use robopt_model::Sense;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema, schema_for};
use serde_json::json;

use super::arrays::Matrix;
use super::file::{InstanceFile, Problem};

/// The JSON Schema of the instance file, without a final line end.
///
/// It cannot express rules between numbers, such as equal lengths or a lower end below the upper.
pub fn instance_schema() -> String {
    format!("{:#}", json!(schema_for!(InstanceFile)))
}

impl JsonSchema for Matrix<'_> {
    fn schema_name() -> Cow<'static, str> {
        "Matrix".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "One number for each pair, row by row. `null` forbids a pair.",
            "type": "array",
            "minItems": 1,
            "items": {"type": "array", "minItems": 1, "items": {"type": ["number", "null"]}},
        })
    }
}

pub(super) fn sense(_: &mut SchemaGenerator) -> Schema {
    json_schema!({"enum": [Sense::Min, Sense::Max]})
}

pub(super) fn demand_keys_of_problem(schema: &mut Schema) {
    let problems: [(Problem, &[&str]); _] = [
        (Problem::Assignment, &["costs"]),
        (Problem::Knapsack, &["capacity", "profits", "weights"]),
        (Problem::Projects, &["profits", "budgets"]),
        (Problem::Path, &["source", "target", "arcs", "arc_costs"]),
    ];
    let all = problems.iter().flat_map(|(problem, _)| problem.keys());
    let forms = problems.map(|(problem, required)| {
        let mut properties = json!({"problem": {"const": problem}});
        if required.contains(&"profits") {
            properties["sense"] = json!({"const": "max"});
        } else if required.contains(&"arcs") {
            properties["sense"] = json!({"const": "min"});
        }
        for key in all.clone().filter(|key| !problem.keys().contains(key) && !key.contains('.')) {
            properties[key] = json!(false);
        }
        json!({"properties": properties, "required": required})
    });
    schema.insert("oneOf".to_owned(), json!(forms));
}

pub(super) fn demand_one_kind_of_set(schema: &mut Schema) {
    let scenarios =
        json!({"properties": {"lower": false, "upper": false}, "required": ["scenarios"]});
    let intervals = json!({"properties": {"scenarios": false}, "required": ["lower", "upper"]});
    schema.insert("oneOf".to_owned(), json!([scenarios, intervals]));
}
