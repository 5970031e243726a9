//! How far one cost or one side can move before the optimal basis changes.

use super::Simplex;
use super::state::Place;
use super::tolerance::PIVOT_FRESH;
use super::vector::WorkVector;
use crate::model::{Row, Var};

/// The steps that a number may take: from one of 0 or less to one of 0 or more.
#[derive(Clone, Copy)]
pub(crate) struct Steps {
    pub down: f64,
    pub up: f64,
}

impl Steps {
    const ANY: Self = Self { down: f64::NEG_INFINITY, up: f64::INFINITY };

    /// Keeps only those that leave `room + rate * step` at 0 or more.
    fn keep(&mut self, room: f64, rate: f64) {
        if rate > PIVOT_FRESH {
            self.down = self.down.max(-room.max(0.0) / rate);
        } else if rate < -PIVOT_FRESH {
            self.up = self.up.min(-room.max(0.0) / rate);
        }
    }

    pub fn times(self, factor: f64) -> Self {
        let (down, up) = (factor * self.down, factor * self.up);
        Self { down: down.min(up), up: down.max(up) }
    }
}

/// Both need the basis of a solve that has just ended as optimal.
impl Simplex {
    /// The changes to a column's cost under which every reduced cost keeps its sign.
    pub(crate) fn cost_steps(&mut self, var: Var, sums: &mut CostRow) -> Steps {
        let (column, mut steps) = (self.structural(var), Steps::ANY);
        if self.state.place[column] == Place::Basic {
            self.btran_row(self.state.row_of[column] as usize);
            sums.0.clear();
            for (row, rho) in self.work.inverse_row.entries() {
                sums.0.add_multiple(rho, self.matrix.rows.line(row));
                self.keep_reduced_cost(self.column_count() + row, -rho, &mut steps);
            }
            sums.0.entries().for_each(|(other, alpha)| self.keep_reduced_cost(other, -alpha, &mut steps));
        } else {
            self.keep_reduced_cost(column, 1.0, &mut steps);
        }
        steps.times(1.0 / (self.unscale[column] * self.cost_scale))
    }

    fn keep_reduced_cost(&self, variable: usize, rate: f64, steps: &mut Steps) {
        let (place, reduced) = (self.state.place[variable], self.state.reduced[variable]);
        if place == Place::Free {
            [rate, -rate].into_iter().for_each(|rate| steps.keep(0.0, rate));
        } else {
            steps.keep(place.direction() * reduced, place.direction() * rate);
        }
    }

    /// The changes to a nonbasic row's activity under which every basic variable stays within its bounds.
    pub(crate) fn activity_steps(&mut self, row: Row) -> Steps {
        let (logical, mut steps) = (self.logical(row), Steps::ANY);
        self.ftran_column(logical);
        for (position, alpha) in self.work.column.entries() {
            let (basic, value) = (self.state.basic[position] as usize, self.state.values[position]);
            steps.keep(value - self.lower[basic], -alpha);
            steps.keep(self.upper[basic] - value, alpha);
        }
        steps.times(-self.unscale[logical])
    }

    /// The room that [`cost_steps`](Self::cost_steps) works in.
    pub(crate) fn cost_row(&self) -> CostRow {
        CostRow(WorkVector::new(self.column_count()))
    }
}

/// The columns' part of a row of the tableau.
pub(crate) struct CostRow(WorkVector);
