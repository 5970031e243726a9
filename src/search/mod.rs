//! The branch-and-cut search. Inside it every objective is minimised.

mod audit;
mod candidates;
mod cutting;
mod event;
mod fixing;
mod fork;
mod objective;
mod pool;
mod report;
mod restart;
mod run;
mod settings;
mod solve_node;
mod split;
mod team;
mod tree;
mod trouble;

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

pub use event::{Event, Fallback, StartUse};
pub(crate) use report::relative_gap;
pub use report::{PluginStatistics, Progress, SolveError, Statistics, Status};
pub(crate) use restart::Experience;
pub use settings::Settings;

use crate::Stop;
use crate::lp::Scaling;
use crate::meter::Meter;
use crate::model::{Model, Var};
use crate::node::{BoundChange, Cut, NodeState, Problem};
use crate::plugin::{Branches, Deductions, Host, Plugins};
use crate::technique::Switches;
use fixing::ReducedCosts;
use fork::Fork;
use objective::ObjectiveGrid;
use tree::Tree;

pub(crate) type ProgressCallback<'a> = Box<dyn FnMut(&Progress) + 'a>;
pub(crate) type EventCallback<'a> = Box<dyn FnMut(&Event) + 'a>;

/// The best solution, in the user's variables.
#[derive(Clone)]
pub(crate) struct Incumbent {
    pub objective: f64,
    pub values: Vec<f64>,
}

/// What outlives a search, and carries over to a restart.
pub(crate) struct Record<'a> {
    pub started: Instant,
    pub stop: Stop,
    pub meter: Meter,
    /// The search ends, as at the node limit, when the meter reads this.
    pub work_limit: u64,
    pub incumbent: Option<Incumbent>,
    /// No solution is below this.
    pub bound: f64,
    /// The first LP's optimum, against which the progress of cuts is measured.
    pub uncut_bound: Option<f64>,
    pub has_root_lp: bool,
    pub root_done: bool,
    /// How often a large tree has been begun anew.
    pub replantings: u32,
    pub nodes: u64,
    /// How often the search has improved the incumbent.
    pub solutions: u64,
    pub statistics: Statistics,
    pub on_progress: Option<ProgressCallback<'a>>,
    pub on_event: Option<EventCallback<'a>>,
}

impl Record<'_> {
    pub fn new(stop: Stop, meter: Meter) -> Self {
        Self {
            started: Instant::now(),
            stop,
            meter,
            work_limit: u64::MAX,
            incumbent: None,
            bound: f64::NEG_INFINITY,
            uncut_bound: None,
            has_root_lp: false,
            root_done: false,
            replantings: 0,
            nodes: 0,
            solutions: 0,
            statistics: Statistics::default(),
            on_progress: None,
            on_event: None,
        }
    }

    pub fn announce(&mut self, event: Event) {
        self.statistics.fallbacks += u64::from(matches!(event, Event::Fallback(_)));
        self.on_event.iter_mut().for_each(|on_event| on_event(&event));
    }

    /// Whether this solve is a sub-MIP of another.
    pub fn is_sub_mip(&self) -> bool {
        self.work_limit < u64::MAX
    }
}

/// How the model being searched relates to the user's. All threads share it.
#[derive(Clone, Copy)]
pub(crate) struct Original<'s> {
    pub model: &'s Model,
    /// Maps a point of the search to the user's variables.
    pub restore: &'s (dyn Fn(&[f64]) -> Vec<f64> + Sync),
    /// Adds to a point in the user's variables those that the solver has appended.
    pub complete: &'s (dyn Fn(&mut Vec<f64>) + Sync),
    /// Runs the further threads, if they can have plugins.
    pub host: Option<&'s Host<'s>>,
    /// The variables of lazy constraints; `locked` also has those of sets, indicators and semi-continuity.
    pub lazily_locked: &'s [Var],
    pub locked: &'s [Var],
    /// In the variables of the search.
    pub known_optimum: Option<&'s [f64]>,
    /// Whether new solutions are polished. A lazy constraint, or the search around a sub-MIP, judges the very point.
    pub polishes: bool,
    pub on_trouble: OnTrouble,
}

/// What is done about nodes that floating point cannot decide.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnTrouble {
    /// The search's variables are the user's, so such a node's LP is solved from the user's data in exact arithmetic.
    SolveExactly,
    /// If there are many, the search ends as a numerical failure, since its caller has a better way.
    Halt,
}

/// What one search begins with, in its own variables.
pub(crate) struct Outset {
    pub model: Model,
    pub start: Option<Vec<f64>>,
    pub experience: Experience,
    pub scaling: Scaling,
    pub may_restart: bool,
    pub may_replant: bool,
}

/// Why a search ends before its tree does.
pub(crate) enum Halt {
    Status(Status),
    Error(Box<SolveError>),
    Restart(Box<restart::Restart>),
    /// The tree is to be begun anew; this does not leave the search.
    Replant,
    /// Another thread has halted, and has the reason.
    Told,
}

type Step<T = ()> = Result<T, Halt>;

/// The statistics row of each plugin and each part of the engine.
struct Rows {
    lp: usize,
    propagation: usize,
    fixing: usize,
    conflicts: usize,
    /// Only if the search has to judge a start.
    start: Option<usize>,
    separators: Vec<usize>,
    lazy: Vec<usize>,
    propagators: Vec<usize>,
    heuristics: Vec<usize>,
    branchers: Vec<usize>,
}

impl Rows {
    fn new(plugins: &Plugins, statistics: &mut Statistics) -> Self {
        Self {
            lp: statistics.row("engine", "lp"),
            propagation: statistics.row("engine", "row-propagation"),
            fixing: statistics.row("engine", "reduced-cost-fixing"),
            conflicts: statistics.row("engine", "conflicts"),
            start: None,
            separators: plugins.separators.iter().map(|plugin| statistics.row("separator", plugin.name())).collect(),
            lazy: plugins.lazy.iter().map(|plugin| statistics.row("lazy", plugin.name())).collect(),
            propagators: plugins.propagators.iter().map(|plugin| statistics.row("propagator", plugin.name())).collect(),
            heuristics: plugins.heuristics.iter().map(|plugin| statistics.row("heuristic", plugin.name())).collect(),
            branchers: plugins.branchers.iter().map(|plugin| statistics.row("brancher", plugin.name())).collect(),
        }
    }
}

/// One thread's search.
struct Search<'s, 'r, 'a> {
    settings: &'s Settings,
    original: Original<'s>,
    record: &'r mut Record<'a>,
    plugins: Plugins<'a>,
    rows: Rows,
    state: NodeState,
    tree: Tree,
    pool: pool::CutPool,
    grid: ObjectiveGrid,
    team: Option<team::Team>,
    register: team::CutRegister,
    /// The ancestors of the current node, root first; the domain has one level for each below the root.
    path: Vec<Rc<Fork>>,
    /// The current node's bound, and the changes that define it within its parent, of which `branched` made it.
    bound: f64,
    changes: Vec<BoundChange>,
    branched: usize,
    /// The fork whose basis the next LP should start from.
    resume_from: Option<Rc<Fork>>,
    /// The rows that the lazy constraints gave for the last candidate.
    lazy_rows: Vec<Rc<Cut>>,
    root_costs: ReducedCosts,
    root_fixing_due: bool,
    /// The meter's reading when the root was done.
    root_work: u64,
    may_restart: bool,
    may_replant: bool,
    /// The root has become empty, so no node can hold a better solution.
    nothing_left: bool,
    /// Met before this thread was allowed to act on it.
    pending_halt: Option<Halt>,
    /// Nodes bounded at this or above are within the gap of the incumbent.
    gap_cutoff: f64,
    /// The least bound of the nodes dropped for the gap, of those that could not be decided, and of those that other
    /// threads left open when they halted.
    dropped_bound: f64,
    undecided_bound: f64,
    abandoned_bound: f64,
    relaxation_unbounded: bool,
    lp_pause: solve_node::LpPause,
    trouble: trouble::Trouble,
    holds_witness: bool,
    last_report: Instant,
    /// Scratch space, so that a node allocates nothing.
    missing: Vec<Rc<Fork>>,
    branches: Branches,
    deductions: Deductions,
    fixings: Vec<BoundChange>,
}

/// Searches a linear model, whose integer bounds are whole, to the end or until it halts.
pub(crate) fn search<'a>(
    outset: Outset,
    original: Original,
    plugins: Plugins<'a>,
    settings: &Settings,
    record: &mut Record<'a>,
) -> Halt {
    let problem = Arc::new(Problem::new(outset.model, original.locked, outset.scaling));
    let mut search = Search::new(problem, original, plugins, settings, record);
    (search.may_restart, search.may_replant) = (outset.may_restart, outset.may_replant);
    search.state.incumbent = outset.experience.guide;
    if let Some(history) = outset.experience.history {
        search.state.history = history;
    }
    search.run(outset.start)
}

impl<'s, 'r, 'a> Search<'s, 'r, 'a> {
    fn new(
        problem: Arc<Problem>,
        original: Original<'s>,
        plugins: Plugins<'a>,
        settings: &'s Settings,
        record: &'r mut Record<'a>,
    ) -> Self {
        let (grid, unwanted) = (ObjectiveGrid::of(&problem.model), settings.least_unwanted(problem.model.sense()));
        let (seed, switches) = (settings.seed ^ (plugins.thread as u64) << 32, Switches::without(&settings.without));
        let mut state =
            NodeState::new(problem, seed, switches, &settings.tuning, record.stop.clone(), record.meter.clone());
        state.relaxation.simplex.set_factorization(settings.factorization);
        state.set_cutoff(unwanted);
        (state.is_after_tree_restart, state.is_eager) = (record.replantings > 0, settings.eager);
        Self {
            rows: Rows::new(&plugins, &mut record.statistics),
            bound: f64::NEG_INFINITY,
            settings,
            original,
            record,
            plugins,
            state,
            tree: Tree::default(),
            pool: pool::CutPool::default(),
            grid,
            team: None,
            register: team::CutRegister::default(),
            path: Vec::new(),
            changes: Vec::new(),
            branched: 0,
            resume_from: None,
            lazy_rows: Vec::new(),
            root_costs: ReducedCosts::default(),
            root_fixing_due: false,
            root_work: 0,
            may_restart: false,
            may_replant: false,
            nothing_left: false,
            pending_halt: None,
            gap_cutoff: f64::INFINITY,
            dropped_bound: f64::INFINITY,
            undecided_bound: f64::INFINITY,
            abandoned_bound: f64::INFINITY,
            relaxation_unbounded: false,
            lp_pause: solve_node::LpPause::default(),
            trouble: trouble::Trouble::default(),
            holds_witness: true,
            last_report: Instant::now(),
            missing: Vec::new(),
            branches: Branches::default(),
            deductions: Deductions::default(),
            fixings: Vec::new(),
        }
    }
}
