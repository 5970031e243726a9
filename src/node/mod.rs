//! The state of the search at its current node: what plugins look at, and what the tree changes.

mod domain;
mod propagation;
mod relaxation;

pub use domain::BoundChange;
pub(crate) use domain::Domain;
pub(crate) use relaxation::{Cut, Relaxation, WarmStart};

use crate::Stop;
use crate::lp::{LpLimits, LpStatus};
use crate::model::{Model, Row, Var};

/// The model being searched, with the tables that are read at every node.
pub(crate) struct Problem {
    pub model: Model,
    pub integers: Vec<Var>,
    /// Each variable's entries in the rows.
    pub columns: Vec<Vec<(Row, f64)>>,
    /// How many rows may break when a variable goes down, and when it goes up.
    pub locks: Vec<(u32, u32)>,
}

impl Problem {
    /// `locked` are the variables that constraints outside the model depend on.
    pub fn new(model: Model, locked: &[Var]) -> Self {
        let mut lengths = vec![0; model.variables().len()];
        model.rows().iter().flat_map(|row| &row.terms).for_each(|term| lengths[term.0] += 1);
        let mut columns: Vec<Vec<_>> = lengths.into_iter().map(Vec::with_capacity).collect();
        let mut locks = vec![(0, 0); columns.len()];
        locked.iter().for_each(|&var| locks[var] = (1, 1));
        for (index, row) in model.rows().iter().enumerate() {
            let sides = (u32::from(row.lower.is_finite()), u32::from(row.upper.is_finite()));
            for &(var, coefficient) in &row.terms {
                columns[var].push((Row::new(index), coefficient));
                locks[var].0 += if coefficient > 0.0 { sides.0 } else { sides.1 };
                locks[var].1 += if coefficient > 0.0 { sides.1 } else { sides.0 };
            }
        }
        let integers = model.vars().filter(|&var| model.variables()[var].integer).collect();
        Self { model, integers, columns, locks }
    }
}

/// Objective values here are to be minimised; `sign` turns them into the model's.
pub(crate) struct NodeState {
    pub problem: Problem,
    pub domain: Domain,
    pub relaxation: Relaxation,
    pub sign: f64,
    /// Only solutions below this are of interest.
    pub cutoff: f64,
    pub incumbent_objective: Option<f64>,
    /// The best solution, if it is known in the variables of `problem`.
    pub incumbent: Option<Vec<f64>>,
    pub depth: usize,
    pub nodes: u64,
    pub cut_round: usize,
    pub cutting: bool,
    pub seed: u64,
    pub stop: Stop,
}

impl NodeState {
    /// Applies bound changes and what the rows deduce from them. Returns false if no point is left.
    pub fn restrict(&mut self, changes: &[BoundChange]) -> bool {
        changes.iter().all(|&change| self.domain.apply(&self.problem, change)) && self.domain.propagate(&self.problem)
    }

    pub fn backtrack(&mut self, level: usize) {
        self.domain.backtrack(&self.problem, level);
    }

    /// Solves the LP over the current domain. An optimum at or above the cutoff is reported as `Cutoff`.
    pub fn solve_lp(&mut self, iterations: u64, rough: bool) -> LpStatus {
        let limits = LpLimits { cutoff: self.cutoff, iterations, stop: self.stop.clone(), polish: false, rough };
        self.relaxation.follow(&mut self.domain);
        self.relaxation.solve(&limits)
    }
}
