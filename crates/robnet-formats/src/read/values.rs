//! The fields of one row or one element of a graph, whatever the format.

use super::amounts::Given;
use super::fields::Field;

/// The value of each field of one record, unless it is empty.
pub(super) trait Values {
    fn get(&self, field: Field) -> Option<Given<'_>>;

    /// The values of all the columns that stand for `field`.
    fn all(&self, field: Field) -> Vec<Given<'_>>;

    fn text(&self, field: Field) -> Option<&str> {
        self.get(field).map(|given| given.text)
    }

    fn number(&self, field: Field) -> Result<Option<f64>, String> {
        self.get(field).map(|given| given.number(field)).transpose()
    }

    fn is_true(&self, field: Field) -> bool {
        self.text(field)
            .is_some_and(|flag| !["0", "0.0", "false", "no", "none"].contains(&flag.to_lowercase().as_str()))
    }
}
