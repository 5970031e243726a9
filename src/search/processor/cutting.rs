//! The cutting loop: rounds of separation at a node, and when to stop them.
//!
//! Most problems are best served by a few rounds of short cuts. The root of a hard one is cut thoroughly: with longer
//! cuts, which stay longer, until the bound has all but stopped. It is known to be hard after a tree restart, or once
//! the usual rounds have taken long and left most of the gap.

use std::rc::Rc;

use super::separation::Separation;
use super::tree_cuts::TreeCuts;
use crate::Technique;
use crate::node::{Cut, NodeState, without_margin};
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};
use crate::plugin::Separator;
use crate::search::sources::Registered;
use crate::search::{Context, Settings, Step};
use crate::tolerance::{EPSILON, FEASIBILITY};

parameters! {
    struct CutParameters in "cuts" {
        /// A round at the root adds at most this many cuts to the LP.
        max_per_root_round: usize = 500, 0..=MAX_COUNT;
        /// A round at any other node adds at most this many cuts to the LP.
        max_per_node_round: usize = 50, 0..=MAX_COUNT;
        /// A round may add this many nonzeros to the LP, plus a share of the model's.
        base_nonzeros: usize = 2000, 0..=1_000_000_000;
        /// A round may add this share of the model's nonzeros to the LP, beyond the base amount.
        nonzeros_share: f64 = 0.3, 0.0..=1000.0;
        /// A round stalls if it gains less than this share of what the bound has gained since the first LP.
        stall_share: f64 = 0.01, 0.0..=1.0;
        /// A round also stalls if it closes less than this share of the gap.
        stall_gap_share: f64 = 0.001, 0.0..=1.0;
        /// Without a solution, the size of the bound stands for the gap once the search has taken this much work.
        presumed_gap_from_work: u64 = 1_000_000_000, 0..=MAX_WORK;
        /// Cutting at a node ends after this many stalled rounds in a row.
        max_stalls: u32 = 3, 1..=1000;
        /// In thorough cutting, as after a tree restart, the share of the gain below which a round stalls is divided by this.
        restart_stall_divisor: f64 = 10.0, 1.0..=1000.0;
        /// In thorough cutting the root may have this many times as many rounds.
        restart_round_factor: usize = 3, 1..=1000;
        /// The usual rounds are followed by thorough ones if the search has taken this much work by then.
        thorough_from_work: u64 = 300_000_000, 0..=MAX_WORK;
        /// That also needs the usual rounds to have left this share of the gap.
        thorough_gap_share: f64 = 0.5, 0.0..=1.0;
        /// Thorough cutting may take this share of the work before it.
        thorough_work_share: f64 = 1.0, 0.0..=1000.0;
        /// A cut leaves the LP once it has been slack at more than this many nodes in a row.
        max_age: u32 = 10, 0..=MAX_COUNT;
        /// At the root a cut leaves the LP once it has been slack in more than this many rounds in a row.
        max_root_age: u32 = 2, 0..=MAX_COUNT;
    }
}

/// Removing cuts costs a factorization, so between nodes it waits for this many, plus one in so many of the LP's rows.
const REMOVAL_BATCH: usize = 3;
const REMOVAL_ONE_IN: usize = 10;

/// In thorough cutting, this many times as many rounds may stall, and may find a cut slack before it leaves.
const THOROUGH_PATIENCE: u32 = 2;

pub(super) struct CutLoop<'a> {
    separation: Separation<'a>,
    tree_cuts: TreeCuts,
    parameters: CutParameters,
    max_root_rounds: usize,
    max_node_rounds: usize,
}

/// The progress of one node's rounds.
#[derive(Default)]
pub(super) struct Rounds {
    /// The LP's optimum before the latest round.
    last_objective: Option<f64>,
    stalls: u32,
    /// The deterministic time at which thorough cutting ends, once it has begun.
    thorough_until: Option<u64>,
    /// At the root, the cuts of the latest round, each with the violation that it came in with.
    added: Vec<(Rc<Cut>, f64)>,
}

impl<'a> CutLoop<'a> {
    pub fn new(separators: Registered<dyn Separator + 'a>, settings: &Settings) -> Self {
        Self {
            separation: Separation::new(separators, &settings.tuning),
            tree_cuts: TreeCuts::new(&settings.tuning),
            parameters: CutParameters::new(&settings.tuning),
            max_root_rounds: settings.root_cut_rounds,
            max_node_rounds: settings.node_cut_rounds,
        }
    }

    /// Runs a round of cuts if one is due, and otherwise ends the node's cutting. Returns whether the LP has changed.
    pub fn run_round(&mut self, rounds: &mut Rounds, context: &mut Context) -> Step<bool> {
        self.count_stalls(rounds, context);
        if context.state.is_after_tree_restart {
            self.begin_thorough(rounds, &mut context.state);
        }
        if self.try_round(rounds, context)?
            || self.is_hard(context)
                && self.begin_thorough(rounds, &mut context.state)
                && self.try_round(rounds, context)?
        {
            return Ok(true);
        }
        context.state.cuts_thoroughly = false;
        let state = &mut context.state;
        if std::mem::take(&mut state.cutting) && state.depth == 0 {
            // The tree begins with only the cuts that are tight.
            state.relaxation.age_cuts();
            state.relaxation.remove_old_cuts(0, 1);
            if state.switches.has(Technique::CutPropagation) {
                state.propagate_cuts();
            }
        }
        Ok(!state.relaxation.solved)
    }

    /// Returns whether a round was due and has found cuts.
    fn try_round(&mut self, rounds: &mut Rounds, context: &mut Context) -> Step<bool> {
        let state = &context.state;
        let max_stalls = self.parameters.max_stalls * patience(state);
        let has_time = rounds.thorough_until.is_none_or(|end| state.clock.now() < end || state.is_eager);
        if state.cutting && has_time && rounds.stalls < max_stalls && state.cut_round < self.max_rounds(state) {
            self.tree_cuts.begin_round(&mut context.state);
            let forced = self.separation.run(context)?;
            if self.add_best_cuts(forced, rounds, context) {
                context.state.cut_round += 1;
                return Ok(true);
            }
            self.tree_cuts.end_round(&context.state);
        }
        Ok(false)
    }

    /// Whether the usual rounds have taken long, have gained something, and have still left most of the gap.
    fn is_hard(&self, context: &Context) -> bool {
        let (state, objective) = (&context.state, context.state.relaxation.objective());
        let gain = context.record.uncut_bound.map_or(0.0, |first| without_margin(objective) - first);
        let least_gain = if state.cutoff.is_finite() {
            self.parameters.stall_gap_share * (state.cutoff - objective)
        } else {
            self.parameters.stall_share * self.presumed_gap(state)
        };
        !context.record.is_sub_mip()
            && state.clock.now() >= self.parameters.thorough_from_work
            && gain > FEASIBILITY * (1.0 + objective.abs())
            && gain > least_gain
            && gain < (1.0 - self.parameters.thorough_gap_share) * (state.cutoff - objective + gain)
    }

    /// What stands for the gap while there is no solution, so that slow rounds do not keep the tree from finding one.
    fn presumed_gap(&self, state: &NodeState) -> f64 {
        let is_late = state.clock.now() >= self.parameters.presumed_gap_from_work;
        if is_late { state.relaxation.objective().abs() } else { 0.0 }
    }

    /// Returns false if this is not the root's cutting, or if that has been thorough already.
    fn begin_thorough(&self, rounds: &mut Rounds, state: &mut NodeState) -> bool {
        let begins = state.depth == 0 && state.cutting && rounds.thorough_until.is_none();
        if begins {
            let now = state.clock.now();
            rounds.thorough_until = Some(now + (self.parameters.thorough_work_share * now as f64) as u64);
            (rounds.stalls, state.cuts_thoroughly) = (0, true);
        }
        begins
    }

    /// After an LP: notes what the last round has gained.
    pub fn credit_gain(&mut self, rounds: &mut Rounds, context: &mut Context) {
        self.tree_cuts.end_round(&context.state);
        rounds.credit_gain(context);
    }

    /// At a new node: removes the local cuts of other subtrees from the LP, and the old cuts once they are a good part
    /// of it.
    pub fn enter_node(&self, context: &mut Context) {
        context.state.cuts_thoroughly = false;
        let NodeState { relaxation, branchings, depth, .. } = &mut context.state;
        if relaxation.remove_foreign_cuts(branchings) && *depth > 0 {
            // The basis has gone with them.
            context.tree.path.resume_from = context.tree.path.last().cloned();
        }
        if *depth > 0 {
            let batch = REMOVAL_BATCH + relaxation.simplex.row_count() / REMOVAL_ONE_IN;
            relaxation.remove_old_cuts(self.parameters.max_age, batch);
        }
    }

    fn max_rounds(&self, state: &NodeState) -> usize {
        match state.depth {
            0 if state.cuts_thoroughly => self.max_root_rounds.saturating_mul(self.parameters.restart_round_factor),
            0 => self.max_root_rounds,
            _ => self.max_node_rounds,
        }
    }

    /// Notes whether the last round has moved the LP's optimum by too little.
    fn count_stalls(&self, rounds: &mut Rounds, context: &mut Context) {
        let CutParameters { stall_share, stall_gap_share, restart_stall_divisor, .. } = self.parameters;
        let (state, objective) = (&context.state, context.state.relaxation.objective());
        let first = *context.record.uncut_bound.get_or_insert(without_margin(objective));
        if let Some(last) = rounds.last_objective.replace(objective) {
            let share = if state.cuts_thoroughly { stall_share / restart_stall_divisor } else { stall_share };
            let gap = if state.cutoff.is_finite() { state.cutoff - objective } else { self.presumed_gap(state) };
            let worthwhile = (share * (objective - first)).max(stall_gap_share * gap);
            let has_stalled = objective - last <= worthwhile + EPSILON * (1.0 + objective.abs());
            rounds.stalls = if has_stalled { rounds.stalls + 1 } else { 0 };
        }
    }

    /// Gives the LP the pool's best cuts and those that are `forced`. Returns whether there are any.
    fn add_best_cuts(&self, mut forced: Vec<Rc<Cut>>, rounds: &mut Rounds, context: &mut Context) -> bool {
        let (parameters, state) = (&self.parameters, &mut context.state);
        let (max_cuts, max_age) = match state.depth {
            0 => (parameters.max_per_root_round, parameters.max_root_age * patience(state)),
            _ => (parameters.max_per_node_round, parameters.max_age),
        };
        let max_nonzeros =
            parameters.base_nonzeros + (parameters.nonzeros_share * state.problem.nonzeros as f64) as usize;
        let mut chosen = context.pool.select(state, max_cuts, max_nonzeros);
        forced.retain(|cut| !chosen.iter().any(|other| Rc::ptr_eq(cut, other)));
        chosen.append(&mut forced);
        let relaxation = &mut state.relaxation;
        if chosen.is_empty() {
            return false;
        }
        if state.depth == 0 {
            rounds.added.extend(chosen.iter().map(|cut| (Rc::clone(cut), cut.row.violation(&relaxation.point))));
            relaxation.age_cuts();
        }
        // The LP is factored again anyway, so this is the time to remove old cuts.
        relaxation.remove_old_cuts(max_age, 1);
        chosen.iter().for_each(|cut| add_to_lp(cut, context));
        true
    }
}

fn patience(state: &NodeState) -> u32 {
    if state.cuts_thoroughly { THOROUGH_PATIENCE } else { 1 }
}

impl Rounds {
    /// After an LP: shares the last round's gain among its cuts' separators, in the statistics. A cut's part is its
    /// dual times its violation, which is what it adds to the dual bound, and those who found it share that equally. If the cuts have closed the root, there are
    /// no duals, and the violations alone decide.
    fn credit_gain(&mut self, context: &mut Context) {
        let Some(last) = self.last_objective.filter(|_| !self.added.is_empty()) else { return };
        let relaxation = &context.state.relaxation;
        let gain = context.node.bound.min(context.state.incumbent_objective.unwrap_or(f64::INFINITY)) - last;
        let weight = |row| if relaxation.solved { relaxation.simplex.dual(row).abs() } else { 1.0 };
        let part = |(cut, violation): &(Rc<Cut>, f64)| cut.lp_row.get().map_or(0.0, |row| weight(row) * violation);
        let total: f64 = self.added.iter().map(part).sum();
        for added in self.added.drain(..).filter(|_| total > 0.0 && gain > 0.0 && gain.is_finite()) {
            let share = gain * part(&added) / total / added.0.sources.len() as f64;
            added.0.sources.iter().for_each(|&source| context.record.statistics.plugins[source].root_gain += share);
        }
    }
}

pub(super) fn add_to_lp(cut: &Rc<Cut>, context: &mut Context) {
    let (point, terms) = (&context.state.relaxation.point, cut.row.terms.len());
    let efficacy = if terms == 0 { 0.0 } else { cut.row.violation(point) / cut.norm };
    for &source in &cut.sources {
        let statistics = &mut context.record.statistics.plugins[source];
        statistics.cuts_used += 1;
        statistics.nonzeros_used += terms as u64;
        statistics.efficacy_used += efficacy;
        statistics.density_used += terms as f64 / point.len().max(1) as f64;
    }
    context.state.relaxation.add_cut(cut);
}
