//! Duals for a linear program with lazy constraints. The rows that its plugins give are recorded. Those that are tight
//! at the optimum join the model, which makes a plain LP with the same optimum.

use std::cell::RefCell;

use super::{Outcome, Solver};
use crate::plugin::{Cuts, LazyConstraint, Locks, Plugins, Schedule, Separator, Space, Verdict, View};
use crate::tolerance::FEASIBILITY;
use crate::{Constraint, Model, Settings, Status};

/// The rows so far, in the user's variables.
#[derive(Default)]
pub(super) struct GeneratedRows(RefCell<Vec<Constraint>>);

struct Recorded<'r, P> {
    plugin: P,
    rows: &'r GeneratedRows,
}

impl GeneratedRows {
    /// The same plugins, which now report here. Under presolve a separator's cuts are left out if they are in its
    /// variables; lazy rows may not be, so the caller switches it off for those.
    pub fn watch<'r>(&'r self, plugins: Plugins<'r>, presolves: bool) -> Plugins<'r> {
        let separator = |plugin: Box<dyn Separator + 'r>| match presolves && plugin.space() == Space::Presolved {
            true => plugin,
            false => Box::new(Recorded { plugin, rows: self }),
        };
        let lazy = |plugin| Box::new(Recorded { plugin, rows: self }) as Box<dyn LazyConstraint>;
        let separators = plugins.separators.into_iter().map(separator).collect();
        Plugins { separators, lazy: plugins.lazy.into_iter().map(lazy).collect(), ..plugins }
    }

    /// Gives an optimal outcome its duals, unless the rows do not explain its objective.
    pub fn price(&self, model: &Model, settings: Settings, outcome: &mut Outcome) {
        let Some((point, objective)) = outcome.values.as_ref().zip(outcome.objective) else { return };
        let is_tight = |row: &Constraint| {
            let activity = row.activity(point);
            (activity - row.lower).min(row.upper - activity) <= FEASIBILITY * (1.0 + activity.abs())
        };
        let mut lp = model.clone();
        let rows = self.0.take().into_iter().filter(|row| row.fault(point.len()).is_none() && is_tight(row));
        rows.for_each(|row| _ = lp.add(row));
        let Ok(priced) = Solver::new(&lp).settings(settings).solve() else { return };
        let is_the_same = |own: f64| (own - objective).abs() <= FEASIBILITY * (1.0 + objective.abs());
        if let Some(mut duals) = priced.duals.filter(|_| priced.objective.is_some_and(is_the_same)) {
            debug_assert_eq!(priced.status, Status::Optimal);
            let generated = lp.rows()[model.rows().len()..].iter().zip(duals.split_off(model.rows().len()));
            outcome.lazy_duals = generated.filter(|own| own.1 != 0.0).map(|(row, dual)| (row.clone(), dual)).collect();
            (outcome.duals, outcome.reduced_costs) = (Some(duals), priced.reduced_costs);
        }
    }
}

impl<P: Separator> Separator for Recorded<'_, P> {
    fn name(&self) -> &str {
        self.plugin.name()
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.plugin.separate(view, cuts);
        let global = cuts.rows.iter().zip(&cuts.kinds).filter(|cut| !cut.1.is_local || view.depth() == 0);
        self.rows.0.borrow_mut().extend(global.map(|cut| cut.0.clone()));
    }

    fn space(&self) -> Space {
        self.plugin.space()
    }

    fn model_replaced(&mut self) {
        self.plugin.model_replaced();
    }

    fn schedule(&self) -> Schedule {
        self.plugin.schedule()
    }
}

impl<P: LazyConstraint> LazyConstraint for Recorded<'_, P> {
    fn name(&self) -> &str {
        self.plugin.name()
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        self.plugin.check(view, point, verdict);
        self.rows.0.borrow_mut().extend_from_slice(verdict.rows());
    }

    fn locks(&self) -> Locks {
        self.plugin.locks()
    }

    fn space(&self) -> Space {
        self.plugin.space()
    }

    fn model_replaced(&mut self) {
        self.plugin.model_replaced();
    }
}
