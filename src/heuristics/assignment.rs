//! A value for every variable with the rows that it violates, on which the local searches move.

use crate::model::{Row, Var};
use crate::plugin::View;
use crate::tolerance::FEASIBILITY;

/// A row counts as met within this, which leaves room for the errors of running sums.
pub(super) const TOLERANCE: f64 = 0.1 * FEASIBILITY;
const NOT_VIOLATED: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct RowState {
    pub activity: f64,
    pub lower: f64,
    pub upper: f64,
    pub weight: f32,
    /// Its place in the list of violated rows.
    place: u32,
}

impl RowState {
    /// The violation if the activity moves by `shift`.
    #[inline]
    pub fn violation(&self, shift: f64) -> f64 {
        let (below, above) = (self.lower - self.activity - shift, self.activity + shift - self.upper);
        let excess = if below > above { below } else { above };
        if excess > TOLERANCE { excess } else { 0.0 }
    }
}

pub(super) struct Assignment {
    pub point: Vec<f64>,
    pub rows: Vec<RowState>,
    pub violated: Vec<Row>,
}

impl Assignment {
    /// Every row has the weight 1.
    pub fn new(view: &View, point: Vec<f64>) -> Self {
        let state = |row: &crate::Constraint| RowState {
            activity: row.activity(&point),
            lower: row.lower,
            upper: row.upper,
            weight: 1.0,
            place: NOT_VIOLATED,
        };
        let mut assignment =
            Self { rows: view.model().rows().iter().map(state).collect(), point, violated: Vec::new() };
        (0..assignment.rows.len()).for_each(|row| assignment.relist(Row::new(row)));
        assignment
    }

    /// The point with every variable as near to 0 as it can be.
    pub fn origin(view: &View) -> Vec<f64> {
        view.global_lower().iter().zip(view.global_upper()).map(|(lower, upper)| lower.max(0.0).min(*upper)).collect()
    }

    pub fn shift(&mut self, view: &View, var: Var, shift: f64) {
        self.point[var] += shift;
        for &(row, value) in view.column(var) {
            self.rows[row].activity += value * shift;
            self.relist(row);
        }
    }

    #[inline]
    fn relist(&mut self, row: Row) {
        let (place, violated) = (self.rows[row].place, self.rows[row].violation(0.0) > 0.0);
        if violated && place == NOT_VIOLATED {
            self.rows[row].place = self.violated.len() as u32;
            self.violated.push(row);
        } else if !violated && place != NOT_VIOLATED {
            self.violated.swap_remove(place as usize);
            self.violated.get(place as usize).into_iter().for_each(|&moved| self.rows[moved].place = place);
            self.rows[row].place = NOT_VIOLATED;
        }
    }
}
