//! The syntaxes of OSPF's database.

pub(super) mod json;
pub(super) mod junos;
mod lsa;
pub(super) mod text;
