//! Between the user's model and the one being searched, through all presolves so far.

use std::sync::OnceLock;

use super::{Attachments, Problem};
use crate::lp::Scaling;
use crate::model::{Constraint, Model, Row, Var};
use crate::presolve::{Expressions, Postsolve};
use crate::tolerance::INTEGRALITY;

/// The variables before presolve are the user's, followed by the slacks of the indicators. Those after it are called
/// columns here. All workers share one mapping.
pub(crate) struct Mapping<'m> {
    pub model: &'m Model,
    /// The variables of its disjunctions and of the lazy constraints.
    locked: &'m [Var],
    postsolves: Vec<Postsolve>,
    columns: usize,
    /// These two are made when a plugin first needs them.
    expressions: OnceLock<Expressions>,
    tables: OnceLock<Problem>,
}

impl<'m> Mapping<'m> {
    /// Before any presolve, when there are this many columns.
    pub fn new(model: &'m Model, locked: &'m [Var], columns: usize) -> Self {
        Self { model, locked, postsolves: Vec::new(), columns, expressions: OnceLock::new(), tables: OnceLock::new() }
    }

    /// Follows one more presolve.
    pub fn push(&mut self, postsolve: Postsolve) {
        (self.columns, self.expressions) = (postsolve.kept().len(), OnceLock::new());
        self.postsolves.push(postsolve);
    }

    pub fn postsolves(&self) -> &[Postsolve] {
        &self.postsolves
    }

    /// Whether every variable is in its place.
    pub fn is_identity(&self) -> bool {
        self.postsolves.iter().all(Postsolve::keeps_columns)
    }

    fn expressions(&self) -> &Expressions {
        self.expressions.get_or_init(|| Expressions::new(&self.postsolves, self.columns))
    }

    /// The columns and locks of the user's model.
    pub fn tables(&self) -> &Problem {
        self.tables.get_or_init(|| {
            let switched = self.model.indicators().iter().flat_map(|own| &own.constraint.terms).map(|term| term.0);
            let locked = self.locked.iter().copied().filter(|var| var.index() < self.model.variables().len());
            let attachments = Attachments { lazily_locked: locked.chain(switched).collect(), ..Attachments::default() };
            Problem::new(self.model.clone(), attachments, Scaling::default())
        })
    }

    /// The column that is this variable, unchanged.
    pub fn column(&self, var: Var) -> Option<Var> {
        if self.is_identity() { Some(var) } else { self.expressions().column(var) }
    }

    /// The column of a variable that presolve was told to keep.
    pub fn pinned_column(&self, var: Var) -> Var {
        self.column(var).expect("presolve keeps a pinned column")
    }

    /// The columns on which these variables depend.
    pub fn support(&self, vars: &[Var]) -> Vec<Var> {
        if self.is_identity() || vars.is_empty() { vars.to_vec() } else { self.expressions().support(vars) }
    }

    /// The variable that a column comes from. It may stand for a sum of that and others.
    pub fn source(&self, column: Var) -> Var {
        self.postsolves.iter().rev().fold(column, |var, postsolve| postsolve.kept()[var])
    }

    /// A point of the search in the user's variables, with the integers rounded that nearly are whole.
    pub fn restore(&self, point: &[f64]) -> Vec<f64> {
        let mut values = self.postsolves.iter().rev().fold(point.to_vec(), |point, postsolve| postsolve.point(&point));
        values.truncate(self.model.variables().len());
        self.round(&mut values);
        values
    }

    /// Rounds the integers that nearly are whole, in a point of the user's variables.
    pub fn round(&self, values: &mut [f64]) {
        for (value, variable) in values.iter_mut().zip(self.model.variables()) {
            if variable.integer && (*value - value.round()).abs() <= INTEGRALITY {
                *value = value.round() + 0.0;
            }
        }
    }

    /// A point as it was after the first `presolves`, in the columns of `reduced`. Presolve may have cut it off; if
    /// variables were removed it is then moved into the bounds, and may break rows.
    pub fn projection(&self, point: Vec<f64>, presolves: usize, reduced: &Model) -> Vec<f64> {
        if self.is_identity() {
            return point;
        }
        let point = self.postsolves[presolves..].iter().fold(point, |point, postsolve| postsolve.projection(point));
        let place = |(value, own): (f64, &crate::model::Variable)| {
            if own.integer { value.round() } else { value }.max(own.lower).min(own.upper)
        };
        point.into_iter().zip(reduced.variables()).map(place).collect()
    }

    /// A row of the user's variables in the columns. It is weaker where a variable has no expression in them, and
    /// `None` if nothing is left of it.
    pub fn row(&self, row: Constraint) -> Option<Constraint> {
        if self.is_identity() { Some(row) } else { self.expressions().row(&row) }
    }

    /// The lower and the upper bounds of the user's variables, given those of the columns.
    pub fn bounds(&self, lower: &[f64], upper: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let tighten = |((lower, upper), own): ((f64, f64), &crate::model::Variable)| {
            let (least, most) = own.relaxed_bounds();
            let (lower, upper) = (lower.max(least).min(most), upper.min(most).max(least));
            if own.integer {
                ((lower - INTEGRALITY).ceil() + 0.0, (upper + INTEGRALITY).floor())
            } else {
                (lower, upper)
            }
        };
        self.expressions().bounds(lower, upper).zip(self.model.variables()).map(tighten).unzip()
    }

    /// Gives the variables and rows of the presolved model the names of those that they come from.
    pub fn name(&self, reduced: &mut Model) {
        for column in reduced.vars() {
            let var = self.source(column);
            reduced.variable_mut(column).name = match self.model.variables().get(var.index()) {
                Some(own) if var == column => own.name.clone(),
                Some(_) => self.model.var_name(var),
                None => format!("slack{}", var.index() - self.model.variables().len()),
            };
        }
        for at in 0..reduced.rows().len() {
            let name = match self.source_row(Row::new(at)) {
                Some(row) => self.model.row_name(row),
                None => format!("added{at}"),
            };
            reduced.set_row_name(Row::new(at), name);
        }
    }

    /// The user's row that a row of the search comes from. Those of indicators, and the cuts that a restart has made
    /// rows, follow the others in the model that is presolved.
    fn source_row(&self, row: Row) -> Option<Row> {
        let mut stages = self.postsolves.iter().rev();
        let row = stages.try_fold(row, |row, postsolve| postsolve.kept_rows().get(row.index()).copied())?;
        (row.index() < self.model.rows().len()).then_some(row)
    }
}
