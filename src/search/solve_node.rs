//! The work at one node: propagate, solve the LP, cut, and then close the node or split it.

use std::collections::VecDeque;

use super::candidates::Judgement;
use super::cutting::Rounds;
use super::fixing::node_fixings;
use super::{Event, Halt, Search, Status, Step};
use crate::lp::LpStatus;
use crate::node::{BoundChange, Observation, without_margin};
use crate::plugin::View;
use crate::tolerance::{EPSILON, FEASIBILITY, negligible_loss};

/// The propagators are called at most this often in a row.
const PROPAGATION_ROUNDS: usize = 50;
/// The longest run of nodes without an LP.
const LONGEST_LP_PAUSE: u64 = 4096;
/// The distances along a ray at which lazy constraints are asked for a row that blocks it.
const RAY_DISTANCES: [f64; 3] = [1e3, 1e6, 1e9];

/// Skips LPs, in pauses that double, while they bound nodes no better than the propagators do.
#[derive(Default)]
pub(super) struct LpPause {
    length: u64,
    left: u64,
}

/// What a step of the work did to the node.
#[derive(PartialEq)]
pub(super) enum Effect {
    /// It is closed or split.
    Done,
    /// Its LP has to be solved again.
    Changed,
    Nothing,
}

impl Search<'_, '_, '_> {
    /// `origin` is the bound change that made the node, with its parent's LP optimum, for the branchers to learn from.
    pub(super) fn solve_node(&mut self, mut origin: Option<(Observation, f64)>) -> Step {
        let (mut rounds, mut first) = (Rounds::default(), true);
        loop {
            self.state.relaxation.solved = false;
            let mut bounded_without_lp = false;
            if !self.propagate(&mut bounded_without_lp)? {
                return Ok(());
            }
            let skip_lp = bounded_without_lp && self.lp_pause.left > 0;
            if skip_lp || (self.state.depth == 0 && first) {
                self.run_heuristics()?;
                if self.is_pruned() {
                    return Ok(());
                }
            }
            first = false;
            if skip_lp {
                self.lp_pause.left -= 1;
                match self.ask_branchers()? {
                    Effect::Done => return Ok(()),
                    Effect::Changed => continue,
                    Effect::Nothing => {}
                }
            }
            let (before, status) = (self.bound, self.solve_lp()?);
            self.credit_sources(&mut rounds);
            if let Some((mut seen, parent)) = origin.take().filter(|_| status != LpStatus::NumericalFailure) {
                if self.state.relaxation.solved {
                    seen.loss = (self.state.relaxation.objective() - parent).max(0.0);
                }
                self.state.history.observe(seen);
                self.plugins
                    .branchers
                    .iter_mut()
                    .for_each(|brancher| brancher.learn(seen.change, seen.distance, seen.loss));
            }
            if bounded_without_lp {
                let helped = self.bound > before + FEASIBILITY * (1.0 + before.abs());
                self.lp_pause.length = if helped { 0 } else { (2 * self.lp_pause.length + 1).min(LONGEST_LP_PAUSE) };
                self.lp_pause.left = self.lp_pause.length;
            }
            let effect = if self.is_pruned() {
                self.record.statistics.plugins[self.rows.lp].closed += 1;
                Effect::Done
            } else if self.state.relaxation.solved {
                self.use_lp(&mut rounds)?
            } else {
                self.split(false)?
            };
            if effect == Effect::Done {
                return Ok(());
            }
        }
    }

    /// Whether the node's bound ends it. One that is dropped only for the gap still limits the final bound.
    pub(super) fn is_pruned(&mut self) -> bool {
        if self.bound < self.state.cutoff && self.bound >= self.gap_cutoff {
            self.dropped_bound = self.dropped_bound.min(self.bound);
        }
        self.bound >= self.state.cutoff.min(self.gap_cutoff)
    }

    pub(super) fn raise_bound(&mut self, source: usize, bound: f64) -> Step {
        self.audit_bound(source, bound)?;
        self.bound = self.bound.max(bound);
        Ok(())
    }

    /// Applies deductions to the node and keeps them for its descendants. Returns false if no point is left.
    pub(super) fn tighten(&mut self, source: usize, changes: &[BoundChange]) -> Step<bool> {
        self.audit_changes(source, changes)?;
        self.record.statistics.plugins[source].tightenings += changes.len() as u64;
        if self.state.depth > 0 {
            self.changes.extend_from_slice(changes);
        }
        let feasible = self.restrict(changes);
        if feasible {
            self.audit_domain()?;
        } else {
            self.raise_bound(self.rows.propagation, f64::INFINITY)?;
        }
        Ok(feasible)
    }

    pub(super) fn restrict(&mut self, changes: &[BoundChange]) -> bool {
        self.record.statistics.plugins[self.rows.propagation].call(|| self.state.restrict(changes))
    }

    /// Returns whether the node is still open; `bounded` is set if a propagator bounds its objective.
    pub(super) fn propagate(&mut self, bounded: &mut bool) -> Step<bool> {
        for _ in 0..PROPAGATION_ROUNDS {
            let mut again = false;
            for index in 0..self.plugins.propagators.len() {
                let (source, mut found) = (self.rows.propagators[index], std::mem::take(&mut self.deductions));
                let (propagator, view) = (&mut self.plugins.propagators[index], View(&self.state));
                let statistics = &mut self.record.statistics.plugins[source];
                statistics.call_metered(&self.state.meter, || propagator.propagate(&view, &mut found));
                self.consider_all(source, std::mem::take(&mut found.solutions))?;
                *bounded |= found.bound.is_some();
                if found.closed {
                    self.raise_bound(source, f64::INFINITY)?;
                } else if let Some(bound) = found.bound {
                    self.raise_bound(source, self.state.sign * bound)?;
                }
                self.audit_meaning(source, &found.changes)?;
                found.changes.retain(|&change| self.state.domain.is_tightened_by(change));
                again |= !found.changes.is_empty();
                let closed =
                    self.is_pruned() || (!found.changes.is_empty() && !self.tighten(source, &found.changes)?);
                found.changes.clear();
                self.deductions.changes = found.changes;
                if closed {
                    self.record.statistics.plugins[source].closed += 1;
                    return Ok(false);
                }
            }
            if !again {
                break;
            }
            self.check_clock()?;
        }
        Ok(true)
    }

    fn solve_lp(&mut self) -> Step<LpStatus> {
        self.check_clock()?;
        if let Some(fork) = self.resume_from.take().filter(|fork| fork.has_basis) {
            self.state.relaxation.follow(&mut self.state.domain);
            self.state.relaxation.resume(&fork.warm_start);
        }
        let status = self.record.statistics.plugins[self.rows.lp].call(|| self.state.solve_lp(u64::MAX, false));
        if status == LpStatus::Optimal
            && self.state.depth == 0
            && !std::mem::replace(&mut self.record.has_root_lp, true)
        {
            let bound = self.state.sign * without_margin(self.state.relaxation.simplex.objective()) + 0.0;
            self.record.announce(Event::RootLp { bound, iterations: self.state.relaxation.simplex.iterations() });
        }
        match status {
            LpStatus::Optimal => self.raise_bound(self.rows.lp, self.state.relaxation.objective())?,
            LpStatus::Infeasible | LpStatus::Cutoff => self.raise_bound(self.rows.lp, f64::INFINITY)?,
            LpStatus::Stopped => return Err(Halt::Status(Status::stopped_by(&self.state.stop))),
            LpStatus::Unbounded => self.relaxation_unbounded = true,
            LpStatus::IterationLimit | LpStatus::NumericalFailure => {}
        }
        Ok(status)
    }

    fn use_lp(&mut self, rounds: &mut Rounds) -> Step<Effect> {
        if self.state.relaxation.ray.is_some() {
            return self.follow_ray();
        }
        if View(&self.state).lp().is_some_and(|lp| lp.fractional().next().is_none()) {
            return self.settle_integral_point();
        }
        let at_root = self.state.depth == 0;
        if at_root && self.state.cutting {
            self.run_heuristics()?;
        }
        match self.fix_by_reduced_costs()? {
            Effect::Nothing => {}
            effect => return Ok(effect),
        }
        self.consider_restart()?;
        if self.cut(rounds)? {
            return Ok(Effect::Changed);
        }
        let cutoff = self.state.cutoff;
        self.run_heuristics()?;
        if self.state.cutoff < cutoff {
            return Ok(if self.is_pruned() { Effect::Done } else { Effect::Changed });
        }
        self.consider_restart()?;
        self.state.relaxation.age_cuts();
        self.split(false)
    }

    fn fix_by_reduced_costs(&mut self) -> Step<Effect> {
        if self.is_pruned() {
            return Ok(Effect::Done);
        }
        let at_root = self.state.depth == 0;
        let mut fixings = std::mem::take(&mut self.fixings);
        fixings.clear();
        if at_root {
            self.root_costs.read(&self.state);
            fixings = self.root_costs.fixings(self.state.cutoff, &self.state.domain);
        } else if self.state.cutoff.is_finite() {
            fixings.extend(node_fixings(&self.state));
        }
        let has_learnt = at_root && !self.state.conflicts.global_bounds.is_empty();
        let is_idle = fixings.is_empty() && !has_learnt;
        let open =
            is_idle || (self.tighten(self.rows.fixing, &fixings)? && (!has_learnt || self.apply_global_bounds()?));
        self.fixings = fixings;
        Ok(if is_idle {
            Effect::Nothing
        } else if !open {
            Effect::Done
        } else if self.state.domain.contains(&self.state.relaxation.point) {
            Effect::Nothing
        } else {
            Effect::Changed
        })
    }

    /// Whether the node can beat the cutoff only by less than an optimum is promised to.
    pub(super) fn is_within_promise(&self) -> bool {
        self.state.cutoff - self.bound <= negligible_loss(FEASIBILITY, self.bound)
    }

    /// The LP's point is integral within the tolerance.
    fn settle_integral_point(&mut self) -> Step<Effect> {
        let judgement = self.judge(self.rows.lp, self.state.relaxation.point.clone())?;
        self.check_clock()?;
        if self.is_pruned() {
            return Ok(Effect::Done);
        }
        if self.enforce_lazy_rows(|cut, point, _| cut.violation(point)) {
            return Ok(Effect::Changed);
        }
        let inexact = self.least_whole_integer().is_some();
        // The node is done if the solution, as rounded, restored and polished, is as good as the node's bound.
        let is_done = match inexact {
            true => self.state.cutoff - self.bound <= negligible_loss(EPSILON, self.bound),
            false => self.is_within_promise(),
        };
        match judgement {
            Judgement::Accepted if is_done => {
                self.audit_bound(self.rows.lp, f64::INFINITY)?;
                Ok(Effect::Done)
            }
            Judgement::BreaksModel if !inexact => match self.ask_branchers()? {
                Effect::Nothing => self.try_sharper_points(),
                effect => Ok(effect),
            },
            _ => self.split(judgement == Judgement::Rejected),
        }
    }

    /// Gives the LP those of the latest lazy rows that will move it. `depth` measures a row against the point and ray.
    pub(super) fn enforce_lazy_rows(&mut self, depth: impl Fn(&crate::Constraint, &[f64], &[f64]) -> f64) -> bool {
        let relaxation = &self.state.relaxation;
        let mut rows = std::mem::take(&mut self.lazy_rows);
        rows.retain(|cut| {
            let depth = depth(&cut.row, &relaxation.point, relaxation.ray.as_deref().unwrap_or_default());
            // A row that the LP already has, and meets within its tolerance, would come back for ever.
            depth > EPSILON * cut.norm && !relaxation.cuts.iter().any(|present| *present.row == *cut.row)
        });
        rows.iter().for_each(|cut| self.use_cut(cut));
        !rows.is_empty()
    }

    /// The LP is unbounded. So is the problem, if the point is a solution and no constraint outside the LP blocks the
    /// ray: with rational data, some multiple of a ray is integral.
    fn follow_ray(&mut self) -> Step<Effect> {
        self.run_heuristics()?;
        self.check_unbounded()?;
        match self.ask_branchers()? {
            Effect::Nothing => {}
            effect => return Ok(effect),
        }
        let (point, ray) = (self.state.relaxation.point.clone(), self.state.relaxation.ray.clone().unwrap_or_default());
        let judgement = self.judge(self.rows.lp, point.clone())?;
        if judgement == Judgement::Accepted {
            if self.original.lazily_locked.iter().all(|&var| ray[var] == 0.0) {
                return Err(Halt::Status(Status::Unbounded));
            }
            let longest = ray.iter().fold(0.0, |most: f64, rate| most.max(rate.abs()));
            for distance in RAY_DISTANCES {
                let mut far: Vec<f64> = point.iter().zip(&ray).map(|(x, rate)| x + distance * rate / longest).collect();
                self.state.problem.integers.iter().for_each(|&var| far[var] = far[var].round());
                if !self.ask_lazy_constraints(&far, &mut VecDeque::new())? {
                    break;
                }
            }
        }
        let blocks = |row: &crate::Constraint, point: &[f64], ray: &[f64]| {
            let rate = row.activity(ray);
            let side = if rate > 0.0 { row.upper } else { row.lower };
            row.violation(point).max(if side.is_finite() { rate.abs() } else { 0.0 })
        };
        if self.enforce_lazy_rows(blocks) {
            Ok(Effect::Changed)
        } else if judgement == Judgement::Accepted {
            self.give_up()
        } else {
            self.split(judgement == Judgement::Rejected)
        }
    }
}
