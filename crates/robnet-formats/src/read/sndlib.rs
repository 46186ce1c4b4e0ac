//! What SNDlib's two formats hold, and how that becomes an instance.

use robnet_graph::Position;

use super::amounts::Kind;
use super::context::Purpose;
use super::directions::are_directed;
use crate::draft::{DemandRecord, Draft, LinkRecord, Mode, ModuleRecord, NodeRecord};
use crate::error::{FormatError, Result};
use crate::options::ReadOptions;
use crate::units::{RateUnit, Units};

#[derive(Default)]
pub(super) struct Sndlib {
    /// When a matrix was measured.
    pub time: Option<String>,
    /// Of its traffic, such as `MBITPERSEC`.
    pub unit: Option<String>,
    /// Whether coordinates are degrees; only the XML says.
    pub geographic: Option<bool>,
    pub nodes: Vec<SndNode>,
    pub links: Vec<SndLink>,
    pub demands: Vec<DemandRecord>,
}

pub(super) struct SndNode {
    pub line: usize,
    pub id: String,
    pub coordinates: Option<(f64, f64)>,
}

pub(super) struct SndLink {
    /// The link's line, id and ends.
    pub record: LinkRecord,
    pub installed: f64,
    pub setup_cost: f64,
    /// Whether it has a cost of routing or of its installed capacity.
    pub other_costs: bool,
    /// The capacity and the cost of each module.
    pub modules: Vec<(f64, f64)>,
}

/// A number that cannot be negative, even where robnet leaves it unused.
pub(super) fn amount(word: &str, what: &str, line: usize) -> Result<f64> {
    match crate::text::number(word, what, line)? {
        value if value < 0.0 => {
            Err(FormatError::at_line(line, format_args!("{what} is {value}, but cannot be negative")))
        }
        value => Ok(value),
    }
}

pub(super) fn hop_limit(word: &str, line: usize) -> Result<Option<usize>> {
    if word.eq_ignore_ascii_case("UNLIMITED") {
        return Ok(None);
    }
    let cause = || format!("a hop limit must be a whole number or UNLIMITED, but is {word:?}");
    let hops = word.parse::<f64>().ok().filter(|hops| hops.fract() == 0.0 && *hops >= 0.0);
    hops.map(|hops| Some(hops as usize)).ok_or_else(|| FormatError::at_line(line, cause()))
}

impl Sndlib {
    pub fn into_draft(mut self, purpose: Purpose, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Draft> {
        let mut directed = false;
        if purpose == Purpose::Network && !self.links.is_empty() {
            directed = are_directed(self.links.iter().map(|link| &link.record), options, notes)?;
            self.note_links(notes);
        }
        if !options.restrict {
            self.drop_restrictions(notes);
        }
        let in_degrees = |&(x, y): &(f64, f64)| x.abs() <= 180.0 && y.abs() <= 90.0;
        let geographic =
            self.geographic != Some(false) && self.nodes.iter().flat_map(|node| &node.coordinates).all(in_degrees);
        let node = |SndNode { line, id, coordinates }| {
            let position =
                |(x, y)| if geographic { Position::Geographic { lon: x, lat: y } } else { Position::Plane { x, y } };
            NodeRecord { line: Some(line), ..NodeRecord::new(id, coordinates.map(position)) }
        };
        let link = |link: SndLink| {
            let module = link.module();
            LinkRecord {
                mode: Some(if directed { Mode::Directed } else { Mode::Duplex }),
                capacity: if link.installed > 0.0 { Some(link.installed) } else { module.map(|module| module.0) },
                stand_in: link.installed == 0.0 && module.is_some(),
                cost: module.map(|(capacity, cost)| cost / capacity),
                modules: link.offers().map(|(capacity, cost)| ModuleRecord { capacity, cost }).collect(),
                setup_cost: (link.setup_cost > 0.0).then_some(link.setup_cost),
                ..link.record
            }
        };
        let rate =
            self.unit.as_deref().and_then(|word| Kind::Rate.unit(word)).and_then(|unit| RateUnit::of_power(unit.power));
        Ok(Draft {
            units: Units { rate, delay: None },
            name: self.time.filter(|_| self.links.is_empty()).unwrap_or_default(),
            nodes: self.nodes.into_iter().map(node).collect(),
            links: self.links.into_iter().map(link).collect(),
            demands: self.demands,
            ..Draft::default()
        })
    }

    fn note_links(&self, notes: &mut Vec<String>) {
        let mut note = |applies: &dyn Fn(&SndLink) -> bool, what: &str| {
            let count = self.links.iter().filter(|link| applies(link)).count();
            if count > 0 {
                notes.push(format!("{count} of {} links {what}", self.links.len()));
            }
        };
        note(&|link| link.module().is_some(), "cost what their first module does per unit of capacity");
        note(&|link| link.module().is_none(), "have no module, so they cost 1 per unit of capacity");
        note(
            &|link| link.installed == 0.0 && link.module().is_some(),
            "have no installed capacity, so their first module's stands for it",
        );
        note(&|link| link.other_costs, "have costs of routing or of installed capacity, which are left unused");
    }

    fn drop_restrictions(&mut self, notes: &mut Vec<String>) {
        let restricted =
            self.demands.iter().filter(|demand| demand.max_hops.is_some() || demand.paths.is_some()).count();
        if restricted > 0 {
            notes.push(format!(
                "{restricted} demands have hop limits or admissible paths, which apply only with --restrict"
            ));
        }
        self.demands.iter_mut().for_each(|demand| (demand.max_hops, demand.paths) = (None, None));
    }
}

impl SndLink {
    /// The modules that have a capacity.
    fn offers(&self) -> impl Iterator<Item = (f64, f64)> {
        self.modules.iter().copied().filter(|module| module.0 > 0.0)
    }

    fn module(&self) -> Option<(f64, f64)> {
        self.offers().next()
    }
}
