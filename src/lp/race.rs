//! A race between the dual simplex and the barrier method on two threads, decided by counted work so that it repeats.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// The simplex wins if it finishes within its limit, which is never above the work at which the barrier method finishes.
#[derive(Debug)]
pub(crate) struct Race {
    /// It is never lowered below the work at which the barrier method may have yielded.
    simplex_limit: AtomicU64,
    simplex_finish: AtomicU64,
    simplex_has_left: AtomicBool,
    outlook: Mutex<Outlook>,
}

/// What the two threads expect. The limit that follows from it does not depend on which of them tells first.
#[derive(Debug, Default)]
struct Outlook {
    /// The simplex' work at the end of each spell, and its forecast then.
    forecasts: Vec<(u64, u64)>,
    /// From this work on, the simplex leaves at this forecast.
    allowance: Option<(u64, u64)>,
}

const NEVER: u64 = u64::MAX;

impl Race {
    pub(super) fn new() -> Arc<Self> {
        let (simplex_limit, simplex_finish) = (NEVER.into(), NEVER.into());
        Arc::new(Self { simplex_limit, simplex_finish, simplex_has_left: false.into(), outlook: Mutex::default() })
    }

    pub(super) fn note_forecast(&self, work: u64, forecast: u64) {
        self.revise(|outlook| outlook.forecasts.push((work, forecast)));
    }

    /// `work` is the barrier method's so far.
    pub(super) fn allow_simplex(&self, work: u64, forecast: u64) {
        self.revise(|outlook| outlook.allowance = Some((work, forecast)));
    }

    fn revise(&self, change: impl FnOnce(&mut Outlook)) {
        let mut outlook = self.outlook.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut outlook);
        let Some((from, allowed)) = outlook.allowance else { return };
        if let Some(&(work, _)) = outlook.forecasts.iter().find(|&&(_, forecast)| forecast >= allowed) {
            self.limit_simplex(work.max(from));
        }
    }

    pub(super) fn limit_simplex(&self, work: u64) {
        self.simplex_limit.fetch_min(work, Ordering::SeqCst);
    }

    /// With the work at which it has reached an answer, if it has.
    pub(super) fn simplex_leaves(&self, finish: Option<u64>) {
        self.simplex_finish.store(finish.unwrap_or(NEVER), Ordering::SeqCst);
        self.simplex_has_left.store(true, Ordering::SeqCst);
    }

    /// Whether the simplex still takes a thread. That depends on the clock, so it may decide nothing but speed.
    pub(super) fn simplex_runs(&self) -> bool {
        !self.simplex_has_left.load(Ordering::SeqCst)
    }

    pub(super) fn simplex_wins_by(&self, work: u64) -> bool {
        let finish = self.simplex_finish.load(Ordering::SeqCst);
        finish < work && finish <= self.simplex_limit.load(Ordering::SeqCst)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Runner {
    Simplex(Arc<Race>),
    Barrier(Arc<Race>),
}

impl Runner {
    /// Whether it can no longer win after this much work.
    pub(super) fn is_beaten(&self, work: u64) -> bool {
        match self {
            Self::Simplex(race) => work > race.simplex_limit.load(Ordering::SeqCst),
            Self::Barrier(race) => race.simplex_wins_by(work),
        }
    }
}
