//! One network with its edits, and the way back from each.

use std::sync::Arc;

use anyhow::Result;
use robnet_design::Uncertainty;
use robnet_formats::changes::{self, Change};
use robnet_report::text::{counted, sizes};
use robnet_report::web;
use serde_json::{Value, json};

use super::draft::{Draft, Settings};
use super::live::Live;
use super::opened::{Opened, Stamps};
use super::refusal::{Answer, Refusal};
use super::store::Store;
use super::{command, looks};
use crate::jobs::simulate::Simulate;
use crate::request::changes::in_words;

pub const MOST_CHANGES: usize = 10_000;
const MOST_UNDONE: usize = 200;

/// The worst cases of so many drafts are remembered, so that undo needs no simulation.
const REMEMBERED: usize = 8;

pub struct Session {
    pub opened: Arc<Opened>,
    pub draft: Draft,
    pub live: Live,
    /// The picture of the network without the changes, with the request that it is for.
    start: (Simulate, Value),
    now: Value,
    undo: Vec<Draft>,
    redo: Vec<Draft>,
    worst_cases: Vec<(Simulate, Arc<Value>)>,
    store: Store,
    /// What happened behind the user's back.
    pub notice: Option<String>,
    /// The files as they were when they could not be read again, and why.
    unreadable: Option<(Stamps, String)>,
}

fn intact(live: &Live) -> Result<Value> {
    looks::picture(live, &live.state(&[])?)
}

impl Session {
    /// The network with the edits that were saved for it, or else with those of `--changes`.
    pub fn open(opened: Opened) -> Result<Self> {
        let (request, units) = (&opened.files.request, opened.instance.units);
        let mut first = Draft { settings: Settings::of(request, &opened.instance), changes: Vec::new() };
        let store = Store::new(request.folder.as_deref(), opened.files.key, first.settings.clone());
        let mut notes = Vec::new();
        if let Some(path) = &request.simulate.input.changes {
            let read = changes::read(path, units, &request.simulate.tables.options())?;
            first.changes = read.value.into_iter().map(|entry| entry.1).collect();
            notes = read.notes;
        }
        let mut session = Self::of(opened, first.unchanged(), store)?;
        session.turn_to(first)?;
        session.notice = (!notes.is_empty()).then(|| notes.join("; "));
        session.restore();
        Ok(session)
    }

    fn of(mut opened: Opened, draft: Draft, store: Store) -> Result<Self> {
        opened.files.request.simulate.input.changes = None;
        let live = Live::of(&opened, &draft)?;
        let now = intact(&live)?;
        let start = (draft.settled(&opened.files.request.simulate), now.clone());
        let (undo, redo, worst_cases, notice, unreadable) = Default::default();
        Ok(Self { opened: opened.into(), draft, live, start, now, undo, redo, worst_cases, store, notice, unreadable })
    }

    fn restore(&mut self) {
        let before = self.draft.clone();
        let saved = self.store.load(self.opened.instance.units);
        match saved.and_then(|saved| saved.map_or(Ok(()), |saved| self.turn_to(saved))) {
            Ok(()) if self.draft == before => {}
            Ok(()) => {
                let count = counted(self.draft.changes.len(), "change");
                self.notice =
                    Some(format!("The workbench is as you left it, with {count}. Undo goes back to the start."));
                self.undo.push(before);
            }
            Err(error) => {
                let kept = self
                    .store
                    .set_aside()
                    .map_or(String::new(), |path| format!(" They are kept in {}.", path.display()));
                self.notice = Some(format!("Your earlier changes no longer fit this network: {error:#}.{kept}"));
            }
        }
    }

    /// Follows what other programs have done to the network's files and to its edits. Tells whether there was anything.
    pub fn refresh(&mut self) -> bool {
        if self.store.is_behind() {
            self.restore();
            return true;
        }
        let stamps = self.opened.files.stamps();
        if stamps == self.opened.stamps {
            return self.unreadable.take().is_some();
        } else if self.unreadable.as_ref().is_some_and(|tried| tried.0 == stamps) {
            return false;
        }
        let spare = Store::new(None, 0, self.draft.settings.clone());
        let read = self.opened.files.read().and_then(|opened| Self::of(opened, self.draft.unchanged(), spare));
        match read.and_then(|mut fresh| fresh.turn_to(self.draft.clone()).map(|()| fresh)) {
            Ok(mut fresh) => {
                std::mem::swap(&mut fresh.store, &mut self.store);
                fresh.undo = std::mem::take(&mut self.undo);
                fresh.notice = Some("The file has changed on disk, and was read again.".into());
                *self = fresh;
            }
            Err(error) => {
                let why = format!("The file has changed on disk, but this is still its earlier version: {error:#}");
                self.unreadable = Some((stamps, why));
            }
        }
        true
    }

    /// The simulation of `draft`, unless it would read another network than the page shows.
    pub fn request(&self, draft: &Draft) -> Answer<Simulate> {
        match &self.unreadable {
            Some((_, why)) => Err(Refusal::new(why)),
            None => Ok(draft.request(&self.opened.files.request.simulate, &self.opened.instance)),
        }
    }

    /// Makes `draft` the one at hand, or else changes nothing.
    fn turn_to(&mut self, draft: Draft) -> Result<()> {
        anyhow::ensure!(draft.changes.len() <= MOST_CHANGES, "the workbench holds at most {MOST_CHANGES} changes");
        let (opened, live) = (&self.opened, &mut self.live);
        let settled = draft.settled(&opened.files.request.simulate);
        let mut look_at = |draft: &Draft| live.turn_to(opened, draft).and_then(|()| intact(live));
        let is_new_set = (&settled.set, &settled.counters) != (&self.start.0.set, &self.start.0.counters);
        let start = is_new_set.then(|| look_at(&draft.unchanged())).transpose();
        match start.and_then(|start| Ok((start, look_at(&draft)?))) {
            Ok((start, now)) => {
                if let Some(start) = start {
                    self.start = (settled, start);
                }
                self.now = now;
                self.draft = draft;
                Ok(())
            }
            Err(error) => look_at(&self.draft).and(Err(error)),
        }
    }

    fn keep(&mut self, draft: Draft) -> Result<Draft> {
        let before = self.draft.clone();
        self.turn_to(draft)?;
        // The new file may fit the new draft.
        self.unreadable = None;
        let saved = self.store.save(&self.draft, self.opened.instance.units);
        self.notice = saved.err().map(|error| format!("A restart would lose the changes, so download them: {error:#}"));
        Ok(before)
    }

    /// Makes one step that undo takes back.
    pub fn edit(&mut self, edit: impl FnOnce(&mut Draft)) -> Answer<()> {
        let mut draft = self.draft.clone();
        edit(&mut draft);
        draft.settings.check()?;
        if draft != self.draft {
            let before = self.keep(draft)?;
            self.undo.push(before);
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDONE));
            self.redo.clear();
        }
        Ok(())
    }

    pub fn undo(&mut self) -> Answer<()> {
        let before = self.keep(self.undo.last().cloned().ok_or_else(|| Refusal::new("there is nothing to undo"))?)?;
        self.undo.pop();
        self.redo.push(before);
        Ok(())
    }

    pub fn redo(&mut self) -> Answer<()> {
        let before = self.keep(self.redo.last().cloned().ok_or_else(|| Refusal::new("there is nothing to redo"))?)?;
        self.redo.pop();
        self.undo.push(before);
        Ok(())
    }

    pub fn worst_case(&self, request: &Simulate) -> Option<Arc<Value>> {
        self.worst_cases.iter().find(|known| known.0 == *request).map(|known| known.1.clone())
    }

    /// Keeps the `figures` of `request`. Those of the unchanged network stay longest.
    pub fn remember(&mut self, request: Simulate, figures: Arc<Value>) {
        self.worst_cases.push((request, figures));
        if self.worst_cases.len() > REMEMBERED {
            let start = self.draft.settled(&self.opened.files.request.simulate);
            self.worst_cases.remove(usize::from(self.worst_cases[0].0 == start));
        }
    }

    /// The kinds of traffic set that the files can give.
    fn sets(&self) -> Vec<&'static str> {
        let (instance, flags) = (&self.opened.instance, &self.opened.files.request.simulate);
        let mut sets = if instance.demands.is_empty() { Vec::new() } else { vec!["nominal", "budget", "box", "hose"] };
        let measured =
            [(!flags.set.traffic.is_empty(), "scenarios"), (instance.counter_counts() != [0, 0], "counters")];
        let others = measured.into_iter().filter(|entry| entry.0).map(|entry| entry.1);
        for kind in others.chain(instance.uncertainty.as_ref().map(Uncertainty::kind)).chain([self.live.traffic().kind])
        {
            if !sets.contains(&kind) {
                sets.push(kind);
            }
        }
        sets
    }

    pub fn words(&self, change: &Change) -> String {
        in_words(change, self.live.traffic().units)
    }

    /// All that the page shows at once after an edit.
    pub fn to_json(&self) -> Value {
        let (Opened { files, instance, notes, .. }, traffic) = (&*self.opened, self.live.traffic());
        let flags = command::flags(&self.draft.request(&files.request.simulate, instance));
        let notes = notes.iter().chain(&traffic.notes).chain(&self.live.links.notes);
        let mut state = json!({
            "name": instance.name, "sizes": sizes(instance), "units": traffic.units, "has_prices": self.opened.has_prices(),
            "has_limits": files.request.policy.are_stated(instance),
            "notice": self.unreadable.as_ref().map(|tried| &tried.1).or(self.notice.as_ref()),
            "notes": Vec::from_iter(notes.map(|note| files.shown(note))),
            "settings": self.draft.settings, "sets": self.sets(),
            "traffic": {"kind": traffic.kind, "words": traffic.words, "gamma": traffic.gamma, "is_estimate": traffic.is_estimate},
            "changes": Vec::from_iter(self.draft.changes.iter().map(|change| self.words(change))),
            "can_undo": !self.undo.is_empty(), "can_redo": !self.redo.is_empty(),
            "command": command::line("simulate", &flags, |text| files.shown(text)),
        });
        state["topology"] = web::topology(&self.live.links.network, true);
        state["links"] = looks::links(&self.live.links.network);
        state["now"] = self.now.clone();
        state["start"] = self.start.1.clone();
        state
    }
}
