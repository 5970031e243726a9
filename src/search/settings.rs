//! What a user may choose about a solve.

use std::time::Duration;

use crate::lp::{Factorization, LpMethod};
use crate::model::Sense;
use crate::parameters::Tuning;
use crate::{CancelToken, Stop, Technique};

/// Limits and choices for one solve. Start from the default and change fields, or [`set`](Self::set) any
/// [parameter](crate::parameters) by its name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Default: none.
    pub time_limit: Option<Duration>,
    /// Default: none.
    pub node_limit: Option<u64>,
    /// The bytes that the open nodes may take. Near it the search goes depth first, and past it stops. Default: none.
    pub memory_limit: Option<usize>,
    /// The solve is `Optimal` once |objective - bound| is at most this share of |objective|. Default: 1e-4.
    pub gap: f64,
    /// It is also `Optimal` once |objective - bound| is at most this. For [`Solver`](crate::Solver) only. Default: 0.
    pub absolute_gap: f64,
    /// The search stops when it has improved the incumbent this often; a start does not count. For
    /// [`Solver`](crate::Solver) only. Default: none.
    pub solution_limit: Option<u64>,
    /// Only solutions better than this count, so `Infeasible` means that there is no such one. Default: none.
    pub cutoff: Option<f64>,
    /// The most threads to search with; on one machine the same number gives the same result. Plugins of your own take
    /// part if they come from [`Solver::plugins_per_thread`](crate::Solver::plugins_per_thread). Default: 1.
    pub threads: usize,
    /// Default: 0.
    pub seed: u64,
    /// Default: on.
    pub presolve: bool,
    /// Whether the built-in heuristics run. Default: on.
    pub heuristics: bool,
    /// Whether those heuristics include large neighbourhood search (LNS) and the feasibility pump. Default: on.
    pub neighbourhood_search: bool,
    /// Built-in techniques to switch off. Default: none.
    pub without: Vec<Technique>,
    /// The built-in separators, from [`separators::NAMES`](crate::separators::NAMES). Default: `None`, the usual set.
    pub separators: Option<Vec<String>>,
    /// The most rounds of cuts at the root; by default three times as many after a tree restart. Default: 60.
    pub root_cut_rounds: usize,
    /// The most rounds of cuts at any other node. Default: 1.
    pub node_cut_rounds: usize,
    /// With this many open nodes, the search finishes each subtree depth first before it takes the next best bound.
    /// That caps its memory, and 0 makes it depth first throughout. Default: 200,000.
    pub best_bound_nodes: usize,
    /// For a linear program, and for the first LP of an integer program. Default: `Auto`.
    pub lp_method: LpMethod,
    /// Default: Markowitz.
    pub factorization: Factorization,
    /// For debugging: an optimal solution, against which every cut, fixing and pruning is checked until one as good
    /// is found. Presolve then makes only reductions that keep every solution. Without plugins of your own, a second
    /// solve with all reductions follows, whose bound is checked against it. Default: none.
    pub known_optimum: Option<Vec<f64>>,
    /// For tests on small models: restarts, threads, symmetry and neighbourhood search begin at the first chance, where
    /// they would wait for a long search. That costs time. Default: off.
    pub eager: bool,
    /// Cancelling it ends the solve with the best result so far.
    pub cancel: CancelToken,
    /// The parameters that are not fields.
    pub(crate) tuning: Tuning,
}

impl Settings {
    /// Its time limit, counted from now, and its cancel token.
    pub fn stop(&self) -> Stop {
        Stop::new(self.time_limit, self.cancel.clone())
    }

    /// For one of several solves that share a deadline.
    pub(crate) fn until(&self, stop: &Stop) -> Self {
        Self { time_limit: stop.remaining(), ..self.clone() }
    }

    /// The cutoff, for the objective as minimised.
    pub(crate) fn minimised_cutoff(&self, sense: Sense) -> f64 {
        self.cutoff.map_or(f64::INFINITY, |cutoff| sense.sign() * cutoff)
    }

    /// How far below this objective a bound may be when the solve ends as optimal.
    pub(crate) fn allowed_gap(&self, objective: f64) -> f64 {
        self.absolute_gap.max(self.gap * objective.abs())
    }

    /// For a search that is one step of a method. Its objective and solutions are not the user's, so the settings that
    /// refer to those are left out.
    pub(crate) fn for_subproblem(&self) -> Self {
        Self { absolute_gap: 0.0, solution_limit: None, cutoff: None, known_optimum: None, ..self.clone() }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            time_limit: None,
            node_limit: None,
            memory_limit: None,
            gap: 1e-4,
            absolute_gap: 0.0,
            solution_limit: None,
            cutoff: None,
            threads: 1,
            seed: 0,
            presolve: true,
            heuristics: true,
            neighbourhood_search: true,
            without: Vec::new(),
            separators: None,
            root_cut_rounds: 60,
            node_cut_rounds: 1,
            best_bound_nodes: 200_000,
            lp_method: LpMethod::default(),
            factorization: Factorization::default(),
            known_optimum: None,
            eager: false,
            cancel: CancelToken::new(),
            tuning: Tuning::default(),
        }
    }
}
