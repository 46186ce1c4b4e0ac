//! JSON Schemas, derived from the records that the reader itself uses.

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::json;

use crate::json::Members;

impl<T: JsonSchema> JsonSchema for Members<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        BTreeMap::<String, T>::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        BTreeMap::<String, T>::json_schema(generator)
    }
}

/// The schema of the record `T`, whose `format` member is fixed.
pub(crate) fn of<T: JsonSchema>(format: &str, required: &[&str]) -> String {
    let mut schema = schemars::schema_for!(T).to_value();
    schema["title"] = format.into();
    schema["properties"]["format"] = json!({"const": format});
    if !required.is_empty() {
        schema["required"] = required.into();
    }
    format!("{schema:#}\n")
}
