//! The branch-and-cut search. Inside it every objective is minimised.

mod audit;
mod candidates;
mod cutting;
mod fixing;
mod objective;
mod pool;
mod report;
mod run;
mod settings;
mod solve_node;
mod tree;

use std::rc::Rc;
use std::time::Instant;

pub(crate) use report::relative_gap;
pub use report::{PluginStatistics, Progress, SolveError, Statistics, Status};
pub use settings::Settings;

use crate::Stop;
use crate::model::{Model, Var};
use crate::node::{BoundChange, Cut, Domain, NodeState, Problem, Relaxation};
use crate::plugin::{Brancher, Heuristic, LazyConstraint, Propagator, Separator};
use fixing::ReducedCosts;
use objective::ObjectiveGrid;
use tree::{Fork, OpenNode, Tree};

/// The plugins of one search, each kind in the order in which it is asked.
#[derive(Default)]
pub(crate) struct Plugins<'a> {
    pub separators: Vec<Box<dyn Separator + 'a>>,
    pub lazy: Vec<Box<dyn LazyConstraint + 'a>>,
    pub propagators: Vec<Box<dyn Propagator + 'a>>,
    pub heuristics: Vec<Box<dyn Heuristic + 'a>>,
    pub branchers: Vec<Box<dyn Brancher + 'a>>,
}

impl Plugins<'_> {
    pub fn is_empty(&self) -> bool {
        self.separators.len() + self.lazy.len() + self.propagators.len() + self.heuristics.len() + self.branchers.len()
            == 0
    }
}

pub(crate) type ProgressCallback<'a> = Box<dyn FnMut(&Progress) + 'a>;

/// The best solution, in the user's variables.
pub(crate) struct Incumbent {
    pub objective: f64,
    pub values: Vec<f64>,
}

/// What outlives a search, and carries over to a restart.
pub(crate) struct Record<'a> {
    pub started: Instant,
    pub stop: Stop,
    pub incumbent: Option<Incumbent>,
    /// No solution is below this.
    pub bound: f64,
    /// The first LP's optimum, against which the progress of cuts is measured.
    pub uncut_bound: Option<f64>,
    pub nodes: u64,
    pub statistics: Statistics,
    pub on_progress: Option<ProgressCallback<'a>>,
}

/// How the model being searched relates to the user's.
pub(crate) struct Original<'a> {
    pub model: &'a Model,
    /// Maps a point of the search to the user's variables.
    pub restore: &'a dyn Fn(&[f64]) -> Vec<f64>,
    /// Adds to a point in the user's variables those that the solver has appended.
    pub complete: &'a dyn Fn(&mut Vec<f64>),
    /// The variables of lazy constraints; `locked` also has those of sets, indicators and semi-continuity.
    pub lazily_locked: &'a [Var],
    pub locked: &'a [Var],
    /// Points in the variables of the search.
    pub start: Option<Vec<f64>>,
    pub known_optimum: Option<Vec<f64>>,
    pub may_restart: bool,
}

/// Why a search ends before its tree does.
pub(crate) enum Halt {
    Status(Status),
    Error(Box<SolveError>),
    /// The root has fixed so much that this model, which has its bounds and cuts, is worth presolving.
    Restart(Box<Model>),
}

type Step<T = ()> = Result<T, Halt>;

/// The statistics row of each plugin and each part of the engine.
struct Rows {
    lp: usize,
    propagation: usize,
    fixing: usize,
    separators: Vec<usize>,
    lazy: Vec<usize>,
    propagators: Vec<usize>,
    heuristics: Vec<usize>,
    branchers: Vec<usize>,
}

struct Search<'s, 'a> {
    settings: &'s Settings,
    original: Original<'s>,
    record: &'s mut Record<'a>,
    plugins: Plugins<'a>,
    rows: Rows,
    state: NodeState,
    tree: Tree,
    pool: pool::CutPool,
    grid: ObjectiveGrid,
    model_nonzeros: usize,
    /// The ancestors of the current node, root first; the domain has one level for each below the root.
    path: Vec<Rc<Fork>>,
    /// The current node's bound, and the changes that define it within its parent.
    bound: f64,
    changes: Vec<BoundChange>,
    /// The fork whose basis the next LP should start from.
    resume_from: Option<Rc<Fork>>,
    /// The rows that the lazy constraints gave for the last candidate.
    lazy_rows: Vec<Rc<Cut>>,
    root_costs: ReducedCosts,
    node_costs: ReducedCosts,
    root_fixing_due: bool,
    /// Nodes bounded at this or above are within the gap of the incumbent.
    gap_cutoff: f64,
    /// The least bound of the nodes dropped for the gap, and of those that could not be decided.
    dropped_bound: f64,
    undecided_bound: f64,
    relaxation_unbounded: bool,
    lp_pause: solve_node::LpPause,
    sharpenings: u32,
    holds_witness: bool,
    last_report: Instant,
}

/// Searches a linear model, whose integer bounds are whole, to the end or until it halts.
pub(crate) fn search<'a>(
    model: Model,
    original: Original,
    plugins: Plugins<'a>,
    settings: &Settings,
    record: &mut Record<'a>,
) -> Halt {
    let statistics = &mut record.statistics;
    let rows = Rows {
        lp: statistics.row("engine", "lp"),
        propagation: statistics.row("engine", "row-propagation"),
        fixing: statistics.row("engine", "reduced-cost-fixing"),
        separators: plugins.separators.iter().map(|plugin| statistics.row("separator", plugin.name())).collect(),
        lazy: plugins.lazy.iter().map(|plugin| statistics.row("lazy", plugin.name())).collect(),
        propagators: plugins.propagators.iter().map(|plugin| statistics.row("propagator", plugin.name())).collect(),
        heuristics: plugins.heuristics.iter().map(|plugin| statistics.row("heuristic", plugin.name())).collect(),
        branchers: plugins.branchers.iter().map(|plugin| statistics.row("brancher", plugin.name())).collect(),
    };
    let mut relaxation = Relaxation::new(&model);
    relaxation.simplex.set_factorization(settings.factorization);
    relaxation.simplex.set_seed(settings.seed);
    let (grid, model_nonzeros) = (ObjectiveGrid::of(&model), model.rows().iter().map(|row| row.terms.len()).sum());
    let problem = Problem::new(model, original.locked);
    let state = NodeState {
        domain: Domain::new(&problem),
        sign: problem.model.sense().sign(),
        cutoff: settings.least_unwanted(problem.model.sense()),
        problem,
        relaxation,
        incumbent_objective: None,
        incumbent: None,
        depth: 0,
        nodes: 0,
        cut_round: 0,
        cutting: true,
        seed: settings.seed,
        stop: record.stop.clone(),
    };
    let search = Search {
        bound: record.bound,
        settings,
        original,
        record,
        plugins,
        rows,
        state,
        tree: Tree::default(),
        pool: pool::CutPool::default(),
        grid,
        model_nonzeros,
        path: Vec::new(),
        changes: Vec::new(),
        resume_from: None,
        lazy_rows: Vec::new(),
        root_costs: ReducedCosts::default(),
        node_costs: ReducedCosts::default(),
        root_fixing_due: false,
        gap_cutoff: f64::INFINITY,
        dropped_bound: f64::INFINITY,
        undecided_bound: f64::INFINITY,
        relaxation_unbounded: false,
        lp_pause: solve_node::LpPause::default(),
        sharpenings: 0,
        holds_witness: true,
        last_report: Instant::now(),
    };
    search.run()
}
