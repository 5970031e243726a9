//! Makes a model smaller and tighter before it is solved, and maps solutions back.
//!
//! The reductions are those of Andersen and Andersen, "Presolving in linear programming", and of Achterberg, Bixby,
//! Gu, Rothberg and Weninger, "Presolve reductions in mixed integer programming". Cheap ones run from work lists
//! until nothing changes; those that sweep the whole matrix run in rounds, for as long as a round pays.

mod activity;
mod bound_tightening;
mod cliques;
mod coefficient_tightening;
mod column_pairs;
mod dependent_equations;
mod dominated_column;
mod doubleton;
mod expressions;
mod fixed_column;
mod forcing_row;
mod integrality;
mod matrix;
mod parallel_columns;
mod parallel_rows;
mod postsolve;
mod probing;
mod problem;
mod row_pairs;
mod singleton_row;
mod slack;
mod sparsify;
mod substitution;
#[cfg(test)]
mod tests;
mod tolerance;

pub(crate) use dependent_equations::DependencyParameters;
pub(crate) use expressions::Expressions;
pub(crate) use postsolve::Postsolve;
pub(crate) use probing::ProbingParameters;
use problem::{Outcome, Problem};
pub(crate) use sparsify::SparsifyParameters;

use crate::implications::Implication;
use crate::model::Restriction;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::technique::Switches;
use crate::{Model, Row, Stop, Technique, Var};

parameters! {
    struct ReductionParameters in "reductions" {
        /// Presolve's reductions that sweep the whole matrix run for at most this many rounds in a row.
        max_rounds: usize = 20, 0..=1000;
        /// Clique merging and the search for dominated rows and columns run for at most this many rounds.
        max_pair_rounds: usize = 4, 0..=1000;
        /// Another round of presolve follows one that removed more than one in this many rows and columns.
        worthwhile_one_in: usize = 100, 1..=MAX_COUNT;
        /// Presolve may visit this many entries for each nonzero, row and column of the model.
        work_per_entry: usize = 300, 0..=MAX_COUNT;
        /// Substituting a column may add at most this many nonzeros, net.
        max_fill: usize = 3, 0..=1000;
    }
}

/// What presolve may change.
pub(crate) struct Scope<'a> {
    /// Every column keeps its index, cost and integrality; a fixed one gets equal bounds.
    pub keep_columns: bool,
    /// Feasible points may be lost, as long as an optimal one stays.
    pub dual_reductions: bool,
    /// Columns that also appear in constraints outside the model. No dual reduction moves them, and each keeps an
    /// affine [expression](Expressions) in the columns that remain.
    pub locked: &'a [Var],
    /// Columns that remain themselves, even if they are fixed.
    pub pinned: &'a [Var],
    pub switches: Switches,
    pub tuning: &'a Tuning,
}

/// A reduced model with the same optimal value, and the way back.
pub(crate) struct Presolved {
    pub model: Model,
    pub postsolve: Postsolve,
    pub implications: Vec<Implication>,
    /// The deterministic time that it took.
    pub work: u64,
}

impl Presolved {
    /// Goes on to a restriction of its model.
    pub fn restrict(&mut self, restriction: Restriction) {
        let mut places = vec![None; self.model.variables().len()];
        restriction.vars.iter().enumerate().for_each(|(place, &var)| places[var] = Some(Var::new(place)));
        let values = restriction.expand(&[]);
        let fixed = self.model.vars().filter(|&var| places[var].is_none());
        let Postsolve { vars, rows, undo, .. } = &mut self.postsolve;
        undo.extend(fixed.map(|var| postsolve::Undo::Fixed(vars[var], values[var])));
        *vars = restriction.vars.iter().map(|&var| vars[var]).collect();
        *rows = restriction.rows.iter().map(|&row| rows[row]).collect();
        self.implications = Implication::moved(&self.implications, &places);
        self.model = restriction.model;
    }
}

/// Reduces a valid model that minimises and has linear rows only. `None` means that it is proved infeasible.
pub(crate) fn presolve(model: &Model, scope: &Scope, stop: &Stop) -> Option<Presolved> {
    let mut problem = Problem::new(model, scope, stop);
    reduce(&mut problem, scope.tuning).ok()?;
    Some(problem.finish())
}

fn reduce(problem: &mut Problem, tuning: &Tuning) -> Outcome {
    let probing = &ProbingParameters::new(tuning);
    bound_tightening::normalise(problem)?;
    run_rounds(problem)?;
    if problem.has_integers {
        // Implied bounds on continuous columns come last, because they hide that a column is free.
        problem.tighten_continuous = true;
        problem.rows().for_each(|row| problem.touch_row(row));
        run_work_lists(problem)?;
        for _ in 0..problem.parameters.max_pair_rounds {
            let before = problem.size;
            compare_pairs(problem)?;
            if !has_paid(before, problem) {
                break;
            }
            run_rounds(problem)?;
        }
        for _ in 0..probing.max_rounds {
            if !problem.uses(Technique::Probing) || !probing::probe(problem, probing)? {
                break;
            }
            run_rounds(problem)?;
        }
    } else if problem.uses(Technique::DominatedRows) && !problem.exhausted() {
        row_pairs::reduce(problem);
        run_work_lists(problem)?;
    }
    // These come after probing, since they keep the LP as it is but may take away what a row propagates.
    let size = problem.size;
    if problem.uses(Technique::Sparsification) && !problem.exhausted() {
        sparsify::reduce(problem, &SparsifyParameters::new(tuning));
        run_work_lists(problem)?;
    }
    if problem.uses(Technique::DependentEquations) && !problem.exhausted() {
        dependent_equations::remove(problem, &DependencyParameters::new(tuning));
        run_work_lists(problem)?;
    }
    if has_paid(size, problem) {
        run_rounds(problem)?;
    }
    Ok(())
}

fn run_rounds(problem: &mut Problem) -> Outcome {
    run_work_lists(problem)?;
    let mut first = true;
    for _ in 0..problem.parameters.max_rounds {
        if problem.exhausted() {
            break;
        }
        let before = problem.size;
        if problem.uses(Technique::DualFixing) {
            dominated_column::fix_by_dual_bounds(problem);
        }
        if problem.uses(Technique::Substitution) {
            substitution::eliminate_implied_free(problem);
        }
        run_work_lists(problem)?;
        if problem.uses(Technique::ParallelRows) {
            parallel_rows::merge(problem)?;
        }
        if problem.uses(Technique::ParallelColumns) && std::mem::take(&mut first) {
            parallel_columns::merge(problem);
        }
        if problem.uses(Technique::ImpliedIntegers) {
            integrality::mark_implied_integers(problem)?;
        }
        if problem.uses(Technique::Substitution) {
            slack::remove_all(problem);
        }
        run_work_lists(problem)?;
        if !has_paid(before, problem) {
            break;
        }
    }
    Ok(())
}

fn has_paid(size_before: usize, problem: &Problem) -> bool {
    (size_before - problem.size) * problem.parameters.worthwhile_one_in > size_before
}

/// For models with integers, since the first and the last do not restore duals.
fn compare_pairs(problem: &mut Problem) -> Outcome {
    type Reduction = fn(&mut Problem);
    let reductions: [(Technique, Reduction); 3] = [
        (Technique::CliqueMerging, cliques::merge),
        (Technique::DominatedRows, row_pairs::reduce),
        (Technique::DominatedColumns, column_pairs::fix_dominated),
    ];
    for (technique, reduction) in reductions {
        if problem.uses(technique) && !problem.exhausted() {
            reduction(problem);
            run_work_lists(problem)?;
        }
    }
    Ok(())
}

fn run_work_lists(problem: &mut Problem) -> Outcome {
    while !(problem.exhausted() || problem.pending_rows.is_empty() && problem.pending_columns.is_empty()) {
        for index in problem.pending_columns.take() {
            let var = Var::new(index);
            if problem.columns[var].alive
                && !fixed_column::remove_if_fixed(problem, var)
                && problem.uses(Technique::DualFixing)
            {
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
    problem.allow_for_error(row);
    if problem.matrix.row(row).len() == 1 {
        return singleton_row::remove(problem, row);
    }
    if problem.has_integers {
        integrality::round_sides(problem, row)?;
    }
    // Empty rows always go.
    let decides = problem.uses(Technique::ForcingRows) || problem.matrix.row(row).is_empty();
    if decides && forcing_row::remove_if_decided(problem, row)?
        || problem.uses(Technique::Doubletons) && doubleton::eliminate(problem, row)?
    {
        return Ok(());
    }
    if problem.has_integers {
        if problem.uses(Technique::CoefficientTightening) {
            coefficient_tightening::tighten(problem, row);
        }
        bound_tightening::tighten(problem, row)?;
    }
    Ok(())
}
