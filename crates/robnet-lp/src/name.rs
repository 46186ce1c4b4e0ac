//! Names of variables and rows.

use std::fmt::{Display, Write};

/// A name: a string, or a stem with up to three indices. `("flow", h, arc)` reads `flow(h,arc)`.
pub trait Name {
    /// Appends the name to `text`.
    fn write(&self, text: &mut String);

    /// The name as a string.
    fn text(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }
}

impl Name for str {
    fn write(&self, text: &mut String) {
        text.push_str(self);
    }
}

impl Name for String {
    fn write(&self, text: &mut String) {
        text.push_str(self);
    }
}

impl<N: Name + ?Sized> Name for &N {
    fn write(&self, text: &mut String) {
        (**self).write(text);
    }
}

fn write_indexed(text: &mut String, stem: &impl Name, indices: &[&dyn Display]) {
    stem.write(text);
    for (position, index) in indices.iter().enumerate() {
        text.push(if position == 0 { '(' } else { ',' });
        write!(text, "{index}").expect("writing to a string succeeds");
    }
    text.push(')');
}

impl<N: Name, A: Display> Name for (N, A) {
    fn write(&self, text: &mut String) {
        write_indexed(text, &self.0, &[&self.1]);
    }
}

impl<N: Name, A: Display, B: Display> Name for (N, A, B) {
    fn write(&self, text: &mut String) {
        write_indexed(text, &self.0, &[&self.1, &self.2]);
    }
}

impl<N: Name, A: Display, B: Display, C: Display> Name for (N, A, B, C) {
    fn write(&self, text: &mut String) {
        write_indexed(text, &self.0, &[&self.1, &self.2, &self.3]);
    }
}

/// Many names in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub fn push(&mut self, name: impl Name) {
        name.write(&mut self.text);
        self.ends.push(self.text.len());
    }

    pub fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.get(index))
    }
}
