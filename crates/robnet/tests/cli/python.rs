//! The Python package's functions are written from the requests, so that no keyword is missing or out of date.

use std::any::TypeId;
use std::fmt::Write;
use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Args, Command};
use robnet::flags::{Amounts, Input, Tables};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../robnet-python/python/robnet/_jobs.py");

const OPENING: &str = r#""""The command's jobs. A network is a file, a `Network`, a networkx graph, or a DataFrame of links.

`crates/robnet/tests/cli/python.rs` writes this file from the requests, under `INSTA_UPDATE=always`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NoReturn, TypeAlias

from . import _run
from ._answers import Assessment, Comparison, Estimated, Fitted, Replay, Verification
from ._call import FileName
from ._network import Network
from ._plan import Plan
from ._watching import Listener

#: A file, a DataFrame, an array, or a dictionary by pairs of nodes. Where several are taken, also a list of those.
Table: TypeAlias = Any
#: A node or a link by its name or as the graph has it. Where several are taken, also a list of those.
Named: TypeAlias = Any
#: Kinds of failures, files, DataFrames, or dictionaries from a failure's name to what is down; or a list of those.
Failures: TypeAlias = Any
#: A file, a DataFrame, a list with a dictionary for each row, or "none".
Limits: TypeAlias = Any
#: A number, a percentage, a file, a DataFrame, or a dictionary from names and kinds to those; or a list of those.
Availabilities: TypeAlias = Any
Texts: TypeAlias = str | Iterable[str] | Mapping[str, Any]
"#;

fn annotation(flag: &Arg) -> String {
    let is = |type_id: TypeId| flag.get_value_parser().type_id() == type_id;
    let choices: Vec<String> =
        flag.get_possible_values().iter().map(|value| format!("{:?}", value.get_name())).collect();
    let wholes = [
        TypeId::of::<usize>(),
        TypeId::of::<u16>(),
        TypeId::of::<u32>(),
        TypeId::of::<u64>(),
        TypeId::of::<i64>(),
        TypeId::of::<NonZeroU32>(),
    ];
    let kind = match flag.get_id().as_str() {
        _ if matches!(flag.get_action(), ArgAction::SetTrue) => return "bool = False".into(),
        _ if !choices.is_empty() => &format!("Literal[{}]", choices.join(", ")),
        "failures" => "Failures",
        "from" | "to" | "fail" | "drain" | "installed" | "link" => "Named",
        "limits" => "Limits",
        "baseline" => "FileName",
        "availability" => "Availabilities",
        "growth_rate" => "float | Texts",
        "scenario" => "FileName",
        "coverage" | "tolerance" | "target" | "discount" => "float | str",
        "reduce" => "str",
        _ if is(TypeId::of::<PathBuf>()) => "Table",
        _ if is(TypeId::of::<Amounts>()) => "float | Iterable[float] | str",
        _ if is(TypeId::of::<f64>()) => "float",
        _ if wholes.into_iter().any(is) => "int",
        _ => "Texts",
    };
    format!("{kind} | None = None")
}

fn keyword(flag: &Arg) -> &str {
    if flag.get_id() == "from" { "from_" } else { flag.get_id().as_str() }
}

/// The flag's help, with keywords in place of flags, in lines that fit.
fn help(flag: &Arg) -> String {
    let mut text = flag.get_help().expect("each flag has a help").to_string().replace("; may be repeated", "");
    if let [default] = flag.get_default_values()
        && flag.get_action().takes_values()
    {
        write!(text, " [default: {}]", default.display()).unwrap();
    }
    let mut lines = vec![format!("        {}:", keyword(flag))];
    for word in text.split(' ') {
        let word = word.strip_prefix("--").map_or(word.into(), |flag| flag.replace('-', "_"));
        if lines[lines.len() - 1].len() + word.len() >= 118 {
            lines.push(" ".repeat(11));
        }
        write!(lines.last_mut().unwrap(), " {word}").unwrap();
    }
    lines.join("\n")
}

/// The function `name` for the flags of `command`. `first` are its positional parameters.
fn function(name: &str, command: Command, first: &[&str], answer: &str, purpose: &str) -> String {
    let is_watched = ["Plan", "Comparison", "Assessment"].contains(&answer);
    let flags: Vec<&Arg> = command.get_arguments().filter(|flag| !flag.is_positional()).collect();
    let is_first = |flag: &Arg| first.iter().any(|parameter| parameter.starts_with(&format!("{}:", keyword(flag))));
    let mut parameters: Vec<String> = first.iter().map(ToString::to_string).collect();
    if !first.iter().any(|parameter| parameter.starts_with('*')) {
        parameters.push("*".into());
    }
    parameters.extend(
        flags.iter().filter(|flag| !is_first(flag)).map(|flag| format!("{}: {}", keyword(flag), annotation(flag))),
    );
    let mut helps: Vec<String> = flags.into_iter().map(help).collect();
    if is_watched {
        parameters.push("progress: Listener = None".into());
        helps.push("        progress: A function that takes a `Progress`, or `True` for a bar".into());
    }
    let (parameters, helps) = (parameters.join(",\n    "), helps.join("\n"));
    let call = match answer {
        "Plan" => format!("solve({name:?}, locals())"),
        "Assessment" => format!("assess({name:?}, locals())"),
        _ => format!("{name}(locals())"),
    };
    format!(
        "\n\ndef {name}(\n    {parameters},\n    **unknown: NoReturn,\n) -> {answer}:\n    \"\"\"{purpose}\n\n    Args:\n{helps}\n    \"\"\"\n    return _run.{call}\n"
    )
}

fn flags<T: Args>() -> Command {
    T::augment_args(Command::new(""))
}

#[test]
fn the_python_functions_have_every_flag_as_a_keyword() {
    use robnet::{
        Availability, Check, Compare, Design, Diff, Disjoint, Estimate, Fit, Migrate, Route, Simulate, Upgrade, Verify,
        Weights,
    };
    let (network, plan, traffic) = ("network: Any", "plan: Plan | FileName", "traffic: Table");
    let functions = [
        function(
            "read",
            Tables::augment_args(flags::<Input>()),
            &["file: Any"],
            "Network",
            "Reads any file that the command reads.",
        ),
        function(
            "design",
            flags::<Design>(),
            &[network],
            "Plan",
            "Capacities, or modules to buy, that carry every matrix of a set in every failure state.",
        ),
        function(
            "simulate",
            flags::<Simulate>(),
            &[network],
            "Plan",
            "How full each link can get as it is. `network` may also be a `Plan`.",
        ),
        function("check", flags::<Check>(), &[network], "Assessment", "Each limit that a network or a `Plan` breaks."),
        function(
            "diff",
            flags::<Diff>(),
            &[network, "after: Any = None"],
            "Assessment",
            "What was edited between two networks or plans, and what that does.",
        ),
        function(
            "availability",
            flags::<Availability>(),
            &[network],
            "Assessment",
            "Proven bounds on the traffic that is not served, while things fail by chance.",
        ),
        function(
            "upgrade",
            flags::<Upgrade>(),
            &[network],
            "Assessment",
            "The bill with today's weights, a few changed, new links, a few demands steered, and free routes.",
        ),
        function("weights", flags::<Weights>(), &[network], "Plan", "OSPF weights of least congestion."),
        function(
            "disjoint",
            flags::<Disjoint>(),
            &[network, "k: int"],
            "Plan",
            "The cheapest links that give each demand `k` disjoint paths.",
        ),
        function(
            "migrate",
            flags::<Migrate>(),
            &[network, "*later: Any"],
            "Plan",
            "One path per period through a changing network, or through its snapshots.",
        ),
        function(
            "schedule",
            flags::<robnet::Schedule>(),
            &[network],
            "Plan",
            "Waypoints for each slot of a calendar of works, with few changes from one to the next.",
        ),
        function(
            "compare",
            flags::<Compare>(),
            &[network],
            "Comparison",
            "The routing policies side by side, within one time limit.",
        ),
        function(
            "estimate",
            flags::<Estimate>(),
            &[network],
            "Estimated",
            "The most likely matrix behind a network's counters.",
        ),
        function("fit", flags::<Fit>(), &[network, traffic], "Fitted", "Fits a traffic set to measured matrices."),
        function(
            "route",
            flags::<Route>(),
            &[plan, traffic],
            "Replay",
            "Sends matrices as a design says, and finds where links overflow.",
        ),
        function(
            "verify",
            flags::<Verify>(),
            &[plan],
            "Verification",
            "Checks a plan from its own content, and names what it could not check.",
        ),
    ];
    let source = OPENING.to_owned() + &functions.concat();
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(FILE, &source).unwrap();
    }
    assert!(std::fs::read_to_string(FILE).unwrap() == source, "{FILE} is out of date; INSTA_UPDATE=always rewrites it");
}
