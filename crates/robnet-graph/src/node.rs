//! Nodes and where they stand.

use crate::error::{GraphError, Item};

const EARTH_RADIUS_KM: f64 = 6371.0;

/// A router or a site.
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
}

impl Node {
    /// A node without a position.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), position: None, capacity: None, cost: None }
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
