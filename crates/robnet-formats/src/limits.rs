//! How much a file may hold. Each limit is far above real use, and keeps a bad file from exhausting memory.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::error::{FormatError, Result};

/// Of a file, and of a workbook once it is unpacked.
pub(crate) const BYTES: u64 = 1 << 30;

/// Levels of XML elements or GML lists.
pub(crate) const DEPTH: usize = 100;

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: usize,
    items: &'static str,
}

pub(crate) const NODES: Limit = Limit { most: 1_000_000, items: "nodes" };
pub(crate) const LINKS: Limit = Limit { most: 2_000_000, items: "links" };
pub(crate) const DEMANDS: Limit = Limit { most: 2_000_000, items: "demands" };
pub(crate) const ATTRIBUTES: Limit = Limit { most: 1_000, items: "attributes of one item" };
pub(crate) const MARKUP: Limit = Limit { most: 20_000_000, items: "elements" };
pub(crate) const CELLS: Limit = Limit { most: 50_000_000, items: "cells" };
pub(crate) const VOLUMES: Limit = Limit { most: 200_000_000, items: "volumes (matrices times demands)" };

impl Limit {
    pub fn check(self, count: usize) -> Result<()> {
        match count.saturating_sub(self.most) {
            0 => Ok(()),
            // Whoever counts one by one stops there, and does not know the size.
            1 => Err(FormatError::new(self)),
            _ => Err(FormatError::new(format_args!("{self}: {count}"))),
        }
    }

    /// Reads a JSON array, and gives up as soon as it is too long.
    fn list<'de, D: Deserializer<'de>, T: Deserialize<'de>>(self, deserializer: D) -> Result<Vec<T>, D::Error> {
        deserializer.deserialize_seq(Bounded(self, PhantomData))
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there are more {} than the limit of {}", self.items, self.most)
    }
}

pub(crate) fn nodes<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    NODES.list(deserializer)
}

pub(crate) fn links<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    LINKS.list(deserializer)
}

pub(crate) fn demands<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    DEMANDS.list(deserializer)
}

struct Bounded<T>(Limit, PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Bounded<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {}", self.0.items)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            items.push(item);
            self.0.check(items.len()).map_err(de::Error::custom)?;
        }
        Ok(items)
    }
}
