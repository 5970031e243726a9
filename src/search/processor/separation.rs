//! Calls the separators for one round, and puts their cuts in the pool.
//!
//! Nothing here depends on the order of the separators: each is scheduled by the time at which the round began, and the
//! cuts are sorted by their content.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::model::Constraint;
use crate::node::{Cut, SharedCut};
use crate::parameters::Tuning;
use crate::plugin::{CutKind, Cuts, Scheduler, Separator, Space, View};
use crate::search::sources::{Registered, Source};
use crate::search::{Context, Step};
use crate::sort::SharedSort;

struct Scheduled<'a> {
    source: Source,
    space: Space,
    scheduler: Scheduler,
    separator: Box<dyn Separator + 'a>,
}

struct Offer {
    row: Constraint,
    kind: CutKind,
    source: Source,
}

pub(super) struct Separation<'a>(Vec<Scheduled<'a>>);

impl<'a> Separation<'a> {
    pub fn new(separators: Registered<dyn Separator + 'a>, tuning: &Tuning) -> Self {
        let scheduled = |(source, separator): (Source, Box<dyn Separator + 'a>)| {
            let (space, scheduler) = (separator.space(), Scheduler::new(separator.schedule(), tuning));
            Scheduled { source, space, scheduler, separator }
        };
        Self(separators.into_iter().map(scheduled).collect())
    }

    /// Returns the cuts that are forced.
    pub fn run(&mut self, context: &mut Context) -> Step<Vec<Rc<Cut>>> {
        let (mut offers, since) = (Vec::new(), context.state.clock.now());
        for own in &mut self.0 {
            let (is_root, before) = (context.state.depth == 0, context.state.clock.now());
            if is_root && own.scheduler.takes_root_round() {
                let has_found = own.call(&mut offers, context)?;
                own.scheduler.record_root_round(has_found);
                context.check_deadline()?;
            } else if !is_root && own.scheduler.takes_tree_round(context.state.nodes, since) {
                own.call(&mut offers, context)?;
                own.scheduler.record_tree_round(since, context.state.clock.now() - before);
            }
        }
        Ok(add_to_pool(offers, context))
    }
}

impl Scheduled<'_> {
    /// Returns whether it has offered anything.
    fn call(&mut self, offers: &mut Vec<Offer>, context: &mut Context) -> Step<bool> {
        let ((state, mut intake), mut cuts) = (context.with_intake(), Cuts::default());
        let lifting = intake.lifting(self.space);
        let view = View::lifted(state, lifting.as_ref());
        intake.statistics.plugins[self.source].call(|| self.separator.separate(&view, &mut cuts));
        let has_found = !cuts.rows.is_empty();
        let are_all_local = has_found && view.shows_local_cuts();
        for (row, mut kind) in cuts.rows.into_iter().zip(cuts.kinds) {
            kind.is_local |= are_all_local;
            let row = intake.row((self.source, self.space), row, kind.is_local, state)?;
            offers.extend(row.map(|row| Offer { row, kind, source: self.source }));
        }
        Ok(has_found)
    }
}

/// Equal offers become one cut, with all their sources. Returns the cuts that are forced.
fn add_to_pool(mut offers: Vec<Offer>, context: &mut Context) -> Vec<Rc<Cut>> {
    offers.order_by(|a, b| by_content(&a.row, &b.row).then(a.kind.cmp(&b.kind)).then(a.source.cmp(&b.source)));
    let (mut offers, mut forced) = (offers.into_iter().peekable(), Vec::new());
    while let Some(Offer { row, kind, source }) = offers.next() {
        let mut sources = vec![source];
        while let Some(equal) = offers.next_if(|next| next.kind == kind && next.row == row) {
            sources.push(equal.source);
        }
        sources.dedup();
        let subtree = if kind.is_local { context.state.branchings.clone() } else { Vec::new() };
        let cut = Cut::new(SharedCut { row, sources, subtree, is_lazy: false });
        if kind.is_forced && !context.state.relaxation.has_row(&cut.row) {
            forced.push(Rc::clone(&cut));
        }
        context.pool.add(cut);
    }
    forced
}

/// No number in a row that has passed the intake is NaN.
fn by_content(a: &Constraint, b: &Constraint) -> Ordering {
    (&a.terms, a.lower, a.upper).partial_cmp(&(&b.terms, b.lower, b.upper)).unwrap_or(Ordering::Equal)
}
