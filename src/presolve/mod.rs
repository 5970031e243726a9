//! Makes a model smaller and tighter before it is solved, and maps solutions back.
//!
//! The reductions are those of Andersen and Andersen, "Presolving in linear programming", and of Achterberg, Bixby,
//! Gu, Rothberg and Weninger, "Presolve reductions in mixed integer programming". Cheap ones run from work lists
//! until nothing changes; those that sweep the whole matrix run in rounds, for as long as a round pays.

mod activity;
mod bound_tightening;
mod coefficient_tightening;
mod dominated_column;
mod doubleton;
mod fixed_column;
mod forcing_row;
mod integrality;
mod matrix;
mod parallel_rows;
mod postsolve;
mod probing;
mod problem;
mod singleton_row;
mod slack;
mod substitution;
#[cfg(test)]
mod tests;
mod tolerance;

pub(crate) use postsolve::Postsolve;
use problem::{Outcome, Problem};

use crate::{Model, Row, Stop, Var};

const MAX_ROUNDS: usize = 20;
/// Another round follows one that removed at least one in this many rows and columns.
const WORTHWHILE_ONE_IN: usize = 100;
const MAX_PROBING_ROUNDS: usize = 3;

/// What presolve may change.
pub(crate) struct Scope<'a> {
    /// Every column keeps its index, cost and integrality; a fixed one gets equal bounds.
    pub keep_columns: bool,
    /// Feasible points may be lost, as long as an optimal one stays.
    pub dual_reductions: bool,
    /// Columns that also appear in constraints outside the model.
    pub locked: &'a [Var],
}

/// A reduced model with the same optimal value, and the way back.
pub(crate) struct Presolved {
    pub model: Model,
    pub postsolve: Postsolve,
}

/// Reduces a valid model that minimises and has linear rows only. `None` means that it is proved infeasible.
pub(crate) fn presolve(model: &Model, scope: &Scope, stop: &Stop) -> Option<Presolved> {
    let mut problem = Problem::new(model, scope, stop);
    reduce(&mut problem).ok()?;
    Some(problem.finish())
}

fn reduce(problem: &mut Problem) -> Outcome {
    bound_tightening::normalise(problem)?;
    run_rounds(problem)?;
    if problem.has_integers {
        // Implied bounds on continuous columns come last, because they hide that a column is free.
        problem.tighten_continuous = true;
        problem.rows().for_each(|row| problem.touch_row(row));
        run_work_lists(problem)?;
        for _ in 0..MAX_PROBING_ROUNDS {
            if !probing::probe(problem)? {
                break;
            }
            run_rounds(problem)?;
        }
    }
    Ok(())
}

fn run_rounds(problem: &mut Problem) -> Outcome {
    run_work_lists(problem)?;
    for _ in 0..MAX_ROUNDS {
        if problem.exhausted() {
            break;
        }
        let before = problem.size;
        dominated_column::fix_by_dual_bounds(problem);
        substitution::eliminate_implied_free(problem);
        run_work_lists(problem)?;
        parallel_rows::merge(problem)?;
        integrality::mark_implied_integers(problem)?;
        slack::remove_all(problem);
        run_work_lists(problem)?;
        if (before - problem.size) * WORTHWHILE_ONE_IN <= before {
            break;
        }
    }
    Ok(())
}

fn run_work_lists(problem: &mut Problem) -> Outcome {
    while !(problem.exhausted() || problem.pending_rows.is_empty() && problem.pending_columns.is_empty()) {
        for index in problem.pending_columns.take() {
            let var = Var::new(index);
            if problem.columns[var].alive && !fixed_column::remove_if_fixed(problem, var) {
                dominated_column::fix_by_locks(problem, var);
            }
        }
        for index in problem.pending_rows.take() {
            if problem.sides[index].alive && !problem.exhausted() {
                reduce_row(problem, Row::new(index))?;
            }
        }
    }
    Ok(())
}

fn reduce_row(problem: &mut Problem, row: Row) -> Outcome {
    if problem.matrix.row(row).len() == 1 {
        return singleton_row::remove(problem, row);
    }
    if problem.has_integers {
        integrality::round_sides(problem, row)?;
    }
    if forcing_row::remove_if_decided(problem, row)? || doubleton::eliminate(problem, row)? {
        return Ok(());
    }
    if problem.has_integers {
        coefficient_tightening::tighten(problem, row);
        bound_tightening::tighten(problem, row)?;
    }
    Ok(())
}
