//! Nodes that floating point cannot decide: the LP fails, or its point is integral and yet does not close the node.

use super::candidates::Judgement;
use super::solve_node::Effect;
use super::{Halt, OnTrouble, Search, Status, Step};
use crate::lp::{LpLimits, LpStatus};
use crate::plugin::View;
use crate::rational::{self, Verdict};
use crate::tolerance::INTEGRALITY;

/// A search that may halt does so after this many such nodes, plus one in the second figure of all its nodes.
const TOLERATED_NODES: u64 = 10;
const TOLERATED_ONE_IN: u64 = 10;
/// How often the tolerances are tightened for one point.
const MOST_SHARPENINGS: u32 = 3;
/// The work of one exact LP, and how many may run out of it before no more are tried.
const EXACT_WORK: u64 = 1_000_000_000;
const MOST_UNFINISHED: u32 = 3;

#[derive(Default)]
pub(super) struct Trouble {
    nodes: u64,
    unfinished: u32,
}

impl Search<'_, '_, '_> {
    /// The LP's point is integral but breaks the user's model, so a copy of the LP is solved with tighter tolerances.
    /// Only its points are used: the node's bounds are no more exact than the usual tolerance, so it proves nothing.
    pub(super) fn try_sharper_points(&mut self) -> Step<Effect> {
        let mut simplex = self.state.relaxation.simplex.clone();
        let limits = LpLimits { stop: self.state.stop.clone(), polish: true, ..LpLimits::default() };
        for _ in 0..MOST_SHARPENINGS {
            let before = simplex.work();
            simplex.sharpen();
            let status = simplex.solve(&limits);
            self.state.meter.add(simplex.work() - before);
            if status != LpStatus::Optimal {
                break;
            }
            let point = simplex.values();
            let is_fractional = |&&var: &&crate::Var| (point[var] - point[var].round()).abs() > INTEGRALITY;
            if let Some(&var) = self.state.problem.integers.iter().find(is_fractional)
                && self.branch_on(var, point[var].floor())? == Effect::Done
            {
                return Ok(Effect::Done);
            }
            match self.judge(self.rows.lp, point)? {
                Judgement::Accepted if self.is_pruned() || self.is_within_promise() => return Ok(Effect::Done),
                Judgement::Rejected if self.enforce_lazy_rows(|cut, point, _| cut.violation(point)) => {
                    return Ok(Effect::Changed);
                }
                Judgement::Rejected => return self.split(true),
                _ => {}
            }
        }
        self.split(false)
    }

    /// Closes or splits such a node, if exact arithmetic can.
    pub(super) fn settle_troubled_node(&mut self) -> Step<Effect> {
        self.trouble.nodes += 1;
        match self.original.on_trouble {
            OnTrouble::Halt if self.trouble.nodes > TOLERATED_NODES + self.state.nodes / TOLERATED_ONE_IN => {
                Err(Halt::Status(Status::NumericalFailure))
            }
            OnTrouble::SolveExactly if self.trouble.unfinished < MOST_UNFINISHED => self.solve_exactly(),
            _ => Ok(Effect::Nothing),
        }
    }

    /// The node's LP in the user's own numbers. Cuts are left out, and so are the bounds that presolve has given to any
    /// variable and propagation to real ones, since all those are rounded.
    fn exact_lp(&self) -> crate::Model {
        let (model, problem, domain) = (self.original.model, &self.state.problem, &self.state.domain);
        let mut is_branched = problem.is_integer.clone();
        self.state.branchings.iter().for_each(|change| is_branched[change.var()] = true);
        model.within(|var| {
            let ((lower, upper), presolved) =
                (model.variables()[var].relaxed_bounds(), &problem.model.variables()[var]);
            let (lower, upper) = if presolved.integer { (lower.ceil(), upper.floor()) } else { (lower, upper) };
            (
                if is_branched[var] && domain.lower[var] > presolved.lower { domain.lower[var] } else { lower },
                if is_branched[var] && domain.upper[var] < presolved.upper { domain.upper[var] } else { upper },
            )
        })
    }

    fn solve_exactly(&mut self) -> Step<Effect> {
        let lp = self.exact_lp();
        let hint = View(&self.state).lp().map(|solved| &solved.point()[..lp.variables().len()]);
        let verdict = rational::solve(&lp, hint, EXACT_WORK, &self.state.stop, &self.state.meter);
        self.check_clock()?;
        self.record.statistics.exact_lps += u64::from(verdict.is_some());
        self.trouble.unfinished += u32::from(verdict.is_none());
        let mut optimum = match verdict {
            Some(Verdict::Optimal(optimum)) => optimum,
            Some(Verdict::Infeasible(_)) => {
                return self.raise_bound(self.rows.lp, f64::INFINITY).map(|()| Effect::Done);
            }
            _ => return Ok(Effect::Nothing),
        };
        self.raise_bound(self.rows.lp, optimum.objective)?;
        if self.is_pruned() {
            return Ok(Effect::Done);
        }
        optimum
            .fractional
            .retain(|entry| self.state.problem.is_integer[entry.0] && !self.state.domain.is_fixed(entry.0));
        let distance = |&(var, below): &(crate::Var, f64)| (optimum.point[var] - below - 0.5).abs();
        if let Some(&(var, below)) = optimum.fractional.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            return self.branch_on(var, below);
        }
        (self.original.complete)(&mut optimum.point);
        let is_solution = self.judge(self.rows.lp, optimum.point)? == Judgement::Accepted;
        Ok(if is_solution && (self.is_pruned() || self.is_within_promise()) { Effect::Done } else { Effect::Nothing })
    }
}
