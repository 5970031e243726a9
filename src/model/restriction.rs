//! What is left of a linear model within tighter bounds: the variables that are not fixed, and the rows that can bind.

use super::{Constraint, Model, Row, Var, Variable};
use crate::tolerance::{EPSILON, FEASIBILITY};

pub(crate) struct Restriction {
    pub model: Model,
    /// The variable and the row of the whole model behind each of its own.
    pub vars: Vec<Var>,
    pub rows: Vec<Row>,
    /// By variable of the whole model, its value if it is fixed.
    values: Vec<f64>,
}

impl Restriction {
    pub fn new(whole: &Model, lower: &[f64], upper: &[f64]) -> Self {
        let mut model = Model { sense: whole.sense, offset: whole.offset, ..Model::default() };
        let (mut vars, mut rows, mut places) = (Vec::new(), Vec::new(), Vec::with_capacity(lower.len()));
        for (var, own) in whole.vars().zip(&whole.variables) {
            places.push(Var::new(vars.len()));
            if lower[var] < upper[var] {
                vars.push(var);
                model.variables.push(Variable { name: String::new(), lower: lower[var], upper: upper[var], ..*own });
            } else {
                model.offset += own.cost * lower[var];
            }
        }
        for (index, row) in whole.rows.iter().enumerate() {
            let (mut fixed, mut least, mut most) = (0.0, 0.0, 0.0);
            for &(var, value) in &row.terms {
                let (at_lower, at_upper) = (value * lower[var], value * upper[var]);
                if lower[var] < upper[var] {
                    (least, most) = (least + at_lower.min(at_upper), most + at_lower.max(at_upper));
                } else {
                    fixed += at_lower;
                }
            }
            let tolerance = if least == most { FEASIBILITY } else { EPSILON };
            if fixed + least < row.lower - tolerance || fixed + most > row.upper + tolerance {
                let open = row.terms.iter().filter(|term| lower[term.0] < upper[term.0]);
                let terms = open.map(|&(var, value)| (places[var], value));
                model.add_derived(Constraint::new(terms, row.lower - fixed, row.upper - fixed));
                rows.push(Row::new(index));
            }
        }
        Self { model, vars, rows, values: lower.to_vec() }
    }

    /// The same with every variable and row in its place. Only the integers take the new bounds.
    pub fn in_place(whole: &Model, lower: &[f64], upper: &[f64]) -> Self {
        let (vars, rows) = (whole.vars().collect(), (0..whole.rows.len()).map(Row::new).collect());
        Self { model: whole.restricted(lower, upper), vars, rows, values: lower.to_vec() }
    }

    /// One of its points in the variables of the whole model.
    pub fn expand(&self, point: &[f64]) -> Vec<f64> {
        let mut values = self.values.clone();
        self.vars.iter().zip(point).for_each(|(&var, &value)| values[var] = value);
        values
    }
}
