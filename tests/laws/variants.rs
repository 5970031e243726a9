//! Other ways to pose the same model, and to disturb its solve.

use std::cell::Cell;

use wavecut::plugin::{Cuts, Heuristic, LazyConstraint, Locks, Probe, Separator, Solutions, Verdict, View};
use wavecut::tolerance::FEASIBILITY;
use wavecut::{CancelToken, Constraint, Expr, Model, Var};

use super::generate::{Dice, tidy};
use super::oracle::difference;

/// A copy with these rows, whose variable `k` is the original's `columns[k].0` in units of `columns[k].1`.
/// Variables that are not listed go, with their terms and the indicators that they switch.
pub fn rebuilt(model: &Model, columns: &[(Var, f64)], rows: &[Constraint]) -> Model {
    let mut copy = Model::new(model.name());
    copy.set_objective(model.sense(), Expr::from(model.offset()));
    let mut places = vec![None; model.variables().len()];
    let times = |number: f64, unit: f64| if unit == 1.0 { number } else { tidy(number * unit) };
    for &(old, unit) in columns {
        let (new, mut variable) = (copy.continuous("", ..), model.variables()[old].clone());
        (variable.lower, variable.upper) = (times(variable.lower, 1.0 / unit), times(variable.upper, 1.0 / unit));
        variable.cost = times(variable.cost, unit);
        (*copy.variable_mut(new), places[old]) = (variable, Some((new, unit)));
    }
    let moved = |row: &Constraint| {
        let terms =
            row.terms.iter().filter_map(|&(var, value)| places[var].map(|(new, unit)| (new, times(value, unit))));
        Constraint::new(terms, row.lower, row.upper)
    };
    rows.iter().for_each(|row| _ = copy.add(moved(row)));
    for set in model.sos() {
        copy.add_sos("", set.kind, set.members.iter().filter_map(|&(var, weight)| Some((places[var]?.0, weight))));
    }
    for rule in model.indicators() {
        if let Some((switch, _)) = places[rule.switch] {
            copy.add_indicator("", switch, rule.active_when, moved(&rule.constraint));
        }
    }
    copy
}

pub fn same_columns(model: &Model) -> Vec<(Var, f64)> {
    model.vars().map(|var| (var, 1.0)).collect()
}

fn shuffled<T>(mut items: Vec<T>, dice: &mut impl Dice) -> Vec<T> {
    (1..items.len()).for_each(|at| items.swap(at, dice.below(at + 1)));
    items
}

pub fn permuted(model: &Model, dice: &mut impl Dice) -> Model {
    rebuilt(model, &shuffled(same_columns(model), dice), &shuffled(model.rows().to_vec(), dice))
}

/// Rows and real variables in other units. They are powers of ten, so that no decimal digit changes.
pub fn scaled(model: &Model, dice: &mut impl Dice) -> Model {
    let mut columns = same_columns(model);
    for (var, unit) in &mut columns {
        *unit = if model.variables()[*var].integer { 1.0 } else { dice.pick(&[1.0, 0.001, 0.1, 100.0]) };
    }
    let scale = |row: &Constraint| {
        let factor: f64 = dice.pick(&[1.0, -1.0, 0.1, -10.0, 1e4]);
        let (lower, upper) = if factor > 0.0 { (row.lower, row.upper) } else { (row.upper, row.lower) };
        let terms = row.terms.iter().map(|&(var, value)| (var, tidy(factor * value)));
        Constraint::new(terms, tidy(factor * lower), tidy(factor * upper))
    };
    rebuilt(model, &columns, &model.rows().iter().map(scale).collect::<Vec<_>>())
}

/// Without one row or one integrality, or with one wider side or bound.
pub fn loosened(model: &Model, dice: &mut impl Dice) -> Model {
    let (mut rows, by) = (model.rows().to_vec(), dice.pick(&[0.5, 1.0, 1e6, f64::INFINITY]));
    let (choice, row) = (dice.below(6), dice.below(rows.len().max(1)));
    match (choice, rows.get_mut(row)) {
        (0, Some(_)) => _ = rows.remove(row),
        (1, Some(row)) => row.lower -= by,
        (2, Some(row)) => row.upper += by,
        _ => {}
    }
    let (mut copy, var) = (rebuilt(model, &same_columns(model), &rows), Var::new(dice.below(model.variables().len())));
    let variable = copy.variable_mut(var);
    match choice {
        _ if model.indicators().iter().any(|rule| rule.switch == var) => {}
        3 => variable.integer = false,
        4 => variable.lower -= by,
        5 => variable.upper += by,
        _ => {}
    }
    copy
}

/// A solution that is optimal for other costs, so most likely a poor one.
pub fn other_solution(model: &Model, dice: &mut impl Dice) -> Option<Vec<f64>> {
    let mut copy = model.clone();
    let changed: Vec<Var> = model.vars().filter(|_| dice.one_in(3)).collect();
    for var in changed {
        let own = copy.variable_mut(var);
        own.cost = if (own.upper - own.lower).is_finite() { -own.cost } else { 0.0 };
    }
    wavecut::Solver::new(&copy).settings(super::generate::usual_settings()).solve().unwrap().values
}

/// Rows that the solver is told of only when a point breaks them.
#[derive(Clone)]
pub struct LazyRows(Vec<Constraint>);

impl LazyRows {
    /// The model without the rows whose index `is_lazy`, and those rows.
    pub fn split(model: &Model, mut is_lazy: impl FnMut(usize) -> bool) -> (Model, Self) {
        let mut indices = 0..;
        let (lazy, listed): (Vec<_>, Vec<_>) =
            model.rows().iter().cloned().partition(|_| indices.next().is_some_and(&mut is_lazy));
        (rebuilt(model, &same_columns(model), &listed), Self(lazy))
    }
}

impl LazyConstraint for LazyRows {
    fn name(&self) -> &str {
        "lazy-rows"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        let is_broken = |row: &&Constraint| {
            let mut sides = [(-1.0, row.lower), (1.0, row.upper)].into_iter().filter(|side| side.1.is_finite());
            sides.any(|(sign, side)| sign * difference(&row.terms, point, side) > 0.9 * FEASIBILITY)
        };
        self.0.iter().find(is_broken).into_iter().for_each(|row| verdict.reject_with(row.clone()));
    }

    fn locks(&self) -> Locks {
        Locks::Only(self.0.iter().flat_map(|row| &row.terms).map(|term| term.0).collect())
    }
}

/// Cancels the solve at one of its calls, so that whatever comes next is cut short.
pub struct Canceller {
    calls_left: Cell<u64>,
    token: CancelToken,
}

impl Canceller {
    pub fn after(calls: u64, token: &CancelToken) -> Self {
        let canceller = Self { calls_left: Cell::new(calls), token: token.clone() };
        canceller.count();
        canceller
    }

    fn count(&self) {
        self.calls_left.get().checked_sub(1).map_or_else(|| self.token.cancel(), |left| self.calls_left.set(left));
    }
}

impl Heuristic for &Canceller {
    fn name(&self) -> &str {
        "canceller"
    }

    fn search(&mut self, _: &mut Probe, _: &mut Solutions) {
        self.count();
    }
}

impl Separator for &Canceller {
    fn name(&self) -> &str {
        "canceller"
    }

    fn separate(&mut self, _: &View, _: &mut Cuts) {
        self.count();
    }
}
