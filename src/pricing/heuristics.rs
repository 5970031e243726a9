//! Primal heuristics: a dive that prices after each rounding, and the restricted master as a MIP (Sadykov, Vanderbeck,
//! Pessoa, Tahiri and Uchoa, "Primal heuristics for branch and price: the assets of diving methods").

use std::time::Instant;

use super::branching::{fractional, roundings};
use super::context::Context;
use super::generation::{Generator, Place, Relaxation};
use super::master::Master;
use super::open_nodes::Node;
use super::{Pricer, Step};
use crate::tolerance::INTEGRALITY;
use crate::{Settings, Solver, Technique, Var};

/// Below the root, heuristics run while they have taken less than this share of all work.
const WORK_SHARE: f64 = 0.2;
/// A dive rounds at most this often for each row and each variable of the master.
const ROUNDINGS_PER_LINE: usize = 2;
const SUB_MIP_NODES: u64 = 100;
/// The restricted master is searched again once it has this many times the columns.
const SUB_MIP_GROWTH: usize = 2;

#[derive(Default)]
pub(super) struct Heuristics {
    work: u64,
    /// The columns that the last sub-MIP had.
    searched_columns: usize,
}

impl Heuristics {
    /// Runs those that are due at a node whose LP has this point. They leave the master with other bounds.
    pub fn run<P: Pricer>(
        &mut self,
        node: &Node<P::Decision>,
        point: Vec<f64>,
        generator: &mut Generator<P>,
        context: &mut Context,
    ) -> Step {
        let (settings, before) = (context.settings, context.record.clock.now());
        if !settings.heuristics || self.work as f64 > WORK_SHARE * before as f64 {
            return Ok(());
        }
        if !settings.without.contains(&Technique::Diving) {
            timed("diving", context, |finder, context| dive(node, point, finder, generator, context))?;
        }
        let columns = generator.master.columns().len();
        let is_due = columns > SUB_MIP_GROWTH * self.searched_columns && !context.prunes(context.node_bound);
        if settings.neighbourhood_search && is_due {
            self.searched_columns = columns;
            timed("restricted-master", context, |finder, context| search_columns(finder, &generator.master, context))?;
        }
        self.work += context.record.clock.now() - before;
        Ok(())
    }
}

/// Runs a heuristic, given its row in the statistics. Its LPs and pricing are also counted in their own rows.
fn timed(name: &str, context: &mut Context, run: impl FnOnce(usize, &mut Context) -> Step) -> Step {
    let (row, started) = (context.record.statistics.row("heuristic", name), Instant::now());
    let result = run(row, context);
    let statistics = &mut context.record.statistics.plugins[row];
    (statistics.calls, statistics.seconds) =
        (statistics.calls + 1, statistics.seconds + started.elapsed().as_secs_f64());
    result
}

/// Rounds up the column that is nearest to that, or else rounds a variable of the master, until the LP is integral or
/// pruned. A lower bound on a column leaves the pricing problem as it is.
fn dive<P: Pricer>(
    node: &Node<P::Decision>,
    mut point: Vec<f64>,
    finder: usize,
    generator: &mut Generator<P>,
    context: &mut Context,
) -> Step {
    // The dive stands in for the node, which meanwhile counts as one of the others.
    let (node_bound, other_bound) = (context.node_bound, context.other_bound);
    context.other_bound = other_bound.min(node_bound);
    let mut changes = node.changes.clone();
    for step in 1..=ROUNDINGS_PER_LINE * (generator.master.row_count() + generator.master.own().len()) {
        let master = &mut generator.master;
        let rank = |&(var, part): &(Var, f64)| if master.is_generated(var) { 1.0 + part } else { (part - 0.5).abs() };
        let candidates = fractional(master, &point, INTEGRALITY);
        let Some(&(var, _)) = candidates.iter().max_by(|a, b| rank(a).total_cmp(&rank(b))) else { break };
        changes.push(roundings(master, var, &point)[0]);
        master.set_bounds(&changes);
        let place = Place { decisions: &node.decisions, depth: node.depth() + step, finder };
        let Relaxation::Point { point: next, .. } = generator.generate(&place, context)? else { break };
        point = next;
    }
    (context.node_bound, context.other_bound) = (node_bound, other_bound);
    Ok(())
}

/// The settings of a search over the columns that there are.
pub(super) fn sub_mip_settings(node_limit: u64, context: &Context) -> Settings {
    let (time_limit, node_limit) = (context.record.stop.remaining(), Some(node_limit));
    Settings { time_limit, node_limit, threads: 1, ..context.settings.for_subproblem() }
}

fn search_columns(finder: usize, master: &Master, context: &mut Context) -> Step {
    let settings =
        Settings { cutoff: context.in_model_sense(context.cutoff()), ..sub_mip_settings(SUB_MIP_NODES, context) };
    let outcome = Solver::new(&master.model_with(|_| true)).settings(settings).solve()?;
    context.record.clock.add(outcome.statistics.work);
    context.record.statistics.lp_iterations += outcome.statistics.lp_iterations;
    outcome.values.map_or(Ok(()), |point| context.offer(master, point, Some(finder)))
}
