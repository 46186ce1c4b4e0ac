//! Ids for the items of a format whose labels may repeat.

use std::collections::HashSet;

/// The first item with a label keeps it. Later ones get `#2`, `#3` and so on, unless that is a label too.
pub(crate) struct Distinct {
    kind: &'static str,
    mark: char,
    reserved: HashSet<String>,
    given: HashSet<String>,
    renamed: Vec<String>,
}

impl Distinct {
    pub fn new<T: Into<String>>(kind: &'static str, labels: impl IntoIterator<Item = T>) -> Self {
        Self {
            kind,
            mark: '#',
            reserved: labels.into_iter().map(Into::into).collect(),
            given: HashSet::new(),
            renamed: Vec::new(),
        }
    }

    pub fn with_mark(self, mark: char) -> Self {
        Self { mark, ..self }
    }

    pub fn name(&mut self, label: &str) -> String {
        if self.given.insert(label.into()) {
            return label.into();
        }
        let free = |name: &String| !self.reserved.contains(name) && !self.given.contains(name);
        let name = (2..).map(|number| format!("{label}{}{number}", self.mark)).find(free).expect("some number is free");
        self.given.insert(name.clone());
        self.renamed.push(name.clone());
        name
    }

    pub fn note(self, notes: &mut Vec<String>) {
        if let Some(first) = self.renamed.first() {
            notes.push(format!(
                "{} {} labels repeat, so they get a number, as in {first:?}",
                self.renamed.len(),
                self.kind
            ));
        }
    }
}
