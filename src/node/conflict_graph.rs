//! The conflict graph: from a constraint that cannot be met to a short nogood that says why.
//!
//! The bounds that break the constraint are replaced by the bounds that implied them, latest first, until one is left
//! from the deepest level: the first unique implication point. From Achterberg, "Conflict analysis in mixed integer
//! programming".

use std::collections::BinaryHeap;

use super::activities::Inequality;
use super::domain::{End, Reason, Step, UNMOVED};
use super::{BoundChange, Domain, Problem};
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// An analysis may visit this many entries, plus as many as the model has.
const FREE_ENTRIES: usize = 20_000;

#[derive(Default)]
pub(super) struct ConflictGraph {
    /// The result.
    pub nogood: Vec<BoundChange>,
    /// The positions on the trail that have been part of the conflict.
    pub involved: Vec<u32>,
    pub entries: usize,
    is_involved: Vec<bool>,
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

    fn level_start(&self, position: u32) -> u32 {
        self.level_starts[self.level_starts.partition_point(|&start| start <= position as usize) - 1] as u32
    }
}

impl ConflictGraph {
    /// Analyses a dual proof that the domain breaks, or else the domain's own failure. Returns whether it has left a
    /// nogood, which has at most `longest` bounds.
    pub fn run(&mut self, problem: &Problem, domain: &Domain, proof: Option<Inequality>, longest: usize) -> bool {
        self.involved.drain(..).for_each(|position| self.is_involved[position as usize] = false);
        self.is_involved.resize(self.is_involved.len().max(domain.trail.len()), false);
        self.waiting.clear();
        self.nogood.clear();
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
        let deepest = self.waiting.peek().map_or(0, |&latest| domain.level_start(latest));
        while let Some(position) = self.waiting.pop() {
            let Step { change, reason, .. } = domain.trail[position as usize];
            if self.entries > FREE_ENTRIES + problem.nonzeros {
                return false;
            } else if self.nogood.iter().any(|kept| kept.end() == change.end()) {
                continue;
            }
            // A bound is replaced by its causes if it is on a real variable, whose negation is of no use, or if another
            // of the deepest level is still waiting. Any other is replaced only if the nogood does not grow by that.
            let is_shared = self.waiting.peek().is_some_and(|&next| next >= deepest);
            let most_new = if !problem.is_integer[change.var()] || is_shared {
                usize::MAX
            } else {
                usize::from(self.waiting.len() + self.nogood.len() >= longest)
            };
            let negation = Some(change.negation(problem));
            if self.explain(problem, domain, reason, position, negation) && self.causes.len() <= most_new {
                self.adopt_causes();
            } else if self.nogood.len() < longest {
                self.nogood.push(change);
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
            Reason::Side { index, serial: 0 } => Inequality::of_model(problem, index as usize),
            Reason::Side { index, serial } => match domain.activities.learnt_at(index as usize) {
                Some(row) if row.serial == serial => row.inequality(),
                _ => return false,
            },
            Reason::Nogood { slot, serial } => {
                let nogood = &domain.nogoods.slots[slot as usize];
                if nogood.serial != serial {
                    return false;
                }
                let others = nogood.bounds.iter().filter(|bound| assumed.is_none_or(|own| own.end() != bound.end()));
                let causes = others.map(|&bound| domain.first_holding(bound));
                self.causes.clear();
                self.causes
                    .extend(causes.filter(|&at| at != UNMOVED && !self.is_involved[at as usize]).map(|at| (at, 0.0)));
                self.entries += nogood.bounds.len();
                return true;
            }
        };
        // With all its local bounds the row repeats its deduction, even where rounding leaves it no margin.
        self.explain_row(domain, inequality, position, assumed);
        true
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
