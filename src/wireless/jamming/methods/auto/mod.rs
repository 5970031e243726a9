//! The method `auto`: branch and bound on the direct form, with a Lagrangian bound in place of the LP.
//!
//! The model has the choices, the bands' duals and the objective, and no row for any testpoint. Each node is read
//! afresh from its bounds; only the multipliers are inherited, and any multipliers give a valid bound.

mod band_duals;
mod lagrangian;

use std::cell::Cell;
use std::rc::Rc;

use band_duals::BandDuals;
use lagrangian::{Lagrangian, StepControl};

use super::job::{Ending, Job};
use super::local_search::{LocalSearch, LocalSearchParameters};
use super::residual::Residual;
use super::threshold::ThresholdProblem;
use crate::model::{Model, Var};
use crate::parameters::parameters;
use crate::plugin::{
    BoundChange, Brancher, Branches, Deductions, LazyConstraint, Plugins, Probe, Propagator, Verdict, View,
};
use crate::tolerance::ROUNDING;
use crate::{SolveError, Solver};

parameters! {
    struct BoundParameters in "jamming" {
        /// A node takes at most this many subgradient steps on the Lagrangian multipliers.
        subgradient_steps: usize = 40, 1..=10_000;
        /// The root takes at most this many subgradient steps on the Lagrangian multipliers.
        root_subgradient_steps: usize = 100, 1..=10_000;
        /// The first subgradient step at a node is this multiple of Polyak's step.
        step_length: f64 = 1.2, 0.01..=2.0;
    }
}

/// With more open nodes the search goes depth first, so that a node starts from its parent's multipliers.
const BEST_BOUND_NODES: usize = 32;
/// Nodes below this depth share one set of multipliers.
const DEEPEST_MULTIPLIERS: usize = 48;
/// The values of [`StepControl::lookahead`] at the root, and at any other node.
const ROOT_LOOKAHEAD: f64 = 500.0;
const NODE_LOOKAHEAD: f64 = 4.0;
/// The search branches on the choice with the greatest gain times its usage plus this.
const USAGE_OFFSET: f64 = 0.4;
/// It branches on a band's dual instead while the widths of the duals' ranges account for this share of the node's gap.
const DUAL_SHARE: f64 = 0.6;

/// The model, which all threads share.
struct Form<'a> {
    problem: &'a ThresholdProblem<'a>,
    model: Model,
    total: Var,
    duals: BandDuals,
    parameters: BoundParameters,
}

impl Form<'_> {
    fn point(&self, plan: &[usize], value: f64) -> Vec<f64> {
        let mut point = vec![0.0; self.model.variables().len()];
        plan.iter().for_each(|&choice| point[choice] = 1.0);
        point[self.total] = value;
        point
    }
}

pub fn solve(problem: &ThresholdProblem, job: &mut Job, start: &[usize]) -> Result<Ending, SolveError> {
    let mut model = problem.model_of_choices();
    let (total, duals) = (problem.add_total(&mut model), BandDuals::add_to(&mut model, problem));
    let mut settings = job.settings();
    let form = Form { problem, model, total, duals, parameters: BoundParameters::new(&settings.tuning) };
    let local_search = settings.heuristics.then(|| LocalSearchParameters::new(&settings.tuning));
    (settings.presolve, settings.heuristics, settings.separators) = (false, false, Some(Vec::new()));
    settings.best_bound_nodes = BEST_BOUND_NODES;
    let solver =
        Solver::new(&form.model).settings(settings).start(form.point(start, problem.value(start).unwrap_or(0.0)));
    let solver = solver.plugins_per_thread(|plugins| add_plugins(plugins, &form, local_search));
    Ok(Ending::new(problem, solver.on_progress(job.reporter(problem.unit, true)).solve()?))
}

fn add_plugins<'a>(plugins: &mut Plugins<'a>, form: &'a Form<'a>, local_search: Option<LocalSearchParameters>) {
    let split = Rc::new(Cell::new(None));
    let bounder = Bounder { form, split: Rc::clone(&split), space: Space::default() };
    plugins.propagator(bounder).brancher(Splitter(split)).lazy(TrueValue(form));
    if let Some(parameters) = local_search {
        plugins.heuristic(LocalSearch::new(form.problem, parameters, |plan: &[usize], value| form.point(plan, value)));
    }
}

/// The two children that the bound suggests for its node.
type Split = Rc<Cell<Option<[BoundChange; 2]>>>;

struct Bounder<'a> {
    form: &'a Form<'a>,
    split: Split,
    space: Space,
}

#[derive(Default)]
struct Space {
    node: Residual,
    lagrangian: Lagrangian,
    /// The rows' weights and the objective's constant, and the duals that they are for.
    weights: Vec<f64>,
    constant: f64,
    weighed_at: Vec<f64>,
    /// By depth, the Lagrangian multipliers of the last node at that depth.
    multipliers: Vec<Vec<f32>>,
    /// The number of the last node, the choices installed at it, and its bound.
    last: Option<(u64, usize, f64)>,
}

impl Space {
    /// Starts a new node's multipliers from its parent's, and returns their position.
    fn inherit(&mut self, view: &View, is_new: bool) -> usize {
        let depth = view.depth().min(DEEPEST_MULTIPLIERS);
        while self.multipliers.len() <= depth {
            self.multipliers.push(self.multipliers.last().cloned().unwrap_or_else(|| vec![0.5; self.weights.len()]));
        }
        if let ([.., parent, own], true) = (&mut self.multipliers[..=depth], is_new && depth == view.depth()) {
            own.copy_from_slice(parent);
        }
        depth
    }
}

impl Propagator for Bounder<'_> {
    fn name(&self) -> &str {
        "jamming-bound"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let (problem, space, cutoff) = (self.form.problem, &mut self.space, view.cutoff());
        let installed = problem.chosen(view.lower()).len();
        let last = space.last.filter(|last| last.0 == view.nodes());
        if let Some((_, _, bound)) = last.filter(|last| last.1 == installed && self.split.get().is_some()) {
            return deductions.bound_objective(bound);
        }
        self.split.set(None);
        let (corner, band_terms) = self.form.duals.corner(problem, view);
        if corner != space.weighed_at {
            (space.constant, space.weighed_at) = (problem.weigh(&corner, &mut space.weights), corner);
        }
        if !space.node.read(problem, view, &space.weights) {
            return deductions.close();
        }
        let rounding = ROUNDING * (space.constant.abs() + band_terms.abs() + space.node.won);
        let base = space.constant - band_terms + space.node.won + rounding;
        if space.node.open.is_empty() {
            return self.solve_leaf(base, view, deductions);
        }
        let depth = space.inherit(view, last.is_none());
        let parameters = &self.form.parameters;
        let (steps, lookahead) = if view.depth() == 0 {
            (parameters.root_subgradient_steps, ROOT_LOOKAHEAD)
        } else {
            (parameters.subgradient_steps, NODE_LOOKAHEAD)
        };
        let control =
            StepControl { base, cutoff: cutoff.max(0.0), steps, first_length: parameters.step_length, lookahead, view };
        let bound =
            space.lagrangian.bound(problem, &space.node, &space.weights, &mut space.multipliers[depth], &control);
        deductions.bound_objective(bound);
        space.last = Some((view.nodes(), installed, bound));
        if bound > cutoff {
            self.narrow(bound, view, deductions);
        }
    }
}

impl Bounder<'_> {
    /// No further jammer wins a row, so the installed ones are the node's best plan, up to ties in floating point.
    fn solve_leaf(&self, bound: f64, view: &View, deductions: &mut Deductions) {
        let (problem, node) = (self.form.problem, &self.space.node);
        deductions.bound_objective(bound);
        if bound <= view.cutoff() {
            return;
        }
        if let Some(value) = problem.value(&node.installed) {
            deductions.offer(self.form.point(&node.installed, value));
        }
        match node.free.first() {
            None => deductions.close(),
            Some(&choice) => {
                self.split.set(self.form.duals.split(problem, view, 0.0, node.free.len()).or(Some(on_or_off(choice))))
            }
        }
    }

    /// Fixes the choices that the multipliers decide, and picks the split.
    fn narrow(&self, bound: f64, view: &View, deductions: &mut Deductions) {
        let (Space { node, lagrangian, .. }, cutoff) = (&self.space, view.cutoff());
        let is_promising = |&position: &usize| lagrangian.with[position] > cutoff;
        for (site, &without) in node.sites.iter().zip(&lagrangian.without) {
            for position in site.clone().filter(|position| !is_promising(position)) {
                deductions.tighten(on_or_off(node.free[position])[1]);
            }
            let mut promising = site.clone().filter(is_promising);
            match (promising.next(), promising.next()) {
                (None, _) if without <= cutoff => return deductions.close(),
                (Some(only), None) if without <= cutoff => deductions.tighten(on_or_off(node.free[only])[0]),
                _ => {}
            }
        }
        let merit = |&position: &usize| lagrangian.gains[position] * (lagrangian.usage[position] + USAGE_OFFSET);
        let best = (0..node.free.len()).filter(is_promising).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let by_dual = || self.form.duals.split(self.form.problem, view, DUAL_SHARE * (bound - cutoff), node.free.len());
        // If no choice is promising, all have been fixed to 0, and the next call treats the node as a leaf.
        self.split.set(best.map(|position| by_dual().unwrap_or(on_or_off(node.free[position]))));
    }
}

fn on_or_off(choice: usize) -> [BoundChange; 2] {
    [BoundChange::AtLeast(Var::new(choice), 1.0), BoundChange::AtMost(Var::new(choice), 0.0)]
}

struct Splitter(Split);

impl Brancher for Splitter {
    fn name(&self) -> &str {
        "jamming-split"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        let tightens = |change: &BoundChange| match *change {
            BoundChange::AtLeast(var, value) => value > view.lower()[var],
            BoundChange::AtMost(var, value) => value < view.upper()[var],
        };
        self.0
            .take()
            .filter(|split| split.iter().all(tightens))
            .into_iter()
            .flatten()
            .for_each(|change| branches.child([change]));
    }
}

/// Accepts a point only if the physical model gives its plan the objective that it states.
struct TrueValue<'a>(&'a Form<'a>);

impl LazyConstraint for TrueValue<'_> {
    fn name(&self) -> &str {
        "physical-model"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        let plan = self.0.problem.chosen(point);
        match self.0.problem.value(&plan) {
            Some(value) if point[self.0.total] <= value => {}
            Some(value) => {
                verdict.reject();
                verdict.offer(self.0.point(&plan, value));
            }
            None => verdict.reject(),
        }
    }
}
