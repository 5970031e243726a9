//! Nogoods: sets of bounds that cannot all hold. Those that conflict analysis finds hold for the solutions that beat the
//! cutoff. The model's own clauses are nogoods too, and are never dropped.
//!
//! Two bounds of each that do not yet hold are watched, and the rest is looked at only when one of them comes to hold.
//! From Moskewicz, Madigan, Zhao, Zhang and Malik, "Chaff: engineering an efficient SAT solver".

use std::cmp::Reverse;

use super::domain::{End, Reason, SignedBound, UNMOVED};
use super::{BoundChange, Domain, Problem};
use crate::sort::SharedSort;

/// This many of the newest are looked at in full at each node.
const RECENT: usize = 8;
/// A nogood whose bounds were set on no more levels than this is dropped last. From Audemard and Simon, "Predicting
/// learnt clauses quality in modern SAT solvers".
const CORE_LEVELS: u32 = 3;
/// The entries counted for reading a nogood, beyond its bounds.
const ENTRIES_PER_VISIT: usize = 8;

#[derive(Default)]
pub(super) struct Nogood {
    /// The first two are watched. Empty, and of serial number 0, in a free slot.
    pub bounds: Vec<SignedBound>,
    pub serial: u32,
    /// Where the last search for a bound to watch ended. The next goes on from there.
    resume_at: u32,
    /// On how many levels its bounds were set when it was found.
    levels: u32,
    last_use: u64,
}

/// A watched bound, with another of its nogood: while that is excluded, the nogood need not be read.
#[derive(Clone, Copy)]
struct Watch {
    own_value: f64,
    other_value: f64,
    other_end: End,
    slot: u32,
}

impl Watch {
    #[inline]
    fn new(own: SignedBound, other: SignedBound, slot: u32) -> Self {
        Self { own_value: own.value, other_value: other.value, other_end: other.end, slot }
    }
}

pub(super) struct Nogoods {
    pub slots: Vec<Nogood>,
    /// The slots below this hold the model's clauses.
    first_learnt: usize,
    free: Vec<u32>,
    /// By end of a variable's range: the watches on it.
    watchers: Vec<Vec<Watch>>,
    /// The ends that the newest nogoods watch.
    recent: Vec<End>,
    serials: u32,
    /// When this many have been learnt, half are dropped.
    pub capacity: usize,
}

impl Nogoods {
    pub fn new(problem: &Problem, capacity: usize) -> Self {
        let (slots, free, watchers, recent) = Default::default();
        let first_learnt = problem.sides.clauses.len();
        let mut nogoods = Self { slots, first_learnt, free, watchers, recent, serials: 0, capacity };
        for &side in &problem.sides.clauses {
            let terms = problem.sides.inequality(side as usize).terms();
            let open =
                terms.filter(|term| problem.model.variables()[term.0].lower < problem.model.variables()[term.0].upper);
            let bounds = open.map(|(var, value)| SignedBound::of_literal(End::least(var, value))).collect();
            nogoods.insert(Nogood { bounds, ..Nogood::default() }, problem.is_integer.len());
        }
        nogoods
    }

    pub fn learnt_count(&self) -> usize {
        self.slots.len() - self.first_learnt - self.free.len()
    }

    pub fn learnt(&self) -> impl Iterator<Item = Vec<BoundChange>> {
        let in_use = self.slots[self.first_learnt..].iter().filter(|nogood| nogood.serial != 0);
        in_use.map(|nogood| nogood.bounds.iter().map(|bound| bound.change()).collect())
    }

    #[inline]
    pub fn watches(&self, end: End) -> bool {
        self.watchers.get(end.index()).is_some_and(|watchers| !watchers.is_empty())
    }

    /// The ends to look at, so that the newest nogoods are propagated.
    pub fn take_recent(&mut self) -> impl Iterator<Item = End> {
        let older = self.recent.len().saturating_sub(RECENT);
        self.recent.drain(..).skip(older)
    }

    fn insert(&mut self, nogood: Nogood, var_count: usize) {
        self.watchers.resize(2 * var_count, Vec::new());
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Nogood::default());
            self.slots.len() as u32 - 1
        });
        let (first, second) = (nogood.bounds[0], nogood.bounds[1]);
        self.watchers[first.end.index()].push(Watch::new(first, second, slot));
        self.watchers[second.end.index()].push(Watch::new(second, first, slot));
        self.serials += 1;
        self.slots[slot as usize] = Nogood { serial: self.serials, resume_at: 2, ..nogood };
    }

    /// Drops half of the learnt ones: those that have gone unused longest, and those of few levels last.
    pub fn drop_unused(&mut self) {
        let learnt = self.first_learnt as u32..self.slots.len() as u32;
        let mut order: Vec<u32> = learnt.filter(|&slot| self.slots[slot as usize].serial != 0).collect();
        order.order_by_key(|&slot| {
            (self.slots[slot as usize].levels <= CORE_LEVELS, self.slots[slot as usize].last_use)
        });
        order.truncate(order.len() / 2);
        let mut ends: Vec<usize> = Vec::new();
        for &slot in &order {
            let dropped = std::mem::take(&mut self.slots[slot as usize]);
            ends.extend(dropped.bounds[..2].iter().map(|watched| watched.end.index()));
        }
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter().for_each(|end| self.watchers[end].retain(|watch| self.slots[watch.slot as usize].serial != 0));
        self.free.extend(order);
    }
}

impl Domain {
    /// Adds a nogood of two or more bounds, each on another end, which were set on this many levels.
    pub(super) fn add_nogood(&mut self, bounds: &[BoundChange], levels: usize) {
        if self.nogoods.learnt_count() >= self.nogoods.capacity {
            self.nogoods.drop_unused();
        }
        let mut bounds: Vec<SignedBound> = bounds.iter().map(|bound| bound.signed()).collect();
        // Those that do not hold come first, then those that backtracking will undo first.
        bounds.sort_by_key(|&bound| {
            let position = self.latest[bound.end.index()];
            Reverse((!self.holds(bound), position != UNMOVED, position))
        });
        self.nogoods.recent.push(bounds[1].end);
        let nogood = Nogood { bounds, levels: levels as u32, last_use: self.counters.conflicts, ..Nogood::default() };
        self.nogoods.insert(nogood, self.lower.len());
    }

    /// Visits the nogoods that watch an end that has moved. Returns false if all the bounds of one hold.
    #[inline]
    pub(super) fn propagate_nogoods(&mut self, problem: &Problem, end: End) -> bool {
        if !self.nogoods.watches(end) {
            return true;
        }
        let mut watchers = std::mem::take(&mut self.nogoods.watchers[end.index()]);
        let (mut at, mut holds, bound) = (0, true, self.signed[end.index()]);
        while let Some(&Watch { own_value, other_value, other_end, slot }) = watchers.get(at).filter(|_| holds) {
            let entries = if bound < own_value || self.excludes(SignedBound { end: other_end, value: other_value }) {
                at += 1;
                1
            } else {
                let (visit, seen) = self.visit(problem, slot, end);
                let bounds = &self.nogoods.slots[slot as usize].bounds;
                let watch = Watch::new(bounds[1], bounds[0], slot);
                if visit == Visit::Moved {
                    watchers.swap_remove(at);
                    self.nogoods.watchers[bounds[1].end.index()].push(watch);
                } else {
                    (watchers[at], holds) = (watch, visit == Visit::Stays);
                    at += 1;
                }
                ENTRIES_PER_VISIT + seen
            };
            self.counters.entries += entries;
            self.counters.learnt_entries += if slot as usize >= self.nogoods.first_learnt { entries } else { 0 };
        }
        self.nogoods.watchers[end.index()] = watchers;
        holds
    }

    /// Returns what became of the watch, and how many bounds were read.
    #[inline]
    fn visit(&mut self, problem: &Problem, slot: u32, end: End) -> (Visit, usize) {
        let is_learnt = u64::from(slot as usize >= self.nogoods.first_learnt);
        let (nogood, signed) = (&mut self.nogoods.slots[slot as usize], &self.signed[..]);
        if nogood.bounds[0].end == end {
            nogood.bounds.swap(0, 1);
        }
        let (other, length, from) = (nogood.bounds[0], nogood.bounds.len(), nogood.resume_at as usize);
        if other.is_excluded_by(signed) {
            return (Visit::Stays, 0);
        }
        let is_open = |bound: &SignedBound| !bound.holds_in(signed);
        let open = match nogood.bounds[from..].iter().position(is_open) {
            Some(offset) => Some((from + offset, offset)),
            None => nogood.bounds[2..from].iter().position(is_open).map(|offset| (2 + offset, length - from + offset)),
        };
        if let Some((open, seen)) = open {
            nogood.bounds.swap(1, open);
            nogood.resume_at = open as u32;
            return (Visit::Moved, seen);
        }
        nogood.last_use = self.counters.conflicts;
        let reason = Reason::Nogood { slot, serial: nogood.serial };
        if other.holds_in(signed) {
            self.counters.failures += is_learnt;
            self.failure = reason;
            return (Visit::Failed, length);
        }
        self.counters.deductions += is_learnt;
        let is_applied = self.apply(problem, other.change().negation(problem), reason);
        (if is_applied { Visit::Stays } else { Visit::Failed }, length)
    }
}

/// What became of a watch.
#[derive(PartialEq)]
enum Visit {
    Stays,
    Moved,
    Failed,
}
