//! Tables as people keep them, in CSV or in a workbook.

mod accounting;
mod addresses;
mod availabilities;
mod book;
mod cells;
mod choice;
mod columns;
mod counters;
mod exits;
mod failures;
mod grid;
mod header;
mod headless;
mod known;
mod layout;
mod links;
mod listed;
#[cfg(feature = "xlsx")]
mod merged;
mod numbers;
mod offers;
mod policy;
mod roles;
mod sections;
mod separated;
mod series;
#[cfg(feature = "xlsx")]
mod styles;
mod tidy;
mod times;
mod traffic;
mod volumes;
#[cfg(feature = "xlsx")]
mod workbook;

pub(crate) use self::addresses::addresses;
pub(crate) use self::availabilities::read as availabilities;
pub(crate) use self::book::{demands_and_history, for_traffic, limits_sheet, network, of_workbook};
pub(crate) use self::cells::{PREAMBLE, Row, Sheet, is_total};
pub(crate) use self::failures::{Failure, Items, rows as failure_rows};
pub(crate) use self::grid::pairs;
pub(crate) use self::known::{Entry, Known, Table};
pub(crate) use self::layout::{Content, link_rows};
pub(crate) use self::numbers::{decimal_mark, is_number};
pub(crate) use self::offers::read as offers;
pub(crate) use self::policy::read as limit_rows;
pub(crate) use self::separated::read as of_text;
pub(crate) use self::series::is_statistic;
pub(crate) use self::tidy::tidied;
pub(crate) use self::times::may_come_twice;
pub(crate) use self::traffic::read as traffic;
pub(crate) use self::volumes::volumes;
pub(crate) use crate::draft::row_place as place;
