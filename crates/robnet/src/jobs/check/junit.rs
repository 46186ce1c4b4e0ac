//! A check as JUnit XML: a test for each breach, and one for each limit that holds.

use robnet_design::Limit;
use robnet_formats::Units;
use robnet_report::text::escaped;

use super::breach::Breach;
use super::shown;
use crate::assessment::Assessment;

/// XML has no way to write the last two characters of the basic plane.
fn attribute(text: &str) -> String {
    escaped(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// `outcome` is the element that says why it has not passed, and its message.
fn test(class: &str, name: &str, outcome: Option<(&str, &str)>) -> String {
    let opening = format!("    <testcase classname=\"{}\" name=\"{}\"", attribute(class), attribute(name));
    match outcome {
        Some((element, why)) => format!("{opening}><{element} message=\"{}\"/></testcase>\n", attribute(why)),
        None => format!("{opening}/>\n"),
    }
}

pub fn of(found: &Assessment, limits: &[Limit], breaches: &[Breach], units: Units) -> String {
    let mut tests = Vec::new();
    for breach in breaches {
        let outcome = (if breach.known { "skipped" } else { "failure" }, &*shown::in_words(breach, units));
        tests.push(test(shown::rule(breach), &shown::subject(breach), Some(outcome)));
    }
    if found.verified {
        let holding = limits.iter().filter(|limit| breaches.iter().all(|breach| shown::rule(breach) != limit.name));
        tests.extend(holding.map(|limit| test(&limit.name, "every link", None)));
    } else {
        tests.push(test("robnet", "the simulation", Some(("error", &found.reasons.join("; ")))));
    }
    let skipped = breaches.iter().filter(|breach| breach.known).count();
    let (failures, errors) = (breaches.len() - skipped, usize::from(!found.verified));
    let counts = format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"", tests.len());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"{}\" {counts} skipped=\"{skipped}\">\n{}  </testsuite>\n</testsuites>\n",
        attribute(&found.title),
        tests.concat()
    )
}
