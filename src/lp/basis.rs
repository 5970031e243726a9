//! Reading and setting the basis.

use super::Simplex;
use super::state::Place;
use crate::model::{Row, Var};

/// Where a column's value, or a row's activity, stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasisStatus {
    /// Determined by the others.
    Basic,
    /// At its lower bound; also where the two bounds are equal.
    AtLower,
    /// At its upper bound.
    AtUpper,
    /// Without bounds, at 0.
    Free,
}

/// The status of every column and row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Basis {
    /// Indexed by [`Var`].
    pub columns: Vec<BasisStatus>,
    /// Indexed by [`Row`].
    pub rows: Vec<BasisStatus>,
}

impl Simplex {
    /// Where a column stands.
    #[inline]
    pub fn column_status(&self, var: Var) -> BasisStatus {
        match self.state.place[self.structural(var)] {
            Place::Basic => BasisStatus::Basic,
            Place::Lower | Place::Fixed => BasisStatus::AtLower,
            Place::Upper => BasisStatus::AtUpper,
            Place::Free => BasisStatus::Free,
        }
    }

    /// Where a row's activity stands.
    #[inline]
    pub fn row_status(&self, row: Row) -> BasisStatus {
        match self.state.place[self.logical(row)] {
            Place::Basic => BasisStatus::Basic,
            Place::Upper | Place::Fixed => BasisStatus::AtLower,
            Place::Lower => BasisStatus::AtUpper,
            Place::Free => BasisStatus::Free,
        }
    }

    /// The current basis.
    pub fn basis(&self) -> Basis {
        Basis {
            columns: (0..self.column_count()).map(|column| self.column_status(Var::new(column))).collect(),
            rows: (0..self.row_count()).map(|row| self.row_status(Row::new(row))).collect(),
        }
    }

    /// Starts the next solve from this basis. Columns that it lacks are nonbasic and rows that it lacks are basic;
    /// a basis of the wrong size, or a singular one, is repaired.
    pub fn set_basis(&mut self, basis: &Basis) {
        let (columns, state) = (self.column_count(), &mut self.state);
        for variable in 0..state.place.len() {
            let (status, upper_side) = match variable.checked_sub(columns) {
                None => (basis.columns.get(variable).copied().unwrap_or(BasisStatus::AtLower), BasisStatus::AtUpper),
                Some(row) => (basis.rows.get(row).copied().unwrap_or(BasisStatus::Basic), BasisStatus::AtLower),
            };
            if status == BasisStatus::Basic {
                (state.place[variable], state.resting[variable]) = (Place::Basic, 0.0);
            } else {
                state.rest(variable, status == upper_side);
            }
        }
        self.list_basic_variables();
    }

    /// Lists exactly one basic variable per row. Those that stay basic keep their edge weights as estimates.
    pub(super) fn list_basic_variables(&mut self) {
        let (columns, rows, state) = (self.column_count(), self.row_count(), &mut self.state);
        let weights = &mut self.work.by_variable;
        weights.clear();
        weights.resize(columns + rows, 1.0);
        state.basic.iter().zip(&state.weights).for_each(|(&variable, &weight)| weights[variable as usize] = weight);
        state.basic.clear();
        for variable in (0..columns + rows).rev() {
            if state.place[variable] == Place::Basic {
                if state.basic.len() < rows { state.basic.push(variable as u32) } else { state.rest(variable, false) }
            }
        }
        for logical in columns..columns + rows {
            if state.basic.len() < rows && state.place[logical] != Place::Basic {
                (state.place[logical], state.resting[logical]) = (Place::Basic, 0.0);
                state.basic.push(logical as u32);
            }
        }
        state.weights.clear();
        state.weights.extend(state.basic.iter().map(|&variable| weights[variable as usize]));
        state.basic.iter().enumerate().for_each(|(row, &variable)| state.row_of[variable as usize] = row as u32);
        state.values.resize(rows, 0.0);
        state.limits.resize(rows, (0.0, 0.0));
        (state.factored, state.reduced_current) = (false, false);
    }
}
