//! The results of the last solve, in the user's units. They are stale once the problem is edited.

use super::state::Place;
use super::tolerance::TINY;
use super::vector::WorkVector;
use super::{LpStatus, Simplex};
use crate::model::{Row, Var};

/// A row of the tableau: `x + Σ columns[j] xⱼ = Σ rows[i] activityᵢ` for a basic column `x`, an identity that holds at
/// every point. The `rows` are thus the multipliers that combine the problem's rows into this one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TableauRow {
    /// The coefficients of the nonbasic columns.
    pub columns: Vec<(Var, f64)>,
    /// The multipliers of the rows.
    pub rows: Vec<(Row, f64)>,
}

impl Simplex {
    /// The optimum after `Optimal`, and the bound proved after `Cutoff`. After a limit it is only an estimate.
    pub fn objective(&self) -> f64 {
        self.state.objective / self.cost_scale + self.offset
    }

    /// After `Optimal` or `Cutoff`, the bound that the duals prove. It is the objective less a margin for rounding, and
    /// less what wrong-signed reduced costs within the tolerance could gain.
    pub fn dual_bound(&self) -> f64 {
        self.objective() - self.state.bound_margin / self.cost_scale
    }

    /// A column's value.
    #[inline]
    pub fn value(&self, var: Var) -> f64 {
        self.state.value(self.structural(var)) * self.unscale[var]
    }

    /// The values of all columns.
    pub fn values(&self) -> Vec<f64> {
        let mut values = Vec::new();
        self.write_values(&mut values);
        values
    }

    pub(crate) fn write_values(&self, values: &mut Vec<f64>) {
        let unscale = &self.unscale[..self.column_count()];
        values.clear();
        values.extend(unscale.iter().zip(&self.state.resting).map(|(factor, value)| factor * value));
        for (&variable, value) in self.state.basic.iter().zip(&self.state.values) {
            if let Some(factor) = unscale.get(variable as usize) {
                values[variable as usize] = factor * value;
            }
        }
    }

    /// A row's activity.
    #[inline]
    pub fn activity(&self, row: Row) -> f64 {
        -self.state.value(self.logical(row)) * self.unscale[self.logical(row)]
    }

    /// A row's dual: the objective's rate of change with the side that holds it.
    #[inline]
    pub fn dual(&self, row: Row) -> f64 {
        -self.state.reduced[self.logical(row)] / (self.unscale[self.logical(row)] * self.cost_scale)
    }

    /// A column's cost less its entries times the duals.
    #[inline]
    pub fn reduced_cost(&self, var: Var) -> f64 {
        self.state.reduced[self.structural(var)] / (self.unscale[var] * self.cost_scale)
    }

    /// After `Infeasible`, row multipliers `y` such that within the bounds `yᵀA x` stays above the most that the rows'
    /// sides allow for it. `None` if the reason is a lower bound above its upper bound.
    pub fn farkas(&self) -> Option<Vec<f64>> {
        let unscale = &self.unscale[self.column_count()..];
        self.certificate_of(LpStatus::Infeasible).map(|y| y.iter().zip(unscale).map(|(y, factor)| y / factor).collect())
    }

    /// After `Unbounded`, a direction in which the point stays feasible and the objective falls.
    pub fn ray(&self) -> Option<Vec<f64>> {
        self.certificate_of(LpStatus::Unbounded).map(|ray| ray.iter().zip(&self.unscale).map(|(r, f)| r * f).collect())
    }

    /// Visits the nonzero row multipliers, signed as duals, behind the `Infeasible`, `Cutoff` or `Optimal` just found.
    pub(crate) fn visit_multipliers(&self, mut visit: impl FnMut(Row, f64)) {
        let unscale = &self.unscale[self.column_count()..];
        for (row, factor) in unscale.iter().enumerate() {
            let multiplier = match self.status {
                Some(LpStatus::Infeasible) => self.certificate.get(row).map_or(0.0, |y| -y / factor),
                Some(LpStatus::Cutoff) => self.work.dense.values[row] / (factor * self.cost_scale),
                _ => self.dual(Row::new(row)),
            };
            if multiplier != 0.0 {
                visit(Row::new(row), multiplier);
            }
        }
    }

    fn certificate_of(&self, status: LpStatus) -> Option<&[f64]> {
        (self.status == Some(status) && !self.certificate.is_empty()).then_some(&self.certificate)
    }

    /// The row multipliers of a basic column's tableau row; `None` if it is nonbasic or the basis is not factored.
    pub fn tableau_multipliers(&self, var: Var) -> Option<Vec<(Row, f64)>> {
        if !self.state.factored || self.state.place[self.structural(var)] != Place::Basic {
            return None;
        }
        let mut inverse_row = WorkVector::new(self.row_count());
        inverse_row.add(self.state.row_of[var] as usize, 1.0);
        self.state.lu.btran(&mut inverse_row, None);
        let unscaled = |row: Row, rho: f64| (row, rho * self.unscale[var] / self.unscale[self.logical(row)]);
        Some(
            inverse_row.entries().filter(|e| e.1.abs() > TINY).map(|(row, rho)| unscaled(Row::new(row), rho)).collect(),
        )
    }

    /// A basic column's tableau row; `None` if it is nonbasic or the problem was edited since the last solve.
    pub fn tableau_row(&self, var: Var) -> Option<TableauRow> {
        let rows = self.tableau_multipliers(var).filter(|_| self.matrix.is_synced())?;
        let mut sums = WorkVector::new(self.column_count());
        for &(row, multiplier) in &rows {
            let scaled = multiplier * self.unscale[self.logical(row)];
            self.matrix.rows.line(row.index()).for_each(|(column, value)| sums.add(column, scaled * value));
        }
        let nonbasic = sums.entries().filter(|e| self.state.place[e.0] != Place::Basic && e.1.abs() > TINY);
        let columns = nonbasic.map(|(column, sum)| (Var::new(column), sum / self.unscale[column])).collect();
        Some(TableauRow { columns, rows })
    }
}
