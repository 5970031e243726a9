//! Splitting a node: as a brancher says, or else on any integer.

use super::fork::OpenNode;
use super::solve_node::Effect;
use super::{Search, Step};
use crate::node::BoundChange;
use crate::plugin::{Branches, Probe, View};

impl Search<'_, '_, '_> {
    pub(super) fn ask_branchers(&mut self) -> Step<Effect> {
        let (mut branches, mut effect) = (std::mem::take(&mut self.branches), Effect::Nothing);
        for index in 0..self.plugins.branchers.len() {
            let (source, brancher, state) =
                (self.rows.branchers[index], &mut self.plugins.branchers[index], &mut self.state);
            branches.clear();
            self.record.statistics.plugins[source].call(|| brancher.branch(&mut Probe::new(state), &mut branches));
            self.consider_found(source)?;
            self.audit_meaning(source, &branches.changes)?;
            if branches.changes.iter().any(|&change| self.state.domain.is_tightened_by(change)) {
                effect = if self.tighten(source, &branches.changes)? { Effect::Changed } else { Effect::Done };
                break;
            } else if branches.children().next().is_some() {
                self.open_children(source, &branches)?;
                effect = Effect::Done;
                break;
            }
        }
        self.branches = branches;
        Ok(effect)
    }

    /// The integer variable, strictly inside its bounds, whose LP value is furthest from whole, if any is at all.
    pub(super) fn least_whole_integer(&self) -> Option<crate::Var> {
        let (point, domain) = (View(&self.state).lp()?.point(), &self.state.domain);
        let error = |var: &crate::Var| (point[*var] - point[*var].round()).abs();
        let inside = |var: &crate::Var| domain.lower[*var] < point[*var] && point[*var] < domain.upper[*var];
        let inexact = self.state.problem.integers.iter().copied().filter(inside).filter(|var| error(var) > 0.0);
        inexact.max_by(|a, b| error(a).total_cmp(&error(b)))
    }

    /// Splits the node as a brancher says, or else on any integer that is not fixed. `rejected` says that a lazy
    /// constraint has refused the LP's point.
    pub(super) fn split(&mut self, rejected: bool) -> Step<Effect> {
        match self.ask_branchers()? {
            Effect::Nothing => self.check_clock()?,
            effect => return Ok(effect),
        }
        let inexact = self.least_whole_integer();
        if inexact.is_none() && !rejected && self.state.relaxation.ray.is_none() {
            match self.settle_troubled_node()? {
                Effect::Nothing => {}
                effect => return Ok(effect),
            }
        }
        let unfixed = || self.state.problem.integers.iter().copied().find(|&var| !self.state.domain.is_fixed(var));
        if let Some(var) = inexact.or_else(unfixed) {
            let value = View(&self.state).lp().map_or(0.0, |lp| lp.point()[var]);
            if self.branch_on(var, value.floor())? == Effect::Done {
                return Ok(Effect::Done);
            }
        }
        let domain = &self.state.domain;
        if rejected && self.original.lazily_locked.iter().all(|&var| domain.is_fixed(var)) {
            self.audit_bound(self.rows.lazy[0], f64::INFINITY)?;
            return Ok(Effect::Done);
        }
        self.give_up()
    }

    /// Splits the range of an integer that is not fixed, as near above `below` as its bounds allow.
    pub(super) fn branch_on(&mut self, var: crate::Var, below: f64) -> Step<Effect> {
        let below = below.min(self.state.domain.upper[var] - 1.0).max(self.state.domain.lower[var]);
        if below + 1.0 == below || below >= self.state.domain.upper[var] {
            return Ok(Effect::Nothing);
        }
        let mut branches = Branches::default();
        branches.child([BoundChange::AtMost(var, below)]);
        branches.child([BoundChange::AtLeast(var, below + 1.0)]);
        self.open_children(self.rows.lp, &branches)?;
        Ok(Effect::Done)
    }

    /// Leaves the node undecided; its bound limits what the search can prove.
    pub(super) fn give_up(&mut self) -> Step<Effect> {
        self.undecided_bound = self.undecided_bound.min(self.bound);
        Ok(Effect::Done)
    }

    fn open_children(&mut self, source: usize, branches: &Branches) -> Step {
        self.audit_children(source, branches)?;
        self.record.statistics.plugins[source].branchings += 1;
        let relaxation = &mut self.state.relaxation;
        let fork = self.tree.forks.make(self.path.last().cloned(), &self.changes, self.branched, |fork| {
            if relaxation.solved {
                relaxation.write_warm_start(&mut fork.warm_start);
                (fork.has_basis, fork.lp_objective) = (true, Some(relaxation.objective()).filter(|z| z.is_finite()));
            }
        });
        for (changes, bound) in branches.children().rev() {
            let distance = match changes {
                [only] if fork.lp_objective.is_some() => only.violation(&relaxation.point),
                _ => 0.0,
            };
            let bound = bound.map_or(self.bound, |bound| self.bound.max(self.state.sign * bound));
            self.tree.push(OpenNode { parent: fork.clone(), changes: changes.into(), bound, distance });
        }
        self.path.push(fork);
        Ok(())
    }
}
