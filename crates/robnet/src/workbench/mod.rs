//! The workbench: a network that is edited and looked at, one call of its page after another. It knows no HTTP.

mod call;
mod checking;
mod command;
mod deciding;
mod desk;
mod downloads;
mod draft;
mod live;
mod looks;
mod opened;
mod proposal;
mod refusal;
mod request;
mod session;
mod store;
mod upload;
mod worst;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};

use self::call::{Call, Subject};
use self::deciding::Deciding;
use self::desk::Desk;
use self::downloads::Wanted;
use self::opened::Files;
use self::refusal::Answer;
pub use self::refusal::Refusal;
pub use self::request::Serve;
use crate::error::Error;
use crate::request::source::Source;

/// What `robnet serve` serves. Any number of threads may call it at once.
///
/// Its calls are those of its own page, and may change from one version to the next.
pub struct Workbench {
    request: Serve,
    desk: Mutex<Desk>,
    deciding: Deciding,
    /// Two tabs that want the same worst case wait for one simulation.
    simulating: Mutex<()>,
}

impl Workbench {
    /// The most bytes in a message, with its files.
    pub const LARGEST_MESSAGE: usize = 128 << 20;

    /// Reads the network of `request`, if it names one, and brings back the edits that were saved for it.
    pub fn open(request: &Serve) -> Result<Self, Error> {
        let mut desk = Desk::default();
        if request.simulate.input.file != Source::default() {
            desk.open(&Files::of(request)).map_err(Error::of)?;
        } else if request.simulate.input.changes.is_some() {
            return Err(Error::of(anyhow::anyhow!("--changes needs the network that they are for")));
        }
        Ok(Self {
            request: request.clone(),
            desk: desk.into(),
            deciding: Deciding::default(),
            simulating: Mutex::new(()),
        })
    }

    /// The file of the page at `path`, such as `workbench/index.html`.
    pub fn page(path: &str) -> Option<&'static str> {
        robnet_report::web::workbench_file(path)
    }

    /// Answers a `message` of the page. Both are one line of JSON, and then the content of any files.
    ///
    /// A call for a simulation or a search returns when that has ended.
    pub fn call(&self, message: &[u8]) -> Result<Vec<u8>, Refusal> {
        let answered = self.answer(message).map_err(|mut refusal| {
            refusal.message = self.desk().shown(&refusal.message);
            refusal
        });
        let (answer, content) = answered?;
        let mut reply = serde_json::to_vec(&answer).expect("it is JSON already");
        reply.push(b'\n');
        reply.extend(content);
        Ok(reply)
    }

    fn desk(&self) -> MutexGuard<'_, Desk> {
        let mut desk = self.desk.lock().unwrap_or_else(PoisonError::into_inner);
        desk.refresh();
        desk
    }

    fn answer(&self, message: &[u8]) -> Answer<(Value, Vec<u8>)> {
        let (call, content) = call::parse(message)?;
        let answer = match call {
            Call::Status => self.desk().status(&self.deciding),
            Call::State => self.state(&self.desk()),
            Call::Geography => self.desk().geography()?,
            Call::OpenExample => self.open_files(&upload::example(&self.request)?)?,
            Call::Open { files, reading } => {
                let state = self.open_files(&upload::files(&self.request, &files, reading, content)?)?;
                // If this fails, so does saving the first edit, and that is told.
                _ = self.last_upload().map(|path| store::keep(&path, message));
                state
            }
            Call::OpenLast => {
                let last = self.last_upload().and_then(|path| std::fs::read(path).ok());
                return self.answer(&last.ok_or_else(|| Refusal::new("no file was opened before"))?);
            }
            Call::Stop => {
                self.deciding.stop();
                Value::Null
            }
            Call::Dismiss => {
                self.deciding.dismiss();
                self.state(&self.desk())
            }
            Call::Edit { revision, edit } => {
                let mut desk = self.desk();
                edit.apply(desk.at(revision)?, &self.deciding, content)?;
                desk.advance();
                self.state(&desk)
            }
            Call::Worst { revision, of_start } => Value::clone(&*self.worst_case(revision, of_start)?),
            Call::Check { revision } => self.check(revision)?,
            Call::Look { revision, down, at } => self.look(revision, &down, at)?,
            Call::Decide { revision, question } => {
                let mut desk = self.desk();
                let session = desk.at(revision)?;
                let (draft, opened) = (session.draft.clone(), session.opened.clone());
                let flags = question.flags(&session.request(&draft)?, &draft, &opened, session.live.traffic().kind)?;
                drop(desk);
                self.deciding.decide(question, flags, draft, opened)?;
                Value::Null
            }
            Call::Download { revision, wanted } => return self.download(revision, wanted),
        };
        Ok((answer, Vec::new()))
    }

    fn last_upload(&self) -> Option<PathBuf> {
        self.request.folder.as_ref().map(|folder| folder.join("last-upload"))
    }

    fn state(&self, desk: &Desk) -> Value {
        let mut state = desk.state(&self.deciding);
        state["has_last"] = self.last_upload().is_some_and(|path| path.is_file()).into();
        state
    }

    fn open_files(&self, files: &Files) -> Answer {
        let mut desk = self.desk();
        desk.open(files)?;
        self.deciding.stop();
        Ok(self.state(&desk))
    }

    fn look(&self, revision: u64, down: &[usize], subject: Subject) -> Answer {
        let mut desk = self.desk();
        let live = &desk.at(revision)?.live;
        let state = live.state(down)?;
        Ok(match subject {
            Subject::Network => looks::picture(live, &state),
            Subject::Link { resource } => looks::link(live, &state, resource),
            Subject::Demand { name } => looks::demand(live, &state, &name),
            Subject::Demands { node } => looks::demands(live, &state, node),
        }?)
    }

    /// The next edit ends the simulation, and makes this call stale.
    fn worst_case(&self, revision: u64, of_start: bool) -> Answer<Arc<Value>> {
        let _turn = self.simulating.lock().unwrap_or_else(PoisonError::into_inner);
        let mut desk = self.desk();
        let (stop, session) = (desk.stop(), desk.at(revision)?);
        let request = session.request(&if of_start { session.draft.unchanged() } else { session.draft.clone() })?;
        if let Some(known) = session.worst_case(&request) {
            return Ok(known);
        }
        let opened = session.opened.clone();
        drop(desk);
        let simulated = worst::simulate(&request, stop);
        let mut desk = self.desk();
        let session = desk.at(revision)?;
        let figures = Arc::new(worst::figures(&simulated?, &opened.files));
        session.remember(request, figures.clone());
        Ok(figures)
    }

    fn check(&self, revision: u64) -> Answer {
        let _turn = self.simulating.lock().unwrap_or_else(PoisonError::into_inner);
        let mut desk = self.desk();
        let (stop, session) = (desk.stop(), desk.at(revision)?);
        let (request, opened) = (session.request(&session.draft)?, session.opened.clone());
        drop(desk);
        let findings = checking::findings(&request, &opened.files, stop);
        self.desk().at(revision)?;
        Ok(findings?)
    }

    fn download(&self, revision: u64, wanted: Wanted) -> Answer<(Value, Vec<u8>)> {
        let mut desk = self.desk();
        let session = desk.at(revision)?;
        let (opened, mut draft, request) =
            (session.opened.clone(), session.draft.clone(), session.request(&session.draft));
        drop(desk);
        let file = match wanted {
            Wanted::Changes => downloads::of_changes(&opened, &draft),
            Wanted::Report => downloads::of_simulation(&opened, &request?)?,
            Wanted::Workbook => downloads::of_workbook(&opened, &draft, &request?)?,
            Wanted::Bill => downloads::of_bill(&self.deciding.proposal(&opened)?.plan)?,
            Wanted::ProposalReport => downloads::of_plan(&opened, &self.deciding.proposal(&opened)?.plan)?,
            Wanted::Configuration { dialect, with_proposal } => {
                if with_proposal {
                    let proposal = self.deciding.proposal(&opened)?;
                    draft.changes.extend(proposal.parts.iter().flat_map(|part| part.changes.clone()));
                }
                downloads::of_configuration(&opened, &draft, dialect)?
            }
        };
        let notes = Vec::from_iter(file.notes.iter().map(|note| opened.files.shown(note)));
        Ok((json!({"name": file.name, "notes": notes}), file.content))
    }
}
