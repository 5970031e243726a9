//! Ctrl-C and SIGTERM cancel the work, which then reports its best result. A later one ends the process.
//!
//! SIGHUP is left as it is, so that a run under `nohup` survives a hang-up.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use wavecut::CancelToken;

use super::output;

/// The shell's statuses for a process that each of the two has ended.
const INTERRUPTED_STATUS: i32 = 130;
#[cfg(unix)]
const TERMINATED_STATUS: i32 = 143;
/// Programs such as `timeout` deliver one signal twice; a second within this time is the same one.
const SAME_SIGNAL: Duration = Duration::from_secs(1);

/// A token that the signals cancel. No other thread may have been started yet.
pub fn cancel_on_interrupt() -> CancelToken {
    let cancel = CancelToken::new();
    #[cfg(unix)]
    if let Err(error) = listen_for_termination(cancel.clone()) {
        output::note(&format!("warning: SIGTERM will end the solve without a result: {error}"));
    }
    let token = cancel.clone();
    if let Err(error) = ctrlc::set_handler(move || answer(&token, INTERRUPTED_STATUS)) {
        output::note(&format!("warning: Ctrl-C will end the solve without a result: {error}"));
    }
    cancel
}

fn answer(cancel: &CancelToken, status: i32) {
    static FIRST: OnceLock<Instant> = OnceLock::new();
    cancel.cancel();
    if FIRST.get_or_init(Instant::now).elapsed() > SAME_SIGNAL {
        std::process::exit(status);
    }
}

/// Blocks the signal in this thread, and so in all that it starts, and has one of them wait for it.
#[cfg(unix)]
fn listen_for_termination(cancel: CancelToken) -> std::io::Result<()> {
    use nix::sys::signal::{SigSet, Signal};

    let termination = SigSet::from(Signal::SIGTERM);
    termination.thread_block()?;
    let listener = std::thread::Builder::new().spawn(move || {
        while termination.wait().is_ok() {
            answer(&cancel, TERMINATED_STATUS);
        }
    });
    if listener.is_err() {
        termination.thread_unblock()?;
    }
    listener.map(drop)
}
