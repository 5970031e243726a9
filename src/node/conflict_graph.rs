//! The conflict graph: from a constraint that cannot be met to a short nogood that says why.
//!
//! The bounds that break the constraint are replaced by the bounds that implied them, latest first, until one is left
//! from the deepest level: the first unique implication point. From Achterberg, "Conflict analysis in mixed integer
//! programming".

use std::collections::BinaryHeap;

use super::domain::{End, Reason, SignedBound, Step, UNMOVED};
use super::sides::Inequality;
use super::{BoundChange, Domain, Problem};
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// An analysis may visit this many entries, plus as many as the model has.
const FREE_ENTRIES: usize = 20_000;
/// A bound that may stay in the nogood is not explained by a row of more terms than this.
const LONGEST_OPTIONAL_REASON: usize = 200;

#[derive(Default)]
pub(super) struct ConflictGraph {
    /// The result, the latest bound first, and the level of each.
    pub nogood: Vec<BoundChange>,
    pub levels: Vec<usize>,
    /// The positions on the trail that have been part of the conflict.
    pub involved: Vec<u32>,
    pub entries: usize,
    is_involved: Vec<bool>,
    /// By end, whether the nogood has a bound on it; false between uses.
    is_kept: Vec<bool>,
    waiting: BinaryHeap<u32>,
    /// The latest explanation: positions that are not yet involved, each with what its term would lose without it.
    causes: Vec<(u32, f64)>,
}

impl Domain {
    /// The value of an end just before a position on the trail, and the step that set it.
    #[inline]
    fn before(&self, var: crate::Var, end: End, position: u32) -> (f64, u32) {
        let (mut value, mut at) =
            (if end.is_upper() { self.upper[var] } else { self.lower[var] }, self.latest[end.index()]);
        while at != UNMOVED && at >= position {
            (value, at) = (self.trail[at as usize].old, self.trail[at as usize].previous);
        }
        (value, at)
    }

    /// The step since which a bound has held.
    fn first_holding(&self, bound: BoundChange) -> u32 {
        let implies = |old: f64| if bound.end().is_upper() { old <= bound.value() } else { old >= bound.value() };
        let mut at = self.latest[bound.end().index()];
        while at != UNMOVED && implies(self.trail[at as usize].old) {
            at = self.trail[at as usize].previous;
        }
        at
    }

    /// The literal that has excluded another at this position, if that is its reason.
    fn excluder(&self, position: u32) -> Option<End> {
        if let Reason::Conflict(cause, _) = self.trail[position as usize].reason { Some(cause) } else { None }
    }

    fn reason_length(&self, problem: &Problem, reason: Reason) -> usize {
        match reason {
            Reason::Side { index, serial: 0 } => problem.sides.inequality(index as usize).terms.len(),
            Reason::Side { index, .. } => self.activities.learnt_at(index as usize).map_or(0, |row| row.terms.len()),
            Reason::Nogood { slot, .. } => self.nogoods.slots[slot as usize].bounds.len(),
            Reason::Given | Reason::Conflict(..) => 0,
        }
    }
}

impl ConflictGraph {
    /// Analyses a dual proof that the domain breaks, or else the domain's own failure. Returns whether it has left a
    /// nogood, which has at most `longest` bounds.
    pub fn run(&mut self, problem: &Problem, domain: &Domain, proof: Option<Inequality>, longest: usize) -> bool {
        self.is_kept.resize(domain.latest.len(), false);
        let found = self.resolve(problem, domain, proof, longest);
        self.nogood.iter().for_each(|kept| self.is_kept[kept.end().index()] = false);
        found
    }

    /// On how many levels the nogood's bounds were set.
    pub fn level_count(&self) -> usize {
        self.levels.chunk_by(|a, b| a == b).count()
    }

    fn resolve(&mut self, problem: &Problem, domain: &Domain, proof: Option<Inequality>, longest: usize) -> bool {
        self.involved.drain(..).for_each(|position| self.is_involved[position as usize] = false);
        self.is_involved.resize(self.is_involved.len().max(domain.trail.len()), false);
        self.waiting.clear();
        self.nogood.clear();
        self.levels.clear();
        self.entries = 0;
        let top = domain.trail.len() as u32;
        let explained = match proof {
            Some(proof) => self.explain_row(domain, proof, top, None),
            None => self.explain(problem, domain, domain.failure, top, None),
        };
        if !explained {
            return false;
        }
        self.adopt_causes();
        let deepest = self.waiting.peek().map_or(0, |&latest| domain.level_starts[domain.level_of(latest) - 1] as u32);
        let most_entries = FREE_ENTRIES.saturating_add(problem.nonzeros).saturating_add(longest);
        while let Some(position) = self.waiting.pop() {
            let Step { change, reason, .. } = domain.trail[position as usize];
            if self.entries > most_entries {
                return false;
            } else if self.is_kept[change.end().index()] {
                continue;
            }
            // A bound is replaced by its causes if it is on a real variable, whose negation is of no use, if another
            // of the deepest level is still waiting, or if one literal has excluded both it and the next. Any other is
            // replaced only if the nogood does not grow by that.
            let is_shared = self.waiting.peek().is_some_and(|&next| {
                next >= deepest || domain.excluder(position).is_some_and(|cause| domain.excluder(next) == Some(cause))
            });
            let most_new = if !problem.is_integer[change.var()] || is_shared {
                usize::MAX
            } else {
                usize::from(self.waiting.len() + self.nogood.len() >= longest)
            };
            let is_worth_trying = most_new > 0 || domain.reason_length(problem, reason) <= LONGEST_OPTIONAL_REASON;
            if is_worth_trying
                && self.explain(problem, domain, reason, position, Some(change.negation(problem)))
                && self.causes.len() <= most_new
            {
                self.adopt_causes();
            } else if self.nogood.len() < longest {
                self.is_kept[change.end().index()] = true;
                self.nogood.push(change);
                self.levels.push(domain.level_of(position));
            } else {
                return false;
            }
        }
        !self.nogood.is_empty()
    }

    fn adopt_causes(&mut self) {
        for &(position, _) in &self.causes {
            if !std::mem::replace(&mut self.is_involved[position as usize], true) {
                self.involved.push(position);
                self.waiting.push(position);
            }
        }
    }

    /// Finds earlier bounds with which a constraint cannot be met, if `assumed` holds too. False if it is not known.
    fn explain(
        &mut self,
        problem: &Problem,
        domain: &Domain,
        reason: Reason,
        position: u32,
        assumed: Option<BoundChange>,
    ) -> bool {
        let inequality = match reason {
            Reason::Given => return false,
            Reason::Side { index, serial: 0 } => problem.sides.inequality(index as usize),
            Reason::Side { index, serial } => match domain.activities.learnt_at(index as usize) {
                Some(row) if row.serial == serial => row.inequality(),
                _ => return false,
            },
            Reason::Nogood { slot, serial } => {
                let nogood = &domain.nogoods.slots[slot as usize];
                if nogood.serial != serial {
                    return false;
                }
                self.explain_nogood(domain, &nogood.bounds, assumed);
                return true;
            }
            Reason::Conflict(first, second) => {
                self.explain_nogood(domain, &[first, second].map(SignedBound::of_literal), assumed);
                return true;
            }
        };
        // With all its local bounds the row repeats its deduction, even where rounding leaves it no margin.
        self.explain_row(domain, inequality, position, assumed);
        true
    }

    fn explain_nogood(&mut self, domain: &Domain, bounds: &[SignedBound], assumed: Option<BoundChange>) {
        let others = bounds.iter().filter(|bound| assumed.is_none_or(|own| own.end() != bound.end));
        let causes = others.map(|bound| domain.first_holding(bound.change()));
        self.causes.clear();
        self.causes.extend(causes.filter(|&at| at != UNMOVED && !self.is_involved[at as usize]).map(|at| (at, 0.0)));
        self.entries += 4 + bounds.len();
    }

    /// Lists the local bounds that the row needs in order to fail. Returns whether it fails by a safe margin.
    fn explain_row(&mut self, domain: &Domain, row: Inequality, position: u32, assumed: Option<BoundChange>) -> bool {
        self.causes.clear();
        self.entries += 2 * row.terms.len();
        let (mut least, mut size) = (0.0, row.limit.abs());
        for (var, coefficient) in row.terms() {
            let end = End::least(var, coefficient);
            let (value, at) = match assumed {
                Some(own) if own.var() == var => (own.value(), UNMOVED),
                _ => domain.before(var, end, position),
            };
            least += coefficient * value;
            size += (coefficient * value).abs();
            if at != UNMOVED && !self.is_involved[at as usize] {
                let global = if end.is_upper() { domain.global_upper[var] } else { domain.global_lower[var] };
                self.causes.push((at, coefficient * (value - global)));
            }
        }
        let mut spare = least - row.limit - 2.0 * (FEASIBILITY + ROUNDING * size);
        if spare.is_nan() || spare <= 0.0 {
            return false;
        }
        if self.causes.iter().all(|cause| cause.1 >= spare) {
            return true;
        }
        // Local bounds are relaxed to global ones while the row still fails: those that matter least first, and among
        // equals the latest.
        self.entries += 2 * self.causes.len();
        self.causes.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        while let Some((_, loss)) = self.causes.pop_if(|cause| cause.1 < spare) {
            spare -= loss;
        }
        true
    }
}
