//! The state of the search at its current node: what plugins look at, and what the tree changes.

mod activities;
mod completion;
mod conflict_analysis;
mod conflict_graph;
mod conflict_search;
mod cut;
mod disjunctions;
mod domain;
mod history;
mod mapping;
mod nogoods;
mod problem;
mod proof;
mod propagation;
mod relaxation;
mod sandbox;
mod sides;
mod var_order;
mod warm_start;

use std::sync::Arc;

pub(crate) use completion::complete;
pub(crate) use conflict_analysis::ConflictParameters;
use conflict_analysis::{ConflictAnalysis, ConflictSource};
pub(crate) use conflict_search::{ConflictSearch, ConflictSearchParameters, Finding};
pub(crate) use cut::{Cut, SharedCut};
pub(crate) use disjunctions::{Disjunctions, Split};
pub use domain::BoundChange;
pub(crate) use domain::Domain;
use domain::Reason;
pub use history::BranchHistory;
pub(crate) use history::{History, Observation};
pub(crate) use mapping::Mapping;
pub(crate) use problem::{Attachments, Problem};
pub(crate) use relaxation::{Relaxation, without_margin};
pub(crate) use sandbox::Sandbox;
pub(crate) use warm_start::WarmStart;

use crate::Stop;
use crate::deterministic_time::DeterministicClock;
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::model::Var;
use crate::parameters::Tuning;
use crate::technique::Switches;

/// What it costs to visit one entry of a row or column in propagation.
const WORK_PER_ENTRY: u64 = 3;

/// What it took to solve an LP.
#[derive(Clone, Copy, Default)]
pub(crate) struct LpEffort {
    pub iterations: u64,
    pub work: u64,
}

/// What a thread does at the root.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RootRole {
    Alone,
    /// It solves the root, and has left the heuristics to a scout.
    Scouted,
    /// It only runs the heuristics.
    Scout,
}

/// Objective values here are to be minimised; `sign` turns them into the model's.
pub(crate) struct NodeState {
    pub problem: Arc<Problem>,
    pub domain: Domain,
    pub relaxation: Relaxation,
    pub history: History,
    pub conflicts: ConflictAnalysis,
    pub sign: f64,
    /// Only solutions below this are of interest. It changes through `set_cutoff`.
    pub cutoff: f64,
    pub incumbent_objective: Option<f64>,
    /// The best solution, or after a restart its projection, in the variables of `problem`.
    pub incumbent: Option<Vec<f64>>,
    /// Integral points that strong branching has come across.
    pub found: Vec<Vec<f64>>,
    /// The branchings that lead from the root to this node.
    pub branchings: Vec<BoundChange>,
    pub depth: usize,
    pub nodes: u64,
    /// How many workers share the tree.
    pub workers: u64,
    pub role: RootRole,
    /// What the root's first LP has taken, once it is solved.
    pub first_lp: Option<LpEffort>,
    pub cut_round: usize,
    /// Whether more rounds of cuts may follow at this node.
    pub cutting: bool,
    pub is_after_tree_restart: bool,
    /// Whether the yield of cuts in the tree has earned the current round.
    pub has_earned_cuts: bool,
    /// Whether the root is worth longer cuts and more rounds than usual.
    pub cuts_thoroughly: bool,
    /// See [`Settings::eager`](crate::Settings::eager).
    pub is_eager: bool,
    /// Whether only cuts with a derivation count, as in a certified search.
    pub wants_derivations: bool,
    /// The only solution so far is the user's start.
    pub has_only_start: bool,
    pub seed: u64,
    pub switches: Switches,
    pub stop: Stop,
    /// The deterministic time at which this solve began; in a sub-MIP that is not 0.
    pub started_at: u64,
    /// While a heuristic runs: the deterministic time that counts towards the shares of heuristics. None of theirs does.
    pub shared_work: u64,
    /// No LP goes on past this deterministic time.
    pub work_limit: u64,
    pub clock: DeterministicClock,
}

impl NodeState {
    /// At the root, before anything is done.
    pub fn new(
        problem: Arc<Problem>,
        seed: u64,
        switches: Switches,
        tuning: &Tuning,
        stop: Stop,
        clock: DeterministicClock,
    ) -> Self {
        let mut relaxation = Relaxation::new(&problem.model, problem.scaling);
        relaxation.simplex.set_seed(seed);
        clock.add(20 * WORK_PER_ENTRY * (problem.nonzeros + 4 * problem.columns.len()) as u64);
        let parameters = ConflictParameters::new(tuning);
        Self {
            domain: Domain::new(&problem, parameters.max_nogoods),
            relaxation,
            history: History::new(problem.columns.len()),
            conflicts: ConflictAnalysis::new(parameters),
            sign: problem.model.sense().sign(),
            problem,
            cutoff: f64::INFINITY,
            incumbent_objective: None,
            incumbent: None,
            found: Vec::new(),
            branchings: Vec::new(),
            depth: 0,
            nodes: 0,
            workers: 1,
            role: RootRole::Alone,
            first_lp: None,
            cut_round: 0,
            cutting: true,
            is_after_tree_restart: false,
            has_earned_cuts: false,
            cuts_thoroughly: false,
            is_eager: false,
            wants_derivations: false,
            has_only_start: false,
            seed,
            switches,
            stop,
            started_at: 0,
            shared_work: 0,
            work_limit: u64::MAX,
            clock,
        }
    }

    /// The objective of a point, as minimised.
    pub fn objective_of(&self, point: &[f64]) -> f64 {
        self.sign * self.problem.model.objective_value(point)
    }

    /// The bound on the objective that the domain gives by itself.
    pub fn least_objective(&self) -> f64 {
        let least =
            |&(var, cost): &(Var, f64)| cost * if cost > 0.0 { self.domain.lower[var] } else { self.domain.upper[var] };
        let terms = self.problem.costs.iter().map(least).chain([self.sign * self.problem.model.offset()]);
        let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        sum - f64::EPSILON * self.problem.costs.len() as f64 * size
    }

    /// Undoes all branchings, for a new tree. The LP, the history and the learnt constraints stay.
    pub fn begin_new_tree(&mut self) {
        self.domain.backtrack(0);
        self.branchings.clear();
        (self.depth, self.is_after_tree_restart) = (0, true);
    }

    /// Applies bound changes and what the rows deduce from them. Returns false if no point is left.
    pub fn restrict(&mut self, changes: &[BoundChange]) -> bool {
        let feasible = changes.iter().all(|&change| self.domain.apply(&self.problem, change, Reason::Given))
            && self.domain.propagate(&self.problem);
        self.clock.add(self.domain.take_work());
        if !feasible {
            self.analyse_conflict(ConflictSource::Propagation);
        }
        feasible
    }

    /// Solves the LP over the current domain, within these limits and those of the search. An optimum at or above the
    /// cutoff is reported as `Cutoff`.
    pub fn solve_lp_within(&mut self, limits: LpLimits) -> LpStatus {
        self.solve_lp_by(limits, Simplex::solve)
    }

    /// The same by a method of the caller's.
    pub fn solve_lp_by(
        &mut self,
        limits: LpLimits,
        method: impl FnOnce(&mut Simplex, &LpLimits) -> LpStatus,
    ) -> LpStatus {
        let work = limits.work.min(self.work_limit.saturating_sub(self.clock.now()));
        let (stop, clock) = (self.stop.clone(), Some(self.clock.clone()));
        let limits = LpLimits { cutoff: self.cutoff, stop, clock, work, ..limits };
        self.relaxation.follow(&mut self.domain);
        let (since, before) = (self.clock.now(), self.relaxation.simplex.work());
        let status = self.relaxation.solve(&limits, method);
        self.clock.advance_to(since + self.relaxation.simplex.work() - before);
        match status {
            LpStatus::Infeasible => self.analyse_conflict(ConflictSource::InfeasibleLp),
            LpStatus::Cutoff => self.analyse_conflict(ConflictSource::CutoffLp),
            _ => {}
        }
        status
    }
}
