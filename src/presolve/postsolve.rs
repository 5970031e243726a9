//! Maps a solution of the reduced model back, by undoing the reductions from last to first.
//!
//! Each undo turns a feasible point of the problem after its reduction into one of the problem before it. For a linear
//! program it does the same for the optimality conditions: with reduced costs `z = c - A'y`, a positive `y` or `z`
//! stands at a lower side or bound, and a negative one at an upper.

use super::{
    dominated_column, fixed_column, forcing_row, parallel_columns, parallel_rows, singleton_row, slack, substitution,
};
use crate::{Row, Var};

/// A solution in the numbering of the original model. What is not yet restored is zero.
pub struct Solution {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    pub reduced_costs: Vec<f64>,
}

impl Solution {
    pub fn sum(&self, terms: &[(Var, f64)]) -> f64 {
        crate::model::accurate_sum(terms.iter().map(|&(var, value)| (value, self.values[var]))).0
    }

    /// Changes the dual of a row with these terms, and the reduced costs with it.
    pub fn shift_dual(&mut self, row: Row, terms: &[(Var, f64)], change: f64) {
        self.duals[row] += change;
        terms.iter().for_each(|&(var, value)| self.reduced_costs[var] -= value * change);
    }
}

pub enum Undo {
    Fixed(Var, f64),
    Priced(fixed_column::Pricing),
    BoundsFromRow(singleton_row::BoundsFromRow),
    Forcing(forcing_row::Forcing),
    Unlocked(dominated_column::Unlocked),
    Slack(slack::Slack),
    Substituted(substitution::Substituted),
    Merged(parallel_rows::Merged),
    Joined(parallel_columns::Joined),
    /// A multiple of an equation was subtracted from a row.
    Subtracted {
        row: Row,
        equation: Row,
        factor: f64,
    },
}

/// The way from the reduced model back to the original.
pub(crate) struct Postsolve {
    pub(super) var_count: usize,
    pub(super) row_count: usize,
    pub(super) keeps_columns: bool,
    /// The original index of each reduced column.
    pub(super) vars: Vec<Var>,
    /// The original index of each reduced row.
    pub(super) rows: Vec<Row>,
    pub(super) undo: Vec<Undo>,
}

impl Postsolve {
    /// The original variable that each reduced one comes from.
    pub(crate) fn kept(&self) -> &[Var] {
        &self.vars
    }

    /// The original row that each reduced one comes from.
    pub(crate) fn kept_rows(&self) -> &[Row] {
        &self.rows
    }

    /// Whether the reduced model has the variables of the original.
    pub(crate) fn keeps_columns(&self) -> bool {
        self.keeps_columns
    }

    /// A point of the original model in the variables of the reduced one. Presolve may have cut it off.
    pub(crate) fn projection(&self, mut point: Vec<f64>) -> Vec<f64> {
        for undo in &self.undo {
            if let Undo::Joined(step) = undo {
                step.redo(&mut point);
            }
        }
        self.vars.iter().map(|&var| point[var]).collect()
    }

    /// The feasible point, of the same objective, that a feasible point of the reduced model stands for.
    pub(crate) fn point(&self, reduced: &[f64]) -> Vec<f64> {
        if self.keeps_columns { reduced.to_vec() } else { self.point_and_duals(reduced, &[]).0 }
    }

    /// For a linear program: an optimal point and its row duals, from those of the reduced model.
    pub(crate) fn point_and_duals(&self, reduced: &[f64], row_duals: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut solution = Solution {
            values: vec![0.0; self.var_count],
            duals: vec![0.0; self.row_count],
            reduced_costs: vec![0.0; self.var_count],
        };
        self.vars.iter().zip(reduced).for_each(|(&var, &value)| solution.values[var] = value);
        self.rows.iter().zip(row_duals).for_each(|(&row, &dual)| solution.duals[row] = dual);
        for undo in self.undo.iter().rev() {
            match undo {
                Undo::Fixed(var, value) => solution.values[*var] = *value,
                Undo::Priced(step) => step.undo(&mut solution),
                Undo::BoundsFromRow(step) => step.undo(&mut solution),
                Undo::Forcing(step) => step.undo(&mut solution),
                Undo::Unlocked(step) => step.undo(&mut solution),
                Undo::Slack(step) => step.undo(&mut solution),
                Undo::Substituted(step) => step.undo(&mut solution),
                Undo::Merged(step) => step.undo(&mut solution),
                Undo::Joined(step) => step.undo(&mut solution),
                &Undo::Subtracted { row, equation, factor } => solution.duals[equation] -= factor * solution.duals[row],
            }
        }
        (solution.values, solution.duals)
    }
}
