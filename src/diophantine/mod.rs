//! Equations over integers without bounds. Branching cannot show that `6 p + 4 q = 9` has no solution, since every
//! node has a feasible LP; solving the equations in whole numbers can.
//!
//! They are solved at the root. If a path of the tree then keeps branching on such integers, the equations' bounded
//! integers are branched on first, and the equations are solved again at each node with those that are fixed.

mod lattice;
mod system;

use lattice::{Effort, Lattice, Stopped, without_reals};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive, Zero};
use system::System;

use crate::model::{Model, Var};
use crate::plugin::{BoundChange, Brancher, Branches, Deductions, Probe, Propagator, View};

/// An integer with a larger range is too wide to enumerate.
const WIDE_RANGE: f64 = 1e4;
/// A tree looks endless once a path has this many branchings on integers that are still wide.
const ENDLESS_BRANCHINGS: usize = 30;
/// The work of solving the equations at the root, and in a tree that looks endless. If it runs out, they are left
/// alone.
const ROOT_WORK: u64 = 10_000_000;
const NODE_WORK: u64 = 1_000_000_000;
/// Floats hold every whole number up to this.
const LARGEST_WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

fn is_wide(lower: f64, upper: f64) -> bool {
    upper - lower > WIDE_RANGE
}

/// A propagator and a brancher.
#[derive(Default)]
pub(crate) struct IntegerEquations {
    system: Option<System>,
    looks_endless: bool,
    last_node: u64,
}

impl IntegerEquations {
    /// Whether there can be anything to do.
    pub fn apply_to(model: &Model) -> bool {
        model.variables().iter().any(|own| own.integer && is_wide(own.lower, own.upper))
    }

    /// The equations, if there are any and this node is one at which they are used.
    fn system_at(&mut self, view: &View) -> Option<&System> {
        let system = self.system.get_or_insert_with(|| System::of(view));
        if system.equations.is_empty() {
            return None;
        }
        let is_still_wide = |var: Var| is_wide(view.lower()[var], view.upper()[var]);
        let on_wide = || view.branchings().iter().filter(|change| is_still_wide(change.var())).count();
        let branchings_on = |var: Var| view.branchings().iter().filter(|change| change.var() == var).count();
        self.looks_endless = self.looks_endless
            || view.depth() >= ENDLESS_BRANCHINGS
                && view.branchings().last().is_some_and(|last| branchings_on(last.var()) >= ENDLESS_BRANCHINGS / 3)
                && on_wide() >= ENDLESS_BRANCHINGS;
        (self.looks_endless || view.depth() == 0).then_some(system)
    }
}

/// The bounds that the node's integers have if they are to meet the equations.
fn tightenings(system: &System, view: &View, effort: &mut Effort) -> Result<Vec<BoundChange>, Stopped> {
    if system.slack_bounds.iter().any(|(lower, upper)| lower > upper) {
        return Err(Stopped::NoSolution);
    }
    let count = view.lower().len();
    let is_real = |unknown: usize| unknown < count && !view.model().variables()[unknown].integer;
    let bounds = |unknown: usize| match unknown.checked_sub(count) {
        Some(slack) => system.slack_bounds[slack],
        None => (view.lower()[unknown], view.upper()[unknown]),
    };
    let mut equations = system.equations.clone();
    for equation in &mut equations {
        equation.terms.retain(|&unknown, entry| {
            let (lower, upper) = bounds(unknown);
            let value = BigInt::from_f64(lower).filter(|_| lower == upper && !is_real(unknown));
            value.map(|value| equation.side -= value * &*entry).is_none()
        });
    }
    let equations = without_reals(equations, is_real, effort)?;
    let unknowns: std::collections::BTreeSet<usize> =
        equations.iter().flat_map(|own| own.terms.keys()).copied().collect();
    let mut changes = Vec::new();
    for (unknown, value, step) in Lattice::of(&equations, effort)?.congruences(unknowns.into_iter()) {
        let (lower, upper) = bounds(unknown);
        let (lower, upper) = (BigInt::from_f64(lower), BigInt::from_f64(upper));
        let (least, most) = match step.is_zero() {
            true => (
                Some(value.clone().max(lower.unwrap_or(value.clone()))),
                Some(value.clone().min(upper.unwrap_or(value))),
            ),
            false => (
                lower.map(|lower| (&value - &lower).mod_floor(&step) + lower),
                upper.map(|upper| &upper - (&upper - &value).mod_floor(&step)),
            ),
        };
        if least.as_ref().zip(most.as_ref()).is_some_and(|(least, most)| least > most) {
            return Err(Stopped::NoSolution);
        }
        let float = |end: Option<BigInt>| end?.to_f64().filter(|end| unknown < count && end.abs() < LARGEST_WHOLE);
        changes.extend(float(least).map(|least| BoundChange::AtLeast(Var::new(unknown), least)));
        changes.extend(float(most).map(|most| BoundChange::AtMost(Var::new(unknown), most)));
    }
    Ok(changes)
}

impl Propagator for IntegerEquations {
    fn name(&self) -> &str {
        "integer-equations"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        view.spend(1);
        if std::mem::replace(&mut self.last_node, view.nodes()) == view.nodes() {
            return;
        }
        let Some(system) = self.system_at(view) else { return };
        let mut effort = Effort { spent: 0, allowed: if view.depth() == 0 { ROOT_WORK } else { NODE_WORK } };
        match tightenings(system, view, &mut effort) {
            Ok(changes) => changes.into_iter().for_each(|change| deductions.tighten(change)),
            Err(Stopped::NoSolution) => deductions.close(),
            Err(Stopped::OutOfWork) if view.depth() > 0 => self.system = Some(System::default()),
            Err(Stopped::OutOfWork) => {}
        }
        view.spend(effort.spent);
    }
}

impl Brancher for IntegerEquations {
    fn name(&self) -> &str {
        "integer-equations"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        let Some(system) = self.system_at(&view).filter(|_| view.depth() > 0) else { return };
        let (lower, upper) = (view.lower(), view.upper());
        let narrow = system.integers.iter().filter(|&&var| lower[var] < upper[var] && !is_wide(lower[var], upper[var]));
        if let Some(&var) = narrow.min_by(|&&a, &&b| (upper[a] - lower[a]).total_cmp(&(upper[b] - lower[b]))) {
            let middle = (lower[var] + 0.5 * (upper[var] - lower[var])).floor();
            if middle < upper[var] && middle + 1.0 > middle {
                branches.child([BoundChange::AtMost(var, middle)]);
                branches.child([BoundChange::AtLeast(var, middle + 1.0)]);
            }
        }
    }
}
