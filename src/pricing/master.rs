//! The restricted master: the user's model with the columns generated so far, and its LP within one node's bounds.
//!
//! Its variables are the model's own, followed by the columns. Objectives are minimised.

use foldhash::HashMap;

use super::column::{Column, Key};
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::model::Variable;
use crate::plugin::BoundChange;
use crate::search::Record;
use crate::tolerance::INTEGRALITY;
use crate::{Constraint, Expr, Model, Row, Settings, Var};

pub(super) struct Master<'m> {
    model: &'m Model,
    settings: &'m Settings,
    columns: Vec<Column>,
    vars: HashMap<Key, Var>,
    /// For each column, whether the node's decisions allow it.
    is_allowed: Vec<bool>,
    bounds: Vec<(f64, f64)>,
    lp: Simplex,
    /// The columns that there were when the LP was last scaled.
    scaled_columns: usize,
    /// Once a ray is known any solution will do, and the LP has no costs.
    has_ray: bool,
}

/// What the LP has come to.
pub(super) enum Solved {
    /// With the duals.
    Optimal(Vec<f64>),
    /// With Farkas multipliers, which are signed as duals.
    Infeasible(Vec<f64>),
    /// Two bounds or sides cross, which no column can mend.
    Empty,
    /// There is a ray, and the LP has a point.
    Unbounded,
    Stopped,
    Failed,
}

impl<'m> Master<'m> {
    pub fn new(model: &'m Model, settings: &'m Settings) -> Self {
        let (columns, vars, is_allowed, lp) = Default::default();
        let bounds = model.variables().iter().map(whole_bounds).collect();
        let mut master =
            Self { model, settings, columns, vars, is_allowed, bounds, lp, scaled_columns: 0, has_ray: false };
        master.rebuild();
        master
    }

    pub fn sign(&self) -> f64 {
        self.model.sense().sign()
    }

    pub fn own(&self) -> &'m [Variable] {
        self.model.variables()
    }

    pub fn row_count(&self) -> usize {
        self.model.rows().len()
    }

    pub fn has_ray(&self) -> bool {
        self.has_ray
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = (Var, &Column)> {
        let first = self.own().len();
        self.columns.iter().enumerate().map(move |(index, column)| (Var::new(first + index), column))
    }

    pub fn into_columns(self) -> Vec<Column> {
        self.columns
    }

    pub fn find(&self, column: &Column) -> Option<Var> {
        self.vars.get(&column.key()).copied()
    }

    pub fn bounds(&self, var: Var) -> (f64, f64) {
        self.bounds[var]
    }

    pub fn is_generated(&self, var: Var) -> bool {
        var.index() >= self.own().len()
    }

    pub fn integers(&self) -> impl Iterator<Item = Var> {
        let own = self.model.vars().filter(|&var| self.own()[var].integer);
        own.chain(self.columns().filter(|own| own.1.integer).map(|own| own.0))
    }

    /// Adds a valid column that the node allows, unless the master has it.
    pub fn add(&mut self, column: Column) -> Var {
        *self.vars.entry(column.key()).or_insert_with(|| {
            let cost = if self.has_ray { 0.0 } else { self.model.sense().sign() * column.cost };
            let var = self.lp.add_column(cost, 0.0, f64::INFINITY, &column.entries);
            self.columns.push(column);
            self.is_allowed.push(true);
            self.bounds.push((0.0, f64::INFINITY));
            var
        })
    }

    /// Allows every column again. It takes effect with [`set_bounds`](Self::set_bounds).
    pub fn allow_all(&mut self) {
        self.is_allowed.fill(true);
    }

    /// Keeps allowed only what passes a test. It takes effect with [`set_bounds`](Self::set_bounds).
    pub fn allow_only(&mut self, allows: impl Fn(&Column) -> bool) {
        for (is_allowed, column) in self.is_allowed.iter_mut().zip(&self.columns) {
            *is_allowed = *is_allowed && allows(column);
        }
    }

    /// Sets the root's bounds, tightened by these changes and by the columns that are not allowed.
    pub fn set_bounds(&mut self, changes: &[BoundChange]) {
        let of_columns = self.is_allowed.iter().map(|&is_allowed| (0.0, if is_allowed { f64::INFINITY } else { 0.0 }));
        let mut bounds: Vec<_> = self.own().iter().map(whole_bounds).chain(of_columns).collect();
        for &change in changes {
            let (lower, upper) = &mut bounds[change.var()];
            match change {
                BoundChange::AtLeast(_, value) => *lower = lower.max(value),
                BoundChange::AtMost(_, value) => *upper = upper.min(value),
            }
        }
        for (index, (new, _)) in bounds.iter().zip(&self.bounds).enumerate().filter(|(_, (new, old))| new != old) {
            self.lp.set_bounds(Var::new(index), new.0, new.1);
        }
        self.bounds = bounds;
    }

    /// The user's model with those of the columns that `keeps` picks.
    pub fn model_with(&self, keeps: impl Fn(Var) -> bool) -> Model {
        let (mut model, mut rows) = (Model::new(self.model.name()), self.model.rows().to_vec());
        let mut objective = Expr::from(self.model.offset());
        for variable in self.own() {
            let var = model.continuous("", ..);
            model.variable_mut(var).clone_from(variable);
            objective += variable.cost * var;
        }
        for (_, column) in self.columns().filter(|own| keeps(own.0)) {
            let var = model.continuous("", 0.0..);
            model.variable_mut(var).integer = column.integer;
            objective += column.cost * var;
            column.entries.iter().for_each(|&(row, entry)| rows[row].terms.push((var, entry)));
        }
        for (index, row) in rows.into_iter().enumerate() {
            model.add_named(self.model.row_name(Row::new(index)), row);
        }
        model.set_objective(self.model.sense(), objective);
        model
    }

    /// The objective of a point, if it meets the model with its columns.
    pub fn objective_if_solution(&self, point: &[f64]) -> Option<f64> {
        let is_kept = |var: Var| !self.is_generated(var) || point[var] != 0.0;
        let values: Vec<f64> =
            (0..point.len()).map(Var::new).filter(|&var| is_kept(var)).map(|var| point[var]).collect();
        let model = self.model_with(is_kept);
        model.check(&values).ok().map(|()| self.sign() * model.objective_value(&values))
    }

    /// A new LP without a basis, scaled for the columns that there are now.
    fn rebuild(&mut self) {
        let mut model = self.model_with(|_| true);
        if self.has_ray {
            model.minimize(0.0);
        }
        (self.lp, self.scaled_columns) = (Simplex::new(&model), self.columns.len());
        self.lp.set_seed(self.settings.seed);
        self.lp.set_factorization(self.settings.factorization);
        for (var, &(lower, upper)) in model.vars().zip(&self.bounds) {
            self.lp.set_bounds(var, lower, upper);
        }
    }

    /// Notes the ray that the last solve has found.
    pub fn drop_costs(&mut self) {
        self.has_ray = true;
        (0..self.bounds.len()).for_each(|index| self.lp.set_cost(Var::new(index), 0.0));
    }

    pub fn solve(&mut self, record: &mut Record) -> Solved {
        let is_crossed = |row: &Constraint| row.lower > row.upper;
        if self.bounds.iter().any(|(lower, upper)| lower > upper) || self.model.rows().iter().any(is_crossed) {
            return Solved::Empty;
        }
        // The scaling of rows and costs dates from the columns that there were, at first perhaps none.
        if self.columns.len() > 2 * self.scaled_columns {
            let basis = self.lp.basis();
            self.rebuild();
            self.lp.set_basis(&basis);
        }
        match self.run_simplex(record) {
            Solved::Failed => {
                self.rebuild();
                self.run_simplex(record)
            }
            solved => solved,
        }
    }

    fn run_simplex(&mut self, record: &mut Record) -> Solved {
        let limits = LpLimits { stop: record.stop.clone(), polish: true, ..LpLimits::default() };
        let (work, iterations, row) = (self.lp.work(), self.lp.iterations(), record.statistics.row("engine", "lp"));
        let status = record.statistics.plugins[row].call(|| self.lp.solve(&limits));
        record.clock.add(self.lp.work() - work);
        record.statistics.lp_iterations += self.lp.iterations() - iterations;
        let mut duals = vec![0.0; self.row_count()];
        if matches!(status, LpStatus::Optimal | LpStatus::Infeasible) {
            self.lp.visit_multipliers(|row, multiplier| duals[row] = self.sign() * multiplier);
        }
        let largest = duals.iter().fold(0.0, |most: f64, dual| most.max(dual.abs()));
        match status {
            LpStatus::Optimal => Solved::Optimal(duals),
            LpStatus::Infeasible if largest > 0.0 => Solved::Infeasible(duals.iter().map(|y| y / largest).collect()),
            LpStatus::Unbounded => Solved::Unbounded,
            LpStatus::Stopped => Solved::Stopped,
            _ => Solved::Failed,
        }
    }

    /// The LP's point, with each value moved within its bounds.
    pub fn point(&self) -> Vec<f64> {
        self.lp.values().iter().zip(&self.bounds).map(|(value, &(lower, upper))| value.max(lower).min(upper)).collect()
    }

    /// The LP's optimum, and the bound on it that holds in spite of rounding.
    pub fn optimum(&self) -> (f64, f64) {
        (self.lp.objective(), self.lp.dual_bound())
    }

    /// The least objective within the node's bounds, without regard to the rows.
    pub fn least_objective(&self) -> f64 {
        let costs = self.own().iter().map(|own| own.cost).chain(self.columns.iter().map(|own| own.cost));
        let terms = costs.map(|cost| self.sign() * cost).zip(&self.bounds).filter(|term| term.0 != 0.0);
        let least: f64 = terms.map(|(cost, &(lower, upper))| (cost * lower).min(cost * upper)).sum();
        least + self.sign() * self.model.offset()
    }
}

fn whole_bounds(variable: &Variable) -> (f64, f64) {
    match variable.integer {
        true => ((variable.lower - INTEGRALITY).ceil(), (variable.upper + INTEGRALITY).floor()),
        false => (variable.lower, variable.upper),
    }
}
