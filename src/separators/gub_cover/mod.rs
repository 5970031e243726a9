//! Lifted GUB cover cuts for any row with binaries.
//!
//! The row's other columns go to their most helpful bounds, and its binaries are grouped by the model's generalised
//! upper bounds. A binary in no such set is a group of its own, which gives the plain lifted covers.

pub(crate) mod knapsack;
mod sets;

use knapsack::{GroupedKnapsack, Inequality, Item};
use sets::{Group, GubSets};

use super::cut;
use super::relaxation::Relaxation;
use super::tolerance::AT_BOUND;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Separator, Space, View};
use crate::tolerance::{FEASIBILITY, ROUNDING};
use crate::{Constraint, Var};

parameters! {
    struct GubCoverParameters in "gub_cover" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 100, 0..=MAX_COUNT;
        /// A cover is lifted only if its cost, which is 1 less its violation, is below this.
        max_cost_to_lift: f64 = 2.0, 0.0..=100.0;
    }
}

/// The work counted for each entry of a row that is tried, and of a cut that is lifted.
const WORK_PER_ENTRY: u64 = 20;
const WORK_PER_LIFTED: u64 = 2000;

/// `gub-cover`: lifted cover cuts for knapsack rows, which use the sets of binaries of which at most one is 1.
#[derive(Clone, Debug, Default)]
pub struct GubCover {
    parameters: GubCoverParameters,
}

impl GubCover {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: GubCoverParameters::new(tuning) }
    }
}

impl Separator for GubCover {
    fn name(&self) -> &str {
        "gub-cover"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn separate(&mut self, view: &View, sink: &mut Cuts) {
        if let Some(relaxation) = Relaxation::when_due(view, self.parameters.frequency) {
            for cut in cuts(&relaxation, self.parameters.max_cost_to_lift) {
                view.spend(WORK_PER_LIFTED * cut.terms.len() as u64);
                sink.add(cut);
            }
        }
    }
}

fn cuts(relaxation: &Relaxation, max_cost_to_lift: f64) -> Vec<Constraint> {
    let mut sets = GubSets::new(relaxation);
    let mut cuts = Vec::new();
    for row in (0..relaxation.model_row_count).filter(|&row| relaxation.has_fractional(row)) {
        if relaxation.view.stop().reached() {
            break;
        }
        relaxation.view.spend(WORK_PER_ENTRY * relaxation.rows[row].len() as u64);
        let cut_of = |side| separate_side(relaxation, &mut sets, row, side, max_cost_to_lift);
        cuts.extend(relaxation.limits(row).filter_map(cut_of));
    }
    cuts
}

/// A cut from `sign * row <= limit`.
fn separate_side(
    relaxation: &Relaxation,
    sets: &mut GubSets,
    row: usize,
    (sign, limit): (f64, f64),
    max_cost_to_lift: f64,
) -> Option<Constraint> {
    let columns = &relaxation.columns;
    let (mut capacity, mut size, mut binaries) = (limit, limit.abs(), Vec::new());
    for &(var, value) in relaxation.rows[row] {
        if columns[var].is_binary() {
            binaries.push((var, sign * value));
            size += value.abs();
        } else {
            capacity -= columns[var].least(sign * value);
            size += columns[var].least(sign * value).abs();
        }
    }
    // With equal weights and a whole capacity, the row is its own cover inequality.
    let unit = binaries.first()?.1.abs();
    if !capacity.is_finite() || (capacity / unit).fract() == 0.0 && binaries.iter().all(|term| term.1.abs() == unit) {
        return None;
    }
    // A cut needs a cover among the choices that have LP value.
    let reachable = |&(var, weight): &(Var, f64)| {
        if columns[var].value > if weight > 0.0 { AT_BOUND } else { 1.0 - AT_BOUND } { weight } else { 0.0 }
    };
    if binaries.len() < 2 || binaries.iter().map(reachable).sum::<f64>() <= capacity {
        return None;
    }
    let (vars, groups): (Vec<_>, Vec<_>) =
        sets.partition(row, &binaries).into_iter().map(|group| items(relaxation, group)).unzip();
    let knapsack =
        GroupedKnapsack { groups: &groups, capacity: capacity + FEASIBILITY * size.min(1.0) + ROUNDING * size };
    let cover = knapsack.cover().filter(|cover| cover.cost < max_cost_to_lift)?;
    let as_cut = |inequality: Inequality| {
        let (mut terms, mut limit) = (Vec::new(), inequality.limit as f64);
        for (vars, coefficients) in vars.iter().zip(&inequality.coefficients) {
            // The empty choice is 1 less the sum of the group's binaries.
            let empty = vars.iter().position(Option::is_none).map_or(0.0, |position| coefficients[position] as f64);
            limit -= empty;
            let shifted =
                vars.iter().zip(coefficients).filter_map(|(&var, &value)| Some((var?.index(), value as f64 - empty)));
            terms.extend(shifted.filter(|term| term.1 != 0.0));
        }
        cut::finish(relaxation, terms, limit)
    };
    let unlifted = || if cover.cost < 1.0 { as_cut(knapsack.inequality(&cover)) } else { None };
    knapsack.lifted(&cover).and_then(as_cut).or_else(unlifted).map(|cut| cut.0)
}

/// A group's choices by rising weight; `None` is the empty one.
fn items(relaxation: &Relaxation, group: Group) -> (Vec<Option<Var>>, Vec<Item>) {
    let item =
        |&(var, weight): &(Var, f64)| (Some(var), Item { weight, value: relaxation.columns[var].value.max(0.0) });
    let mut choices: Vec<_> = group.members.iter().map(item).collect();
    if group.may_be_empty {
        let value = 1.0 - choices.iter().map(|choice| choice.1.value).sum::<f64>();
        choices.push((None, Item { weight: 0.0, value: value.max(0.0) }));
    }
    choices.sort_by(|a, b| a.1.weight.total_cmp(&b.1.weight));
    choices.into_iter().unzip()
}
