//! The loop over nodes: moving through the tree, limits, and what is proved at the end.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::{Halt, OpenNode, Progress, Search, Status, Step};
use crate::plugin::Solutions;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);
/// The search restarts if the root fixes this share of the integers, and at the second share without finishing it.
const RESTART_SHARE: (f64, f64) = (0.1, 0.6);
/// A node this few levels below the last node's nearest common ancestor keeps the current basis.
const NEARBY_LEVELS: usize = 3;

impl Search<'_, '_> {
    pub(super) fn run(mut self) -> Halt {
        let halt = match self.explore() {
            Err(halt) => halt,
            Ok(()) if self.undecided_bound < self.state.cutoff.min(self.gap_cutoff) => {
                Halt::Status(Status::NumericalFailure)
            }
            Ok(()) if self.record.incumbent.is_some() => Halt::Status(Status::Optimal),
            Ok(()) => Halt::Status(Status::Infeasible),
        };
        self.record.bound = self.global_bound();
        self.record.statistics.lp_iterations += self.state.relaxation.simplex.iterations();
        halt
    }

    fn explore(&mut self) -> Step {
        self.adopt_incumbent();
        if let Some(start) = self.original.start.take() {
            let source = self.record.statistics.row("engine", "start");
            self.consider_all(source, Solutions { points: vec![start] })?;
        }
        self.check_limits()?;
        self.count_node();
        if self.tighten(self.rows.propagation, &[])? {
            self.solve_node(None)?;
        }
        self.bound = f64::INFINITY;
        let root_bound = self.global_bound();
        self.record.statistics.root_bound = root_bound.is_finite().then_some(self.state.sign * root_bound);
        self.check_unbounded()?;
        while let Some(node) = self.tree.pop(self.state.cutoff, self.settings.best_bound_nodes) {
            self.bound = node.bound;
            if !self.is_pruned() {
                self.check_limits()?;
                self.count_node();
                let origin = node.parent.lp_objective.filter(|_| node.distance > 0.0);
                let origin = origin.map(|objective| (node.changes[0], node.distance, objective));
                if self.enter(node)? {
                    self.retire_cuts();
                    self.solve_node(origin)?;
                    self.check_unbounded()?;
                } else {
                    self.record.statistics.plugins[self.rows.propagation].closed += 1;
                }
            }
            self.bound = f64::INFINITY;
        }
        Ok(())
    }

    fn count_node(&mut self) {
        self.record.nodes += 1;
        self.state.nodes += 1;
        (self.state.cut_round, self.state.cutting) = (0, true);
    }

    /// Makes the domain that of an open node. Returns false if it is empty.
    fn enter(&mut self, node: OpenNode) -> Step<bool> {
        let mut missing = Vec::new();
        let mut ancestor = &node.parent;
        while !self.path.get(ancestor.depth).is_some_and(|on_path| Rc::ptr_eq(on_path, ancestor))
            || (self.root_fixing_due && ancestor.depth > 0)
        {
            missing.push(Rc::clone(ancestor));
            let Some(parent) = &ancestor.parent else { break };
            ancestor = parent;
        }
        let distance = self.state.depth.saturating_sub(ancestor.depth) + missing.len();
        self.resume_from = (distance > NEARBY_LEVELS).then(|| Rc::clone(&node.parent));
        if self.state.domain.level() > ancestor.depth {
            self.state.backtrack(ancestor.depth);
            self.plugins.propagators.iter_mut().for_each(|propagator| propagator.backtrack(ancestor.depth));
        }
        self.path.truncate(ancestor.depth + 1);
        if self.root_fixing_due && !self.fix_at_root()? {
            self.tree = super::Tree::default();
            return Ok(false);
        }
        self.audit_entry(&node);
        self.state.depth = node.parent.depth + 1;
        self.changes.clear();
        for fork in missing.into_iter().rev() {
            self.state.domain.begin_level();
            if !self.state.restrict(&fork.changes) {
                self.audit_bound(self.rows.propagation, f64::INFINITY)?;
                return Ok(false);
            }
            self.path.push(fork);
        }
        self.state.domain.begin_level();
        self.changes.extend_from_slice(&node.changes);
        if !self.restrict(&node.changes) {
            self.audit_bound(self.rows.propagation, f64::INFINITY)?;
            return Ok(false);
        }
        self.audit_domain()?;
        Ok(true)
    }

    /// Uses the root's reduced costs against a new incumbent. Returns false if nothing better can exist.
    fn fix_at_root(&mut self) -> Step<bool> {
        self.root_fixing_due = false;
        (self.state.depth, self.holds_witness) = (0, true);
        let fixings = self.root_costs.fixings(self.state.cutoff, &self.state.domain);
        self.tighten(self.rows.fixing, &fixings)
    }

    pub(super) fn consider_restart(&mut self) -> Step {
        if self.state.depth > 0 {
            return Ok(());
        }
        let (problem, domain) = (&self.state.problem, &self.state.domain);
        let fixed = problem.integers.iter().filter(|&&var| domain.is_fixed(var)).count();
        let share = if self.state.cutting { RESTART_SHARE.1 } else { RESTART_SHARE.0 };
        if !self.original.may_restart || fixed as f64 <= share * problem.integers.len() as f64 {
            return Ok(());
        }
        let mut model = problem.model.restricted(&domain.lower, &domain.upper);
        for cut in &self.state.relaxation.cuts {
            model.add(cut.row.clone());
        }
        // The root is not done, so it is not counted twice.
        self.record.nodes -= 1;
        Err(Halt::Restart(Box::new(model)))
    }

    /// With only linear rows, a ray of any node's LP leads on from every solution.
    pub(super) fn check_unbounded(&self) -> Step {
        let proved = self.relaxation_unbounded && self.record.incumbent.is_some() && self.original.locked.is_empty();
        if proved { Err(Halt::Status(Status::Unbounded)) } else { Ok(()) }
    }

    fn check_limits(&mut self) -> Step {
        if self.settings.node_limit.is_some_and(|limit| self.record.nodes >= limit) {
            Err(Halt::Status(Status::NodeLimit))
        } else if self.settings.memory_limit.is_some_and(|limit| self.tree.bytes() > limit) {
            Err(Halt::Status(Status::MemoryLimit))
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

    /// No solution is below this.
    fn global_bound(&self) -> f64 {
        let open = self.bound.min(self.tree.bound()).min(self.dropped_bound).min(self.undecided_bound);
        let incumbent = self.state.incumbent_objective.unwrap_or(self.state.cutoff);
        if open >= self.state.cutoff { incumbent } else { self.grid.round_up(open).min(incumbent) }
    }

    pub(super) fn report(&mut self, improved: bool) {
        self.last_report = Instant::now();
        let progress = Progress {
            seconds: self.record.started.elapsed().as_secs_f64(),
            nodes: self.record.nodes,
            open_nodes: self.tree.len(),
            objective: self.state.incumbent_objective.map(|objective| self.state.sign * objective + 0.0),
            bound: Some(self.state.sign * self.global_bound() + 0.0).filter(|bound| bound.is_finite()),
            improved,
        };
        if let Some(on_progress) = &mut self.record.on_progress {
            on_progress(&progress);
        }
    }
}
