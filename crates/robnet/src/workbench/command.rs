//! A request as the command line that repeats it. A field is a flag, so serde says which flags it has.

use serde::Serialize;
use serde_json::{Map, Value};

/// The members of `request` that differ from its defaults.
pub fn flags<T: Serialize + Default>(request: &T) -> Map<String, Value> {
    let [own, defaults] = [request, &T::default()].map(|request| serde_json::to_value(request).unwrap_or_default());
    let Value::Object(mut own) = own else { return Map::new() };
    own.retain(|name, value| defaults[name] != *value);
    own
}

/// The line for a POSIX shell that runs `job` with `flags`. `shown` gives the name by which the user knows a file.
pub fn line(job: &str, flags: &Map<String, Value>, shown: impl Fn(&str) -> String) -> String {
    let word = |value: &Value| match value {
        Value::String(text) => shown(text),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    };
    let file = flags.get("file").map(word).unwrap_or_default();
    let mut words = vec!["robnet".into(), job.into(), if file.starts_with('-') { format!("./{file}") } else { file }];
    for (name, value) in flags.iter().filter(|flag| !["file", "given"].contains(&flag.0.as_str())) {
        let flag = format!("--{}", name.replace('_', "-"));
        let values = match value {
            Value::Bool(_) => {
                words.push(flag);
                continue;
            }
            Value::Array(items) if name == "failures" => vec![Vec::from_iter(items.iter().map(word)).join(",")],
            Value::Array(items) => items.iter().map(word).collect(),
            one => vec![word(one)],
        };
        for value in values {
            if value.starts_with('-') {
                words.push(format!("{flag}={value}"))
            } else {
                words.extend([flag.clone(), value])
            }
        }
    }
    let quoted = |word: &String| match word.chars().all(|c| c.is_ascii_alphanumeric() || ",.-_/".contains(c)) {
        true if !word.is_empty() => word.clone(),
        _ => shlex::try_quote(&word.replace('\0', "")).unwrap_or_default().into_owned(),
    };
    Vec::from_iter(words.iter().map(quoted)).join(" ")
}
