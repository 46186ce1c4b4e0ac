//! What routers do under the links' weights.

use super::router::{Entry, Part};
use super::surviving;
use crate::request::routing::Flag;

pub const ENTRY: Entry = Entry {
    name: "igp",
    flags: &[Flag::Gap, Flag::Metric, Flag::Upgrade, Flag::MaxSpend],
    choose: |choice, _| Ok(surviving::router(robnet_survive::Recovery::Igp, choice)),
    in_compare: Part::Forwarded,
    fills_its_time: false,
};
