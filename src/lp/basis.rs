//! Reading and setting the basis.

use super::Simplex;
use super::state::Place;
use super::tolerance::DUAL_SHIFTABLE;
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

    /// Takes `basis` unless the dual simplex would begin it with a lower objective than the current one. A basis that
    /// presolve has broken can be so far from the optimum that it takes ten times the iterations of a cold start.
    pub(crate) fn set_basis_unless_worse(&mut self, basis: &Basis) {
        let (current, objective) = (self.basis(), self.starting_objective());
        self.set_basis(basis);
        if self.starting_objective() < objective {
            self.set_basis(&current);
        }
    }

    /// The scaled dual objective after the bound flips, or minus infinity if the basis needs phase 1.
    fn starting_objective(&mut self) -> f64 {
        self.matrix.sync();
        self.bring_up_to_date();
        let is_dual_feasible = self.flip_to_dual_feasibility() <= DUAL_SHIFTABLE;
        self.compute_objective();
        if is_dual_feasible { self.state.objective } else { f64::NEG_INFINITY }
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

#[cfg(test)]
mod tests {
    use super::{Basis, BasisStatus, Simplex};
    use crate::Model;

    #[test]
    fn a_basis_is_taken_only_if_its_dual_objective_is_no_lower() {
        let mut model = Model::default();
        let [cheap, dear] = [("cheap", 9.0), ("dear", 1.0)].map(|(name, upper)| model.continuous(name, 0.0..=upper));
        model.minimize(1.0 * cheap + 5.0 * dear);
        model.add((1.0 * cheap + 1.0 * dear).geq(1.0));
        // The slack basis gives 0. With `cheap` basic the dual objective is 1, and with `dear` it is 5 - 4 * 9.
        for (var, is_taken) in [(cheap, true), (dear, false)] {
            let mut basis = Basis { columns: vec![BasisStatus::AtLower; 2], rows: vec![BasisStatus::AtLower] };
            basis.columns[var] = BasisStatus::Basic;
            let mut simplex = Simplex::new(&model);
            simplex.set_basis_unless_worse(&basis);
            assert_eq!(simplex.basis().columns[var] == BasisStatus::Basic, is_taken);
        }
    }
}
