//! The LP as the barrier method sees it: `min cᵀx` with `A x = b`, and one inequality for each finite bound.

use crate::lp::Simplex;
use crate::lp::matrix::Lines;

/// The inequality `sign * x[column] >= bound`.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub column: usize,
    pub sign: f64,
    pub bound: f64,
}

/// The columns are the simplex' variables that are not fixed, logical ones included, in its scaling.
pub(super) struct Form {
    pub columns: Lines,
    pub rows: Lines,
    pub right: Vec<f64>,
    pub cost: Vec<f64>,
    pub sides: Vec<Side>,
    /// The columns without a side.
    pub free: Vec<usize>,
    /// The simplex' number of each column.
    pub variables: Vec<usize>,
    /// The objective in the user's units is `(cᵀx + offset) / cost_scale`.
    pub offset: f64,
    pub cost_scale: f64,
}

impl Form {
    pub fn new(lp: &Simplex) -> Self {
        let mut form = Self {
            columns: Lines::default(),
            rows: Lines::default(),
            right: vec![0.0; lp.row_count()],
            cost: Vec::new(),
            sides: Vec::new(),
            free: Vec::new(),
            variables: Vec::new(),
            offset: lp.offset * lp.cost_scale,
            cost_scale: lp.cost_scale,
        };
        let mut entries = Vec::new();
        for (variable, ((&lower, &upper), &cost)) in lp.lower.iter().zip(&lp.upper).zip(&lp.cost).enumerate() {
            if lower == upper {
                lp.matrix.visit_column(variable, |row, entry| form.right[row] -= entry * lower);
                form.offset += cost * lower;
                continue;
            }
            let column = form.cost.len();
            lp.matrix.visit_column(variable, |row, entry| entries.push((row, entry)));
            form.columns.push(entries.drain(..));
            form.cost.push(cost);
            form.variables.push(variable);
            let sides = [(1.0, lower), (-1.0, -upper)].map(|(sign, bound)| Side { column, sign, bound });
            form.sides.extend(sides.into_iter().filter(|side| side.bound.is_finite()));
            form.free.extend((lower.is_infinite() && upper.is_infinite()).then_some(column));
        }
        form.rows.transpose_from(&form.columns, lp.row_count());
        form
    }

    /// The work of multiplying by the matrix or its transpose.
    pub fn product_work(&self) -> usize {
        self.columns.nonzeros() + 2 * (self.columns.len() + self.rows.len())
    }

    /// The work of a direction, apart from its solve with the factor.
    pub fn direction_work(&self) -> usize {
        2 * self.product_work() + 14 * self.sides.len()
    }
}
