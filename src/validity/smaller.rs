//! The steps by which a model shrinks.

use crate::{Constraint, Expr, Model, Row, Var};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    DropRow(Row),
    /// A row's term in this variable.
    #[cfg(feature = "proptest")]
    DropTerm(Row, Var),
    DropCost(Var),
    /// Gives a variable equal bounds.
    Fix(Var, f64),
    /// Puts a value in the place of a variable. Those after it move up, and the indicators that it switches go.
    Remove(Var, f64),
}

impl Step {
    /// Where a variable is after the step.
    fn place(self, var: Var) -> Option<Var> {
        match self {
            Self::Remove(gone, _) if gone <= var => (gone < var).then(|| Var::new(var.index() - 1)),
            _ => Some(var),
        }
    }

    /// A row in the variables that the step leaves.
    pub fn moved(self, row: &Constraint) -> Constraint {
        let Self::Remove(gone, value) = self else { return row.clone() };
        let constant: f64 = row.terms.iter().filter(|term| term.0 == gone).map(|term| term.1 * value).sum();
        let terms = row.terms.iter().filter_map(|&(var, value)| Some((self.place(var)?, value)));
        Constraint::new(terms, row.lower - constant, row.upper - constant)
    }

    pub fn applied_to(self, model: &Model) -> Model {
        let mut copy = Model::new(model.name());
        copy.set_objective(model.sense(), Expr::from(model.offset()));
        for var in model.vars().filter(|&var| self.place(var).is_some()) {
            let new = copy.continuous("", ..);
            *copy.variable_mut(new) = model.variables()[var].clone();
        }
        for (at, row) in model.rows().iter().enumerate().filter(|own| self != Self::DropRow(Row::new(own.0))) {
            #[cfg(feature = "proptest")]
            let row = &Constraint::new(
                row.terms.iter().copied().filter(|term| self != Self::DropTerm(Row::new(at), term.0)),
                row.lower,
                row.upper,
            );
            copy.add_named(model.row_name(Row::new(at)), self.moved(row));
        }
        for set in model.sos() {
            let members = set.members.iter().filter_map(|&(var, weight)| Some((self.place(var)?, weight)));
            copy.add_sos(&set.name, set.kind, members);
        }
        for rule in model.indicators() {
            if let Some(switch) = self.place(rule.switch) {
                copy.add_indicator(&rule.name, switch, rule.active_when, self.moved(&rule.constraint));
            }
        }
        match self {
            Self::DropCost(var) => copy.variable_mut(var).cost = 0.0,
            Self::Fix(var, value) => (copy.variable_mut(var).lower, copy.variable_mut(var).upper) = (value, value),
            _ => {}
        }
        copy
    }
}
