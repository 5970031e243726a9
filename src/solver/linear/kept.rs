//! The linear program of an earlier solve, and how its simplex follows the edits since.

use crate::Stop;
use crate::lp::{Basis, LpLimits, Simplex};
use crate::model::{Constraint, Model, Renumbering, Row, Var};
use crate::spread::Spread;

/// The costs are scaled again once the largest has changed by more than this factor.
const COST_DRIFT: f64 = 16.0;

/// Each `lp` is the [linear part](Model::linear_part) of the model that was solved.
#[derive(Clone, Debug)]
pub(in crate::solver) enum KeptLp {
    Basis(Basis),
    /// Postsolve gives no basis, and one is found only if it is needed. The duals are for the objective as minimised.
    Optimum {
        lp: Model,
        point: Vec<f64>,
        duals: Vec<f64>,
    },
    /// `scaled_for` is the largest cost at the time of its scaling.
    Simplex {
        lp: Model,
        simplex: Box<Simplex>,
        scaled_for: f64,
    },
}

fn largest_cost(model: &Model) -> f64 {
    Spread::of(model.variables().iter().map(|own| own.cost)).greatest
}

impl KeptLp {
    pub fn of(lp: Model, simplex: Simplex) -> Self {
        Self::Simplex { scaled_for: largest_cost(&lp), lp, simplex: Box::new(simplex) }
    }

    /// `None` if there is only a basis, or if `stop` ends the crossover.
    pub fn simplex(&mut self, stop: &Stop) -> Option<&mut Simplex> {
        if let Self::Optimum { lp, point, duals } = self {
            let (mut simplex, limits) = (Simplex::new(lp), LpLimits { stop: stop.clone(), ..LpLimits::default() });
            simplex.cross_over_from(point, duals, &limits).then_some(())?;
            *self = Self::of(std::mem::take(lp), simplex);
        }
        if let Self::Simplex { simplex, .. } = self { Some(simplex) } else { None }
    }

    /// The simplex for the model as it is now. New bounds, sides, costs and rows keep its factors or its edge weights;
    /// after any other change it is built again, with the same basis.
    pub fn follow(&mut self, model: &Model, stop: &Stop) -> Option<&mut Simplex> {
        _ = self.simplex(stop);
        let basis = match self {
            Self::Optimum { .. } => return None,
            Self::Basis(basis) => Some(std::mem::take(basis)),
            Self::Simplex { lp, simplex, scaled_for } if can_follow(lp, *scaled_for, model) => {
                apply_edits(model, lp, simplex);
                None
            }
            Self::Simplex { simplex, .. } => Some(simplex.basis()),
        };
        if let Some(basis) = basis {
            let lp = model.linear_part();
            let mut simplex = Simplex::new(&lp);
            simplex.set_basis(&basis);
            *self = Self::of(lp, simplex);
        }
        self.simplex(stop)
    }

    pub fn renumber(&mut self, new: &Renumbering) {
        let (loses_var, loses_row) = (|var| new.var(var).is_none(), |row| new.row(row).is_none());
        let (mut vars, mut rows) = ((0..).map(Var::new), (0..).map(Row::new));
        _ = self.simplex(&Stop::default());
        match self {
            Self::Basis(basis) => {
                basis.columns.retain(|_| !vars.next().is_some_and(loses_var));
                basis.rows.retain(|_| !rows.next().is_some_and(loses_row));
            }
            Self::Simplex { lp, simplex, .. } => {
                simplex.remove_columns(loses_var);
                simplex.remove_rows(loses_row);
                let vars: Vec<Var> = lp.vars().filter(|&var| loses_var(var)).collect();
                let rows: Vec<Row> = rows.take(lp.rows().len()).filter(|&row| loses_row(row)).collect();
                lp.remove(&vars, &rows);
            }
            Self::Optimum { .. } => {}
        }
    }
}

fn can_follow(old: &Model, scaled_for: f64, new: &Model) -> bool {
    let head = |model: &Model| (model.variables().len(), model.sense(), model.offset());
    head(old) == head(new)
        && old.rows().len() <= new.rows().len()
        && (scaled_for / COST_DRIFT..=scaled_for * COST_DRIFT).contains(&largest_cost(new))
        && old.rows().iter().zip(new.rows()).all(|(old, new)| old.terms == new.terms)
}

fn apply_edits(model: &Model, lp: &mut Model, simplex: &mut Simplex) {
    for (var, new) in model.vars().zip(model.variables()) {
        let old = lp.variable_mut(var);
        if (old.lower, old.upper) != (new.lower, new.upper) {
            simplex.set_bounds(var, new.lower, new.upper);
        }
        if old.cost != new.cost {
            simplex.set_cost(var, model.sense().sign() * new.cost);
        }
        (old.lower, old.upper, old.cost) = (new.lower, new.upper, new.cost);
    }
    for (row, new) in (0..).map(Row::new).zip(model.rows()) {
        let mut sides = Constraint { terms: Vec::new(), ..*new };
        sides.allow_for_last_digits();
        let Constraint { lower, upper, .. } = sides;
        match lp.rows().get(row.index()) {
            Some(old) if (old.lower, old.upper) == (lower, upper) => {}
            Some(_) => {
                simplex.set_row_bounds(row, lower, upper);
                lp.set_sides(row, lower..=upper);
            }
            None => {
                simplex.add_row(lower, upper, &new.terms);
                lp.add_derived(Constraint { terms: new.terms.clone(), ..sides });
            }
        }
    }
}
