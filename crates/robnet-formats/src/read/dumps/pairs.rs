//! Which halves of two routers are the two ends of one link.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::net::IpAddr;

use super::advert::{Advert, Half};
use crate::survey::Prefix;

pub(super) struct Pair<'a> {
    pub halves: [&'a Half; 2],
    pub subnet: Option<Prefix>,
}

pub(super) struct Pairing<'a> {
    /// In the order of the first router's halves.
    pub pairs: Vec<Pair<'a>>,
    /// Each router's halves that are left over.
    pub spare: [Vec<&'a Half>; 2],
    /// Whether another pairing would fit as well, and give another network.
    pub is_guess: bool,
}

/// The halves of both routers, and for each of the first router's the position of its mate.
struct Mates<'a, 'b> {
    sides: &'b [Vec<&'a Half>; 2],
    of_near: Vec<Option<(usize, Option<Prefix>)>>,
    is_taken: Vec<bool>,
}

impl<'a> Mates<'a, '_> {
    fn open(&self) -> [Vec<(usize, &'a Half)>; 2] {
        let [near, far] = self.sides.each_ref().map(|side| side.iter().copied().enumerate());
        [
            near.filter(|half| self.of_near[half.0].is_none()).collect(),
            far.filter(|half| !self.is_taken[half.0]).collect(),
        ]
    }

    /// Pairs up to `most` open halves that have a `distance`, the nearest first.
    fn pair_by(&mut self, most: usize, subnet: Option<Prefix>, distance: impl Fn(&Half, &Half) -> Option<u128>) {
        let [near, far] = self.open();
        let mut candidates = Vec::new();
        for &(i, one) in &near {
            candidates.extend(far.iter().filter_map(|&(j, other)| Some((distance(one, other)?, i, j))));
        }
        candidates.sort_unstable();
        let mut count = 0;
        for (_, i, j) in candidates {
            if count < most && self.of_near[i].is_none() && !self.is_taken[j] {
                self.of_near[i] = Some((j, subnet));
                self.is_taken[j] = true;
                count += 1;
            }
        }
    }
}

/// How far apart two addresses are, if they may be in the subnet of one link.
fn apart(one: IpAddr, other: IpAddr) -> Option<u128> {
    match (one, other) {
        (IpAddr::V4(one), IpAddr::V4(other)) => {
            Some(u128::from(one.to_bits() ^ other.to_bits())).filter(|&bits| bits < 256)
        }
        (IpAddr::V6(one), IpAddr::V6(other)) => Some(one.to_bits() ^ other.to_bits()).filter(|bits| bits >> 64 == 0),
        _ => None,
    }
}

/// The subnets that both routers advertise, each with its two metrics, the smallest first.
fn shared_subnets([near, far]: [&Advert; 2]) -> Vec<(Prefix, [u32; 2])> {
    let theirs: HashMap<Prefix, u32> = far.prefixes.iter().copied().collect();
    let own = near.prefixes.iter().filter(|entry| !entry.0.is_host());
    let mut shared: Vec<_> =
        own.filter_map(|&(prefix, metric)| Some((prefix, [metric, *theirs.get(&prefix)?]))).collect();
    shared.sort_by_key(|entry| (Reverse(entry.0.length), entry.0));
    shared.dedup();
    shared
}

/// Pairs the halves in which two `routers` list each other, on the surest evidence first.
pub(super) fn pair<'a>(routers: [&Advert; 2], sides: &[Vec<&'a Half>; 2]) -> Pairing<'a> {
    let mut mates = Mates { sides, of_near: vec![None; sides[0].len()], is_taken: vec![false; sides[1].len()] };
    let names_index = |one: &Half, other: &Half| one.remote_index.is_some() && one.remote_index == other.local_index;
    mates.pair_by(usize::MAX, None, |one, other| (names_index(one, other) || names_index(other, one)).then_some(0));

    // Unnumbered interfaces may all borrow one address.
    let mut uses = HashMap::<IpAddr, usize>::new();
    for address in sides.iter().flatten().filter_map(|half| half.local) {
        *uses.entry(address).or_default() += 1;
    }
    let own = |half: &Half| half.local.filter(|address| uses[address] == 1);
    let names_address = |one: &Half, other: &Half| one.remote.is_some() && one.remote == own(other);
    mates.pair_by(usize::MAX, None, |one, other| (names_address(one, other) || names_address(other, one)).then_some(0));
    mates.pair_by(usize::MAX, None, |one, other| apart(own(one)?, own(other)?));

    // IS-IS gives no address without TE, but each end advertises the link's subnet at the link's metric.
    for (subnet, metrics) in shared_subnets(routers).into_iter().take(4 * sides[0].len() + 64) {
        let fits = |half: &Half| half.local_index.is_none() && half.local.is_none_or(|own| subnet.contains(own));
        let is_used = sides[0]
            .iter()
            .zip(&mates.of_near)
            .any(|(half, mate)| mate.is_some() && half.local.is_some_and(|address| subnet.contains(address)));
        if !is_used {
            let is_its = |one: &Half, other: &Half| [one.metric, other.metric] == metrics && fits(one) && fits(other);
            mates.pair_by(1, Some(subnet), |one, other| is_its(one, other).then_some(0));
        }
    }

    let open = mates.open();
    let differ = open.each_ref().map(|side| side.iter().any(|half| half.1.metric != side[0].1.metric));
    let longer = usize::from(open[1].len() > open[0].len());
    let has_choice = open[0].len() != open[1].len() && !open[1 - longer].is_empty() && differ[longer];
    mates.pair_by(usize::MAX, None, |one, other| Some(one.metric.abs_diff(other.metric).into()));

    let paired = sides[0].iter().zip(&mates.of_near);
    let pairs =
        paired.filter_map(|(&near, mate)| mate.map(|(far, subnet)| Pair { halves: [near, sides[1][far]], subnet }));
    Pairing {
        pairs: pairs.collect(),
        spare: mates.open().map(|side| side.into_iter().map(|half| half.1).collect()),
        is_guess: differ == [true, true] || has_choice,
    }
}
