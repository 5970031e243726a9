//! Rounds of cuts at a node, and when to stop them.

use std::rc::Rc;

use super::{Search, Step};
use crate::node::{Cut, without_margin};
use crate::plugin::{Cuts, View};
use crate::tolerance::EPSILON;

/// A cut leaves the LP after this many nodes in which it was slack.
const LP_AGE: u32 = 10;
/// The same, counted in rounds, at the root.
const ROOT_LP_AGE: u32 = 2;
/// A round stalls if it gains less than this share of what the LP has gained since the first root.
const STALL_SHARE: f64 = 0.01;
/// It also stalls if it closes less than this share of the gap.
const STALL_GAP_SHARE: f64 = 0.001;
/// The root's cutting ends after this many stalled rounds in a row.
const MOST_STALLS: u32 = 3;
/// In a hard problem the first of these shares is divided by this, and the root has so many times the rounds.
const PATIENCE: (f64, usize) = (10.0, 3);
const CUTS_PER_ROOT_ROUND: usize = 500;
const CUTS_PER_NODE_ROUND: usize = 50;
/// A round may add this many nonzeros, plus a share of the model's.
const NONZEROS_PER_ROUND: (usize, f64) = (2000, 0.3);

/// The progress of one node's rounds.
#[derive(Default)]
pub(super) struct Rounds {
    /// The LP's optimum before the latest round.
    last_objective: Option<f64>,
    stalls: u32,
    /// At the root, the cuts of the latest round, each with the violation that it came in with.
    added: Vec<(Rc<Cut>, f64)>,
}

impl Search<'_, '_, '_> {
    /// Runs a round of cuts if one is due. Returns whether the LP has changed.
    pub(super) fn cut(&mut self, rounds: &mut Rounds) -> Step<bool> {
        let at_root = self.state.depth == 0;
        let patience = if self.state.is_after_tree_restart { (PATIENCE.0, PATIENCE.1) } else { (1.0, 1) };
        let most_rounds = if at_root {
            self.settings.root_cut_rounds.saturating_mul(patience.1)
        } else {
            self.settings.node_cut_rounds
        };
        let objective = self.state.relaxation.objective();
        let first = *self.record.uncut_bound.get_or_insert(without_margin(objective));
        if let Some(last) = rounds.last_objective.replace(objective) {
            let gap = if self.state.cutoff.is_finite() { self.state.cutoff - objective } else { 0.0 };
            let worthwhile = (STALL_SHARE / patience.0 * (objective - first)).max(STALL_GAP_SHARE * gap);
            let stalled = objective - last <= worthwhile + EPSILON * (1.0 + objective.abs());
            rounds.stalls = if stalled { rounds.stalls + 1 } else { 0 };
        }
        if self.state.cutting
            && rounds.stalls < MOST_STALLS
            && self.state.cut_round < most_rounds
            && self.add_cuts(at_root, rounds)?
        {
            self.state.cut_round += 1;
            return Ok(true);
        }
        if std::mem::take(&mut self.state.cutting) && at_root {
            self.state.relaxation.age_cuts();
            self.state.relaxation.remove_old_cuts(0, 1);
        }
        Ok(!self.state.relaxation.solved)
    }

    /// After an LP: shares the last round's gain among its cuts by dual times violation, which is what each adds to the
    /// dual bound. If they have closed the root, it goes by violation alone.
    pub(super) fn credit_sources(&mut self, rounds: &mut Rounds) {
        let Some(last) = rounds.last_objective.filter(|_| !rounds.added.is_empty()) else { return };
        let relaxation = &self.state.relaxation;
        let gain = self.bound.min(self.state.incumbent_objective.unwrap_or(f64::INFINITY)) - last;
        let weight = |row| if relaxation.solved { relaxation.simplex.dual(row).abs() } else { 1.0 };
        let part = |(cut, by): &(Rc<Cut>, f64)| cut.lp_row.get().map_or(0.0, |row| weight(row) * by);
        let total: f64 = rounds.added.iter().map(part).sum();
        for added in rounds.added.drain(..).filter(|_| total > 0.0 && gain > 0.0 && gain.is_finite()) {
            self.record.statistics.plugins[added.0.source].root_gain += gain * part(&added) / total;
        }
    }

    fn add_cuts(&mut self, at_root: bool, rounds: &mut Rounds) -> Step<bool> {
        for index in 0..self.plugins.separators.len() {
            let (source, mut cuts) = (self.rows.separators[index], Cuts::default());
            let statistics = &mut self.record.statistics.plugins[source];
            statistics.call(|| self.plugins.separators[index].separate(&View(&self.state), &mut cuts));
            statistics.cuts += cuts.rows.len() as u64;
            for row in cuts.rows {
                self.audit_cut(source, &row)?;
                self.pool.add(Cut::new(row, source));
            }
            if at_root {
                self.check_clock()?;
            }
        }
        let most_nonzeros = NONZEROS_PER_ROUND.0 + (NONZEROS_PER_ROUND.1 * self.state.problem.nonzeros as f64) as usize;
        let most_cuts = if at_root { CUTS_PER_ROOT_ROUND } else { CUTS_PER_NODE_ROUND };
        let chosen = self.pool.select(&self.state.relaxation.point, most_cuts, most_nonzeros);
        self.state.meter.add(std::mem::take(&mut self.pool.work));
        if chosen.is_empty() {
            return Ok(false);
        }
        if at_root {
            rounds
                .added
                .extend(chosen.iter().map(|cut| (Rc::clone(cut), cut.row.violation(&self.state.relaxation.point))));
        }
        // The LP is factored again anyway, so this is the time to drop old cuts.
        if at_root {
            self.state.relaxation.age_cuts();
        }
        self.state.relaxation.remove_old_cuts(if at_root { ROOT_LP_AGE } else { LP_AGE }, 1);
        chosen.iter().for_each(|cut| self.use_cut(cut));
        Ok(true)
    }

    pub(super) fn use_cut(&mut self, cut: &Rc<Cut>) {
        self.record.statistics.plugins[cut.source].cuts_used += 1;
        self.state.relaxation.add_cut(cut);
    }

    /// Between nodes: drops old cuts once they are a good part of the LP.
    pub(super) fn retire_cuts(&mut self) {
        let relaxation = &mut self.state.relaxation;
        relaxation.remove_old_cuts(LP_AGE, 3 + relaxation.simplex.row_count() / 10);
    }
}
