//! The way to an exactly optimal basis, after Gleixner, Steffy and Wolter, "Iterative refinement for linear programming".
//!
//! The LP is moved so that the exact vertex is at 0 and has no duals, and magnified until its worst errors have the size
//! of 1. The simplex in floating point then sees them.

use num_bigint::BigInt;

use super::Program;
use super::vertex::Vertex;
use crate::lp::{Basis, BasisStatus, LpLimits, LpStatus, Simplex};
use crate::rational::quotient;
use crate::{Constraint, Model, Stop, Var};

const MOST_ROUNDS: usize = 20;
/// After magnifying, a bound that is further away counts as infinite, and a larger cost as this one.
const FARTHEST_BOUND: f64 = 1e12;
const LARGEST_COST: f64 = 1e6;
/// If a magnified LP fails, the magnification goes back by this factor.
const RETREAT: f64 = 1e-6;

pub enum Ending {
    Optimal(Vertex),
    /// In floating point, by these rows.
    Infeasible(Vec<usize>),
}

/// Without `statuses` it begins cold. `None` if the LP seems unbounded, the rounds run out, or it is stopped.
pub fn optimise(program: &Program, statuses: Option<Vec<BasisStatus>>, stop: &Stop) -> Option<Ending> {
    let mut vertex = statuses.map_or_else(|| Some(Vertex::origin(program)), |own| Vertex::new(program, own, stop))?;
    let (mut scales, mut damping) = ([1.0; 2], 1.0);
    for _ in 0..MOST_ROUNDS {
        let all = || 0..vertex.statuses.len();
        let excesses = all().filter_map(|at| Some(vertex.value_in_floats(program, at, &vertex.excess(program, at)?)));
        let gains = all().filter(|&at| vertex.can_gain(program, at)).map(|at| vertex.cost_in_floats(program, at));
        let errors = [excesses.map(f64::abs).reduce(f64::max), gains.map(f64::abs).reduce(f64::max)];
        if errors == [None; 2] && vertex.has_basis(program) {
            return Some(Ending::Optimal(vertex));
        }
        for (scale, error) in scales.iter_mut().zip(errors) {
            *scale = error.map_or(*scale, |error| (1.0 / error).clamp(1.0, f64::MAX));
        }
        let (mut lp, slacks) = magnified(program, &vertex, scales.map(|scale| (damping * scale).max(1.0)));
        match lp.solve(&LpLimits { stop: stop.clone(), polish: true, ..LpLimits::default() }) {
            LpStatus::Optimal => {
                let (Basis { columns: mut statuses, rows }, columns) = (lp.basis(), program.costs.len());
                let of_row = |(&own, slack): (&BasisStatus, &Option<Var>)| {
                    slack.filter(|_| own != BasisStatus::Basic).map_or(own, |var| statuses[var])
                };
                let rows = Vec::from_iter(rows.iter().zip(&slacks).map(of_row));
                statuses.splice(columns.., rows);
                (vertex, damping) = (Vertex::new(program, statuses, stop)?, 1.0);
            }
            LpStatus::Infeasible => {
                let mut rows = Vec::new();
                lp.visit_multipliers(|row, _| rows.push(row.index()));
                return Some(Ending::Infeasible(rows));
            }
            _ if stop.reached() || scales.iter().all(|scale| damping * scale <= 1.0) => return None,
            _ => damping *= RETREAT,
        }
    }
    None
}

/// An inequality gets a column for its sum, which has its dual as its cost. Returns those too.
fn magnified(program: &Program, vertex: &Vertex, [primal, dual]: [f64; 2]) -> (Simplex, Vec<Option<Var>>) {
    let limit = |at: usize, end: usize| {
        let distance = vertex.distance(program, at, end).map(|own| primal * vertex.value_in_floats(program, at, &own));
        distance
            .filter(|own| own.abs() <= FARTHEST_BOUND || primal == 1.0)
            .unwrap_or([f64::NEG_INFINITY, f64::INFINITY][end])
    };
    let (mut model, mut basis, columns) = (Model::default(), Basis::default(), program.costs.len());
    let add_column = |model: &mut Model, basis: &mut Basis, at: usize| {
        let (var, cost) = (model.continuous("", ..), dual * vertex.cost_in_floats(program, at));
        let own = model.variable_mut(var);
        (own.lower, own.upper) = (limit(at, 0), limit(at, 1));
        own.cost = if dual == 1.0 { cost } else { cost.clamp(-LARGEST_COST, LARGEST_COST) };
        basis.columns.extend(vertex.statuses.get(at));
        var
    };
    (0..columns).for_each(|column| _ = add_column(&mut model, &mut basis, column));
    let mut slacks = Vec::new();
    for (at, floats) in (columns..).zip(&program.floats) {
        let [lower, upper] = &program.limits[at];
        let slack = (vertex.has_basis(program) && (lower.is_none() || lower != upper))
            .then(|| add_column(&mut model, &mut basis, at));
        let (terms, sides) = (
            floats.iter().copied().chain(slack.map(|var| (var, -1.0))),
            [0, 1].map(|end| slack.map_or(limit(at, end), |_| 0.0)),
        );
        model.add_derived(Constraint::new(terms, sides[0], sides[1]));
        basis.rows.extend(slack.map(|_| BasisStatus::AtLower).or(vertex.statuses.get(at).copied()));
        slacks.push(slack);
    }
    let mut lp = Simplex::new(&model);
    if vertex.has_basis(program) {
        lp.set_basis(&basis);
    }
    (lp, slacks)
}

impl Vertex {
    fn value_in_floats(&self, program: &Program, at: usize, above: &BigInt) -> f64 {
        quotient(above, &self.values.below) * 10_f64.powi(program.exponent + program.row_exponent(at))
    }

    fn cost_in_floats(&self, program: &Program, at: usize) -> f64 {
        let exponent = program.cost_exponent - program.row_exponent(at);
        quotient(&self.reduced_costs.above[at], &self.reduced_costs.below) * 10_f64.powi(exponent)
    }
}
