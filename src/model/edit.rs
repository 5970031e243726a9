//! Changing a model that has been built.

use std::ops::RangeBounds;

use super::{Constraint, Model, Row, Var, ends};

/// Where the variables and rows stand after [`Model::remove`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Renumbering {
    vars: Vec<Option<Var>>,
    rows: Vec<Option<Row>>,
}

impl Renumbering {
    /// The new handle of a variable; `None` if it is gone.
    pub fn var(&self, old: Var) -> Option<Var> {
        *self.vars.get(old.index())?
    }

    /// The new handle of a row; `None` if it is gone.
    pub fn row(&self, old: Row) -> Option<Row> {
        *self.rows.get(old.index())?
    }
}

/// The new handle of each of `count` things.
fn places<T: Copy>(count: usize, removed: impl Iterator<Item = usize>, handle: fn(usize) -> T) -> Vec<Option<T>> {
    let mut places = vec![Some(handle(0)); count];
    removed.for_each(|index| places[index] = None);
    places.iter_mut().flatten().enumerate().for_each(|(index, place)| *place = handle(index));
    places
}

fn keep_placed<T, P>(items: &mut Vec<T>, places: &[Option<P>]) {
    let mut places = places.iter();
    items.retain(|_| places.next().is_some_and(Option::is_some));
}

impl Constraint {
    /// A variable's coefficient, which may be 0.
    pub fn coefficient(&self, var: Var) -> f64 {
        self.terms.binary_search_by_key(&var, |term| term.0).map_or(0.0, |at| self.terms[at].1)
    }
}

/// Each of these panics if it is given a row, or a variable to change, that the model does not have.
impl Model {
    /// Replaces a variable's bounds; `bounds` is as for [`continuous`](Self::continuous).
    pub fn set_bounds(&mut self, var: Var, bounds: impl RangeBounds<f64>) {
        let own = &mut self.variables[var];
        (own.lower, own.upper) = ends(&bounds);
    }

    /// Replaces a variable's coefficient in the objective.
    pub fn set_cost(&mut self, var: Var, cost: f64) {
        self.variables[var].cost = cost;
    }

    /// Replaces both sides of a row, by a range such as `..=3.0` or `2.0..=2.0`.
    pub fn set_sides(&mut self, row: Row, sides: impl RangeBounds<f64>) {
        let own = &mut self.rows[row];
        (own.lower, own.upper) = ends(&sides);
    }

    /// Replaces, adds or with 0 removes a term of a row. A new column is a new variable with its coefficients.
    pub fn set_coefficient(&mut self, row: Row, var: Var, value: f64) {
        let terms = &mut self.rows[row].terms;
        match (terms.binary_search_by_key(&var, |term| term.0), value == 0.0) {
            (Ok(at), true) => _ = terms.remove(at),
            (Ok(at), false) => terms[at].1 = value,
            (Err(at), false) => terms.insert(at, (var, value)),
            (Err(_), true) => {}
        }
    }

    /// Replaces a row's name.
    pub fn set_row_name(&mut self, row: Row, name: impl Into<String>) {
        self.row_names[row] = name.into();
    }

    /// Removes variables and rows. The others keep their order and move up, so their handles change. A variable leaves
    /// all its rows and sets, and takes with it the indicator constraints that it switches.
    pub fn remove(&mut self, vars: &[Var], rows: &[Row]) -> Renumbering {
        let new = Renumbering {
            vars: places(self.variables.len(), vars.iter().map(|var| var.index()), Var::new),
            rows: places(self.rows.len(), rows.iter().map(|row| row.index()), Row::new),
        };
        keep_placed(&mut self.rows, &new.rows);
        keep_placed(&mut self.row_names, &new.rows);
        if vars.is_empty() {
            return new;
        }
        keep_placed(&mut self.variables, &new.vars);
        // A variable of another model stays, for `validate` to find.
        let follow = |var: &mut Var| {
            let place = new.vars.get(var.index()).copied().unwrap_or(Some(*var));
            place.map(|place| *var = place).is_some()
        };
        self.indicators.retain_mut(|indicator| follow(&mut indicator.switch));
        let rows = self.rows.iter_mut().chain(self.indicators.iter_mut().map(|indicator| &mut indicator.constraint));
        for terms in rows.map(|row| &mut row.terms).chain(self.sos.iter_mut().map(|set| &mut set.members)) {
            terms.retain_mut(|term| follow(&mut term.0));
        }
        new
    }
}
