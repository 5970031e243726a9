//! Nogoods, or conflict constraints: sets of bounds that cannot all hold in a solution that beats the cutoff.
//!
//! Two bounds of each that do not yet hold are watched, and the rest is looked at only when one of them comes to hold.
//! From Moskewicz, Madigan, Zhao, Zhang and Malik, "Chaff: engineering an efficient SAT solver".

use std::cmp::Reverse;

use super::domain::{End, Reason, UNMOVED};
use super::{BoundChange, Domain, Problem};

/// This many of the newest are looked at in full at each node.
const RECENT: usize = 8;

#[derive(Default)]
pub(super) struct Nogood {
    /// The first two are watched. Empty, and of serial number 0, in a free slot.
    pub bounds: Vec<BoundChange>,
    pub serial: u32,
    last_use: u64,
}

/// A watched bound, with another of its nogood: while that is excluded, the nogood need not be read.
#[derive(Clone, Copy)]
struct Watch {
    own: BoundChange,
    other: BoundChange,
    slot: u32,
}

pub(super) struct Nogoods {
    pub slots: Vec<Nogood>,
    free: Vec<u32>,
    /// By end of a variable's range: the watches on it.
    watchers: Vec<Vec<Watch>>,
    /// The watched ends that have moved and not yet been looked at.
    queue: Vec<End>,
    /// The ends that the newest nogoods watch.
    recent: Vec<End>,
    serials: u32,
    var_count: usize,
    /// When there are this many, the half that has gone unused longest is dropped.
    capacity: usize,
}

impl Nogoods {
    pub fn new(var_count: usize, capacity: usize) -> Self {
        let (slots, free, watchers, queue, recent) = Default::default();
        Self { slots, free, watchers, queue, recent, serials: 0, var_count, capacity }
    }

    #[inline]
    pub fn note_tightened(&mut self, end: End) {
        if self.watchers.get(end.index()).is_some_and(|watchers| !watchers.is_empty()) {
            self.queue.push(end);
        }
    }

    pub fn forget_queue(&mut self) {
        self.queue.clear();
    }

    pub fn recall_recent(&mut self) {
        let older = self.recent.len().saturating_sub(RECENT);
        self.queue.extend(self.recent.drain(..).skip(older));
    }

    /// Drops the half that has gone unused longest.
    pub fn drop_unused(&mut self) {
        let live = (0..self.slots.len() as u32).filter(|&slot| self.slots[slot as usize].serial != 0);
        let mut order: Vec<u32> = live.collect();
        order.sort_by_key(|&slot| self.slots[slot as usize].last_use);
        order.truncate(order.len() / 2);
        order.iter().for_each(|&slot| self.slots[slot as usize].serial = 0);
        let mut ends: Vec<usize> = Vec::new();
        for &slot in &order {
            ends.extend(self.slots[slot as usize].bounds.drain(..).take(2).map(|watched| watched.end().index()));
        }
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter().for_each(|end| self.watchers[end].retain(|watch| self.slots[watch.slot as usize].serial != 0));
        self.free.extend(order);
    }
}

impl Domain {
    /// Adds a nogood of two or more bounds, each on another end.
    pub(super) fn add_nogood(&mut self, bounds: &[BoundChange]) {
        let nogoods = &mut self.nogoods;
        nogoods.watchers.resize(2 * nogoods.var_count, Vec::new());
        if nogoods.free.is_empty() && nogoods.slots.len() >= nogoods.capacity {
            nogoods.drop_unused();
        }
        let slot = nogoods.free.pop().unwrap_or_else(|| {
            nogoods.slots.push(Nogood::default());
            nogoods.slots.len() as u32 - 1
        });
        let mut sorted = std::mem::take(&mut nogoods.slots[slot as usize].bounds);
        sorted.extend_from_slice(bounds);
        // Those that do not hold come first, then those that backtracking will undo first.
        sorted.sort_by_key(|&bound| {
            let position = self.latest[bound.end().index()];
            Reverse((self.is_tightened_by(bound), position != UNMOVED, position))
        });
        let nogoods = &mut self.nogoods;
        for (own, other) in [(sorted[0], sorted[1]), (sorted[1], sorted[0])] {
            nogoods.watchers[own.end().index()].push(Watch { own, other, slot });
        }
        nogoods.recent.push(sorted[1].end());
        nogoods.serials += 1;
        nogoods.slots[slot as usize] =
            Nogood { bounds: sorted, serial: nogoods.serials, last_use: self.counters.conflicts };
    }

    /// Returns false if all the bounds of some nogood hold.
    #[inline]
    pub(super) fn propagate_nogoods(&mut self, problem: &Problem) -> bool {
        while let Some(end) = self.nogoods.queue.pop() {
            let mut at = 0;
            self.counters.entries += self.nogoods.watchers[end.index()].len();
            self.counters.learnt_entries += self.nogoods.watchers[end.index()].len();
            while let Some(&Watch { own, other, slot }) = self.nogoods.watchers[end.index()].get(at) {
                if self.is_tightened_by(own) || self.excludes(other) {
                    at += 1;
                    continue;
                }
                let visit = self.visit(problem, slot, end);
                let (bounds, watchers) = (&self.nogoods.slots[slot as usize].bounds, &mut self.nogoods.watchers);
                let watch = Watch { own: bounds[1], other: bounds[0], slot };
                match visit {
                    Visit::Stays => {
                        watchers[end.index()][at] = watch;
                        at += 1;
                    }
                    Visit::Moved => {
                        watchers[end.index()].swap_remove(at);
                        watchers[watch.own.end().index()].push(watch);
                    }
                    Visit::Failed => return false,
                }
            }
        }
        true
    }

    fn visit(&mut self, problem: &Problem, slot: u32, end: End) -> Visit {
        let bounds = &mut self.nogoods.slots[slot as usize].bounds;
        if bounds[0].end() == end {
            bounds.swap(0, 1);
        }
        let nogood = &self.nogoods.slots[slot as usize];
        let (other, reason) = (nogood.bounds[0], Reason::Nogood { slot, serial: nogood.serial });
        let idle = self.excludes(other);
        let open = if idle { None } else { nogood.bounds[2..].iter().position(|&bound| self.is_tightened_by(bound)) };
        let seen = 8 + if idle { 0 } else { open.unwrap_or(nogood.bounds.len()) };
        self.counters.entries += seen;
        self.counters.learnt_entries += seen;
        let is_met = !self.is_tightened_by(other);
        let nogood = &mut self.nogoods.slots[slot as usize];
        if idle {
            return Visit::Stays;
        } else if let Some(open) = open {
            nogood.bounds.swap(1, open + 2);
            return Visit::Moved;
        }
        nogood.last_use = self.counters.conflicts;
        if is_met {
            self.counters.failures += 1;
            self.failure = reason;
            return Visit::Failed;
        }
        self.counters.deductions += 1;
        if self.apply(problem, other.negation(problem), reason) { Visit::Stays } else { Visit::Failed }
    }
}

/// What became of a watch.
enum Visit {
    Stays,
    Moved,
    Failed,
}
