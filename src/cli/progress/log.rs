//! The log of a solve as plain lines, for a file or a pipe, and the lines that the live table shares with it.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use wavecut::Progress;

/// The bound is written this often.
pub const INTERVAL: Duration = Duration::from_secs(5);

/// Where the lines go.
pub type Sink = fn(&str);

/// A thread keeps the intervals, so that they go on while one LP takes minutes.
pub struct Log {
    started: Instant,
    sink: Sink,
    /// The thread ends when this is dropped.
    ticker: Sender<Progress>,
}

impl Log {
    pub fn new(started: Instant, sink: Sink) -> Self {
        let (sender, receiver) = mpsc::channel::<Progress>();
        let tick = move || {
            let (mut latest, mut due) = (Progress::default(), Instant::now() + INTERVAL);
            loop {
                match receiver.recv_timeout(due.saturating_duration_since(Instant::now())) {
                    Ok(progress) => latest = progress,
                    Err(RecvTimeoutError::Timeout) => {
                        sink(&timed(started, &format!("progress: {latest}")));
                        due = Instant::now() + INTERVAL;
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        };
        // If the system refuses a thread, the log goes without those lines.
        let _ = std::thread::Builder::new().spawn(tick);
        Self { started, sink, ticker: sender }
    }

    pub fn write(&self, line: &str) {
        (self.sink)(&timed(self.started, line));
    }

    pub fn show(&self, progress: &Progress) {
        if progress.improved {
            self.write(&format!("solution: {progress}"));
        }
        let _ = self.ticker.send(*progress);
    }
}

fn timed(started: Instant, line: &str) -> String {
    format!("{:>8.2}s  {line}", started.elapsed().as_secs_f64())
}
