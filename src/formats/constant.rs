//! The objective's constant as a column that is fixed at 1.
//!
//! In an LP file Gurobi and CBC drop a constant and GLPK refuses it, and in MPS GLPK gives it the other sign.

use std::borrow::Cow;

use crate::exact::{Decimal, Written};
use crate::{Constraint, Expr, Model, Row, Var};

/// The column's name. A variable that has it is renamed when it is written.
pub(super) const CONSTANT_COLUMN: &str = "wavecut_constant";

/// The same model with its constant, if it has one, as the cost of a last column.
pub(super) fn as_column(model: &Model) -> Cow<'_, Model> {
    let namesakes = || model.vars().filter(|&var| model.variables()[var].name == CONSTANT_COLUMN);
    if model.offset() == 0.0 && namesakes().next().is_none() {
        return Cow::Borrowed(model);
    }
    let mut widened = model.clone();
    namesakes().for_each(|var| widened.variable_mut(var).name.insert(0, '_'));
    if model.offset() != 0.0 {
        let column = widened.continuous(CONSTANT_COLUMN, 1.0..=1.0);
        widened.set_objective(model.sense(), costs(model, column.index()) + model.offset() * column);
    }
    Cow::Owned(widened)
}

/// Undoes [`as_column`] in a model that has been read, unless the column has been put to another use.
pub(super) fn fold(model: &mut Model, written: &mut Written) {
    let Some(column) = model.vars().next_back().filter(|&var| stands_for_constant(model, var)) else { return };
    let mut folded = Model::new(model.name());
    for variable in &model.variables()[..column.index()] {
        let var = folded.continuous("", ..);
        folded.variable_mut(var).clone_from(variable);
    }
    let constant = model.offset() + model.variables()[column].cost;
    folded.set_objective(model.sense(), costs(model, column.index()) + constant);
    for (index, row) in model.rows().iter().enumerate() {
        folded.add_named(model.row_name(Row::new(index)), row.clone());
    }
    for set in model.sos() {
        folded.add_sos(&set.name, set.kind, set.members.iter().copied());
    }
    for indicator in model.indicators() {
        folded.add_indicator(&indicator.name, indicator.switch, indicator.active_when, indicator.constraint.clone());
    }
    *model = folded;
    let exact_costs: Vec<(Var, Decimal)> = written.costs.extract_if(.., |term| term.0 == column).collect();
    exact_costs.iter().for_each(|(_, cost)| written.offset += cost);
    written.rows.iter_mut().chain(&mut written.indicators).for_each(|line| line.remove(column));
}

fn stands_for_constant(model: &Model, column: Var) -> bool {
    let variable = &model.variables()[column];
    let is_in = |row: &Constraint| row.terms.last().is_some_and(|term| term.0 == column);
    variable.name == CONSTANT_COLUMN
        && (variable.lower, variable.upper, variable.integer, variable.semi_continuous) == (1.0, 1.0, false, false)
        && !model.rows().iter().chain(model.indicators().iter().map(|indicator| &indicator.constraint)).any(is_in)
        && !model.sos().iter().flat_map(|set| &set.members).any(|member| member.0 == column)
}

/// The objective's terms in the first `count` variables.
fn costs(model: &Model, count: usize) -> Expr {
    model.vars().take(count).map(|var| (var, model.variables()[var].cost)).collect()
}
