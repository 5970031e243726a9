//! The processor time of one run.
//!
//! The clock of the process counts every thread, also those that have ended and those that a plugin starts. But if a
//! program makes several runs at once, it counts them all, and only a run on one thread can still be timed.

use std::sync::atomic::{AtomicUsize, Ordering};

/// How many runs have begun in this process, and how many have ended.
static BEGUN: AtomicUsize = AtomicUsize::new(0);
static ENDED: AtomicUsize = AtomicUsize::new(0);

pub struct ProcessorClock {
    ended_before: usize,
    start: Option<Reading>,
}

#[derive(Clone, Copy)]
struct Reading {
    process: f64,
    thread: f64,
}

impl ProcessorClock {
    pub fn start() -> Self {
        let ended_before = ENDED.load(Ordering::SeqCst);
        BEGUN.fetch_add(1, Ordering::SeqCst);
        Self { ended_before, start: read() }
    }

    /// Ends the run, on the thread that began it.
    pub fn seconds(self, threads: usize) -> Option<f64> {
        let (start, end) = (self.start?, read()?);
        let was_alone = BEGUN.load(Ordering::SeqCst) == self.ended_before + 1;
        if was_alone { Some(end.process - start.process) } else { (threads == 1).then_some(end.thread - start.thread) }
    }
}

impl Drop for ProcessorClock {
    fn drop(&mut self) {
        ENDED.fetch_add(1, Ordering::SeqCst);
    }
}

#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
fn read() -> Option<Reading> {
    use rustix::time::{ClockId, clock_gettime};
    let seconds = |clock| std::time::Duration::try_from(clock_gettime(clock)).ok().map(|time| time.as_secs_f64());
    Some(Reading { process: seconds(ClockId::ProcessCPUTime)?, thread: seconds(ClockId::ThreadCPUTime)? })
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
fn read() -> Option<Reading> {
    None
}
