//! What each kind of answer puts in its report.

pub(crate) mod comparison;
pub(crate) mod design;
pub(crate) mod disjoint;
pub(crate) mod migrate;
pub(crate) mod weights;
