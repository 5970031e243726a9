//! The loop over nodes: moving through the tree, limits, and what is proved at the end.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::fork::OpenNode;
use super::{Event, Halt, OnTrouble, Progress, Search, Status, Step};
use crate::node::{Observation, without_margin};
use crate::plugin::Solutions;
use crate::tolerance::{FEASIBILITY, negligible_loss};

const REPORT_INTERVAL: Duration = Duration::from_millis(100);
/// A node this few levels below the last node's nearest common ancestor keeps the current basis.
const NEARBY_LEVELS: usize = 3;
/// The search goes depth first once the open nodes take this share of the memory limit.
const DEPTH_FIRST_MEMORY: f64 = 0.8;
/// The work of a node that no part counts itself, and the same for each variable.
const NODE_WORK: (u64, u64) = (1000, 5);

impl Search<'_, '_, '_> {
    pub(super) fn run(mut self, start: Option<Vec<f64>>) -> Halt {
        let halt = match self.explore(start) {
            Err(Halt::Status(Status::SolutionLimit)) if self.is_gap_closed() => Halt::Status(Status::Optimal),
            Err(halt) => halt,
            Ok(()) if self.has_undecided_nodes() => Halt::Status(Status::NumericalFailure),
            Ok(()) if self.record.incumbent.is_some() => Halt::Status(Status::Optimal),
            Ok(()) => Halt::Status(Status::Infeasible),
        };
        self.record.bound = self.global_bound();
        self.count_engine_work();
        halt
    }

    fn is_gap_closed(&self) -> bool {
        self.record.incumbent.is_some() && self.global_bound() >= self.gap_cutoff
    }

    /// Whether a node that was given up could hold a solution that is better by more than the gap and rounding.
    fn has_undecided_nodes(&self) -> bool {
        // With nothing left to fall back on, all of the tolerance that an optimum is promised to may be used.
        let allowed = |objective: f64| match self.original.on_trouble {
            OnTrouble::SolveExactly => 0.5 * FEASIBILITY * (1.0 + objective.abs()),
            OnTrouble::Halt => negligible_loss(FEASIBILITY, objective),
        };
        let doubt = self.state.incumbent_objective.map_or(0.0, allowed);
        self.undecided_bound + doubt < self.state.cutoff.min(self.gap_cutoff)
    }

    pub(super) fn count_engine_work(&mut self) {
        let statistics = &mut self.record.statistics;
        statistics.lp_iterations += self.state.relaxation.simplex.iterations();
        let (row, (tightenings, closed)) = (&mut statistics.plugins[self.rows.conflicts], self.state.uses_of_learnt());
        row.cuts += self.state.conflicts.nogoods + self.state.conflicts.proofs;
        row.tightenings += tightenings;
        row.closed += closed;
    }

    fn explore(&mut self, start: Option<Vec<f64>>) -> Step {
        self.adopt_incumbent();
        if let Some(start) = start {
            let source = *self.rows.start.insert(self.record.statistics.row("engine", "start"));
            self.consider_all(source, Solutions { points: vec![start] })?;
        }
        loop {
            match self.grow_tree() {
                Err(Halt::Replant) => self.uproot(),
                end => return end,
            }
        }
    }

    fn grow_tree(&mut self) -> Step {
        self.check_limits()?;
        self.count_node();
        if self.tighten(self.rows.propagation, &[])? {
            self.solve_node(None)?;
        }
        self.bound = f64::INFINITY;
        let bound = Some(self.state.sign * self.global_bound() + 0.0).filter(|bound| bound.is_finite());
        if !std::mem::replace(&mut self.record.root_done, true) {
            self.record.statistics.root_bound = bound;
        }
        self.record.announce(Event::RootDone { bound, cuts: self.state.relaxation.cuts.len() });
        self.root_work = self.state.meter.read();
        self.check_unbounded()?;
        self.solve_open_nodes()
    }

    pub(super) fn solve_open_nodes(&mut self) -> Step {
        while self.keep_in_touch()? {
            self.pending_halt.take().map_or(Ok(()), Err)?;
            if self.wants_team() {
                self.search_as_team()?;
                continue;
            }
            if self.tree.bound() < self.state.cutoff.min(self.gap_cutoff) {
                self.check_limits()?;
                self.consider_replanting()?;
            }
            let Some(node) = self.tree.pop(self.state.cutoff, self.most_waiting()) else { break };
            self.bound = node.bound;
            if !self.is_pruned() {
                self.count_node();
                self.visit(&node)?;
            }
            self.bound = f64::INFINITY;
            self.tree.forks.release(node.parent);
        }
        Ok(())
    }

    fn visit(&mut self, node: &OpenNode) -> Step {
        let entered = self.enter(node)?;
        let origin = node.parent.lp_objective.filter(|_| node.distance > 0.0).map(|parent| {
            let inferences = self.state.domain.steps_at_level().saturating_sub(1);
            (Observation { change: node.changes[0], distance: node.distance, loss: f64::INFINITY, inferences }, parent)
        });
        if entered {
            self.retire_cuts();
            self.solve_node(origin)?;
            return self.check_unbounded();
        }
        origin.into_iter().for_each(|origin| self.state.history.observe(origin.0));
        self.record.statistics.plugins[self.rows.propagation].closed += 1;
        Ok(())
    }

    fn count_node(&mut self) {
        self.record.nodes += 1;
        self.state.nodes += 1;
        self.state.meter.add(NODE_WORK.0 + NODE_WORK.1 * self.state.domain.lower.len() as u64);
        (self.state.cut_round, self.state.cutting) = (0, true);
    }

    /// Makes the domain that of an open node. Returns false if it is empty.
    fn enter(&mut self, node: &OpenNode) -> Step<bool> {
        let to_root = self.root_fixing_due || !self.state.conflicts.global_bounds.is_empty();
        self.missing.clear();
        let (mut ancestor, mut distance) = (&node.parent, None);
        loop {
            if self.path.get(ancestor.depth).is_some_and(|on_path| Rc::ptr_eq(on_path, ancestor)) {
                distance.get_or_insert(self.state.depth.saturating_sub(ancestor.depth) + self.missing.len());
                if !to_root {
                    break;
                }
            }
            let Some(parent) = &ancestor.parent else { break };
            self.missing.push(Rc::clone(ancestor));
            ancestor = parent;
        }
        if distance.is_none_or(|distance| distance > NEARBY_LEVELS) || self.resume_from.is_some() {
            self.resume_from = Some(Rc::clone(&node.parent));
        }
        if self.state.domain.level() > ancestor.depth {
            self.state.domain.backtrack(ancestor.depth);
            self.plugins.propagators.iter_mut().for_each(|propagator| propagator.backtrack(ancestor.depth));
        }
        self.path.drain(ancestor.depth + 1..).rev().for_each(|fork| self.tree.forks.release(fork));
        self.state.branchings.truncate(ancestor.total_branched);
        if to_root && !self.fix_at_root()? {
            self.nothing_left = true;
            self.tree.take_all();
            return Ok(false);
        }
        self.audit_entry(node);
        self.state.depth = node.parent.depth + 1;
        while let Some(fork) = self.missing.pop() {
            self.state.domain.begin_level();
            self.state.branchings.extend_from_slice(&fork.changes[..fork.branched]);
            if !self.state.restrict(&fork.changes) {
                self.audit_bound(self.rows.propagation, f64::INFINITY)?;
                return Ok(false);
            }
            self.path.push(fork);
        }
        self.state.domain.begin_level();
        self.state.domain.recall_learnt();
        self.state.branchings.extend_from_slice(&node.changes);
        self.changes.clear();
        self.changes.extend_from_slice(&node.changes);
        self.branched = node.changes.len();
        if !self.restrict(&node.changes) {
            self.audit_bound(self.rows.propagation, f64::INFINITY)?;
            return Ok(false);
        }
        self.audit_domain()?;
        Ok(true)
    }

    /// Applies what has been learnt for the whole tree, and the root's reduced costs against a new incumbent. Returns
    /// false if nothing better can exist.
    fn fix_at_root(&mut self) -> Step<bool> {
        self.root_fixing_due = false;
        (self.state.depth, self.holds_witness) = (0, true);
        self.state.domain.recall_learnt();
        let fixings = self.root_costs.fixings(self.state.cutoff, &self.state.domain);
        let open = self.tighten(self.rows.fixing, &fixings)? && self.apply_global_bounds()?;
        if open {
            self.consider_new_tree()?;
        }
        Ok(open)
    }

    /// At the root. Returns false if no point is left.
    pub(super) fn apply_global_bounds(&mut self) -> Step<bool> {
        let learnt = std::mem::take(&mut self.state.conflicts.global_bounds);
        self.tighten(self.rows.conflicts, &learnt)
    }

    /// With only linear rows, a ray of any node's LP leads on from every solution.
    pub(super) fn check_unbounded(&self) -> Step {
        let proved = self.relaxation_unbounded && self.record.incumbent.is_some() && self.original.locked.is_empty();
        if proved { Err(Halt::Status(Status::Unbounded)) } else { Ok(()) }
    }

    /// This thread's part of a limit on the open nodes.
    pub(super) fn share_of(&self, limit: usize) -> usize {
        limit / self.team.as_ref().map_or(1, |team| team.size())
    }

    pub(super) fn is_short_of_memory(&self) -> bool {
        let is_tight = |limit| self.tree.bytes() as f64 > DEPTH_FIRST_MEMORY * self.share_of(limit) as f64;
        self.tree.len() > 0 && self.settings.memory_limit.is_some_and(is_tight)
    }

    /// With this many nodes waiting, the search goes depth first.
    pub(super) fn most_waiting(&self) -> usize {
        if self.is_short_of_memory() { 0 } else { self.share_of(self.settings.best_bound_nodes) }
    }

    pub(super) fn check_solution_limit(&self) -> Step {
        let is_reached = self.settings.solution_limit.is_some_and(|limit| self.record.solutions >= limit);
        if is_reached { Err(Halt::Status(Status::SolutionLimit)) } else { Ok(()) }
    }

    fn check_limits(&mut self) -> Step {
        self.check_solution_limit()?;
        let node_limit = self.team.as_ref().map_or(self.settings.node_limit, |team| team.node_limit);
        if node_limit.is_some_and(|limit| self.record.nodes >= limit) {
            Err(Halt::Status(Status::NodeLimit))
        } else if self.settings.memory_limit.is_some_and(|limit| self.tree.bytes() > self.share_of(limit)) {
            Err(Halt::Status(Status::MemoryLimit))
        } else if self.state.meter.read() >= self.record.work_limit {
            Err(Halt::Status(Status::NodeLimit))
        } else {
            self.check_clock()
        }
    }

    /// Reports progress when it is due, and halts at the deadline or on cancellation.
    pub(super) fn check_clock(&mut self) -> Step {
        if self.record.on_progress.is_some() && self.last_report.elapsed() >= REPORT_INTERVAL {
            self.report(false);
        }
        if self.state.stop.reached() { Err(Halt::Status(Status::stopped_by(&self.state.stop))) } else { Ok(()) }
    }

    /// The least bound of the nodes that this thread has not closed.
    pub(super) fn own_bound(&self) -> f64 {
        self.bound.min(self.tree.bound()).min(self.dropped_bound).min(self.undecided_bound).min(self.abandoned_bound)
    }

    /// No solution is below this.
    pub(super) fn global_bound(&self) -> f64 {
        let others = self.team.as_ref().map_or(f64::INFINITY, |team| team.rest().2);
        let open = self.own_bound().min(others).max(self.record.bound);
        let incumbent = self.state.incumbent_objective.unwrap_or(self.state.cutoff);
        if open >= self.state.cutoff { incumbent } else { self.grid.round_up(without_margin(open)).min(incumbent) }
    }

    pub(super) fn report(&mut self, improved: bool) {
        if self.record.on_progress.is_none() {
            return;
        }
        self.last_report = Instant::now();
        let (nodes, open_nodes, _) = self.team.as_ref().map_or((0, 0, 0.0), |team| team.rest());
        let progress = Progress {
            seconds: self.record.started.elapsed().as_secs_f64(),
            nodes: self.record.nodes + nodes,
            open_nodes: self.tree.len() + open_nodes,
            objective: self.state.incumbent_objective.map(|objective| self.state.sign * objective + 0.0),
            bound: Some(self.state.sign * self.global_bound() + 0.0).filter(|bound| bound.is_finite()),
            improved,
        };
        self.record.on_progress.iter_mut().for_each(|on_progress| on_progress(&progress));
    }
}
