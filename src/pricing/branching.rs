//! How a node is split: by the pricer's decisions, or else on a variable.

use super::context::Context;
use super::generation::Generator;
use super::master::Master;
use super::open_nodes::Node;
use super::{Fractional, Pricer, Step, fault};
use crate::Var;
use crate::plugin::BoundChange;
use crate::tolerance::INTEGRALITY;

/// The integers that are further than `tolerance` from a whole number, with their fractional parts.
pub(super) fn fractional(master: &Master, point: &[f64], tolerance: f64) -> Vec<(Var, f64)> {
    let is_fractional = |&var: &Var| (point[var] - point[var].round()).abs() > tolerance;
    master.integers().filter(is_fractional).map(|var| (var, point[var] - point[var].floor())).collect()
}

/// The changes that round a value, the one towards the nearer whole number first. A column goes up first, since to
/// bound one of many alike from above changes little.
pub(super) fn roundings(master: &Master, var: Var, point: &[f64]) -> [BoundChange; 2] {
    let below = point[var].floor();
    let (down, up) = (BoundChange::AtMost(var, below), BoundChange::AtLeast(var, below + 1.0));
    if master.is_generated(var) || point[var] - below > 0.5 { [up, down] } else { [down, up] }
}

/// The children of a node whose LP has this point; none if every integer is whole.
pub(super) fn children<P: Pricer>(
    node: &Node<P::Decision>,
    point: &[f64],
    generator: &mut Generator<P>,
    context: &mut Context,
) -> Step<Vec<Node<P::Decision>>> {
    let Generator { pricer, master, source, .. } = generator;
    let child = || Node { bound: context.round_up(context.node_bound), ..node.clone() };
    let mut candidates = fractional(master, point, INTEGRALITY);
    let view = Fractional { master, point, decisions: &node.decisions };
    let decisions = if candidates.is_empty() { Vec::new() } else { pricer.branch(&view) };
    if decisions.iter().any(|decision| view.columns().all(|(column, _)| pricer.allows(decision, column))) {
        return Err(fault(
            pricer,
            "it made a decision that excludes no column in use, so the child would repeat its parent",
        ));
    } else if !decisions.is_empty() {
        let with = |decision| {
            let mut child = child();
            child.decisions.push(decision);
            child
        };
        let children = decisions.into_iter().map(with).collect();
        context.record.statistics.plugins[*source].branchings += 1;
        return Ok(children);
    }
    // A point that is whole within the tolerance comes here if rounding it has broken a row or lost its objective.
    if candidates.is_empty() {
        candidates = fractional(master, point, 0.0);
    }
    let priority = |var: Var| context.priorities.get(&var).copied().unwrap_or(0);
    let highest = candidates.iter().map(|own| own.0).filter(|&var| !master.is_generated(var)).map(priority).max();
    candidates.retain(|own| highest.is_none_or(|highest| priority(own.0) == highest));
    // The master's most fractional variable goes first, and then the column that is nearest to rounding up.
    let rank = |&(var, part): &(Var, f64)| if master.is_generated(var) { part - 1.0 } else { part.min(1.0 - part) };
    let Some(&(var, _)) = candidates.iter().max_by(|a, b| rank(a).total_cmp(&rank(b))) else { return Ok(Vec::new()) };
    let with = |change| {
        let mut child = child();
        child.changes.push(change);
        child
    };
    let children = roundings(master, var, point).map(with).into();
    let row = context.record.statistics.row("brancher", "fractional");
    context.record.statistics.plugins[row].branchings += 1;
    Ok(children)
}
