//! Splitting a node: as a brancher says, or else on any integer.

use super::{Candidates, Effect};
use crate::lp::LpStatus;
use crate::model::Var;
use crate::node::{BoundChange, NodeState, Observation};
use crate::plugin::{Brancher, Branches, Probe, View};
use crate::search::sources::{Registered, Source};
use crate::search::tree::{Estimate, OpenNode};
use crate::search::{Context, Step, audit};

/// The one bound change that made a node, for the pseudocosts.
#[derive(Clone, Copy)]
pub(in crate::search) struct Origin {
    change: BoundChange,
    /// How far it cut off the parent's LP point, and how many further bounds it implied.
    distance: f64,
    inferences: usize,
    parent_objective: f64,
}

impl Origin {
    /// Of a node that has just been entered. `None` if it has several changes, or its parent had no LP to cut off.
    pub fn of(node: &OpenNode, state: &NodeState) -> Option<Self> {
        let parent_objective = node.parent.lp_objective.filter(|_| node.distance > 0.0)?;
        let inferences = state.domain.steps_at_level().saturating_sub(1);
        Some(Self { change: node.changes[0], distance: node.distance, inferences, parent_objective })
    }

    /// What is observed if the node is closed.
    pub fn closed(self) -> Observation {
        Observation { change: self.change, distance: self.distance, loss: f64::INFINITY, inferences: self.inferences }
    }

    /// What is observed if the node's LP has this optimum.
    fn solved(self, objective: f64) -> Observation {
        Observation { loss: (objective - self.parent_objective).max(0.0), ..self.closed() }
    }
}

pub(super) struct Branching<'a> {
    branchers: Registered<dyn Brancher + 'a>,
    /// Reused, so that a node allocates nothing.
    branches: Branches,
}

impl<'a> Branching<'a> {
    pub fn new(branchers: Registered<dyn Brancher + 'a>) -> Self {
        Self { branchers, branches: Branches::default() }
    }

    /// Asks the branchers in turn, until one splits the node or tightens it. `None` if none does.
    pub fn ask(&mut self, candidates: &mut Candidates, context: &mut Context) -> Step<Option<Effect>> {
        let branches = &mut self.branches;
        for &mut (source, ref mut brancher) in &mut self.branchers {
            branches.clear();
            let state = &mut context.state;
            context.record.statistics.plugins[source].call(|| brancher.branch(&mut Probe::new(state), branches));
            candidates.consider_probed(source, context)?;
            audit::check_meaning(source, &branches.changes, &context.state)?;
            if branches.changes.iter().any(|&change| context.state.domain.is_tightened_by(change)) {
                let is_open = context.tighten(source, &branches.changes)?;
                return Ok(Some(if is_open { Effect::Changed } else { Effect::Done }));
            } else if branches.children().next().is_some() {
                open_children(source, branches, context)?;
                return Ok(Some(Effect::Done));
            }
        }
        Ok(None)
    }

    /// After a node's first LP, which ended with `status`: tells the history and the branchers what its branching did.
    pub fn update_pseudocosts(&mut self, origin: Option<Origin>, status: LpStatus, state: &mut NodeState) {
        let Some(origin) = origin.filter(|_| status != LpStatus::NumericalFailure) else { return };
        let seen = if state.relaxation.solved { origin.solved(state.relaxation.objective()) } else { origin.closed() };
        state.history.observe(seen);
        self.branchers.iter_mut().for_each(|(_, brancher)| brancher.learn(seen.change, seen.distance, seen.loss));
    }
}

/// The integer variable, strictly inside its bounds, whose LP value is furthest from whole, however slightly.
pub(super) fn most_fractional(state: &NodeState) -> Option<Var> {
    let (point, domain) = (View::of(state).lp()?.point(), &state.domain);
    let error = |var: &Var| (point[*var] - point[*var].round()).abs();
    let inside = |var: &Var| domain.lower[*var] < point[*var] && point[*var] < domain.upper[*var];
    let inexact = state.problem.integers.iter().copied().filter(inside).filter(|var| error(var) > 0.0);
    inexact.max_by(|a, b| error(a).total_cmp(&error(b)))
}

/// Branches on the `preferred` integer, or else on the first that is not fixed. Returns whether the node is split.
pub(super) fn branch_on_any(preferred: Option<Var>, context: &mut Context) -> Step<bool> {
    let state = &context.state;
    let unfixed = || state.problem.integers.iter().copied().find(|&var| !state.domain.is_fixed(var));
    let Some(var) = preferred.or_else(unfixed) else { return Ok(false) };
    let value = View::of(state).lp().map_or(0.0, |lp| lp.point()[var]);
    branch_on(var, value.floor(), context)
}

/// Splits the range of an integer as near above `below` as its bounds allow. Returns false if it is fixed, or too large
/// for floating point to tell its values apart.
pub(super) fn branch_on(var: Var, below: f64, context: &mut Context) -> Step<bool> {
    let (lower, upper) = (context.state.domain.lower[var], context.state.domain.upper[var]);
    let below = below.min(upper - 1.0).max(lower);
    if below + 1.0 == below || below >= upper {
        return Ok(false);
    }
    let mut branches = Branches::default();
    branches.child([BoundChange::AtMost(var, below)]);
    branches.child([BoundChange::AtLeast(var, below + 1.0)]);
    open_children(context.sources.lp, &branches, context)?;
    Ok(true)
}

/// Turns the current node into a fork that keeps its basis, with these children as open nodes.
fn open_children(source: Source, branches: &Branches, context: &mut Context) -> Step {
    context.node.audit.check_children(source, branches, &context.state)?;
    context.statistics(source).branchings += 1;
    let Context { state, node, tree, .. } = context;
    let estimate = Estimate::of(state, node.bound);
    let relaxation = &mut state.relaxation;
    let fork = tree.forks.make(tree.path.last().cloned(), &node.changes, node.branched, |fork| {
        if relaxation.solved {
            relaxation.write_warm_start(&mut fork.warm_start);
            (fork.has_basis, fork.lp_objective) = (true, Some(relaxation.objective()).filter(|z| z.is_finite()));
        }
    });
    for (changes, bound) in branches.children().rev() {
        let distance = match changes {
            [only] if fork.lp_objective.is_some() => only.violation(&state.relaxation.point),
            _ => 0.0,
        };
        let bound = bound.map_or(node.bound, |bound| node.bound.max(state.sign * bound));
        let estimate = estimate.below(changes, state).max(bound);
        tree.open.push(OpenNode { parent: fork.clone(), changes: changes.into(), bound, estimate, distance });
    }
    tree.path.push(fork);
    Ok(())
}
