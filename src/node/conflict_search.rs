//! Conflict-driven search: decide, propagate, learn a nogood from each conflict, and jump back to where it applies.
//!
//! It has a domain of its own and no LP, except for the real variables once all integers are fixed. The objective is a
//! row against the cutoff. So what it deduces without a decision holds for every better solution, and a conflict there
//! proves that there is none. From Marques-Silva and Sakallah, "GRASP: a search algorithm for propositional
//! satisfiability", and Ohrimenko, Stuckey and Codish, "Propagation via lazy clause generation". The values of the
//! decisions follow Biere and Fleury, "Chasing target phases".

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::completion::Completion;
use super::conflict_graph::ConflictGraph;
use super::domain::Reason;
use super::proof::Proof;
use super::var_order::VarOrder;
use super::{BoundChange, NodeState, Sandbox, WORK_PER_ENTRY};
use crate::model::Var;
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};

parameters! {
    struct ConflictSearchParameters in "conflict_search" {
        /// Conflict-driven search may take this share of all other work.
        share: f64 = 0.01, 0.0..=1.0;
        /// Without a solution, or where the LP's bound does not move, it may take this share.
        needed_share: f64 = 0.4, 0.0..=100.0;
        /// It begins once the search has taken this much work.
        first_work: u64 = 200_000_000, 0..=MAX_WORK;
        /// It restarts after this many conflicts, times the next number of Luby's sequence.
        restart_conflicts: u64 = 50, 1..=MAX_COUNT;
        /// It takes new values for its decisions after this many conflicts, times the count of such changes.
        rephase_conflicts: u64 = 1000, 1..=MAX_COUNT;
        /// Each conflict counts this many times as much in the choice of variables as the one before it.
        activity_growth: f64 = 1.05, 1.0..=2.0;
        /// At first it keeps this many nogoods.
        nogoods: usize = 4000, 2..=MAX_COUNT;
    }
}

/// Each time that nogoods are dropped, there is room for this many more.
const MORE_NOGOODS: usize = 300;
/// The work of a decision, and of undoing one bound.
const WORK_PER_DECISION: u64 = 100;
const WORK_PER_UNDO: u64 = 30;
/// The clock is read once in this many steps.
const CLOCK_INTERVAL: u64 = 64;
/// The first order of the variables counts this little against one conflict.
const FIRST_ORDER_WEIGHT: f64 = 1e-3;

/// How a spell of the search has ended.
pub(crate) enum Finding {
    Solution(Vec<f64>),
    /// Nothing is left to search.
    Exhausted,
    OutOfWork,
}

/// Where the values of the decisions are taken from.
#[derive(Clone, Copy)]
enum Phase {
    /// The incumbent, or else the LP's point, or else the bound that the objective prefers.
    Guide,
    /// The longest assignment without a conflict so far.
    Best,
    Relaxation,
    /// Upper bounds for the binaries, which tend to imply most.
    Up,
    Lower,
}

const PHASES: [Phase; 8] =
    [Phase::Guide, Phase::Best, Phase::Up, Phase::Best, Phase::Relaxation, Phase::Best, Phase::Lower, Phase::Best];

pub(crate) struct ConflictSearch {
    parameters: ConflictSearchParameters,
    sandbox: Sandbox,
    graph: ConflictGraph,
    proof: Proof,
    order: VarOrder,
    /// The value that each integer is decided towards, and how many bounds had moved when they were taken.
    targets: Vec<f64>,
    target_length: usize,
    best: Vec<f64>,
    best_length: usize,
    cutoff: f64,
    /// Whether all that it has learnt is proved. It is not once a leaf has been left without a proof.
    is_sound: bool,
    /// Whether it stands at the solution that it has last returned.
    is_at_solution: bool,
    next_restart: u64,
    restarts: u64,
    next_rephase: u64,
    rephases: u64,
}

/// 1, 1, 2, 1, 1, 2, 4, and so on, from index 1.
fn luby(index: u64) -> u64 {
    let half = 1 << index.ilog2();
    if index + 1 == 2 * half { half } else { luby(index + 1 - half) }
}

impl ConflictSearch {
    pub fn new(state: &NodeState, parameters: ConflictSearchParameters) -> Self {
        let (count, mut rng) = (state.domain.lower.len(), Xoshiro256PlusPlus::seed_from_u64(state.seed));
        let (mut sandbox, mut order) = (Sandbox::new(state), VarOrder::new(count));
        sandbox.domain.nogoods.capacity = parameters.nogoods;
        // Binaries come first, and among them those that the LP sets highest.
        for &var in &state.problem.integers {
            let value = if state.relaxation.solved { state.relaxation.point[var] } else { 0.0 };
            let rank = if state.problem.model.variables()[var].is_binary() { 1.0 + value } else { 0.0 };
            order.bump(var, FIRST_ORDER_WEIGHT * (rank + FIRST_ORDER_WEIGHT * rng.random::<f64>()));
            order.insert(var);
        }
        Self {
            parameters,
            sandbox,
            graph: ConflictGraph::default(),
            proof: Proof::default(),
            order,
            targets: vec![0.0; count],
            target_length: 0,
            best: vec![0.0; count],
            best_length: 0,
            cutoff: f64::INFINITY,
            is_sound: true,
            is_at_solution: false,
            next_restart: 0,
            restarts: 0,
            next_rephase: 0,
            rephases: 0,
        }
    }

    /// Whether what it has deduced holds for every solution below the cutoff.
    pub fn is_sound(&self) -> bool {
        self.is_sound
    }

    /// The bounds of integers that it has found, and that the search does not have.
    pub fn new_bounds(&self, state: &NodeState) -> Vec<BoundChange> {
        let (own, known) = (&self.sandbox.domain, &state.domain);
        let new = |&var: &Var| {
            let (lower, upper) = (own.global_lower[var], own.global_upper[var]);
            let at_least = (lower > known.global_lower[var]).then_some(BoundChange::AtLeast(var, lower));
            at_least.into_iter().chain((upper < known.global_upper[var]).then_some(BoundChange::AtMost(var, upper)))
        };
        state.problem.integers.iter().flat_map(new).collect()
    }

    /// Searches on until the deterministic time `end`.
    pub fn run(&mut self, state: &NodeState, end: u64) -> Finding {
        if !self.catch_up(state) {
            return Finding::Exhausted;
        }
        for step in 1_u64.. {
            let holds = self.sandbox.domain.propagate(&state.problem);
            state.clock.add(WORK_PER_DECISION + self.sandbox.domain.take_work());
            if !holds {
                if !self.learn(state, false) {
                    return Finding::Exhausted;
                }
            } else if state.clock.now() >= end || step.is_multiple_of(CLOCK_INTERVAL) && state.stop.reached() {
                break;
            } else if self.sandbox.domain.counters.conflicts >= self.next_restart {
                self.restart(state);
            } else if !self.decide(state)
                && let Some(finding) = self.at_leaf(state)
            {
                return finding;
            }
        }
        Finding::OutOfWork
    }

    /// Takes over the search's cutoff and global bounds. Returns false if no point is left.
    fn catch_up(&mut self, state: &NodeState) -> bool {
        if std::mem::take(&mut self.is_at_solution) && state.cutoff == self.cutoff {
            // The search has refused the solution.
            self.is_sound = false;
            return self.exclude_decisions(state);
        }
        self.jump_back(state, 0);
        if state.cutoff < self.cutoff {
            let old = std::mem::replace(&mut self.cutoff, state.cutoff);
            self.sandbox.domain.lower_cutoff(&state.problem, old, state.cutoff, usize::MAX);
            (self.next_restart, self.next_rephase, self.rephases, self.best_length) = (0, 0, 0, 0);
        }
        self.sandbox.domain.recall_learnt();
        self.sandbox.reset(state)
    }

    /// Moves one bound of the most active open integer towards its target. Returns false if all are fixed.
    fn decide(&mut self, state: &NodeState) -> bool {
        let domain = &mut self.sandbox.domain;
        while let Some(var) = self.order.first() {
            if domain.is_fixed(var) {
                self.order.remove_first();
                continue;
            }
            let target = self.targets[var].clamp(domain.lower[var], domain.upper[var]);
            let change = if target > domain.lower[var] {
                BoundChange::AtLeast(var, target)
            } else {
                BoundChange::AtMost(var, target)
            };
            domain.begin_level();
            domain.tighten(&state.problem, change, Reason::Given);
            return true;
        }
        false
    }

    /// All integers are fixed. `None` if the search goes on.
    fn at_leaf(&mut self, state: &NodeState) -> Option<Finding> {
        let (domain, model) = (&self.sandbox.domain, &state.problem.model);
        let goes_on = match Completion::within(state, &domain.lower, &domain.upper) {
            Completion::Solution(point) => {
                self.is_at_solution = true;
                return Some(Finding::Solution(point));
            }
            Completion::Refuted { multipliers, by_cutoff } => {
                let entries = self.proof.sum(&state.problem, domain, by_cutoff.then_some(self.cutoff), |add| {
                    multipliers.iter().for_each(|&(row, multiplier)| add(&model.rows()[row], multiplier));
                });
                state.clock.add(WORK_PER_ENTRY * entries as u64);
                self.learn(state, true)
            }
            Completion::Unknown => {
                self.is_sound = false;
                self.exclude_decisions(state)
            }
        };
        (!goes_on).then_some(Finding::Exhausted)
    }

    /// Analyses the domain's failure, or else the latest proof. Returns false if it needs no decision.
    fn learn(&mut self, state: &NodeState, from_proof: bool) -> bool {
        let (domain, problem) = (&self.sandbox.domain, &state.problem);
        let proof = from_proof.then(|| self.proof.inequality());
        let is_found = domain.level() > 0 && self.graph.run(problem, domain, proof, usize::MAX);
        state.clock.add(WORK_PER_ENTRY * std::mem::take(&mut self.graph.entries) as u64);
        if !is_found {
            self.is_sound &= !from_proof;
            return self.exclude_decisions(state);
        }
        for var in self.graph.involved.iter().map(|&at| domain.trail[at as usize].change.var()) {
            self.order.bump(var, 1.0);
        }
        self.order.grow(self.parameters.activity_growth);
        self.note_targets(state);
        let (levels, nogood) = (&self.graph.levels, std::mem::take(&mut self.graph.nogood));
        let level = levels.get(1).map_or(0, |&second| second.min(levels[0] - 1));
        let holds = self.add_nogood(state, &nogood, self.graph.level_count(), level);
        self.graph.nogood = nogood;
        holds
    }

    /// Learns that the decisions cannot all stand. Returns false if there are none.
    fn exclude_decisions(&mut self, state: &NodeState) -> bool {
        let domain = &self.sandbox.domain;
        let decisions = domain.level_starts.iter().rev().map(|&start| domain.trail[start].change);
        let mut is_met = foldhash::HashSet::default();
        let nogood: Vec<_> = decisions.filter(|decision| is_met.insert(decision.end().index())).collect();
        let level = if nogood.len() > 1 { domain.level() - 1 } else { 0 };
        !nogood.is_empty() && self.add_nogood(state, &nogood, nogood.len(), level)
    }

    /// Jumps back to `level`, where the next propagation applies the nogood. Returns false if no point is left.
    fn add_nogood(&mut self, state: &NodeState, nogood: &[BoundChange], level_count: usize, level: usize) -> bool {
        self.jump_back(state, level);
        let domain = &mut self.sandbox.domain;
        domain.counters.conflicts += 1;
        if let [only] = nogood {
            return domain.apply(&state.problem, only.negation(&state.problem), Reason::Given);
        }
        if domain.nogoods.learnt_count() >= domain.nogoods.capacity {
            // Nogoods are dropped at a restart, when none is the reason for a bound.
            (domain.nogoods.capacity, self.next_restart) = (domain.nogoods.capacity + MORE_NOGOODS, 0);
        }
        domain.add_nogood(nogood, level_count);
        domain.recall_learnt();
        true
    }

    /// The values above the level of the conflict become the targets, if they are more than ever since the restart.
    fn note_targets(&mut self, state: &NodeState) {
        let domain = &self.sandbox.domain;
        let length = domain.trail.len() - domain.steps_at_level();
        for (values, longest) in [(&mut self.targets, &mut self.target_length), (&mut self.best, &mut self.best_length)]
        {
            if length > *longest {
                *longest = length;
                domain.trail[..length].iter().for_each(|step| move_within(&mut values[step.change.var()], step.change));
                state.clock.add(WORK_PER_ENTRY * length as u64);
            }
        }
    }

    fn jump_back(&mut self, state: &NodeState, level: usize) {
        let domain = &mut self.sandbox.domain;
        let undone = &domain.trail[domain.level_starts.get(level).map_or(domain.trail.len(), |start| *start)..];
        for var in undone.iter().map(|step| step.change.var()).filter(|&var| state.problem.is_integer[var]) {
            self.order.insert(var);
        }
        state.clock.add(WORK_PER_UNDO * undone.len() as u64);
        domain.backtrack(level);
    }

    fn restart(&mut self, state: &NodeState) {
        self.jump_back(state, 0);
        let (nogoods, conflicts) = (&mut self.sandbox.domain.nogoods, self.sandbox.domain.counters.conflicts);
        if nogoods.learnt_count() + MORE_NOGOODS >= nogoods.capacity {
            nogoods.drop_unused();
        }
        (self.restarts, self.target_length) = (self.restarts + 1, 0);
        self.next_restart = conflicts + self.parameters.restart_conflicts * luby(self.restarts);
        if conflicts >= self.next_rephase {
            self.rephase(state, PHASES[self.rephases as usize % PHASES.len()]);
            self.rephases += 1;
            self.next_rephase = conflicts + self.parameters.rephase_conflicts * self.rephases;
        }
    }

    fn rephase(&mut self, state: &NodeState, phase: Phase) {
        let (domain, relaxed) = (&self.sandbox.domain, state.relaxation.solved.then_some(&state.relaxation.point));
        let guide = match phase {
            Phase::Guide => state.incumbent.as_ref().or(relaxed),
            Phase::Best => state.incumbent.as_ref().or(Some(&self.best)),
            Phase::Relaxation => relaxed,
            Phase::Up | Phase::Lower => None,
        };
        for &var in &state.problem.integers {
            let own = &state.problem.model.variables()[var];
            let is_up = match phase {
                Phase::Up => own.is_binary(),
                Phase::Lower => false,
                _ => state.sign * own.cost < 0.0,
            };
            let bound = if is_up { domain.upper[var] } else { domain.lower[var] };
            self.targets[var] = guide.map_or(if bound.is_finite() { bound } else { 0.0 }, |guide| guide[var].round());
        }
        if matches!(phase, Phase::Best) {
            self.best_length = 0;
        }
        state.clock.add(WORK_PER_ENTRY * state.problem.integers.len() as u64);
    }
}

/// Moves a value as little as it takes to meet a bound.
fn move_within(value: &mut f64, bound: BoundChange) {
    *value = match bound {
        BoundChange::AtLeast(_, least) => value.max(least),
        BoundChange::AtMost(_, most) => value.min(most),
    };
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_restarts_follow_lubys_sequence() {
        assert_eq!((1..=15).map(super::luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
