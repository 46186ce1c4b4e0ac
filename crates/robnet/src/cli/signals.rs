//! Ctrl-C, SIGTERM and SIGHUP end the search, so that the best plan is still checked and saved.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::Result;

/// What a shell reports for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// A signal this soon after the first is the same request: `timeout` sends one to the process and one to its group.
const ECHO: Duration = Duration::from_millis(100);

/// From here on the first signal raises `interrupted`, and a later Ctrl-C or SIGTERM ends the process.
pub fn watch(interrupted: &Arc<AtomicBool>) -> Result<()> {
    let flag = interrupted.clone();
    ctrlc::set_handler(move || interrupt(&flag, INTERRUPTED))?;
    #[cfg(unix)]
    unix::watch(interrupted)?;
    Ok(())
}

fn interrupt(interrupted: &AtomicBool, exit_code: i32) {
    static FIRST: OnceLock<Instant> = OnceLock::new();
    interrupted.store(true, Ordering::Relaxed);
    if FIRST.get_or_init(Instant::now).elapsed() > ECHO {
        std::process::exit(exit_code);
    }
}

#[cfg(unix)]
mod unix {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use anyhow::Result;
    use signal_hook::consts::{SIGHUP, SIGTERM};
    use signal_hook::iterator::Signals;

    /// What a shell reports for a process that SIGTERM ended.
    const TERMINATED: i32 = 128 + SIGTERM;

    pub fn watch(interrupted: &Arc<AtomicBool>) -> Result<()> {
        // A closing terminal and its shell each send SIGHUP, so a second one must not end the process.
        if !is_hangup_ignored() {
            signal_hook::flag::register(SIGHUP, interrupted.clone())?;
        }
        let (mut signals, flag) = (Signals::new([SIGTERM])?, interrupted.clone());
        std::thread::Builder::new()
            .spawn(move || signals.forever().for_each(|_| super::interrupt(&flag, TERMINATED)))?;
        Ok(())
    }

    /// Whether the command runs under `nohup`, and so must outlive its terminal.
    #[allow(unsafe_code, reason = "no safe call reads how a signal is handled")]
    fn is_hangup_ignored() -> bool {
        // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only fills it.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(SIGHUP, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        }
    }
}
