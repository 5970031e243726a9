//! Asks the lazy constraints about a point, each in its own space, and takes their rows.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::node::{Cut, NodeState, SharedCut};
use crate::plugin::{LazyConstraint, Locks, Space, Verdict, View};
use crate::search::Step;
use crate::search::intake::Intake;
use crate::search::sources::{Registered, Source};

/// A point that a plugin has offered, in the variables of its space.
pub(super) struct Offered {
    pub source: Source,
    pub space: Space,
    pub point: Vec<f64>,
}

/// One candidate in both kinds of variables.
#[derive(Clone, Copy)]
pub(super) struct Points<'p> {
    pub searched: &'p [f64],
    pub original: &'p [f64],
}

pub(super) struct LazyConstraints<'a> {
    constraints: Registered<dyn LazyConstraint + 'a>,
    /// The rows that they have given, and the points that they have offered, until someone takes them.
    pub rows: Vec<Rc<Cut>>,
    pub repairs: VecDeque<Offered>,
    /// The place of the one that has rejected a point last.
    pub rejecter: usize,
}

impl<'a> LazyConstraints<'a> {
    pub fn new(constraints: Registered<dyn LazyConstraint + 'a>) -> Self {
        Self { constraints, rows: Vec::new(), repairs: VecDeque::new(), rejecter: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.constraints.is_empty()
    }

    pub fn source_and_locks(&self, place: usize) -> Option<(Source, Locks)> {
        self.constraints.get(place).map(|own| (own.0, own.1.locks()))
    }

    /// Those that see only the variables of the search.
    pub fn in_search(&self) -> impl Iterator<Item = &(dyn LazyConstraint + 'a)> {
        self.constraints.iter().map(|own| &*own.1).filter(|own| own.space() != Space::Original)
    }

    /// Returns whether all accept the point. Their rows go to the pool too.
    pub fn accept(&mut self, points: Points, state: &NodeState, intake: &mut Intake) -> Step<bool> {
        for (place, &mut (source, ref mut constraint)) in self.constraints.iter_mut().enumerate() {
            let (space, mut verdict) = (constraint.space(), Verdict::default());
            let lifting = intake.lifting(space);
            let (view, point) = (
                View::lifted(state, lifting.as_ref()),
                if lifting.is_some() { points.original } else { points.searched },
            );
            let statistics = &mut intake.statistics.plugins[source];
            statistics.call_with_work(&state.clock, || constraint.check(&view, point, &mut verdict));
            statistics.closed += u64::from(verdict.rejected);
            self.repairs.extend(verdict.repairs.points.into_iter().map(|point| Offered { source, space, point }));
            for row in verdict.rows {
                let Some(row) = intake.row((source, space), row, false, state)? else { continue };
                let cut = Cut::new(SharedCut { row, sources: vec![source], subtree: Vec::new(), is_lazy: true });
                self.rows.push(Rc::clone(&cut));
                intake.pool.add_lazy_row(cut);
            }
            if verdict.rejected {
                self.rejecter = place;
                return Ok(false);
            }
        }
        Ok(true)
    }
}
