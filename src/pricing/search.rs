//! The loop over nodes.

use super::context::Context;
use super::generation::{Generator, Place, Relaxation};
use super::heuristics::Heuristics;
use super::open_nodes::{Node, OpenNodes};
use super::{Halt, Pricer, Step, branching};
use crate::tolerance::INTEGRALITY;
use crate::{Event, Status};

pub(super) struct Search<'g, 'm, P: Pricer> {
    generator: &'g mut Generator<'m, P>,
    open: OpenNodes<P::Decision>,
    heuristics: Heuristics,
    /// The least bound of the nodes that were left although they may beat the cutoff: within the gap, or undecided.
    left_bound: f64,
    /// Why that node was undecided, if it was.
    left_status: Status,
    /// How many decisions the next node shares with the last, if it is that one's child.
    applied_decisions: Option<usize>,
}

impl<'g, 'm, P: Pricer> Search<'g, 'm, P> {
    pub fn new(generator: &'g mut Generator<'m, P>, context: &Context) -> Self {
        let (open, heuristics) = (OpenNodes::new(context.settings), Heuristics::default());
        Self {
            generator,
            open,
            heuristics,
            left_bound: f64::INFINITY,
            left_status: Status::Heuristic,
            applied_decisions: None,
        }
    }

    /// Searches the whole tree, unless it halts. Either way the context's bounds then hold.
    pub fn run(mut self, context: &mut Context) -> Step<Status> {
        while let Some(node) = self.open.take() {
            (context.node_bound, context.open_nodes) = (node.bound, self.open.len());
            context.other_bound = self.open.least_bound().min(self.left_bound);
            let applied_decisions = self.applied_decisions.take();
            if context.prunes(node.bound) {
                self.leave(Status::Heuristic, context);
                continue;
            }
            self.check_limits(context)?;
            context.record.nodes += 1;
            self.enter(&node, applied_decisions);
            self.process(&node, context)?;
            if node.depth() == 0 {
                let bound = context.in_model_sense(context.bound());
                context.record.statistics.root_bound = bound;
                context.record.announce(Event::RootDone { bound, cuts: 0 });
            }
        }
        (context.node_bound, context.other_bound) = (f64::INFINITY, self.left_bound);
        Ok(match context.record.incumbent {
            _ if !context.prunes(self.left_bound) => self.left_status,
            Some(_) => Status::Optimal,
            None => Status::Infeasible,
        })
    }

    fn check_limits(&self, context: &mut Context) -> Step {
        if context.settings.node_limit.is_some_and(|limit| context.record.nodes >= limit) {
            Err(Halt::Status(Status::NodeLimit))
        } else if context.settings.memory_limit.is_some_and(|limit| self.open.bytes() > limit) {
            Err(Halt::Status(Status::MemoryLimit))
        } else {
            context.check_deadline()
        }
    }

    fn enter(&mut self, node: &Node<P::Decision>, applied_decisions: Option<usize>) {
        let Generator { pricer, master, .. } = &mut *self.generator;
        if applied_decisions.is_none() {
            master.allow_all();
        }
        for decision in &node.decisions[applied_decisions.unwrap_or(0)..] {
            master.allow_only(|column| pricer.allows(decision, column));
        }
        master.set_bounds(&node.changes);
    }

    /// Closes a node, or splits it.
    fn process(&mut self, node: &Node<P::Decision>, context: &mut Context) -> Step {
        let finder = context.record.statistics.row("engine", "lp");
        let place = Place { decisions: &node.decisions, depth: node.depth(), finder };
        let (point, is_proved) = match self.generator.generate(&place, context)? {
            Relaxation::Point { point, is_proved } => (point, is_proved),
            Relaxation::Pruned => {
                context.record.statistics.plugins[self.generator.source].closed += 1;
                self.leave(Status::Heuristic, context);
                return Ok(());
            }
            Relaxation::Undecided(status) => {
                self.leave(status, context);
                return Ok(());
            }
        };
        if context.is_near_incumbent() && branching::fractional(&self.generator.master, &point, INTEGRALITY).is_empty()
        {
            return Ok(());
        }
        let children = branching::children(node, &point, self.generator, context)?;
        if children.is_empty() {
            self.leave(if is_proved { Status::NumericalFailure } else { Status::Heuristic }, context);
            return Ok(());
        }
        self.heuristics.run(node, point, self.generator, context)?;
        self.open.add_children(children);
        self.applied_decisions = Some(node.decisions.len());
        Ok(())
    }

    /// The node in hand is not searched further. Unless it is cut off, its bound limits what the search proves.
    fn leave(&mut self, status: Status, context: &Context) {
        if context.node_bound < self.left_bound && !context.cuts_off(context.node_bound) {
            (self.left_bound, self.left_status) = (context.node_bound, status);
        }
    }
}
