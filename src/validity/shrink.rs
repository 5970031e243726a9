//! Shrinks the model of an invalid cut.
//!
//! The solution that the cut removes is held fast. It is a solution of the model that failed and of every smaller one,
//! so a cut that removes it is wrong, even if the separator knows more of that model than the smaller one says.

use std::mem::discriminant;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::checked::{Checked, Pass};
use super::smaller::Step;
use super::{CutFault, InvalidCut};
use crate::plugin::Separator;
use crate::{Model, Row};

pub(super) fn shrunk<S: Separator>(mut found: InvalidCut, make: &mut impl FnMut(&Model) -> S) -> InvalidCut {
    // The kinds of step after which the separator has panicked, as one may that counts on the shape of its model.
    let mut unfit = Vec::new();
    let (mut next, mut in_vain) = (0, 0);
    loop {
        let steps = steps(&found);
        if in_vain >= steps.len() {
            return found;
        }
        let step = steps[next % steps.len()];
        let attempt = AssertUnwindSafe(|| failure_after(step, &found, make));
        match if unfit.contains(&discriminant(&step)) { Ok(None) } else { catch_unwind(attempt) } {
            Ok(Some(smaller)) => (found, in_vain) = (smaller, 0),
            other => {
                unfit.extend(other.is_err().then_some(discriminant(&step)));
                (next, in_vain) = (next + 1, in_vain + 1);
            }
        }
    }
}

fn steps(InvalidCut { model, point, .. }: &InvalidCut) -> Vec<Step> {
    let rows = (0..model.rows().len()).map(|row| Step::DropRow(Row::new(row)));
    let variables = model.vars().zip(model.variables()).map(|(var, own)| match own.lower == own.upper {
        true => Step::Remove(var, own.lower),
        false => Step::Fix(var, point[var]),
    });
    let costs = model.vars().filter(|&var| model.variables()[var].cost != 0.0).map(Step::DropCost);
    rows.chain(variables).chain(costs).collect()
}

fn failure_after<S: Separator>(
    step: Step,
    found: &InvalidCut,
    make: &mut impl FnMut(&Model) -> S,
) -> Option<InvalidCut> {
    let (model, mut point) = (step.applied_to(&found.model), found.point.clone());
    if let Step::Remove(var, _) = step {
        point.remove(var.index());
    }
    let Err(CutFault::Invalid(smaller)) = Checked::against_one(make(&model), point).search(&model, Pass::AsWritten)
    else {
        return None;
    };
    // A separator that knows its variables by their places offers some other row once they have moved.
    let is_same_fault = !matches!(step, Step::Remove(..)) || smaller.cut.terms == step.moved(&found.cut).terms;
    is_same_fault.then_some(InvalidCut { model, ..*smaller })
}
