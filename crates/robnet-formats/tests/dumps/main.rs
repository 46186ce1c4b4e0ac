//! Routers' databases, and inventories joined to them.

mod common;
mod damage;
mod inventories;
mod isis;
mod ospf;
