//! Ids for the items of a format whose labels may repeat.

use std::collections::HashSet;

/// The first item with a label keeps it. Later ones get `#2`, `#3` and so on, unless that is a label too.
pub(crate) struct Distinct {
    kind: &'static str,
    mark: char,
    reserved: HashSet<String>,
    given: HashSet<String>,
    renamed: Vec<String>,
    /// The last number that each label got.
    numbers: std::collections::HashMap<String, usize>,
}

impl Distinct {
    pub fn new<T: Into<String>>(kind: &'static str, labels: impl IntoIterator<Item = T>) -> Self {
        Self {
            kind,
            mark: '#',
            reserved: labels.into_iter().map(Into::into).collect(),
            given: HashSet::new(),
            renamed: Vec::new(),
            numbers: Default::default(),
        }
    }

    pub fn with_mark(self, mark: char) -> Self {
        Self { mark, ..self }
    }

    pub fn name(&mut self, label: &str) -> String {
        if self.given.insert(label.into()) {
            return label.into();
        }
        self.numbered(label)
    }

    /// As [`Distinct::name`], for a name that is made up and so must differ from every label too.
    pub fn unused(&mut self, name: &str) -> String {
        if self.reserved.contains(name) { self.numbered(name) } else { self.name(name) }
    }

    fn numbered(&mut self, label: &str) -> String {
        let number = self.numbers.entry(label.into()).or_insert(1);
        let mut next = || {
            *number += 1;
            Some(format!("{label}{}{number}", self.mark))
        };
        let free = |name: &String| !self.reserved.contains(name) && !self.given.contains(name);
        let name = std::iter::from_fn(&mut next).find(free).expect("some number is free");
        self.given.insert(name.clone());
        self.renamed.push(name.clone());
        name
    }

    pub fn note(self, notes: &mut Vec<String>) -> Self {
        if let Some(first) = self.renamed.first() {
            notes.push(format!(
                "{} {} labels repeat, so they get a number, as in {first:?}",
                self.renamed.len(),
                self.kind
            ));
        }
        self
    }
}
