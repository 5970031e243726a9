//! Numerical trouble: nodes whose LP fails, or whose point is integral and yet does not close the node.

use super::branching::branch_on;
use super::{Candidates, Effect, Judgement, is_near_cutoff};
use crate::lp::{LpLimits, LpStatus};
use crate::model::{Model, Var};
use crate::node::NodeState;
use crate::plugin::View;
use crate::rational::{self, Verdict};
use crate::search::{Context, Halt, OnTrouble, Status, Step};
use crate::tolerance::{FEASIBILITY, INTEGRALITY};

/// A search that may halt does so after this many such nodes, plus one in so many of all its nodes.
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
    unfinished_exact_lps: u32,
}

impl Trouble {
    /// Closes or splits such a node, if exact arithmetic is allowed and can. Returns whether it has.
    pub fn settle(&mut self, candidates: &mut Candidates, context: &mut Context) -> Step<bool> {
        self.nodes += 1;
        match context.original.on_trouble {
            OnTrouble::Halt if self.nodes > TOLERATED_NODES + context.state.nodes / TOLERATED_ONE_IN => {
                Err(Halt::Status(Status::NumericalFailure))
            }
            OnTrouble::SolveExactly if self.unfinished_exact_lps < MOST_UNFINISHED => {
                self.solve_exactly(candidates, context)
            }
            _ => Ok(false),
        }
    }

    fn solve_exactly(&mut self, candidates: &mut Candidates, context: &mut Context) -> Step<bool> {
        let (source, state) = (context.sources.lp, &context.state);
        let lp = exact_lp(context.original.mapping.model, state);
        let hint = View::of(state).lp().map(|solved| &solved.point()[..lp.variables().len()]);
        let verdict = rational::solve(&lp, hint, EXACT_WORK, &state.stop, &state.clock);
        context.check_deadline()?;
        context.record.statistics.exact_lps += u64::from(verdict.is_some());
        self.unfinished_exact_lps += u32::from(verdict.is_none());
        let mut optimum = match verdict {
            Some(Verdict::Optimal(optimum)) => optimum,
            Some(Verdict::Infeasible(_)) => return context.raise_bound(source, f64::INFINITY).map(|()| true),
            _ => return Ok(false),
        };
        context.raise_bound(source, optimum.objective)?;
        if context.is_pruned() {
            return Ok(true);
        }
        let state = &context.state;
        optimum.fractional.retain(|entry| state.problem.is_integer[entry.0] && !state.domain.is_fixed(entry.0));
        let distance = |&(var, below): &(Var, f64)| (optimum.point[var] - below - 0.5).abs();
        if let Some(&(var, below)) = optimum.fractional.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            return branch_on(var, below, context);
        }
        (context.original.complete)(&mut optimum.point);
        Ok(candidates.judge(source, optimum.point, context)? == Judgement::Accepted && has_nothing_better(context))
    }
}

/// What came of [`try_tighter_tolerances`].
pub(super) enum Sharpened {
    Settled(Effect),
    /// The node has yet to be split. `is_rejected` says that a lazy constraint has refused the last point.
    Unsettled {
        is_rejected: bool,
    },
}

/// The LP's point is integral but breaks the user's model, so a copy of the LP is solved with tighter tolerances. Only
/// its points are used: the node's bounds are no more exact than the usual tolerance, so it proves nothing.
pub(super) fn try_tighter_tolerances(candidates: &mut Candidates, context: &mut Context) -> Step<Sharpened> {
    let mut simplex = context.state.relaxation.simplex.clone();
    let limits = LpLimits { stop: context.state.stop.clone(), polish: true, ..LpLimits::default() };
    for _ in 0..MOST_SHARPENINGS {
        let before = simplex.work();
        simplex.sharpen();
        let status = simplex.solve(&limits);
        context.state.clock.add(simplex.work() - before);
        if status != LpStatus::Optimal {
            break;
        }
        let point = simplex.values();
        let is_fractional = |&var: &Var| (point[var] - point[var].round()).abs() > INTEGRALITY;
        let fractional = context.state.problem.integers.iter().copied().find(is_fractional);
        if let Some(var) = fractional
            && branch_on(var, point[var].floor(), context)?
        {
            return Ok(Sharpened::Settled(Effect::Done));
        }
        match candidates.judge(context.sources.lp, point, context)? {
            Judgement::Accepted if has_nothing_better(context) => return Ok(Sharpened::Settled(Effect::Done)),
            Judgement::Rejected if candidates.enforce_violated_rows(context) => {
                return Ok(Sharpened::Settled(Effect::Changed));
            }
            Judgement::Rejected => return Ok(Sharpened::Unsettled { is_rejected: true }),
            _ => {}
        }
    }
    Ok(Sharpened::Unsettled { is_rejected: false })
}

/// Leaves the node undecided; its bound limits what the search can prove.
pub(super) fn give_up(context: &mut Context) -> Effect {
    let unexplored = &mut context.tree.unexplored;
    unexplored.undecided = unexplored.undecided.min(context.node.bound);
    Effect::Done
}

/// Whether the node cannot beat the incumbent by more than the tolerance that an optimum is guaranteed to.
fn has_nothing_better(context: &mut Context) -> bool {
    context.is_pruned() || is_near_cutoff(FEASIBILITY, context)
}

/// The node's LP in the user's own numbers. Cuts are left out, and so are the bounds that presolve has given to any
/// variable and propagation to real ones, since all those are rounded.
fn exact_lp(model: &Model, state: &NodeState) -> Model {
    let (problem, domain) = (&state.problem, &state.domain);
    let mut is_branched = problem.is_integer.clone();
    state.branchings.iter().for_each(|change| is_branched[change.var()] = true);
    model.within(|var| {
        let ((lower, upper), presolved) = (model.variables()[var].relaxed_bounds(), &problem.model.variables()[var]);
        let (lower, upper) = if presolved.integer { (lower.ceil(), upper.floor()) } else { (lower, upper) };
        (
            if is_branched[var] && domain.lower[var] > presolved.lower { domain.lower[var] } else { lower },
            if is_branched[var] && domain.upper[var] < presolved.upper { domain.upper[var] } else { upper },
        )
    })
}
