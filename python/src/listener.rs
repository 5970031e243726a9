//! The log and the progress of a solve, on their way to Python.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use pyo3::prelude::*;
use wavecut::formats::Warning;
use wavecut::phrases::ranges;
use wavecut::problem::Observer;
use wavecut::{Event, Model, Progress};

use crate::caller::{self, Caller, Ended};

/// The levels of `logging`.
const INFO: u8 = 20;
const WARNING: u8 = 30;
/// Without a better solution, the progress is logged once in this many seconds.
const LOG_INTERVAL: f64 = 5.0;

/// The attributes of a `Listener` in Python.
#[derive(FromPyObject)]
pub struct Listener {
    /// Takes a level and a line.
    log: Py<PyAny>,
    is_verbose: bool,
    progress: Option<Py<PyAny>>,
    stop: Option<Py<PyAny>>,
}

/// Seconds, nodes, open nodes, objective, bound, and whether the solution is new.
pub type ProgressTuple = (f64, u64, usize, Option<f64>, Option<f64>, bool);

pub fn progress_of(tuple: ProgressTuple) -> Progress {
    let mut own = Progress::default();
    (own.seconds, own.nodes, own.open_nodes, own.objective, own.bound, own.improved) = tuple;
    own
}

/// What the working thread tells.
pub struct Reporter<'c> {
    pub caller: &'c Caller,
    listener: Arc<Listener>,
    logged_at: Cell<f64>,
    /// The reports in which the objective or the bound has changed.
    pub history: RefCell<Vec<ProgressTuple>>,
}

impl Listener {
    /// Does work that this listens to.
    pub fn run<T: Send>(self, py: Python, work: impl FnOnce(&Reporter) -> T + Send) -> PyResult<Ended<T>> {
        self.run_of_length(py, false, work)
    }

    /// The same for work that may be brief, and then calls nothing in Python.
    pub fn run_of_length<T: Send>(
        self,
        py: Python,
        is_brief: bool,
        work: impl FnOnce(&Reporter) -> T + Send,
    ) -> PyResult<Ended<T>> {
        let listener = Arc::new(self);
        let work = |caller: &Caller| {
            work(&Reporter {
                caller,
                listener: listener.clone(),
                logged_at: Cell::new(0.0),
                history: RefCell::default(),
            })
        };
        if is_brief && listener.progress.is_none() && listener.stop.is_none() {
            caller::run_here(py, work)
        } else {
            caller::run(py, listener.stop.as_ref(), work)
        }
    }
}

impl Reporter<'_> {
    fn write(&self, level: u8, line: String) {
        let listener = self.listener.clone();
        self.caller.post(move |py| listener.log.call1(py, (level, line)).map(drop));
    }

    pub fn info(&self, line: impl FnOnce() -> String) {
        if self.listener.is_verbose {
            self.write(INFO, line());
        }
    }
}

impl Observer for Reporter<'_> {
    fn warning(&self, warning: &Warning) {
        self.write(WARNING, warning.to_string());
    }

    fn note(&self, line: &str) {
        match line.strip_prefix("warning: ") {
            Some(warning) => self.write(WARNING, warning.into()),
            None => self.info(|| line.into()),
        }
    }

    fn step(&self, line: &str) {
        self.info(|| line.into());
    }

    fn model(&self, model: &Model) {
        self.info(|| ranges(model));
    }

    fn event(&self, event: &Event) {
        self.info(|| event.to_string());
    }

    fn progress(&self, now: &Progress) {
        if now.improved || now.seconds >= self.logged_at.get() + LOG_INTERVAL {
            self.logged_at.set(now.seconds);
            self.info(|| format!("{}: {now}", if now.improved { "solution" } else { "progress" }));
        }
        let tuple = (now.seconds, now.nodes, now.open_nodes, now.objective, now.bound, now.improved);
        let mut history = self.history.borrow_mut();
        if history.last().is_none_or(|last| (last.3, last.4) != (now.objective, now.bound)) {
            history.push(tuple);
        }
        if self.listener.progress.is_some() {
            let listener = self.listener.clone();
            self.caller.call(move |py| listener.progress.iter().try_for_each(|tell| tell.call1(py, tuple).map(drop)));
        }
    }
}
