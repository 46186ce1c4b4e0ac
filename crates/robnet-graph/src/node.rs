//! Nodes and where they stand.

use crate::error::{GraphError, Item};

const EARTH_RADIUS_KM: f64 = 6371.0;

/// The values of a user's own columns, by their headings.
pub type Tags = std::collections::BTreeMap<String, String>;

/// What a node stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// A router or a site.
    #[default]
    Router,
    /// A segment that routers share. Each of its links is a router's port, and only the router's weight on it counts.
    Lan,
    /// The routers that have its name among their `groups`. It has no links, and stands at the end of a demand.
    Group,
}

/// A router, a LAN or a group of routers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Unique among the nodes of a network.
    pub name: String,
    /// Where the node stands, if that is known.
    pub position: Option<Position>,
    /// The installed capacity for all traffic from, to and through the node.
    pub capacity: Option<f64>,
    /// The price of one unit of that capacity.
    pub cost: Option<f64>,
    /// What it stands for.
    pub kind: NodeKind,
    /// Whether it sends and receives, but carries no transit.
    pub overloaded: bool,
    /// The names of the groups that it belongs to, such as `exit`.
    pub groups: Vec<String>,
    /// The OSPF area of its loopback. By default that is the lowest of its links' areas.
    pub area: Option<u32>,
    /// The most equal-cost next hops that it uses for one destination.
    pub max_paths: Option<u32>,
    /// The measured traffic that enters the network here.
    pub sends: Option<f64>,
    /// The measured traffic that leaves the network here.
    pub receives: Option<f64>,
    /// The probability that it is up.
    pub availability: Option<f64>,
    /// The user's own columns, such as a region.
    pub tags: Tags,
}

impl Node {
    /// A node without a position.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            position: None,
            capacity: None,
            cost: None,
            kind: NodeKind::Router,
            overloaded: false,
            groups: Vec::new(),
            area: None,
            max_paths: None,
            sends: None,
            receives: None,
            availability: None,
            tags: Tags::new(),
        }
    }

    /// The same node as one of this `kind`.
    pub fn with_kind(self, kind: NodeKind) -> Self {
        Self { kind, ..self }
    }

    /// The same node at `position`.
    pub fn at(mut self, position: Position) -> Self {
        self.position = Some(position);
        self
    }

    pub(crate) fn check(&self, name_taken: bool) -> Result<(), GraphError> {
        let item = Item { kind: "node", name: &self.name };
        item.check_name(name_taken)?;
        item.check_amount("capacity", self.capacity)?;
        item.check_amount("cost", self.cost)?;
        item.check_amount("sends", self.sends)?;
        item.check_amount("receives", self.receives)?;
        item.check_probability("availability", self.availability)?;
        item.check("max_paths", 0.0, self.max_paths != Some(0), "at least 1")?;
        item.require(self.groups.iter().all(|group| !group.is_empty()), "one of its groups has no name")?;
        let is_routers = self.overloaded || !self.groups.is_empty() || self.area.or(self.max_paths).is_some();
        item.require(
            self.kind == NodeKind::Router || !is_routers,
            "only a router can be overloaded, or have groups, an area or max_paths",
        )?;
        match self.position {
            Some(Position::Geographic { lon, lat }) => {
                item.check("lon", lon, lon.abs() <= 360.0, "between -360 and 360")?;
                item.check("lat", lat, lat.abs() <= 90.0, "between -90 and 90")
            }
            Some(Position::Plane { x, y }) => {
                item.check("x", x, x.is_finite(), "finite")?;
                item.check("y", y, y.is_finite(), "finite")
            }
            None => Ok(()),
        }
    }
}

/// A place on the globe or in a drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Position {
    /// A place on the globe.
    Geographic {
        /// Degrees east.
        lon: f64,
        /// Degrees north.
        lat: f64,
    },
    /// A place in a drawing.
    Plane {
        /// The horizontal coordinate.
        x: f64,
        /// The vertical coordinate.
        y: f64,
    },
}

impl Position {
    /// Great-circle kilometres on the globe, drawing units in a plane, `None` between the two.
    pub fn distance(self, other: Self) -> Option<f64> {
        match (self, other) {
            (Self::Geographic { lon, lat }, Self::Geographic { lon: lon2, lat: lat2 }) => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let parallels = lat.to_radians().cos() * lat2.to_radians().cos();
                let angle = haversine(lat2 - lat) + parallels * haversine(lon2 - lon);
                Some(2.0 * EARTH_RADIUS_KM * angle.sqrt().min(1.0).asin())
            }
            (Self::Plane { x, y }, Self::Plane { x: x2, y: y2 }) => Some((x2 - x).hypot(y2 - y)),
            _ => None,
        }
    }
}
