//! A crash basis for the first LP.
//!
//! A switch that has a cost and stands in one row alone, as `y` in `x <= 40 y`, falls in the LP until that row is tight. From
//! the slack basis the dual simplex would need a pivot to learn this for each such row, and until then it would take `x` to
//! be free of charge. These columns begin in the basis, which stays diagonal.

use crate::lp::{Basis, BasisStatus};
use crate::model::{Constraint, Model, Var};
use crate::tolerance::EPSILON;

/// `None` if it would be the slack basis.
pub(super) fn basis(model: &Model) -> Option<Basis> {
    let mut lengths = vec![0_u32; model.variables().len()];
    model.rows().iter().flat_map(|row| &row.terms).for_each(|term| lengths[term.0] += 1);
    let mut basis = Basis {
        columns: vec![BasisStatus::AtLower; lengths.len()],
        rows: vec![BasisStatus::Basic; model.rows().len()],
    };
    let mut has_crashed = false;
    for (row, status) in model.rows().iter().zip(&mut basis.rows) {
        let (sign, side, tight) = match (row.lower.is_finite(), row.upper.is_finite()) {
            (false, true) => (1.0, row.upper, BasisStatus::AtUpper),
            (true, false) => (-1.0, row.lower, BasisStatus::AtLower),
            _ => continue,
        };
        if let Some(var) = held_by_row(model, row, (sign, side), &lengths) {
            (basis.columns[var], *status, has_crashed) = (BasisStatus::Basic, tight, true);
        }
    }
    has_crashed.then_some(basis)
}

/// A column of one entry that its cost pushes against this side, and that meets the side no later than its own bound.
/// `sign` turns the side into an upper one.
fn held_by_row(model: &Model, row: &Constraint, (sign, side): (f64, f64), lengths: &[u32]) -> Option<Var> {
    let own = |var: Var| &model.variables()[var];
    let is_pushed = |var: Var, value: f64| model.sense().sign() * own(var).cost * sign * value < 0.0;
    let &(pushed, _) = row.terms.iter().find(|&&(var, value)| lengths[var] == 1 && is_pushed(var, value))?;
    // The least activity with that column at the bound that it prefers.
    let term = |&(var, value): &(Var, f64)| {
        let is_at_upper = (sign * value > 0.0) == (var == pushed);
        sign * value * if is_at_upper { own(var).upper } else { own(var).lower }
    };
    (row.terms.iter().map(term).sum::<f64>() >= sign * side - EPSILON).then_some(pushed)
}

#[cfg(test)]
mod tests {
    use super::{BasisStatus, Model, basis};

    #[test]
    fn only_a_switch_that_its_row_must_stop_begins_in_the_basis() {
        let mut model = Model::default();
        let flow = model.continuous("flow", 0.0..);
        let [held, spare, shared] = ["held", "spare", "shared"].map(|name| model.binary(name));
        model.minimize(3.0 * held + 3.0 * spare + 3.0 * shared);
        model.add((40.0 * held - 1.0 * flow).geq(0.0));
        model.add((1.0 * flow - 40.0 * spare).leq(5.0));
        model.add((1.0 * flow - 40.0 * shared).leq(0.0));
        model.add((1.0 * flow + 1.0 * shared).geq(1.0));
        let (crash, [basic, resting]) = (basis(&model).unwrap(), [BasisStatus::Basic, BasisStatus::AtLower]);
        assert_eq!(crash.columns, [resting, basic, resting, resting]);
        assert_eq!(crash.rows, [resting, basic, basic, basic]);
    }
}
