//! The plugins of one thread.

use super::{Brancher, Heuristic, LazyConstraint, Propagator, Separator, Space};

/// The plugins of one thread of a search, each kind in the order in which it is asked. See
/// [`Solver::plugins_per_thread`](crate::Solver::plugins_per_thread).
#[derive(Default)]
pub struct Plugins<'a> {
    pub(crate) separators: Vec<Box<dyn Separator + 'a>>,
    pub(crate) lazy: Vec<Box<dyn LazyConstraint + 'a>>,
    pub(crate) propagators: Vec<Box<dyn Propagator + 'a>>,
    pub(crate) heuristics: Vec<Box<dyn Heuristic + 'a>>,
    /// How many of the heuristics, at their end, are built in.
    pub(crate) built_in_heuristics: usize,
    pub(crate) branchers: Vec<Box<dyn Brancher + 'a>>,
    pub(crate) thread: usize,
}

impl<'a> Plugins<'a> {
    /// The thread that these are for. Thread 0 is the caller's, and the only one that solves the root.
    pub fn thread(&self) -> usize {
        self.thread
    }

    /// Adds a separator.
    pub fn separator(&mut self, separator: impl Separator + 'a) -> &mut Self {
        self.separators.push(Box::new(separator));
        self
    }

    /// Adds a lazy constraint.
    pub fn lazy(&mut self, constraint: impl LazyConstraint + 'a) -> &mut Self {
        self.lazy.push(Box::new(constraint));
        self
    }

    /// Adds a propagator.
    pub fn propagator(&mut self, propagator: impl Propagator + 'a) -> &mut Self {
        self.propagators.push(Box::new(propagator));
        self
    }

    /// Adds a heuristic.
    pub fn heuristic(&mut self, heuristic: impl Heuristic + 'a) -> &mut Self {
        self.heuristics.push(Box::new(heuristic));
        self
    }

    /// Adds a brancher, which is asked before the built-in ones.
    pub fn brancher(&mut self, brancher: impl Brancher + 'a) -> &mut Self {
        self.branchers.push(Box::new(brancher));
        self
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.separators.extend(other.separators);
        self.lazy.extend(other.lazy);
        self.propagators.extend(other.propagators);
        self.heuristics.extend(other.heuristics);
        self.branchers.extend(other.branchers);
    }

    /// The same plugins on loan, so that they outlive one search.
    pub(crate) fn lent(&mut self) -> Plugins<'_> {
        Plugins {
            separators: self.separators.iter_mut().map(|own| Box::new(own) as Box<dyn Separator>).collect(),
            lazy: self.lazy.iter_mut().map(|own| Box::new(own) as Box<dyn LazyConstraint>).collect(),
            propagators: self.propagators.iter_mut().map(|own| Box::new(own) as Box<dyn Propagator>).collect(),
            heuristics: self.heuristics.iter_mut().map(|own| Box::new(own) as Box<dyn Heuristic>).collect(),
            branchers: self.branchers.iter_mut().map(|own| Box::new(own) as Box<dyn Brancher>).collect(),
            built_in_heuristics: 0,
            thread: self.thread,
        }
    }

    pub(crate) fn model_replaced(&mut self) {
        self.separators.iter_mut().for_each(Separator::model_replaced);
        self.lazy.iter_mut().for_each(LazyConstraint::model_replaced);
        self.heuristics.iter_mut().for_each(Heuristic::model_replaced);
    }

    /// Whether all are separators that change nothing as long as they offer no cut.
    pub(crate) fn are_optional(&self) -> bool {
        self.lazy.is_empty() && self.heuristics.is_empty() && self.kept().is_empty()
    }

    /// The name and the space of each. Propagators and branchers always need every variable in its place.
    pub(crate) fn spaces(&self) -> impl Iterator<Item = (&str, Space)> {
        let separators = self.separators.iter().map(|own| (own.name(), own.space()));
        let lazy = self.lazy.iter().map(|own| (own.name(), own.space()));
        let heuristics = self.heuristics.iter().map(|own| (own.name(), own.space()));
        let kept = self.propagators.iter().map(|own| own.name()).chain(self.branchers.iter().map(|own| own.name()));
        separators.chain(lazy).chain(heuristics).chain(kept.map(|name| (name, Space::Kept)))
    }

    /// The names of those in the [kept](Space::Kept) space.
    pub(crate) fn kept(&self) -> Vec<&str> {
        self.spaces().filter(|own| own.1 == Space::Kept).map(|own| own.0).collect()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.separators.len() + self.lazy.len() + self.propagators.len() + self.heuristics.len() + self.branchers.len()
            == 0
    }
}

/// Runs one further worker, on that worker's thread. Given its number, it makes the plugins and passes them to the
/// search, which returns when the worker is done. So the plugins may borrow what lives on that thread.
pub(crate) type Host<'a> = dyn Fn(usize, &mut dyn FnMut(Plugins)) + Sync + 'a;
