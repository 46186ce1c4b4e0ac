//! Keywords as a request, by serde. So the defaults are the library's, and an error names its keyword.

use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::errors::input;

/// A JSON object with a member for each keyword that is given.
pub type Keywords = String;

/// The request with these `keywords`. Its file, if it has one, is still to be set.
pub fn request_of<T: DeserializeOwned>(keywords: &str) -> PyResult<T> {
    let keywords: Map<String, Value> = serde_json::from_str(keywords).map_err(input)?;
    let mut members = Map::new();
    for (keyword, value) in keywords {
        let read = |value: &Value| T::deserialize(&Value::from_iter([(keyword.clone(), value.clone())]));
        let meant = match read(&value) {
            Ok(_) => value,
            Err(_) if value == true => return Err(input(format!("{keyword} needs a value, and True is none"))),
            Err(error) => {
                let meant = other_forms(&value).into_iter().find(|other| read(other).is_ok());
                meant.ok_or_else(|| input(format!("{keyword} is {value}: {error}")))?
            }
        };
        members.insert(keyword, meant);
    }
    T::deserialize(Value::Object(members)).map_err(input)
}

/// What else `value` may stand for: a text for a number or a percentage, a number for a name, and one item for a list.
fn other_forms(value: &Value) -> Vec<Value> {
    let as_text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let as_number = |value: &Value| {
        let text = value.as_str()?.trim();
        let (digits, unit) = text.strip_suffix('%').map_or((text, 1.0), |digits| (digits.trim(), 100.0));
        let whole = text.parse::<u64>().ok().map(Value::from);
        whole.or_else(|| Some(serde_json::Number::from_f64(digits.parse::<f64>().ok()? / unit)?.into()))
    };
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let texts: Vec<String> = items.iter().map(as_text).collect();
    let joined = Value::from(texts.join(","));
    as_number(&joined).into_iter().chain([texts.into(), joined]).collect()
}
