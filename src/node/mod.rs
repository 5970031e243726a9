//! The state of the search at its current node: what plugins look at, and what the tree changes.

mod activities;
mod conflict_analysis;
mod conflict_graph;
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
mod warm_start;

use std::sync::Arc;

pub(crate) use conflict_analysis::ConflictParameters;
use conflict_analysis::{ConflictAnalysis, ConflictSource};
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
pub(crate) use warm_start::WarmStart;

use crate::Stop;
use crate::deterministic_time::DeterministicClock;
use crate::lp::{LpLimits, LpStatus};
use crate::parameters::Tuning;
use crate::technique::Switches;

/// What it costs to visit one entry of a row or column in propagation.
const WORK_PER_ENTRY: u64 = 3;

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
    pub cut_round: usize,
    /// Whether more rounds of cuts may follow at this node.
    pub cutting: bool,
    pub is_after_tree_restart: bool,
    /// See [`Settings::eager`](crate::Settings::eager).
    pub is_eager: bool,
    /// The only solution so far is the user's start.
    pub has_only_start: bool,
    pub seed: u64,
    pub switches: Switches,
    pub stop: Stop,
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
            cut_round: 0,
            cutting: true,
            is_after_tree_restart: false,
            is_eager: false,
            has_only_start: false,
            seed,
            switches,
            stop,
            clock,
        }
    }

    /// The objective of a point, as minimised.
    pub fn objective_of(&self, point: &[f64]) -> f64 {
        self.sign * self.problem.model.objective_value(point)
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
        let (counters, learnt) = (&mut self.domain.counters, self.domain.activities.learnt_nonzeros);
        let updates = std::mem::take(&mut counters.updates);
        counters.learnt_entries += updates * learnt / (learnt + self.problem.nonzeros + 1);
        self.clock.add(WORK_PER_ENTRY * (updates + std::mem::take(&mut counters.entries)) as u64);
        if !feasible {
            self.analyse_conflict(ConflictSource::Propagation);
        }
        feasible
    }

    /// Solves the LP over the current domain. An optimum at or above the cutoff is reported as `Cutoff`.
    pub fn solve_lp(&mut self, iterations: u64, rough: bool) -> LpStatus {
        let limits = LpLimits { cutoff: self.cutoff, iterations, stop: self.stop.clone(), polish: false, rough };
        self.relaxation.follow(&mut self.domain);
        let before = self.relaxation.simplex.work();
        let status = self.relaxation.solve(&limits);
        self.clock.add(self.relaxation.simplex.work() - before);
        match status {
            LpStatus::Infeasible => self.analyse_conflict(ConflictSource::InfeasibleLp),
            LpStatus::Cutoff => self.analyse_conflict(ConflictSource::CutoffLp),
            _ => {}
        }
        status
    }
}
