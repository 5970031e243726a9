//! A branch and bound in floating point in which every step is derived. It goes depth first: the goal is known, so the
//! order does not change the tree, and few constraints are live at once.

mod branching;
mod goal;
mod nogoods;
mod propagation;
mod relaxation;

use std::rc::Rc;

use branching::{Branching, Pseudocosts};
pub use goal::Goal;
use num_traits::ToPrimitive;
pub use propagation::{Propagation, propagate_side};
pub use relaxation::Relaxation;

use super::proof::{Aim, Claim, Closing, Halt, LOWER, Line, Prover, Step, UPPER};
use crate::exact::Decimal;
use crate::lp::{Basis, LpStatus};
use crate::{Technique, Var};

/// The newest nogoods are propagated.
const MOST_NOGOODS: usize = 200;
/// The row of the reduced costs is summed if it fixes one in this many integers, since it costs as much as a leaf.
const INTEGERS_PER_FIXING: usize = 40;

/// A node that has been split.
struct Fork {
    branching: Branching,
    objective: f64,
    basis: Basis,
    /// That of the child that is being searched.
    assumption: Claim,
    /// The first child, once it is closed, with its assumption.
    first: Option<(Closing, Claim)>,
}

pub struct Search<'a> {
    goal: &'a Goal,
    pub lp: Relaxation,
    propagation: Propagation,
    pseudocosts: Pseudocosts,
    forks: Vec<Fork>,
    /// The lines of the propagation that are no nogoods, and the nogoods so far.
    own_lines: usize,
    nogoods: usize,
    pub nodes: u64,
}

impl<'a> Search<'a> {
    pub fn new(prover: &Prover, lines: &[Rc<Line>], goal: &'a Goal) -> Self {
        let (lp, propagation) = (
            Relaxation::new(lines, &goal.target, &prover.trail),
            Propagation::new(lines.iter().chain(&goal.cutoff), &prover.trail),
        );
        let (own_lines, pseudocosts) = (propagation.line_count(), Pseudocosts::default());
        Self { goal, lp, propagation, pseudocosts, forks: Vec::new(), own_lines, nogoods: 0, nodes: 0 }
    }

    /// Closes the root, within so many nodes. Either way the trail ends at the root.
    pub fn run(&mut self, prover: &mut Prover, node_limit: u64) -> Step<Closing> {
        let result = self.visit_nodes(prover, node_limit);
        self.forks.clear();
        self.propagation.backtrack(&mut prover.trail, 0);
        result
    }

    fn visit_nodes(&mut self, prover: &mut Prover, node_limit: u64) -> Step<Closing> {
        while self.nodes < node_limit {
            prover.check_time()?;
            self.nodes += 1;
            match self.visit(prover) {
                Ok(branching) => {
                    let (objective, basis) = (self.lp.simplex.objective(), self.lp.simplex.basis());
                    let assumption = decide(prover, &branching, branching.first)?;
                    self.forks.push(Fork { branching, objective, basis, assumption, first: None });
                }
                Err(Halt::Closed(closing)) => {
                    if let Some(root) = self.climb(prover, closing)? {
                        return Ok(root);
                    }
                }
                Err(halt) => return Err(halt),
            }
        }
        Err(Halt::Stopped)
    }

    /// Goes up from a closed node to the next open child. Returns the root's closing if there is none.
    fn climb(&mut self, prover: &mut Prover, mut closing: Closing) -> Step<Option<Closing>> {
        while let Some(fork) = self.forks.pop() {
            let level = self.forks.len() as u32 + 1;
            let is_used = closing.claim.levels.last() == Some(&level);
            if is_used
                && prover.switches.has(Technique::Conflicts)
                && let Some(nogood) = prover.nogood(&closing)?
            {
                self.propagation.put(self.own_lines + self.nogoods % MOST_NOGOODS, nogood.into());
                self.nogoods += 1;
            }
            self.propagation.backtrack(&mut prover.trail, level - 1);
            match fork.first {
                _ if !is_used => prover.count("backjumps"),
                Some((first, assumption)) => {
                    closing = prover.join(self.goal.terms(), [(&first, &assumption), (&closing, &fork.assumption)])?
                }
                None => {
                    self.lp.simplex.set_basis(&fork.basis);
                    let assumption = decide(prover, &fork.branching, 1 - fork.branching.first)?;
                    self.forks.push(Fork { first: Some((closing, fork.assumption)), assumption, ..fork });
                    return Ok(None);
                }
            }
        }
        Ok(Some(closing))
    }

    /// Halts as `Closed` unless the node has to be split.
    fn visit(&mut self, prover: &mut Prover) -> Step<Branching> {
        let status = self.bound(prover)?;
        let is_strong = prover.switches.has(Technique::StrongBranching);
        let chosen = (status == LpStatus::Optimal)
            .then(|| self.pseudocosts.choose(prover, &mut self.lp, self.goal.lp_cutoff(), is_strong));
        chosen.flatten().map_or_else(|| self.decide_exactly(prover, status), Ok)
    }

    /// Propagates, solves the LP and fixes by its reduced costs. Halts as `Closed` if that is enough.
    pub fn bound(&mut self, prover: &mut Prover) -> Step<LpStatus> {
        self.propagation.run(prover)?;
        let mut status = self.lp.solve(prover, self.goal.lp_cutoff())?;
        if let Some(Fork { branching, objective, first, .. }) = self.forks.last() {
            let reached = if status == LpStatus::Optimal { self.lp.simplex.objective() } else { self.goal.threshold() };
            self.pseudocosts.observe(branching, branching.first ^ usize::from(first.is_some()), reached - objective);
        }
        let mut has_fixed = false;
        loop {
            self.close_by_multipliers(prover, status)?;
            status = match status {
                LpStatus::Cutoff => self.lp.solve(prover, f64::INFINITY)?,
                LpStatus::Optimal
                    if !std::mem::replace(&mut has_fixed, true) && self.fix_by_reduced_costs(prover)? =>
                {
                    self.lp.solve(prover, self.goal.lp_cutoff())?
                }
                _ => return Ok(status),
            }
        }
    }

    fn close_by_multipliers(&self, prover: &mut Prover, status: LpStatus) -> Step {
        let value = self.lp.simplex.objective();
        let closing = match status {
            LpStatus::Infeasible => prover.close_by(&self.lp.multipliers(), Aim::Absurdity)?,
            LpStatus::Optimal | LpStatus::Cutoff if value >= self.goal.threshold() => {
                self.goal.close(prover, self.lp.multipliers(), value)?
            }
            _ => None,
        };
        closing.map_or(Ok(()), |closing| {
            prover.count("safe_bounds");
            Err(Halt::Closed(closing))
        })
    }

    /// The duals sum the rows and the cutoff to one row, which is propagated. Returns whether that tightens a bound.
    fn fix_by_reduced_costs(&mut self, prover: &mut Prover) -> Step<bool> {
        let Some(cutoff) = &self.goal.cutoff else { return Ok(false) };
        let (lp, room) = (&self.lp, self.goal.cutoff_float - self.lp.simplex.objective());
        let integers = || (0..).map(Var::new).zip(&lp.columns).filter(|own| prover.trail.is_integer[*own.1]);
        let range = |var: Var| prover.trail.bounds[var][UPPER] - prover.trail.bounds[var][LOWER];
        let fixings =
            integers().filter(|&(column, &var)| lp.simplex.reduced_cost(column).abs() * range(var) > room).count();
        if fixings == 0 || prover.trail.depth() > 0 && fixings * INTEGERS_PER_FIXING < lp.columns.len() {
            return Ok(false);
        }
        let mut duals = lp.multipliers();
        duals.push((cutoff, -1.0));
        let (line, before) = (Rc::new(prover.combine(&duals, true)?), prover.trail.position());
        propagate_side(prover, &line, LOWER, false)?;
        if prover.trail.position() > before {
            prover.count("reduced_cost_fixings");
        }
        self.propagation.run(prover)?;
        Ok(prover.trail.position() > before)
    }

    /// For a node that floating point can neither close nor split.
    fn decide_exactly(&mut self, prover: &mut Prover, status: LpStatus) -> Step<Branching> {
        let (closing, point) = self.lp.solve_exactly(prover, self.goal.best_bound(), status)?;
        let Some(point) = point.filter(|_| !self.goal.is_reached_by(&closing)) else {
            return Err(Halt::Closed(closing));
        };
        let Some(&var) = self.lp.columns.iter().find(|&&var| prover.trail.is_integer[var] && !point[var].is_whole())
        else {
            return Err(Halt::Refuted(point));
        };
        let below = point[var].floor().to_i64().filter(|below| *below < i64::MAX).ok_or(Halt::Undecided)?;
        Ok(Branching { var, below, fraction: 0.5, first: LOWER })
    }
}

fn decide(prover: &mut Prover, branching: &Branching, end: usize) -> Step<Claim> {
    prover.trail.decide(&mut prover.ledger, branching.var, end, Decimal::new(branching.bound(end), 0))
}
