//! Which of a router's interfaces are edges, by which traffic enters and leaves the network.
//!
//! A router counts the same packet on several interfaces: on a subinterface and its port, on a bundle and its member,
//! on a tunnel and whatever carries it. Where the files do not show which is which, the router gets no totals, since a
//! missing counter only widens the set of matrices, and a wrong one makes it false.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, IdVec, Network, NodeId};

use super::interface::Name;
use super::ports::{LinkPort, Ports};
use super::series::{Places, Series, note_some};
use super::wiring::{Listed, Pair, Wiring};
use crate::error::Result;

/// Two counts of the same traffic differ by at most this share.
const SAME: f64 = 0.03;

/// Hashing gives each member of a bundle an equal part, to within this share.
const UNEVEN: f64 = 0.4;

const MOST_MEMBERS: usize = 64;

/// The mean traffic in and out.
type Means = [Option<f64>; 2];

/// For each node, the series of each edge.
pub(super) fn find(
    wiring: &Wiring,
    all: &[Series],
    ports: &Ports,
    network: &Network,
    places: &Places,
    notes: &mut Vec<String>,
) -> Result<IdVec<NodeId, Vec<Pair>>> {
    let means: Vec<Option<f64>> = all.iter().map(Series::mean).collect();
    let mut edges = IdVec::filled(network.nodes().len(), Vec::new());
    let (mut counted, mut own, mut repeating, mut doubts) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (&id, listed) in &wiring.interfaces {
        let router = Router { id, listed, links: ports.of(id), means: &means, wiring, network };
        let describe = |name: &Name| format!("{:?} of {:?}", listed[name].spelling, network.nodes()[id].name);
        let mut open: Vec<&Name> = listed.keys().filter(|name| !router.is_link(name)).collect();
        own.extend(open.extract_if(.., |name| name.is_routers_own()).map(describe));
        if let Some((name, port)) = router.slip(&open) {
            let origin = all[listed[name].series.into_iter().flatten().next().unwrap_or(0)].origin;
            return Err(places.error(
                origin,
                format_args!(
                    "interface {} is no link's, but looks like {:?}, which has no counter; correct one of the two",
                    describe(name),
                    port.spelling
                ),
            ));
        }
        repeating
            .extend(open.extract_if(.., |name| router.repeats(name) || ports.faces_a_node(id, name)).map(describe));
        let members = match router.doubt(&open, ports).map_or_else(|| router.members(&open), Err) {
            Ok(members) => members,
            Err(doubt) => {
                doubts.push(format!("at {:?}, {doubt}", network.nodes()[id].name));
                continue;
            }
        };
        repeating.extend(open.extract_if(.., |name| members.contains(name)).map(describe));
        counted.extend(open.iter().map(|name| describe(name)));
        edges[id] = open.iter().map(|name| listed[*name].series).collect();
    }
    note_some(notes, "interfaces that are no link count as what their router sends and receives", &counted);
    note_some(notes, "loopbacks and management ports are left out", &own);
    note_some(
        notes,
        "interfaces whose traffic another one counts, such as members of bundles, are left out",
        &repeating,
    );
    note_some(notes, "what some routers send and receive is left unknown, lest a link be counted as an edge", &doubts);
    Ok(edges)
}

struct Router<'a> {
    id: NodeId,
    listed: &'a BTreeMap<Name, Listed>,
    links: BTreeMap<Name, LinkPort>,
    means: &'a [Option<f64>],
    wiring: &'a Wiring,
    network: &'a Network,
}

/// Whether two things carry the same traffic, to within `share`, as far as both are measured.
fn agree(a: Means, b: Means, share: f64) -> bool {
    let both: Vec<(f64, f64)> = a.into_iter().zip(b).filter_map(|(a, b)| a.zip(b)).collect();
    both.iter().any(|pair| pair.0 > 0.0) && both.iter().all(|(a, b)| (a - b).abs() <= share * a.max(*b))
}

impl Router<'_> {
    fn is_link(&self, name: &Name) -> bool {
        self.links.keys().any(|link| link.is_alias_of(name))
    }

    fn means_of(&self, name: &Name) -> Means {
        self.listed[name].series.map(|position| self.means[position?])
    }

    /// What either end has measured on the links of `port`.
    fn means_of_link(&self, port: &LinkPort) -> Means {
        let mean = |arc: &ArcId| self.wiring.arcs[*arc].into_iter().flatten().find_map(|position| self.means[position]);
        port.arcs.each_ref().map(|arcs| mean(arcs.first()?))
    }

    fn sum(&self, names: &[&Name]) -> Means {
        [0, 1].map(|way| names.iter().map(|name| self.means_of(name)[way]).sum())
    }

    /// The links' interfaces that the files do not list.
    fn missing(&self) -> impl Iterator<Item = (&Name, &LinkPort)> {
        self.links.iter().filter(|(link, _)| !self.listed.keys().any(|name| name.is_alias_of(link)))
    }

    fn slip<'n>(&self, open: &[&'n Name]) -> Option<(&'n Name, &LinkPort)> {
        self.missing().find_map(|(link, port)| Some((*open.iter().find(|name| name.is_slip_for(link))?, port)))
    }

    /// Whether `name` is the port under a link's subinterface.
    fn carries_link(&self, name: &Name) -> bool {
        self.links.keys().filter_map(Name::parent).any(|parent| parent.is_alias_of(name))
    }

    fn is_listed_whole(&self, port: &Name) -> bool {
        self.listed.keys().chain(self.links.keys()).any(|name| name.port().is_alias_of(port))
    }

    /// Whether its name or its stated bundle shows that another interface counts its traffic.
    fn repeats(&self, name: &Name) -> bool {
        let stated = self.listed.get(&name.port()).unwrap_or(&self.listed[name]).bundle.as_deref();
        let bundle = stated.map(Name::of).filter(|bundle| bundle.port() != name.port());
        let is_counted = |parent: Name| {
            self.links.contains_key(&parent) || (self.listed.contains_key(&parent) && !self.carries_link(&parent))
        };
        name.is_overlay()
            || self.carries_link(name)
            || name.parent().is_some_and(is_counted)
            || bundle.is_some_and(|bundle| self.is_listed_whole(&bundle.port()))
    }

    /// Why some of the `open` interfaces may be a link after all, or may not be all the edges.
    fn doubt(&self, open: &[&Name], ports: &Ports) -> Option<String> {
        open.first()?;
        if let Some(arc) = ports.unnamed(self.id) {
            let link = &self.network.link_of(arc).name;
            return Some(format!("the interface of link {link:?} is not known (see from_interface and to_interface)"));
        } else if let Some((_, port)) = self.links.iter().find(|(name, _)| name.is_overlay()) {
            return Some(format!("any port may carry the link on {:?}", port.spelling));
        }
        for (link, port) in self.missing() {
            if link.parent().is_some_and(|parent| self.listed.contains_key(&parent)) {
                return Some(format!("the link on {:?} is counted only with the rest of its port", port.spelling));
            }
            let means = self.means_of_link(port);
            let may_be_it = |name: &Name| match means {
                [None, None] => !name.is_of_known_kind(),
                _ => agree(means, self.means_of(name), SAME),
            };
            if let Some(name) = open.iter().find(|name| may_be_it(name)) {
                let other = &self.listed[*name].spelling;
                return Some(format!("{other:?} may be the link on {:?}, which has no counter", port.spelling));
            }
        }
        None
    }

    /// Each bundle whose traffic is counted, with its name as it is spelled and its size if the network states one.
    fn bundles(&self, open: &[&Name]) -> Vec<(&str, Means, Option<usize>)> {
        let mut bundles = BTreeMap::new();
        for (name, port) in &self.links {
            let size = port.all_arcs().map(|arc| self.network.link_of(arc).members as usize).find(|&size| size > 1);
            if name.is_bundle() || size.is_some() {
                bundles.insert(name.port(), (port.spelling.as_str(), self.means_of_link(port), size));
            }
        }
        for (name, listed) in self.listed.iter().filter(|(name, _)| name.is_bundle()) {
            let size = bundles.get(&name.port()).map(|bundle| bundle.2);
            // The members carry all of a bundle's subinterfaces.
            if name.parent().is_none() || (size.is_none() && open.contains(&name)) {
                bundles.insert(name.port(), (listed.spelling.as_str(), self.means_of(name), size.flatten()));
            }
        }
        bundles.into_values().collect()
    }

    /// Those of the `open` interfaces that their traffic shows to be members of bundles, unless the files say so.
    fn members<'n>(&self, open: &[&'n Name]) -> Result<Vec<&'n Name>, String> {
        let mut members = Vec::new();
        if self.listed.values().any(|listed| listed.bundle.is_some()) {
            return Ok(members);
        }
        for (spelling, total, size) in self.bundles(open) {
            let fits_in = |name: &Name| {
                let mut both = self.means_of(name).into_iter().zip(total).filter_map(|(own, total)| own.zip(total));
                both.all(|(own, total)| own <= total * (1.0 + SAME))
            };
            let is_free = |name: &&Name| !name.is_bundle() && !members.contains(name) && fits_in(name);
            let free: Vec<&Name> = open.iter().copied().filter(is_free).collect();
            let falls_short = self
                .sum(&free)
                .into_iter()
                .zip(total)
                .any(|(sum, total)| sum.zip(total).is_some_and(|(sum, total)| sum < total * (1.0 - 3.0 * SAME)));
            // Then the files leave its members out, or they carry nothing.
            if free.is_empty() || falls_short || (total != [None; 2] && total.iter().flatten().all(|&mean| mean == 0.0))
            {
                continue;
            }
            let mut sizes = size.into_iter().chain(1..=free.len().min(MOST_MEMBERS));
            let found = sizes.find_map(|size| self.equal_parts(&free, total, size));
            let found = found.or_else(|| agree(self.sum(&free), total, SAME).then(|| free.clone()));
            members.extend(
                found.ok_or_else(|| format!("the members of {spelling:?} are not known (add a column bundle)"))?,
            );
        }
        Ok(members)
    }

    /// The `size` interfaces that are closest to equal parts of `total`, if they add up to it.
    fn equal_parts<'n>(&self, free: &[&'n Name], total: Means, size: usize) -> Option<Vec<&'n Name>> {
        let part = total.map(|mean| Some(mean? / size as f64));
        let distance = |name: &Name| -> f64 {
            self.means_of(name).into_iter().zip(part).filter_map(|(own, part)| Some((own? - part?).abs())).sum()
        };
        let mut parts: Vec<&Name> =
            free.iter().copied().filter(|name| agree(self.means_of(name), part, UNEVEN)).collect();
        parts.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        parts.truncate(size);
        (parts.len() == size && agree(self.sum(&parts), total, SAME)).then_some(parts)
    }
}
