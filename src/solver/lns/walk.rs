//! Orders the integers by a walk along the rows, so that those left free are connected.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::plugin::View;
use crate::sort::SharedSort;
use crate::{Row, Var};

/// One row supplies no more than one in this many of the integers that are wanted.
const ROW_ONE_IN: usize = 4;
/// The work counted for each entry of a row that is walked.
const WORK_PER_ENTRY: u64 = 20;

/// The open integers at their values in the guide, from the last that the walk meets to the first. It starts from all
/// the seeds, and from a random integer whenever it runs out of rows.
pub(super) fn from_far_to_near(
    view: &View,
    (seeds, open): (&[Var], &[Var]),
    guide: &[f64],
    wanted: usize,
    rng: &mut Xoshiro256PlusPlus,
) -> Vec<(Var, f64)> {
    let (model, lower, upper) = (view.model(), view.global_lower(), view.global_upper());
    let (mut is_met, mut is_walked) = (vec![false; guide.len()], vec![false; model.rows().len()]);
    let (mut rows, mut order, mut starts) = (VecDeque::<Row>::new(), Vec::with_capacity(open.len()), open.to_vec());
    starts.shuffle(rng);
    let mut met = seeds.to_vec();
    loop {
        for var in met.drain(..).filter(|&var| !std::mem::replace(&mut is_met[var], true)) {
            order.extend(model.variables()[var].integer.then_some((var, guide[var])));
            let new = view.column(var).iter().filter(|entry| !std::mem::replace(&mut is_walked[entry.0], true));
            rows.extend(new.map(|entry| entry.0));
        }
        if let Some(row) = rows.pop_front() {
            let terms = &model.rows()[row].terms;
            view.spend(WORK_PER_ENTRY * terms.len() as u64);
            met.extend(terms.iter().map(|term| term.0).filter(|&var| !is_met[var] && lower[var] < upper[var]));
            met.shuffle(rng);
            // A variable that is off its lower bound must be free for those beside it to matter.
            met.order_by_key(|&var| guide[var] <= lower[var]);
            met.truncate(1 + wanted / ROW_ONE_IN);
        } else if let Some(start) = starts.pop() {
            met.push(start);
        } else {
            order.reverse();
            return order;
        }
    }
}
