//! Lists of waypoints as FRR's SR policies, one file per router.

use std::fmt::Write;
use std::net::Ipv4Addr;

use robnet_design::Forwarded;
use robnet_graph::{IdVec, NodeId};

use super::routers::{RouterFile, routers};
use crate::Instance;
use crate::error::{FormatError, Noted};

/// The usual block of segment routing's labels starts here, and has this many.
const FIRST_LABEL: usize = 16_000;
const LABELS: usize = 8_000;

/// Routers that are not named by an address are numbered from this one.
const FIRST_ADDRESS: Ipv4Addr = Ipv4Addr::new(10, 255, 0, 1);

/// Far above the colours that people choose by hand.
pub(super) const FIRST_COLOR: u32 = 1_000_000;

const ON_FAILURE: &str =
    "! A list is dropped whole when one of its waypoints is cut off, and its share then takes the shortest paths.";

/// The policies of one router, and the commands that remove them.
#[derive(Clone, Default)]
struct Page {
    count: u32,
    policies: String,
    removals: String,
}

/// [`segment_policies_from`] the default colour.
pub fn segment_policies(instance: &Instance, routing: &Forwarded) -> Result<Noted<Vec<RouterFile>>, FormatError> {
    segment_policies_from(instance, routing, None)
}

/// FRR's policies for the lists of `routing`, in one file for each router at which a steered demand starts.
///
/// FRR does not split a policy, so each list is a policy with a colour of its own, and a comment has its share. On each
/// router the colours count from `first_color`, or else from 1,000,000. A list is named after its colour.
pub fn segment_policies_from(
    instance: &Instance,
    routing: &Forwarded,
    first_color: Option<u32>,
) -> Result<Noted<Vec<RouterFile>>, FormatError> {
    let (nodes, routers) = (instance.network.nodes(), routers(instance));
    let mut notes = Vec::new();
    let addresses = addresses(instance, &mut notes)?;
    let first = first_color.unwrap_or(FIRST_COLOR);
    let mut pages = IdVec::<NodeId, Page>::filled(nodes.len(), Page::default());
    for (id, lists) in &routing.steered {
        let demand = &instance.demands[*id];
        let page = &mut pages[demand.from];
        for (waypoints, share) in lists {
            let color = first.checked_add(page.count).filter(|&color| color > 0).ok_or_else(|| out_of_range(first))?;
            let stops: Vec<NodeId> = waypoints.iter().copied().chain([demand.to]).collect();
            let route: Vec<&str> = stops.iter().map(|&node| routers[node].0.as_str()).collect();
            _ = writeln!(page.policies, "  ! {:.4}% of the traffic, by {}", 100.0 * share, route.join(" "));
            page.add(color, &stops, addresses[demand.to]);
        }
    }
    if let Some(most) = pages.iter().map(|page| page.count).max().filter(|&most| most > 0) {
        notes.push(colors_note(first, first + (most - 1)));
    }
    let file = |(page, (router, file)): (&Page, &(String, String))| RouterFile {
        name: format!("{file}.conf"),
        text: format!("! router {router}\n{ON_FAILURE}\n{}", within_traffic_eng(&page.policies)),
        rollback: Some(format!("! router {router}\n{}", within_traffic_eng(&page.removals))),
    };
    Ok(Noted { value: pages.iter().zip(&routers).filter(|(page, _)| page.count > 0).map(file).collect(), notes })
}

/// Each router's address. `notes` gets what is assumed of those and of the labels.
pub(super) fn addresses(instance: &Instance, notes: &mut Vec<String>) -> Result<IdVec<NodeId, Ipv4Addr>, FormatError> {
    let nodes = instance.network.nodes();
    if nodes.len() >= LABELS {
        return Err(FormatError::new(format_args!(
            "{} routers need more labels than the {LABELS} of the usual block",
            nodes.len()
        )));
    }
    notes.push(format!(
        "each router is taken to announce the label {FIRST_LABEL} plus its position in the input, from 1"
    ));
    let addresses: Option<IdVec<NodeId, Ipv4Addr>> = nodes.iter().map(|node| node.name.parse().ok()).collect();
    Ok(addresses.unwrap_or_else(|| {
        notes.push(format!("the routers are not named by addresses, so they are numbered from {FIRST_ADDRESS}"));
        (FIRST_ADDRESS.to_bits()..).take(nodes.len()).map(Ipv4Addr::from_bits).collect()
    }))
}

pub(super) fn out_of_range(first: u32) -> FormatError {
    FormatError::at(format_args!("--first-color {first}"), "the colours must all lie from 1 to 4294967295")
}

pub(super) fn colors_note(first: u32, last: u32) -> String {
    format!(
        "the policies take the colours {first} to {last}; a router's own policy of such a colour would be changed, and removed by the rollback (see --first-color)"
    )
}

pub(super) fn within_traffic_eng(commands: &str) -> String {
    format!("segment-routing\n traffic-eng\n{commands} exit\nexit\n")
}

/// The command `list`, with the labels of `stops` under it.
pub(super) fn segment_list(list: &str, stops: &[NodeId]) -> String {
    let mut text = format!("  {list}\n");
    for (index, node) in (1..).zip(stops) {
        _ = writeln!(text, "   index {} mpls label {}", 10 * index, FIRST_LABEL + node.index() + 1);
    }
    text + "  exit\n"
}

impl Page {
    fn add(&mut self, color: u32, stops: &[NodeId], endpoint: Ipv4Addr) {
        let (list, policy) =
            (format!("segment-list robnet-{color}"), format!("policy color {color} endpoint {endpoint}"));
        _ = writeln!(self.policies, "{}  {policy}", segment_list(&list, stops));
        _ = writeln!(self.policies, "   candidate-path preference 100 name robnet explicit {list}\n  exit");
        _ = writeln!(self.removals, "  no {policy}\n  no {list}");
        self.count += 1;
    }
}
