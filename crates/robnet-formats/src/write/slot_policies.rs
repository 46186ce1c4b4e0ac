//! The changes of each slot of a calendar as FRR's SR policies, one file per router.

use std::fmt::Write;
use std::net::Ipv4Addr;

use robnet_design::{Calendar, Waypoints};
use robnet_graph::{DemandId, IdVec, NodeId};

use super::routers::{RouterFile, routers};
use super::segments::{FIRST_COLOR, addresses, colors_note, out_of_range, segment_list, within_traffic_eng};
use super::text::words;
use crate::Instance;
use crate::error::{FormatError, Noted};

/// A folder's name and its files.
type Folder = (String, Vec<RouterFile>);

/// A demand's policy on its source.
#[derive(Clone, Copy)]
struct Policy {
    color: u32,
    sink: NodeId,
    endpoint: Ipv4Addr,
}

/// A list of waypoints, with the number of the step that has brought it.
#[derive(Clone, Copy)]
struct Installed<'a> {
    waypoints: &'a [NodeId],
    step: usize,
}

/// For each slot in which a list changes, the name of a folder and the routers' files that lead into that slot.
///
/// A demand keeps one colour throughout. A new list is in place before its policy takes it, and the old one goes last.
/// If there are lists today, the first folder holds those, since the later ones know them by robnet's names.
pub fn slot_policies(
    instance: &Instance,
    calendar: &Calendar,
    waypoints: &[Waypoints],
    first_color: Option<u32>,
) -> Result<Noted<Vec<Folder>>, FormatError> {
    let (steps, mut notes) = (Vec::from_iter([&calendar.today].into_iter().chain(waypoints)), Vec::new());
    let policies = policies(instance, &steps, first_color.unwrap_or(FIRST_COLOR), &mut notes)?;
    let names: Vec<String> = calendar.slots.iter().map(|slot| slot.name.chars().take(60).collect()).collect();
    let names =
        words(["today"].into_iter().chain(names.iter().map(String::as_str)), |c| c.is_ascii_alphanumeric() || c == '-');
    let (routers, width) = (routers(instance), waypoints.len().to_string().len().max(2));
    let mut installed = IdVec::<DemandId, _>::filled(instance.demands.len(), Installed { waypoints: &[], step: 0 });
    let mut folders = Vec::new();
    for (step, (lists, name)) in steps.iter().zip(names).enumerate() {
        let mut pages = IdVec::<NodeId, _>::filled(routers.len(), [String::new(), String::new()]);
        for (id, demand) in instance.demands.entries() {
            let (old, new) = (installed[id], Installed { waypoints: &lists[id], step });
            let Some(policy) = policies[id].filter(|_| old.waypoints != new.waypoints) else { continue };
            let [commands, rollback] = &mut pages[demand.from];
            let route: Vec<&str> =
                new.waypoints.iter().chain([&demand.to]).map(|&node| routers[node].0.as_str()).collect();
            _ = writeln!(commands, "  ! colour {}, by {}", policy.color, route.join(" "));
            policy.replace(old, new, commands);
            policy.replace(new, old, rollback);
            installed[id] = new;
        }
        let file = |([commands, rollback], (router, file)): (&[String; 2], &(String, String))| RouterFile {
            name: format!("{file}.conf"),
            text: format!("! router {router}\n{}", within_traffic_eng(commands)),
            rollback: Some(format!("! router {router}\n{}", within_traffic_eng(rollback))),
        };
        let files: Vec<RouterFile> =
            pages.iter().zip(&routers).filter(|entry| !entry.0[0].is_empty()).map(file).collect();
        if step == 0 && !files.is_empty() {
            notes.push(
                "the first folder has today's lists under robnet's colours and names, which the later ones rely on"
                    .into(),
            );
        }
        if !files.is_empty() {
            folders.push((format!("{step:0width$}-{name}"), files));
        }
    }
    Ok(Noted { value: folders, notes })
}

/// The policy of each demand that has a list in one of the `steps`.
///
/// Colours count over all demands of a router, steered or not, so that the next calendar gives each the same.
fn policies(
    instance: &Instance,
    steps: &[&Waypoints],
    first: u32,
    notes: &mut Vec<String>,
) -> Result<IdVec<DemandId, Option<Policy>>, FormatError> {
    let addresses = addresses(instance, notes)?;
    let (mut counts, mut policies) = (IdVec::<NodeId, u32>::filled(addresses.len(), 0), IdVec::default());
    for (id, demand) in instance.demands.entries() {
        let color =
            first.checked_add(counts[demand.from]).filter(|&color| color > 0).ok_or_else(|| out_of_range(first))?;
        let is_steered = steps.iter().any(|lists| !lists[id].is_empty());
        policies.push(is_steered.then_some(Policy { color, sink: demand.to, endpoint: addresses[demand.to] }));
        counts[demand.from] += 1;
    }
    notes.extend(policies.iter().flatten().map(|policy| policy.color).max().map(|last| colors_note(first, last)));
    Ok(policies)
}

impl Policy {
    /// Adds the commands that put `new` in place of `old`. Without waypoints there is no policy.
    fn replace(self, old: Installed, new: Installed, commands: &mut String) {
        let list = |list: Installed| format!("segment-list robnet-{}-{}", self.color, list.step);
        let policy = format!("policy color {} endpoint {}", self.color, self.endpoint);
        if new.waypoints.is_empty() {
            _ = writeln!(commands, "  no {policy}");
        } else {
            commands.push_str(&segment_list(&list(new), &[new.waypoints, &[self.sink]].concat()));
            _ = writeln!(
                commands,
                "  {policy}\n   candidate-path preference 100 name robnet explicit {}\n  exit",
                list(new)
            );
        }
        if !old.waypoints.is_empty() {
            _ = writeln!(commands, "  no {}", list(old));
        }
    }
}
