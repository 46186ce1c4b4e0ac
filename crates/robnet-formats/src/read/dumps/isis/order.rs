//! Which host name belongs to which system id, where a dump does not say.
//!
//! FRR heads each LSP with a host name, but lists its neighbours by system id. It prints the LSPs in the order of their
//! ids, so the sorted ids line up with the names. A dead router has an LSP and may be nobody's neighbour, which leaves a
//! gap. So the two lists are aligned, as texts are, such that the most links are listed by both of their ends.

use std::collections::{BTreeSet, HashMap};

use super::lsp::{Lsp, is_system_id, node_id};
use crate::error::Result;
use crate::read::dumps::advert::Place;

/// The most names times ids that are aligned.
const LARGEST_TABLE: usize = 25_000_000;
/// The search ends after so many rounds without a gain.
const PATIENCE: usize = 5;
const ADVICE: &str = "add the output of show isis hostname";

/// For each id, the position of its name.
type Alignment = Vec<Option<usize>>;
/// How much speaks for each name having each id.
type Votes = HashMap<(usize, usize), u32>;

/// For each name and pseudonode, the ids and pseudonodes that it lists.
struct Lists(HashMap<(usize, u8), BTreeSet<(usize, u8)>>);

impl Lists {
    /// If a name lists an id, then the name of that id lists the id of the first.
    fn votes(&self, alignment: &Alignment) -> Votes {
        let mut votes = Votes::new();
        for (&(name, pseudonode), listed) in &self.0 {
            let lists_back = listed.iter().filter_map(|&(id, other)| self.0.get(&(alignment[id]?, other)));
            for &(id, _) in lists_back.flatten().filter(|entry| entry.1 == pseudonode) {
                *votes.entry((name, id)).or_default() += 1;
            }
        }
        votes.retain(|&(name, id), _| self.may_be(name, id));
        votes
    }

    /// No router is its own neighbour.
    fn may_be(&self, name: usize, id: usize) -> bool {
        self.0.get(&(name, 0)).is_none_or(|listed| !listed.contains(&(id, 0)))
    }

    /// How many entries are listed back.
    fn confirmed(&self, alignment: &Alignment) -> usize {
        total(&self.votes(alignment), alignment)
    }
}

fn total(votes: &Votes, alignment: &Alignment) -> usize {
    let own = alignment.iter().enumerate().filter_map(|(id, &name)| votes.get(&(name?, id)));
    own.map(|&count| count as usize).sum()
}

/// The alignment with the most votes that keeps both orders.
fn align(votes: &Votes, names: usize, ids: usize) -> Alignment {
    let mut best = vec![vec![0; ids + 1]; names + 1];
    for (&(name, id), &count) in votes {
        best[name + 1][id + 1] = count;
    }
    for name in 0..names {
        for id in 0..ids {
            let matched = best[name][id] + best[name + 1][id + 1];
            best[name + 1][id + 1] = matched.max(best[name][id + 1]).max(best[name + 1][id]);
        }
    }
    let (mut alignment, mut name, mut id) = (vec![None; ids], names, ids);
    while name > 0 && id > 0 {
        if best[name][id] == best[name - 1][id] {
            name -= 1;
        } else if best[name][id] == best[name][id - 1] {
            id -= 1;
        } else {
            name -= 1;
            id -= 1;
            alignment[id] = Some(name);
        }
    }
    alignment
}

/// Routers that advertise the same subnet are likely to list each other.
fn votes_of_subnets(lsps: &[Lsp], positions: &HashMap<&str, usize>, lists: &Lists) -> Votes {
    let mut sharing = HashMap::<_, Vec<usize>>::new();
    for Lsp { advert, .. } in lsps {
        for (prefix, _) in &advert.prefixes {
            sharing.entry(prefix).or_default().extend(positions.get(advert.router.as_str()));
        }
    }
    let mut votes = Votes::new();
    for names in sharing.values() {
        let &[one, other] = &names[..] else { continue };
        for (name, neighbour) in [(one, other), (other, one)] {
            for &(id, _) in lists.0.get(&(neighbour, 0)).into_iter().flatten().filter(|entry| entry.1 == 0) {
                *votes.entry((name, id)).or_default() += 1;
            }
        }
    }
    votes.retain(|&(name, id), _| lists.may_be(name, id));
    votes
}

/// The best alignment that improving one of `starts` leads to, unless another has as many votes.
fn improved(starts: [Alignment; 3], lists: &Lists, by_subnets: &Votes, names: usize) -> Option<Alignment> {
    let votes_of = |alignment: &Alignment| {
        let mut votes = lists.votes(alignment);
        for (&pair, count) in by_subnets {
            *votes.entry(pair).or_default() += count;
        }
        votes
    };
    let mut found = BTreeSet::new();
    for mut alignment in starts {
        let (mut votes, mut most, mut idle) = (votes_of(&alignment), 0, 0);
        while idle < PATIENCE {
            alignment = align(&votes, names, alignment.len());
            votes = votes_of(&alignment);
            let own = total(&votes, &alignment);
            idle = if own > most { 0 } else { idle + 1 };
            most = most.max(own);
            if !found.insert((own, alignment.clone())) {
                break;
            }
        }
    }
    let (most, best) = found.pop_last()?;
    let votes = votes_of(&best);
    let is_settled = total(&votes, &align(&votes, names, best.len())) == most;
    let is_tied = found.last().is_some_and(|second| second.0 == most) || can_slip(&votes, &best);
    (is_settled && !is_tied).then_some(best)
}

/// Whether a name or an id could give way to an unmatched one beside it, and lose no votes.
fn can_slip(votes: &Votes, alignment: &Alignment) -> bool {
    let taken: BTreeSet<usize> = alignment.iter().flatten().copied().collect();
    let beside = |position: usize| position.checked_sub(1).into_iter().chain([position + 1]);
    alignment.iter().enumerate().filter_map(|(id, &name)| Some((name?, id))).any(|(name, id)| {
        let names = beside(name).filter(|other| !taken.contains(other)).map(|other| (other, id));
        let ids = beside(id).filter(|&other| alignment.get(other) == Some(&None)).map(|other| (name, other));
        names.chain(ids).any(|pair| votes.get(&pair) >= votes.get(&(name, id)))
    })
}

/// The names of the system ids in `lsps`. Some are `known`. A listing with a `loose_end` may be cut short.
pub(super) fn names_of_ids(
    lsps: &[Lsp],
    known: impl Fn(&str) -> Option<String>,
    loose_end: Option<&Place>,
    notes: &mut Vec<String>,
) -> Result<HashMap<String, String>> {
    let live = || lsps.iter().filter(|lsp| !lsp.advert.is_withdrawn);
    let neighbours = live().flat_map(|lsp| &lsp.advert.halves).filter_map(|half| node_id(&half.far));
    let ids: BTreeSet<&str> = neighbours.map(|far| far.0).collect();
    let ids: Vec<&str> = ids.into_iter().collect();
    let mut names: Vec<&str> = live().map(|lsp| lsp.advert.router.as_str()).collect();
    names.dedup();
    let stated: HashMap<String, String> = ids.iter().filter_map(|&id| Some((id.into(), known(id)?))).collect();
    let taken: BTreeSet<&str> = stated.values().map(String::as_str).collect();
    let has_open_names = live().any(|lsp| !taken.contains(lsp.advert.router.as_str()) && !is_system_id(&lsp.label));
    // Other makers use a host name wherever they know it.
    if !ids.iter().all(|id| is_system_id(id)) || stated.len() == ids.len() || !has_open_names {
        return Ok(stated.into_iter().filter(|entry| is_system_id(&entry.0)).collect());
    }

    let positions: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
    let mut lists = Lists(HashMap::new());
    for lsp in live() {
        let listed = lsp.advert.halves.iter().filter_map(|half| node_id(&half.far));
        let own = lists.0.entry((positions[lsp.advert.router.as_str()], lsp.pseudonode)).or_default();
        own.extend(listed.filter_map(|(id, pseudonode)| Some((ids.binary_search(&id).ok()?, pseudonode))));
    }
    let entries: usize = lists.0.values().map(BTreeSet::len).sum();
    let mut alignment: Alignment = (0..ids.len()).map(|id| (id < names.len()).then_some(id)).collect();
    if names.len() != ids.len() || lists.confirmed(&alignment) < entries {
        let refusal = |cause: &str| lsps[0].advert.place.error(format_args!("{cause}; {ADVICE}"));
        if let Some(place) = loose_end.filter(|_| names.len() < ids.len()) {
            return Err(place.error("the dump is cut short here: it lacks some routers, and its count of LSPs"));
        } else if names.len() * ids.len() > LARGEST_TABLE {
            return Err(refusal("there are too many routers to match their host names with their system ids"));
        }
        let from_the_end = (0..ids.len()).map(|id| (id + names.len()).checked_sub(ids.len())).collect();
        let by_subnets = votes_of_subnets(lsps, &positions, &lists);
        let starts = [alignment, from_the_end, align(&by_subnets, names.len(), ids.len())];
        alignment = improved(starts, &lists, &by_subnets, names.len())
            .filter(|best| 2 * lists.confirmed(best) >= entries)
            .ok_or_else(|| refusal("the dump does not show which host name belongs to which system id"))?;
        let confirmed = lists.confirmed(&alignment);
        notes.push(format!(
            "host names are matched with system ids by their order, which {confirmed} of {entries} entries confirm; \
             to be sure, {ADVICE}"
        ));
    }
    let aligned = ids.iter().zip(alignment).filter_map(|(&id, name)| Some((id, names[name?])));
    let inferred = aligned.filter(|entry| !taken.contains(entry.1)).map(|(id, name)| (id.into(), name.into()));
    Ok(inferred.chain(stated.clone()).collect())
}
