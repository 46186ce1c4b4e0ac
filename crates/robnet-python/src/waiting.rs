//! A job runs on a thread of its own, while the caller's thread hears its events and Python's signals.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use robnet::{Event, Monitor, Progress, Stop};

use crate::errors::{SolverError, caught};

/// Signals are looked for, and progress is told, this often.
const TICK: Duration = Duration::from_millis(50);

/// An interrupted job gets this long to end. After that it ends unwatched.
const GRACE: Duration = Duration::from_millis(300);

/// As a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

enum Message<T> {
    Note(String),
    Progress(Progress),
    End(PyResult<T>),
}

/// The result of `job`. `watcher` has the methods `note` and `progress`; if one raises, the job is stopped.
pub fn wait<T: Send + 'static>(
    watcher: &Bound<PyAny>,
    job: impl FnOnce(&Monitor, Stop) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (interrupted, (sender, mut receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let (stop, events) = (Stop::never().or_when(interrupted.clone()), sender.clone());
    let monitor = Monitor::new().with_stop(stop.clone()).on_event(move |event| match event {
        Event::Note(text) => _ = events.send(Message::Note(text.into())),
        Event::Progress(progress) => _ = events.send(Message::Progress(progress)),
        _ => {}
    });
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || _ = sender.send(Message::End(caught(|| job(&monitor, stop)))))
        .map_err(|error| SolverError::new_err(format!("cannot start a thread: {error}")))?;
    let result = listen(watcher, &mut receiver);
    if result.is_err() {
        interrupted.store(true, Ordering::Relaxed);
        watcher.py().detach(move || gather(&receiver, GRACE));
    }
    result
}

/// The messages that come within `patience`, or until the end.
fn gather<T>(receiver: &mpsc::Receiver<Message<T>>, patience: Duration) -> Vec<Message<T>> {
    let (deadline, mut messages) = (Instant::now() + patience, Vec::new());
    while let Some(left) = deadline.checked_duration_since(Instant::now())
        && !matches!(messages.last(), Some(Message::End(_)))
        && let Ok(message) = receiver.recv_timeout(left)
    {
        messages.push(message);
    }
    messages
}

fn listen<T: Send>(watcher: &Bound<PyAny>, receiver: &mut mpsc::Receiver<Message<T>>) -> PyResult<T> {
    loop {
        let (mut latest, mut end, receiver) = (None, None, &mut *receiver);
        for message in watcher.py().detach(move || gather(receiver, TICK)) {
            match message {
                Message::Note(text) => _ = watcher.call_method1("note", (text,))?,
                Message::Progress(progress) => latest = Some(progress),
                Message::End(result) => end = Some(result),
            }
        }
        if let Some(Progress { objective, bound, .. }) = latest {
            watcher.call_method1("progress", (objective, bound))?;
        }
        watcher.py().check_signals()?;
        if let Some(result) = end {
            return result;
        }
    }
}
