//! The five ways to extend the search. A plugin reads a [`View`] and writes to a sink, and the engine derives from the
//! sink what happened. The built-in plugins implement the same traits, though some also use what the crate keeps to
//! itself.
//!
//! A separator, a lazy constraint or a heuristic chooses its variables by its [`Space`]. By default, and with any
//! propagator or brancher, presolve keeps every variable in its place, so your [`Var`]s stay valid; rows may still be
//! dropped or strengthened. Objective values are in the model's own direction.
//!
//! A [`Pricer`] adds columns, and has a search of its own in [`pricing`](crate::pricing).

mod derivation;
mod lifting;
mod lp_view;
mod probe;
mod schedule;
mod set;
mod sinks;
mod space;
mod view;

pub use derivation::Derivation;
pub(crate) use lifting::Lifting;
pub use lp_view::LpView;
pub(crate) use probe::LazyCheck;
pub use probe::{Probe, ProbeOutcome};
pub use schedule::Schedule;
pub(crate) use schedule::{BackoffParameters, Scheduler};
pub(crate) use set::Host;
pub use set::Plugins;
pub(crate) use sinks::CutKind;
pub use sinks::{Branches, Cuts, Deductions, Solutions, Verdict};
pub use space::Space;
pub use view::View;

use crate::model::Var;
pub use crate::node::{BoundChange, BranchHistory};
#[doc(no_inline)]
pub use crate::pricing::Pricer;

/// Offers optional cuts at a fractional point.
pub trait Separator {
    /// Its name in the statistics.
    fn name(&self) -> &str;

    /// Called with a solved LP in the rounds of cuts that its [`schedule`](Self::schedule) gives it. Cuts must hold in
    /// the whole tree, so they may rest on the global bounds but not on the node's, unless they are
    /// [local](Cuts::add_local).
    fn separate(&mut self, view: &View, cuts: &mut Cuts);

    /// The variables in which it works.
    fn space(&self) -> Space {
        Space::Kept
    }

    /// The presolved model has been replaced, after a restart or numerical trouble. Under [`Space::Presolved`] whatever
    /// the plugin has kept of the old one is void.
    fn model_replaced(&mut self) {}

    /// When it is called. By default that is in every round under [`Space::Kept`]. Under the other spaces it backs off
    /// as the built-in separators do.
    fn schedule(&self) -> Schedule {
        Schedule::default().with_backoff(self.space() != Space::Kept)
    }
}

/// The variables that a lazy constraint depends on, as they are in the model that you gave, whatever its [`Space`].
/// Presolve loses none of their feasible values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Locks {
    /// Every variable.
    All,
    /// Only these.
    Only(Vec<Var>),
}

/// A constraint that is not in the model: it has the last word on every candidate solution, whoever found it.
pub trait LazyConstraint {
    /// Its name in the statistics.
    fn name(&self) -> &str;

    /// Judges a point that meets the model, its integers rounded. Leaving `verdict` alone accepts the point, so a
    /// check that [`View::stop`] cuts short must reject it.
    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict);

    /// The variables that `check` looks at.
    fn locks(&self) -> Locks {
        Locks::All
    }

    /// The variables in which it works.
    fn space(&self) -> Space {
        Space::Kept
    }

    /// The presolved model has been replaced, after a restart or numerical trouble. Under [`Space::Presolved`] whatever
    /// the plugin has kept of the old one is void.
    fn model_replaced(&mut self) {}
}

/// Tightens bounds, and bounds the objective, from a node's domain alone.
pub trait Propagator {
    /// Its name in the statistics.
    fn name(&self) -> &str;

    /// Called at every node before its LP, and again after any propagator has tightened a bound.
    fn propagate(&mut self, view: &View, deductions: &mut Deductions);

    /// The search has returned to the ancestor at `depth`, so whatever was deduced below it no longer holds. The next
    /// node lies below that ancestor, possibly by several levels.
    fn backtrack(&mut self, _depth: usize) {}
}

/// Offers solutions.
pub trait Heuristic {
    /// Its name in the statistics.
    fn name(&self) -> &str;

    /// Called once at the root before any LP, between the root's rounds of cuts, and at every node before it is split.
    /// A heuristic rations itself, by counts such as [`View::nodes`] rather than the clock if runs are to repeat.
    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions);

    /// The variables in which it works.
    fn space(&self) -> Space {
        Space::Kept
    }

    /// The presolved model has been replaced, after a restart or numerical trouble. Under [`Space::Presolved`] whatever
    /// the plugin has kept of the old one is void.
    fn model_replaced(&mut self) {}
}

/// Splits a node. Yours are asked first, in order, and the first that offers anything decides.
pub trait Brancher {
    /// Its name in the statistics.
    fn name(&self) -> &str;

    /// Where a propagator bounds the objective and the LP has added nothing to that, the search skips LPs and asks
    /// without one. If no brancher then answers, it solves the LP and asks again.
    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches);

    /// Reports on a child made by one bound change, whichever brancher made it: the change cut off the parent's LP
    /// point by `distance`, and the LP's optimum got worse by `loss`, which is infinite if the child was closed.
    fn learn(&mut self, _change: BoundChange, _distance: f64, _loss: f64) {}
}

/// Lets a solver borrow a plugin, so that its owner can look at it afterwards.
macro_rules! borrowed {
    ($($kind:ident { $(fn $method:ident(&mut self $(, $argument:ident: $type:ty)*);)* $(get $getter:ident -> $got:ty;)* })*) => {$(
        borrowed!(@one &mut T, $kind { $($method($($argument: $type),*))* } $($getter $got;)*);
        borrowed!(@one Box<T>, $kind { $($method($($argument: $type),*))* } $($getter $got;)*);
    )*};
    (@one $holder:ty, $kind:ident { $($method:ident($($argument:ident: $type:ty),*))* } $($getter:ident $got:ty;)*) => {
        impl<T: $kind + ?Sized> $kind for $holder {
            fn name(&self) -> &str {
                (**self).name()
            }

            $(fn $method(&mut self, $($argument: $type),*) {
                (**self).$method($($argument),*)
            })*

            $(fn $getter(&self) -> $got {
                (**self).$getter()
            })*
        }
    };
}

borrowed! {
    Separator {
        fn separate(&mut self, view: &View, cuts: &mut Cuts);
        fn model_replaced(&mut self);
        get space -> Space;
        get schedule -> Schedule;
    }
    LazyConstraint {
        fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict);
        fn model_replaced(&mut self);
        get locks -> Locks;
        get space -> Space;
    }
    Propagator {
        fn propagate(&mut self, view: &View, deductions: &mut Deductions);
        fn backtrack(&mut self, depth: usize);
    }
    Heuristic {
        fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions);
        fn model_replaced(&mut self);
        get space -> Space;
    }
    Brancher {
        fn branch(&mut self, probe: &mut Probe, branches: &mut Branches);
        fn learn(&mut self, change: BoundChange, distance: f64, loss: f64);
    }
}
