//! The processing of one node: propagate, solve the LP, cut, and then close the node or split it.
//!
//! This file has the order of the steps. Each step is a type with its own plugins and state, in a file of its own.

mod branching;
mod candidates;
mod cutting;
mod fixing;
mod heuristics;
mod lazy;
mod lp;
mod propagation;
mod separation;
mod tree_cuts;
mod trouble;

pub(super) use branching::Origin;
use branching::{Branching, most_fractional};
use candidates::{Candidates, Judgement};
pub(crate) use cutting::CutParameters;
use cutting::{CutLoop, Rounds};
pub(super) use fixing::ReducedCostFixing;
use heuristics::Heuristics;
use lp::NodeLp;
pub(super) use propagation::Propagated;
use propagation::Propagation;
pub(crate) use propagation::PropagationParameters;
pub(crate) use tree_cuts::TreeCutParameters;
use trouble::{Sharpened, Trouble};

use super::scout::Scout;
use super::sources::register;
use super::{Context, Halt, Restarts, Settings, Statistics, Status, Step};
use crate::lp::LpStatus;
use crate::plugin::{Plugins, View};
use crate::tolerance::{EPSILON, FEASIBILITY, negligible_loss};

/// What a step did to the node. A step that may do nothing returns an `Option` of it.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    /// It is closed or split.
    Done,
    /// Its LP has to be solved again.
    Changed,
}

pub(super) struct NodeProcessor<'a> {
    pub propagation: Propagation<'a>,
    pub lp: NodeLp,
    pub candidates: Candidates<'a>,
    heuristics: Heuristics<'a>,
    pub fixing: ReducedCostFixing,
    cutting: CutLoop<'a>,
    branching: Branching<'a>,
    trouble: Trouble,
}

/// What carries over from one pass at a node to the next.
struct Visit {
    /// Until the node's first LP has been entered in the pseudocosts.
    origin: Option<Origin>,
    rounds: Rounds,
    is_first_pass: bool,
}

impl<'a> NodeProcessor<'a> {
    pub fn new(plugins: Plugins<'a>, settings: &Settings, statistics: &mut Statistics) -> Self {
        // This is the order of the rows in the statistics.
        let separators = register(plugins.separators, "separator", |plugin| plugin.name(), statistics);
        let lazy = register(plugins.lazy, "lazy", |plugin| plugin.name(), statistics);
        let propagators = register(plugins.propagators, "propagator", |plugin| plugin.name(), statistics);
        let heuristics = register(plugins.heuristics, "heuristic", |plugin| plugin.name(), statistics);
        let branchers = register(plugins.branchers, "brancher", |plugin| plugin.name(), statistics);
        let parameters = PropagationParameters::new(&settings.tuning);
        Self {
            propagation: Propagation::new(propagators, parameters.max_rounds),
            lp: NodeLp::new(parameters.max_lp_pause, settings),
            candidates: Candidates::new(lazy),
            heuristics: Heuristics::new(heuristics, plugins.built_in_heuristics),
            fixing: ReducedCostFixing::default(),
            cutting: CutLoop::new(separators, settings),
            branching: Branching::new(branchers),
            trouble: Trouble::default(),
        }
    }

    /// Whether there are heuristics for a scout to run, and no lazy constraints that it would have to ask.
    pub fn can_use_scout(&self) -> bool {
        self.heuristics.has_built_in() && !self.candidates.has_lazy()
    }

    pub fn scout(&mut self) -> &mut Option<Scout> {
        &mut self.heuristics.scout
    }

    pub fn heuristic_count(&self) -> usize {
        self.heuristics.count()
    }

    /// Calls the heuristic at this position, and judges its points.
    pub fn call_heuristic(&mut self, at: usize, context: &mut Context) -> Step {
        self.heuristics.call(at, &mut self.candidates, context)
    }

    /// Closes the current node, or splits it.
    pub fn process(&mut self, origin: Option<Origin>, restarts: &Restarts, context: &mut Context) -> Step {
        self.cutting.enter_node(context);
        let mut visit = Visit { origin, rounds: Rounds::default(), is_first_pass: true };
        while self.pass(&mut visit, restarts, context)? == Effect::Changed {
            visit.is_first_pass = false;
        }
        Ok(())
    }

    /// Propagates, solves the LP, and acts on its solution.
    fn pass(&mut self, visit: &mut Visit, restarts: &Restarts, context: &mut Context) -> Step<Effect> {
        context.state.relaxation.solved = false;
        let has_own_bound = match self.propagation.run(&mut self.candidates, context)? {
            Propagated::Closed => return Ok(Effect::Done),
            Propagated::Open { has_bound } => has_bound,
        };
        let skips_lp = has_own_bound && self.lp.is_paused();
        if skips_lp || (context.state.depth == 0 && visit.is_first_pass) {
            self.heuristics.run(&mut self.candidates, context)?;
            if context.is_pruned() {
                return Ok(Effect::Done);
            }
        }
        if skips_lp {
            self.lp.skip();
            if let Some(effect) = self.branching.ask(&mut self.candidates, context)? {
                return Ok(effect);
            }
        }
        let status = self.lp.solve(has_own_bound, self.heuristics.has_built_in(), context)?;
        if status == LpStatus::IterationLimit {
            return self.at_unfinished_lp(context);
        }
        self.cutting.credit_gain(&mut visit.rounds, context);
        self.branching.update_pseudocosts(visit.origin.take(), status, &mut context.state);
        if context.is_pruned() {
            context.statistics(context.sources.lp).closed += 1;
            return Ok(Effect::Done);
        }
        match View::of(&context.state).lp() {
            None => self.split(false, context),
            Some(lp) if lp.ray().is_some() => self.at_unbounded_lp(context),
            Some(lp) if lp.fractional().next().is_none() => self.at_integral_point(context),
            Some(_) => self.at_fractional_point(&mut visit.rounds, restarts, context),
        }
    }

    /// The root's first LP is a long one, so the heuristics that need none have a turn before it goes on.
    fn at_unfinished_lp(&mut self, context: &mut Context) -> Step<Effect> {
        if !context.is_pruned() {
            self.heuristics.run_built_in(&mut self.candidates, context)?;
        }
        Ok(if !context.is_pruned() && fixing::apply_global_bounds(context)? { Effect::Changed } else { Effect::Done })
    }

    /// Fixes by reduced costs and cuts for as long as that changes the LP, then runs the heuristics and branches.
    fn at_fractional_point(&mut self, rounds: &mut Rounds, restarts: &Restarts, context: &mut Context) -> Step<Effect> {
        if context.state.depth == 0 && context.state.cutting {
            self.heuristics.run(&mut self.candidates, context)?;
        }
        if let Some(effect) = self.fixing.tighten_node(context)? {
            return Ok(effect);
        }
        restarts.check_root_fixings(context)?;
        if self.cutting.run_round(rounds, context)? {
            return Ok(Effect::Changed);
        }
        if let Some(effect) = self.run_last_heuristics(context)? {
            return Ok(effect);
        }
        restarts.check_root_fixings(context)?;
        context.state.relaxation.age_cuts();
        self.split(false, context)
    }

    /// Runs the heuristics as before a split. `None` if they have not lowered the cutoff.
    fn run_last_heuristics(&mut self, context: &mut Context) -> Step<Option<Effect>> {
        let (cutoff, was_cutting) = (context.state.cutoff, std::mem::take(&mut context.state.cutting));
        self.heuristics.run(&mut self.candidates, context)?;
        context.state.cutting = was_cutting;
        Ok((context.state.cutoff < cutoff).then(|| if context.is_pruned() { Effect::Done } else { Effect::Changed }))
    }

    /// The LP's point is integral within the tolerance, so it is a candidate solution.
    fn at_integral_point(&mut self, context: &mut Context) -> Step<Effect> {
        let judgement = self.candidates.judge(context.sources.lp, context.state.relaxation.point.clone(), context)?;
        context.check_deadline()?;
        if context.is_pruned() {
            return Ok(Effect::Done);
        }
        if self.candidates.enforce_violated_rows(context) {
            return Ok(Effect::Changed);
        }
        // The node is done if the solution, as rounded, restored and polished, is as good as the node's bound. Where
        // rounding has moved an integer, branching on it is cheap, so the test is stricter.
        let is_exact = most_fractional(&context.state).is_none();
        match judgement {
            Judgement::Accepted if is_near_cutoff(if is_exact { FEASIBILITY } else { EPSILON }, context) => {
                context.node.audit.check_closing(context.sources.lp, &context.state)?;
                Ok(Effect::Done)
            }
            Judgement::BreaksModel if is_exact => self.at_inaccurate_point(context),
            _ => self.split(judgement == Judgement::Rejected, context),
        }
    }

    /// The LP's point is integral, but breaks the user's model: a disjunction, or a row by more than the tolerance.
    fn at_inaccurate_point(&mut self, context: &mut Context) -> Step<Effect> {
        if !context.state.problem.attachments.disjunctions.is_empty()
            && let Some(effect) = self.run_last_heuristics(context)?
        {
            return Ok(effect);
        }
        if let Some(effect) = self.branching.ask(&mut self.candidates, context)? {
            return Ok(effect);
        }
        match trouble::try_tighter_tolerances(&mut self.candidates, context)? {
            Sharpened::Settled(effect) => Ok(effect),
            Sharpened::Unsettled { is_rejected } => self.split(is_rejected, context),
        }
    }

    /// The LP is unbounded. So is the problem, if the point is a solution and no constraint outside the LP blocks the
    /// ray: with rational data, some multiple of a ray is integral.
    fn at_unbounded_lp(&mut self, context: &mut Context) -> Step<Effect> {
        self.heuristics.run(&mut self.candidates, context)?;
        self.lp.check_unbounded(context)?;
        if let Some(effect) = self.branching.ask(&mut self.candidates, context)? {
            return Ok(effect);
        }
        let relaxation = &context.state.relaxation;
        let (point, ray) = (relaxation.point.clone(), relaxation.ray.clone().unwrap_or_default());
        let judgement = self.candidates.judge(context.sources.lp, point.clone(), context)?;
        if judgement == Judgement::Accepted {
            if context.state.problem.attachments.lazily_locked.iter().all(|&var| ray[var] == 0.0) {
                return Err(Halt::Status(Status::Unbounded));
            }
            self.candidates.ask_along_ray(&point, &ray, context)?;
        }
        if self.candidates.enforce_rows_against_ray(context) {
            Ok(Effect::Changed)
        } else if judgement == Judgement::Accepted {
            Ok(trouble::give_up(context))
        } else {
            self.split(judgement == Judgement::Rejected, context)
        }
    }

    /// Splits the node as a brancher says, or else on any integer that is not fixed. `is_rejected` says that a lazy
    /// constraint has refused the LP's point.
    fn split(&mut self, is_rejected: bool, context: &mut Context) -> Step<Effect> {
        if let Some(effect) = self.branching.ask(&mut self.candidates, context)? {
            return Ok(effect);
        }
        context.check_deadline()?;
        let fractional = most_fractional(&context.state);
        let is_numerical_trouble = fractional.is_none() && !is_rejected && context.state.relaxation.ray.is_none();
        if is_numerical_trouble && self.trouble.settle(&mut self.candidates, context)? {
            return Ok(Effect::Done);
        }
        if branching::branch_on_any(fractional, context)? {
            return Ok(Effect::Done);
        }
        if let Some(source) = self.candidates.rejecter_of_node(context).filter(|_| is_rejected) {
            context.node.audit.check_closing(source, &context.state)?;
            return Ok(Effect::Done);
        }
        Ok(trouble::give_up(context))
    }
}

/// Whether the current node can beat the cutoff only by a loss that is negligible at this relative tolerance.
fn is_near_cutoff(tolerance: f64, context: &Context) -> bool {
    context.state.cutoff - context.node.bound <= negligible_loss(tolerance, context.node.bound)
}
