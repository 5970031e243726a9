//! What is shown while a solve runs: a live table on a terminal, and a plain log anywhere else.

mod log;
mod table;

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::time::Instant;

use log::{Log, Sink};
use table::LiveTable;
use wavecut::formats::Warning;
use wavecut::phrases::{number, ranges};
use wavecut::problem::{Answer, Observer};
use wavecut::{Event, Model, Progress};

use super::output::{self, Notes};

pub struct Monitor {
    display: Display,
    started: Instant,
    /// The reports in which the incumbent or the bound changed, if they are kept.
    history: Option<RefCell<Vec<Progress>>>,
}

enum Display {
    Hidden,
    Table(LiveTable),
    Log(Log),
}

impl Monitor {
    /// Writes the title. If standard error is no terminal, the log goes to `sink`.
    pub fn new(quiet: bool, started: Instant, sink: Sink, title: impl FnOnce() -> String) -> Self {
        let display = if quiet {
            Display::Hidden
        } else if io::stderr().is_terminal() {
            output::note(&title());
            Display::Table(LiveTable::default())
        } else {
            sink(&title());
            Display::Log(Log::new(started, sink))
        };
        Self { display, started, history: None }
    }

    pub fn keeping_history(self, is_kept: bool) -> Self {
        Self { history: is_kept.then(RefCell::default), ..self }
    }

    fn write(&self, line: impl FnOnce() -> String) {
        match &self.display {
            Display::Hidden => {}
            Display::Table(_) => table::draw(&line(), "\n"),
            Display::Log(log) => log.write(&line()),
        }
    }

    /// Ends the display, with the answer unless the solve has failed, and returns the history.
    pub fn close(self, answer: Option<&Answer>) -> Vec<Progress> {
        match (self.display, answer) {
            (Display::Table(table), _) => table.close(),
            (Display::Log(log), Some(&Answer { status, objective, bound, .. })) => {
                log.write(&format!("end: {status}, objective {}, bound {}", number(objective), number(bound)));
            }
            _ => {}
        }
        self.history.map(RefCell::into_inner).unwrap_or_default()
    }
}

impl Observer for Monitor {
    fn warning(&self, warning: &Warning) {
        Notes.warning(warning);
    }

    fn note(&self, line: &str) {
        Notes.note(line);
    }

    fn step(&self, line: &str) {
        self.write(|| line.into());
    }

    fn model(&self, model: &Model) {
        self.write(|| ranges(model));
    }

    fn event(&self, event: &Event) {
        self.write(|| event.to_string());
    }

    fn progress(&self, progress: &Progress) {
        match &self.display {
            Display::Hidden => {}
            Display::Table(table) => table.show(progress),
            Display::Log(log) => log.show(progress),
        }
        let Some(mut history) = self.history.as_ref().map(RefCell::borrow_mut) else { return };
        if history.last().is_none_or(|last| (last.objective, last.bound) != (progress.objective, progress.bound)) {
            let mut now = *progress;
            now.seconds = self.started.elapsed().as_secs_f64();
            history.push(now);
        }
    }
}
