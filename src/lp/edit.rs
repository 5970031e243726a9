//! Building and changing the problem without losing the basis or the edge weights.

use super::matrix::{Lines, Matrix};
use super::state::Place;
use super::tolerance::{PRIMAL, PRIMAL_TIGHTEST, PRIMAL_UNSCALED};
use super::{Scaling, Simplex, scaling};
use crate::model::{Constraint, Model, Row, Var};

fn retain_where<T>(items: &mut Vec<T>, removed: &[bool]) {
    let mut flags = removed.iter();
    items.retain(|_| flags.next() != Some(&true));
}

impl Simplex {
    /// The linear relaxation of a valid model, scaled, with the all-logical basis. A maximised objective is negated.
    pub fn new(model: &Model) -> Self {
        Self::with_scaling(model, Scaling::default())
    }

    pub(crate) fn with_scaling(model: &Model, scaling: Scaling) -> Self {
        let (variables, sign) = (model.variables(), model.sense().sign());
        let mut rows = Lines::with_capacity(model.nonzeros());
        model.rows().iter().for_each(|row| rows.push(row.terms.iter().map(|&(var, value)| (var.index(), value))));
        let ranges: Vec<f64> =
            variables.iter().map(|v| v.relaxed_bounds()).map(|(lower, upper)| upper - lower).collect();
        let (by_row, by_column) = scaling::matrix_factors(&rows, &ranges, scaling);
        rows.scale(&by_row, &by_column);
        let cost_scale = scaling::cost_factor(variables.iter().zip(&by_column).map(|(v, factor)| v.cost * factor));
        let matrix = Matrix::from_rows(rows, variables.len());
        let mut lp = Self { matrix, cost_scale, offset: sign * model.offset(), ..Self::default() };
        for (column, (variable, &factor)) in variables.iter().zip(&by_column).enumerate() {
            let (lower, upper) = variable.relaxed_bounds();
            lp.insert_variable(column, factor, sign * variable.cost, lower, upper);
            lp.state.rest(column, sign * variable.cost < 0.0);
        }
        for (row, factor) in model.rows().iter().zip(by_row) {
            lp.append_logical(factor, row.lower, row.upper, 1.0);
        }
        lp
    }

    pub(super) fn insert_variable(&mut self, at: usize, unscale: f64, cost: f64, lower: f64, upper: f64) {
        let (cost, lower, upper) = (cost * unscale * self.cost_scale, lower / unscale, upper / unscale);
        self.extents.forget();
        self.work.pivot_row.forget_columns();
        let state = &mut self.state;
        for (values, value) in [
            (&mut self.unscale, unscale),
            (&mut self.cost, cost),
            (&mut self.lower, lower),
            (&mut self.upper, upper),
            (&mut self.tolerance, (PRIMAL_UNSCALED / unscale).clamp(PRIMAL_TIGHTEST, PRIMAL)),
            (&mut self.work.edges.lengths, 0.0),
            (&mut state.cost, cost),
            (&mut state.lower, lower),
            (&mut state.upper, upper),
            (&mut state.resting, 0.0),
            (&mut state.reduced, 0.0),
        ] {
            values.insert(at, value);
        }
        state.place.insert(at, Place::Basic);
        state.row_of.insert(at, state.basic.len() as u32);
    }

    fn append_logical(&mut self, factor: f64, lower: f64, upper: f64, weight: f64) {
        let variable = self.cost.len();
        self.insert_variable(variable, 1.0 / factor, 0.0, -upper, -lower);
        let state = &mut self.state;
        state.basic.push(variable as u32);
        state.values.push(0.0);
        state.limits.push((0.0, 0.0));
        state.weights.push(weight);
        state.factored = false;
    }

    /// Adds the row `lower <= terms <= upper`, with its logical variable basic.
    ///
    /// # Panics
    /// If a term names a column that the problem does not have.
    pub fn add_row(&mut self, lower: f64, upper: f64, terms: &[(Var, f64)]) -> Row {
        let terms = Constraint::new(terms.iter().copied(), lower, upper).terms;
        let unscale = &self.unscale[..self.column_count()];
        let scaled = terms.iter().map(|&(var, value)| (var.index(), value * unscale[var]));
        let factor = scaling::line_factor(scaled.clone().map(|entry| entry.1));
        self.matrix.edit_rows(|rows| rows.push(scaled.map(|(column, value)| (column, value * factor))));
        self.append_logical(factor, lower, upper, 0.0);
        Row::new(self.row_count() - 1)
    }

    /// Adds a nonbasic column.
    ///
    /// # Panics
    /// If an entry names a row that the problem does not have.
    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64, entries: &[(Row, f64)]) -> Var {
        // Rows stand in for variables here, to have repeated entries added up.
        let entries =
            Constraint::at_most(entries.iter().map(|&(row, value)| (Var::new(row.index()), value)), 0.0).terms;
        let column = self.column_count();
        let row_unscale = &self.unscale[column..];
        let scaled = entries.iter().map(|&(row, value)| (row.index(), value / row_unscale[row]));
        let factor = scaling::line_factor(scaled.clone().map(|entry| entry.1));
        self.matrix.edit_columns(|columns| columns.push(scaled.map(|(row, value)| (row, value * factor))));
        self.insert_variable(column, factor, cost, lower, upper);
        let state = &mut self.state;
        state.basic.iter_mut().for_each(|variable| *variable += u32::from(*variable as usize >= column));
        state.rest(column, false);
        state.values_current &= state.resting[column] == 0.0;
        state.reduced_current = false;
        Var::new(column)
    }

    /// Removes the rows that `remove` picks. The others keep their order and move up.
    pub fn remove_rows(&mut self, mut remove: impl FnMut(Row) -> bool) {
        let columns = self.column_count();
        let mut removed = vec![false; columns];
        removed.extend((0..self.row_count()).map(|row| remove(Row::new(row))));
        if !removed.contains(&true) {
            return;
        }
        // A row can go once its logical variable is basic.
        for logical in (columns..removed.len()).filter(|&variable| removed[variable]) {
            if self.state.place[logical] != Place::Basic {
                self.prepare_exchange();
                self.ftran_column(logical);
                let stays = |entry: &(usize, f64)| !removed[self.state.basic[entry.0] as usize];
                if let Some((row, _)) = self.work.column.entries().filter(stays).max_by(by_size) {
                    self.btran_row(row);
                    self.force_exchange(row, logical);
                }
            }
        }
        self.matrix.edit_rows(|rows| rows.remove(&removed[columns..]));
        self.state.factored = false;
        self.remove_variables(&removed);
    }

    /// Removes the columns that `remove` picks. The others keep their order and move up.
    pub fn remove_columns(&mut self, mut remove: impl FnMut(Var) -> bool) {
        let columns = self.column_count();
        let mut removed: Vec<bool> = (0..columns).map(|column| remove(Var::new(column))).collect();
        if !removed.contains(&true) {
            return;
        }
        removed.resize(self.cost.len(), false);
        // A column can go once it is nonbasic.
        for column in (0..columns).filter(|&column| removed[column]) {
            if self.state.place[column] == Place::Basic {
                self.prepare_exchange();
            }
            if self.state.place[column] == Place::Basic {
                let row = self.state.row_of[column] as usize;
                self.btran_row(row);
                let nonbasic = |entry: &(usize, f64)| self.state.place[columns + entry.0] != Place::Basic;
                if let Some((logical, _)) = self.work.inverse_row.entries().filter(nonbasic).max_by(by_size) {
                    self.ftran_column(columns + logical);
                    self.force_exchange(row, columns + logical);
                }
            }
        }
        self.matrix.edit_columns(|lines| lines.remove(&removed[..columns]));
        self.remove_variables(&removed);
    }

    fn prepare_exchange(&mut self) {
        self.matrix.sync();
        if !self.state.factored || self.state.lu.needs_refactoring() {
            self.refactor();
        }
    }

    fn force_exchange(&mut self, row: usize, entering: usize) {
        self.exchange(row, entering, 0.0, false);
        self.state.weights[row] = 0.0;
        self.state.reduced_current = false;
    }

    fn remove_variables(&mut self, removed: &[bool]) {
        self.extents.forget();
        self.work.pivot_row.forget_columns();
        let state = &mut self.state;
        let leaves: Vec<bool> = state.basic.iter().map(|&variable| removed[variable as usize]).collect();
        retain_where(&mut state.basic, &leaves);
        retain_where(&mut state.values, &leaves);
        retain_where(&mut state.limits, &leaves);
        retain_where(&mut state.weights, &leaves);
        let mut kept = 0;
        for (number, &gone) in state.row_of.iter_mut().zip(removed) {
            *number = kept;
            kept += u32::from(!gone);
        }
        state.basic.iter_mut().for_each(|variable| *variable = state.row_of[*variable as usize]);
        state.row_of.truncate(kept as usize);
        state.basic.iter().enumerate().for_each(|(row, &variable)| state.row_of[variable as usize] = row as u32);
        retain_where(&mut state.place, removed);
        retain_where(&mut self.work.edges.lengths, removed);
        for values in [&mut self.unscale, &mut self.cost, &mut self.lower, &mut self.upper, &mut self.tolerance] {
            retain_where(values, removed);
        }
        for values in [&mut state.cost, &mut state.lower, &mut state.upper, &mut state.resting, &mut state.reduced] {
            retain_where(values, removed);
        }
        state.values_current = false;
        if state.basic.len() != self.row_count() {
            self.list_basic_variables();
        }
    }

    /// Changes a column's bounds.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) {
        self.set_variable_bounds(self.structural(var), lower, upper);
    }

    /// Changes a row's sides.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) {
        self.set_variable_bounds(self.logical(row), -upper, -lower);
    }

    fn set_variable_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let bounds = (lower / self.unscale[variable], upper / self.unscale[variable]);
        self.extents.widen(variable, bounds, self.unscale[variable]);
        let state = &mut self.state;
        (self.lower[variable], self.upper[variable]) = bounds;
        (state.lower[variable], state.upper[variable]) = bounds;
        if bounds.0 != bounds.1 {
            self.work.pivot_row.note_freed(variable);
            state.reduced_current &= state.fixed_reduced_current || state.place[variable] != Place::Fixed;
        }
        if state.place[variable] == Place::Basic {
            let row = state.row_of[variable] as usize;
            self.set_limits(row);
        } else {
            let before = state.resting[variable];
            state.rest_again(variable);
            state.values_current &= state.resting[variable] == before;
        }
    }

    /// Changes a column's cost.
    pub fn set_cost(&mut self, var: Var, cost: f64) {
        let column = self.structural(var);
        self.cost[column] = cost * self.unscale[column] * self.cost_scale;
        self.extents.forget();
        self.state.cost[column] = self.cost[column];
        self.state.reduced_current = false;
    }

    #[inline]
    pub(super) fn structural(&self, var: Var) -> usize {
        assert!(var.index() < self.column_count(), "no such column");
        var.index()
    }

    #[inline]
    pub(super) fn logical(&self, row: Row) -> usize {
        self.column_count() + row.index()
    }
}

fn by_size(a: &(usize, f64), b: &(usize, f64)) -> std::cmp::Ordering {
    a.1.abs().total_cmp(&b.1.abs())
}
