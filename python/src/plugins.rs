//! Plugins in Python behind the library's traits. Each call goes to an `Adapter`, which returns what the plugin has
//! written to its sink. After an exception the solve is cancelled, and a lazy constraint rejects its point.

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use wavecut::plugin::{
    BoundChange, Brancher, Branches, Cuts, Deductions, Derivation, Heuristic, LazyConstraint, Locks, Plugins, Probe,
    Propagator, Schedule, Separator, Solutions, Space, Verdict, View,
};
use wavecut::{Row, Solver, Var};

use crate::arrays::{Array, ChangeTuple, RowParts, change_tuple, changes};
use crate::caller::Caller;
use crate::model::Model;
use crate::node::{Subject, lend};
use crate::separators::BuiltIn;

/// A call into Python counts as this much deterministic time.
const CALL_WORK: u64 = 50_000;

/// The attributes of an `Adapter`.
#[derive(FromPyObject)]
pub struct Adapter {
    /// The adapter itself.
    target: Py<PyAny>,
    kind: String,
    name: String,
    space: String,
    frequency: u64,
    backoff: bool,
    locks: Option<Vec<u32>>,
    /// The optional methods that the plugin has.
    hooks: Vec<String>,
}

#[derive(Clone)]
pub enum Plugin {
    InPython(Arc<Adapter>),
    BuiltIn(Box<BuiltIn>),
}

impl FromPyObject<'_, '_> for Plugin {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        match object.cast::<BuiltIn>() {
            Ok(built_in) => Ok(Self::BuiltIn(Box::new(built_in.get().clone()))),
            Err(_) => Ok(Self::InPython(Arc::new(object.extract()?))),
        }
    }
}

/// Adds the plugin to a `Solver` or to `Plugins`, whose methods have the same names.
macro_rules! add {
    ($to:expr, $plugin:expr) => {
        match $plugin.adapter.kind.as_str() {
            "separator" => $to.separator($plugin),
            "lazy" => $to.lazy($plugin),
            "propagator" => $to.propagator($plugin),
            "heuristic" => $to.heuristic($plugin),
            _ => $to.brancher($plugin),
        }
    };
}

/// A plugin in Python exists once, and so keeps the search on one thread.
pub fn give<'a>(solver: Solver<'a>, plugins: &'a [Plugin], caller: &Caller) -> Solver<'a> {
    plugins.iter().fold(solver, |solver, plugin| match plugin {
        Plugin::BuiltIn(own) => solver.plugins_per_thread(|plugins| own.add_to(plugins)),
        Plugin::InPython(adapter) => {
            let own = InPython { adapter: adapter.clone(), caller: caller.clone() };
            add!(solver, own)
        }
    })
}

impl Plugin {
    /// Those that a function in Python makes for a model; none after an exception.
    pub fn made_by(factory: &Arc<Py<PyAny>>, model: &wavecut::Model, caller: &Caller) -> Vec<Self> {
        let (factory, model) = (factory.clone(), Model::from(model.clone()));
        caller.call(move |py| factory.call1(py, (model,))?.extract(py)).unwrap_or_default()
    }

    pub fn add_to(self, plugins: &mut Plugins, caller: &Caller) {
        match self {
            Self::BuiltIn(own) => own.add_to(plugins),
            Self::InPython(adapter) => {
                let own = InPython { adapter, caller: caller.clone() };
                add!(plugins, own);
            }
        }
    }

    pub fn into_separator(self, caller: &Caller) -> Box<dyn Separator> {
        match self {
            Self::BuiltIn(own) => own.separator(),
            Self::InPython(adapter) => Box::new(InPython { adapter, caller: caller.clone() }),
        }
    }
}

struct InPython {
    adapter: Arc<Adapter>,
    caller: Caller,
}

impl InPython {
    /// Calls the plugin's main method. `read` takes what that returns, and the number of variables.
    fn call<R: Send + 'static>(
        &self,
        subject: Subject,
        point: Option<Vec<f64>>,
        read: fn(Bound<PyAny>, usize) -> PyResult<R>,
    ) -> Option<R> {
        let view = subject.view().ok()?;
        view.spend(CALL_WORK);
        let (adapter, variables) = (self.adapter.clone(), view.model().variables().len());
        lend(&self.caller, subject, move |py, node| {
            let point = point.map(|point| PyArray1::from_vec(py, point));
            read(adapter.target.bind(py).call_method1("call", (node, point))?, variables)
        })
    }

    fn tell(&self, hook: &'static str, arguments: impl for<'py> PyCallArgs<'py> + Send + 'static) {
        if self.adapter.hooks.iter().any(|own| own == hook) {
            let adapter = self.adapter.clone();
            self.caller.call(move |py| adapter.target.call_method1(py, hook, arguments).map(drop));
        }
    }

    fn own_space(&self) -> Space {
        match self.adapter.space.as_str() {
            "original" => Space::Original,
            "presolved" => Space::Presolved,
            _ => Space::Kept,
        }
    }
}

/// The methods that the traits with a choice of spaces share.
macro_rules! name_and_space {
    () => {
        fn name(&self) -> &str {
            &self.adapter.name
        }

        fn space(&self) -> Space {
            self.own_space()
        }

        fn model_replaced(&mut self) {
            self.tell("model_replaced", ());
        }
    };
}

/// The rows, and the lower half of a split.
type DerivationParts = (Vec<u32>, Option<RowParts>);

fn derivation((rows, split): &DerivationParts, variables: usize) -> PyResult<Derivation> {
    let plain = Derivation::from_rows(rows.iter().map(|&row| Row::new(row as usize)));
    let Some(half) = split.as_ref().map(|own| own.row(variables)).transpose()? else { return Ok(plain) };
    Ok(plain.with_split(half.terms, if half.upper.is_finite() { half.upper } else { half.lower - 1.0 }))
}

impl Separator for InPython {
    name_and_space!();

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let found = self.call(Subject::View(*view), None, |written, variables| {
            let rows: Vec<(RowParts, bool, bool, Option<DerivationParts>)> = written.extract()?;
            let derived =
                |own: &Option<DerivationParts>| own.as_ref().map(|own| derivation(own, variables)).transpose();
            rows.iter()
                .map(|own| Ok((own.0.row(variables)?, own.1, own.2, derived(&own.3)?)))
                .collect::<PyResult<Vec<_>>>()
        });
        for (cut, is_local, is_forced, derivation) in found.unwrap_or_default() {
            if let Some(derivation) = derivation {
                cuts.add_derived(cut, derivation);
                continue;
            }
            match (is_local, is_forced) {
                (false, false) => cuts.add(cut),
                (true, false) => cuts.add_local(cut),
                (false, true) => cuts.force(cut),
                (true, true) => cuts.force_local(cut),
            }
        }
    }

    fn schedule(&self) -> Schedule {
        Schedule::default().with_frequency(self.adapter.frequency).with_backoff(self.adapter.backoff)
    }
}

impl LazyConstraint for InPython {
    name_and_space!();

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        let judged = self.call(Subject::View(*view), Some(point.to_vec()), |written, variables| {
            let (is_rejected, rows, points): (bool, Vec<RowParts>, Vec<Array<f64>>) = written.extract()?;
            Ok((is_rejected, rows.iter().map(|row| row.row(variables)).collect::<PyResult<Vec<_>>>()?, points))
        });
        let Some((is_rejected, rows, points)) = judged else { return verdict.reject() };
        if is_rejected {
            verdict.reject();
        }
        rows.into_iter().for_each(|row| verdict.reject_with(row));
        points.into_iter().for_each(|point| verdict.offer(point.0));
    }

    fn locks(&self) -> Locks {
        let only = |indices: &Vec<u32>| Locks::Only(indices.iter().map(|&index| Var::new(index as usize)).collect());
        self.adapter.locks.as_ref().map_or(Locks::All, only)
    }
}

impl Heuristic for InPython {
    name_and_space!();

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let points = self.call(Subject::Probe(probe), None, |written, _| written.extract::<Vec<Array<f64>>>());
        points.into_iter().flatten().for_each(|point| solutions.offer(point.0));
    }
}

impl Propagator for InPython {
    fn name(&self) -> &str {
        &self.adapter.name
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let deduced = self.call(Subject::View(*view), None, |written, variables| {
            let (tuples, bound, is_closed, points): (Vec<ChangeTuple>, Option<f64>, bool, Vec<Array<f64>>) =
                written.extract()?;
            Ok((changes(&tuples, variables)?, bound, is_closed, points))
        });
        let Some((changes, bound, is_closed, points)) = deduced else { return };
        changes.into_iter().for_each(|change| deductions.tighten(change));
        bound.into_iter().for_each(|bound| deductions.bound_objective(bound));
        points.into_iter().for_each(|point| deductions.offer(point.0));
        if is_closed {
            deductions.close();
        }
    }

    fn backtrack(&mut self, depth: usize) {
        self.tell("backtrack", (depth,));
    }
}

/// A child's changes, and its bound.
type ChildTuple = (Vec<ChangeTuple>, Option<f64>);

impl Brancher for InPython {
    fn name(&self) -> &str {
        &self.adapter.name
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let split = self.call(Subject::Probe(probe), None, |written, variables| {
            let (children, tuples): (Vec<ChildTuple>, Vec<ChangeTuple>) = written.extract()?;
            let children = children.iter().map(|child| Ok((changes(&child.0, variables)?, child.1)));
            Ok((children.collect::<PyResult<Vec<_>>>()?, changes(&tuples, variables)?))
        });
        let (children, changes) = split.unwrap_or_default();
        for (changes, bound) in children {
            match bound {
                Some(bound) => branches.child_with_bound(changes, bound),
                None => branches.child(changes),
            }
        }
        changes.into_iter().for_each(|change| branches.tighten(change));
    }

    fn learn(&mut self, change: BoundChange, distance: f64, loss: f64) {
        self.tell("learn", (change_tuple(change), distance, loss));
    }
}
