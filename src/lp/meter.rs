//! Counts the work of the barrier method as it goes, and says when it must end.

use super::LpLimits;

/// The limits are looked at once in this much work.
const WORK_BETWEEN_LOOKS: u64 = 200_000;

/// The deadline has passed, the solve was cancelled, or the race is lost.
#[derive(Debug)]
pub(super) struct Halted;

pub(super) struct Meter<'a> {
    work: u64,
    /// The count at the last look, which the clock has been given.
    looked_at: u64,
    limits: &'a LpLimits,
}

impl<'a> Meter<'a> {
    /// Counts on from `work`.
    pub fn new(work: u64, limits: &'a LpLimits) -> Self {
        Self { work, looked_at: work, limits }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halted> {
        self.work += work as u64;
        if self.work - self.looked_at < WORK_BETWEEN_LOOKS {
            return Ok(());
        }
        let uncounted = self.work - std::mem::replace(&mut self.looked_at, self.work);
        self.limits.clock.iter().for_each(|clock| clock.add(uncounted));
        self.look()
    }

    /// For work that was counted in advance, and for other threads.
    pub fn look(&self) -> Result<(), Halted> {
        let is_beaten = self.limits.runner.as_ref().is_some_and(|runner| runner.is_beaten(self.work));
        if is_beaten || self.limits.stop.reached() { Err(Halted) } else { Ok(()) }
    }
}
