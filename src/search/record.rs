//! What outlives a search: the incumbent, the bound, the counts and the caller's callbacks.

use std::time::Instant;

use super::{Event, Progress, Statistics};
use crate::Stop;
use crate::deterministic_time::DeterministicClock;

pub(crate) type ProgressCallback<'a> = Box<dyn FnMut(&Progress) + 'a>;
pub(crate) type EventCallback<'a> = Box<dyn FnMut(&Event) + 'a>;

/// The best solution, in the user's variables.
#[derive(Clone)]
pub(crate) struct Incumbent {
    pub objective: f64,
    pub values: Vec<f64>,
}

/// The state of a solve that carries over from one search to the next, at a restart or a fallback.
pub(crate) struct Record<'a> {
    pub started: Instant,
    pub stop: Stop,
    pub clock: DeterministicClock,
    /// The deterministic time at which the solve began.
    pub started_at: u64,
    /// The search ends, as at the node limit, at this deterministic time.
    pub work_limit: u64,
    pub incumbent: Option<Incumbent>,
    /// No solution is below this.
    pub bound: f64,
    /// The first LP's optimum, against which the progress of cuts is measured.
    pub uncut_bound: Option<f64>,
    pub has_root_lp: bool,
    pub root_done: bool,
    /// Whether an LP of this worker's has been unbounded.
    pub has_met_ray: bool,
    /// The tree restarts so far.
    pub tree_restarts: u32,
    pub nodes: u64,
    /// How often the search has improved the incumbent.
    pub solutions: u64,
    pub statistics: Statistics,
    pub on_progress: Option<ProgressCallback<'a>>,
    pub on_event: Option<EventCallback<'a>>,
}

impl Record<'_> {
    pub fn new(stop: Stop, clock: DeterministicClock) -> Self {
        Self {
            started: Instant::now(),
            stop,
            started_at: clock.now(),
            clock,
            work_limit: u64::MAX,
            incumbent: None,
            bound: f64::NEG_INFINITY,
            uncut_bound: None,
            has_root_lp: false,
            root_done: false,
            has_met_ray: false,
            tree_restarts: 0,
            nodes: 0,
            solutions: 0,
            statistics: Statistics::default(),
            on_progress: None,
            on_event: None,
        }
    }

    pub fn announce(&mut self, event: Event) {
        self.statistics.fallbacks += u64::from(matches!(event, Event::Fallback(_)));
        self.on_event.iter_mut().for_each(|on_event| on_event(&event));
    }

    /// Whether this solve is a sub-MIP of another.
    pub fn is_sub_mip(&self) -> bool {
        self.work_limit < u64::MAX
    }
}
