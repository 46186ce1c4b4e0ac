//! Keywords as a request. The command's own parser reads them, so defaults and messages are the command's.

use std::ffi::OsString;

use clap::{ArgAction, Command};
use pyo3::prelude::*;

use crate::errors::{KeywordError, input};

/// Each keyword with its words, or with `None` for a switch that is on.
pub type Keywords = Vec<(String, Option<Vec<OsString>>)>;

/// The request with these `keywords`. Its file, if it has one, is still to be set.
pub fn parse<T: clap::Args>(keywords: Keywords) -> PyResult<T> {
    // `--dialect` requires `--config`, which is a method's argument here.
    let command = T::augment_args(Command::new("robnet").no_binary_name(true).disable_help_flag(true))
        .arg(clap::Arg::new("config").default_value("").hide(true).long("config"));
    let mut words = vec![OsString::from("--config=")];
    words.extend(command.get_positionals().next().map(|_| "FILE".into()));
    for (keyword, values) in keywords {
        let long = keyword.replace('_', "-");
        let is_meant = |flag: &&clap::Arg| {
            !flag.is_positional()
                && !flag.is_hide_set()
                && (flag.get_long() == Some(&long) || flag.get_id() == &keyword)
        };
        let flag = command.get_arguments().find(is_meant).ok_or_else(|| unknown(&keyword, &command))?;
        let name = flag.get_long().map_or_else(|| format!("-{keyword}"), |long| format!("--{long}"));
        let with = |value: OsString| [format!("{name}=").into(), value].into_iter().collect::<OsString>();
        match values {
            None if flag.get_action().takes_values()
                && flag.get_num_args().is_none_or(|count| count.min_values() > 0) =>
            {
                return Err(input(format!("{keyword} needs a value, and True is none")));
            }
            None => words.push(name.clone().into()),
            Some(values) if matches!(flag.get_action(), ArgAction::Append) => {
                words.extend(values.into_iter().map(with))
            }
            Some(values) => words.push(with(values.join(",".as_ref()))),
        }
    }
    let refusal = |error: clap::Error| {
        let text = error.to_string();
        let message = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        input(message.lines().map(str::trim).collect::<Vec<_>>().join(" "))
    };
    T::from_arg_matches(&command.try_get_matches_from(words).map_err(refusal)?).map_err(refusal)
}

fn unknown(keyword: &str, command: &Command) -> PyErr {
    let flags = command.get_arguments().filter(|flag| !flag.is_positional() && !flag.is_hide_set());
    let mut known: Vec<&str> = flags.map(|flag| flag.get_id().as_str()).collect();
    known.sort_unstable();
    KeywordError::new_err(format!("{keyword:?} is no keyword here; there are {}", known.join(", ")))
}
