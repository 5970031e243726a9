//! Variables, rows and expressions, and checking a point against them.

mod check;
mod edit;
mod expr;
mod index;
mod permute;
mod restriction;
mod validate;

use std::ops::{Bound, RangeBounds};

pub use check::Violation;
pub(crate) use check::{accurate_sum, is_exact_product};
pub use edit::Renumbering;
pub use expr::{Constraint, Expr};
pub use index::{Row, Var};
pub(crate) use restriction::Restriction;
pub use validate::ModelError;

use crate::sort::SharedSort;
use crate::tolerance::INFINITE_BOUND;

/// The direction of the objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor, 1 or -1, that turns the objective into one to minimise.
    pub fn sign(self) -> f64 {
        if self == Self::Minimize { 1.0 } else { -1.0 }
    }
}

/// What the model says of one variable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// May be empty; reports and files then use [`Model::var_name`].
    pub name: String,
    /// Minus infinity if there is no lower bound.
    pub lower: f64,
    /// Infinity if there is no upper bound.
    pub upper: f64,
    /// Its coefficient in the objective.
    pub cost: f64,
    /// Whether it takes whole values only.
    pub integer: bool,
    /// Whether it may also be 0, outside its bounds.
    pub semi_continuous: bool,
}

impl Variable {
    /// Its bounds, widened to hold 0 if it is semi-continuous.
    pub(crate) fn relaxed_bounds(&self) -> (f64, f64) {
        if self.semi_continuous { (self.lower.min(0.0), self.upper.max(0.0)) } else { (self.lower, self.upper) }
    }

    /// Whether it is an integer within 0 and 1.
    pub fn is_binary(&self) -> bool {
        self.integer && self.lower >= 0.0 && self.upper <= 1.0
    }
}

/// How many members of a special ordered set may be nonzero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SosKind {
    /// At most one.
    One,
    /// At most two, next to each other in the order of weights.
    Two,
}

/// A special ordered set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sos {
    /// May be empty.
    pub name: String,
    /// SOS1 or SOS2.
    pub kind: SosKind,
    /// Variables with their weights, by rising weight.
    pub members: Vec<(Var, f64)>,
}

/// A constraint that holds only while a binary variable has a given value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Indicator {
    /// May be empty.
    pub name: String,
    /// The binary variable.
    pub switch: Var,
    /// The constraint holds when the switch is 1 (`true`) or 0 (`false`).
    pub active_when: bool,
    /// What then holds.
    pub constraint: Constraint,
}

/// A mixed-integer linear program.
///
/// ```
/// use wavecut::Model;
///
/// let mut model = Model::new("workshop");
/// let chairs = model.integer("chairs", 0.0..);
/// let tables = model.integer("tables", 0.0..=4.0);
/// model.add_named("wood", (2.0 * chairs + 7.0 * tables).leq(31.0));
/// model.maximize(3.0 * chairs + 11.0 * tables);
/// assert!(model.check(&[5.0, 3.0]).is_ok());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    name: String,
    sense: Sense,
    offset: f64,
    variables: Vec<Variable>,
    rows: Vec<Constraint>,
    row_names: Vec<String>,
    sos: Vec<Sos>,
    indicators: Vec<Indicator>,
}

impl Model {
    /// An empty model that minimises 0.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds a real variable; `bounds` is a range such as `0.0..`, `-1.0..=1.0` or `..`, taken with its ends.
    pub fn continuous(&mut self, name: impl Into<String>, bounds: impl RangeBounds<f64>) -> Var {
        let (lower, upper) = ends(&bounds);
        self.variables.push(Variable {
            name: name.into(),
            lower,
            upper,
            cost: 0.0,
            integer: false,
            semi_continuous: false,
        });
        Var::new(self.variables.len() - 1)
    }

    /// Adds an integer variable; `bounds` is as for [`continuous`](Self::continuous).
    pub fn integer(&mut self, name: impl Into<String>, bounds: impl RangeBounds<f64>) -> Var {
        let var = self.continuous(name, bounds);
        self.variables[var].integer = true;
        var
    }

    /// Adds a variable that is 0 or 1.
    pub fn binary(&mut self, name: impl Into<String>) -> Var {
        self.integer(name, 0.0..=1.0)
    }

    /// Adds a variable that is 0 or lies within `bounds`.
    pub fn semi_continuous(&mut self, name: impl Into<String>, bounds: impl RangeBounds<f64>) -> Var {
        let var = self.continuous(name, bounds);
        self.variables[var].semi_continuous = true;
        var
    }

    /// Adds a row without a name.
    pub fn add(&mut self, constraint: Constraint) -> Row {
        self.add_named("", constraint)
    }

    /// Adds a row.
    pub fn add_named(&mut self, name: impl Into<String>, constraint: Constraint) -> Row {
        self.rows.push(normalised(constraint));
        self.row_names.push(name.into());
        Row::new(self.rows.len() - 1)
    }

    /// One of its parts that is no linear row, bound or integer, in words.
    pub(crate) fn part_beyond_rows(&self) -> Option<&'static str> {
        let parts = [
            (!self.sos.is_empty(), "a special ordered set"),
            (!self.indicators.is_empty(), "an indicator constraint"),
            (self.variables.iter().any(|own| own.semi_continuous), "a semi-continuous variable"),
        ];
        parts.into_iter().find_map(|(is_there, part)| is_there.then_some(part))
    }

    /// Adds a row whose sides were computed, so that a huge one is a number and not the user's word for infinity.
    pub(crate) fn add_derived(&mut self, constraint: Constraint) {
        self.rows.push(constraint);
        self.row_names.push(String::new());
    }

    /// Adds a special ordered set of variables with their weights.
    pub fn add_sos(&mut self, name: impl Into<String>, kind: SosKind, members: impl IntoIterator<Item = (Var, f64)>) {
        let mut members: Vec<_> = members.into_iter().collect();
        members.order_by(|a, b| a.1.total_cmp(&b.1));
        self.sos.push(Sos { name: name.into(), kind, members });
    }

    /// Adds a constraint that holds while the binary `switch` equals `active_when`.
    pub fn add_indicator(&mut self, name: impl Into<String>, switch: Var, active_when: bool, constraint: Constraint) {
        self.indicators.push(Indicator { name: name.into(), switch, active_when, constraint: normalised(constraint) });
    }

    /// Replaces the objective with one to minimise.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Minimize, objective);
    }

    /// Replaces the objective with one to maximise.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Maximize, objective);
    }

    /// Replaces the objective.
    ///
    /// # Panics
    /// If the expression names a variable that this model does not have.
    pub fn set_objective(&mut self, sense: Sense, objective: impl Into<Expr>) {
        let objective = objective.into();
        self.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        for (var, cost) in objective.terms {
            self.variables[var].cost += cost;
        }
        self.sense = sense;
        self.offset = objective.constant;
    }

    /// Changes a variable's name, bounds, cost or kind.
    pub fn variable_mut(&mut self, var: Var) -> &mut Variable {
        &mut self.variables[var]
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The direction of the objective.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective, with its constant.
    pub fn objective(&self) -> Expr {
        let costs = self.vars().zip(&self.variables).map(|(var, own)| (var, own.cost));
        costs.filter(|term| term.1 != 0.0).collect::<Expr>() + self.offset
    }

    /// The constant in the objective.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Every variable's handle, in order.
    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + Clone + use<> {
        (0..self.variables.len()).map(Var::new)
    }

    /// The variables, indexed by [`Var`].
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The linear rows, indexed by [`Row`].
    pub fn rows(&self) -> &[Constraint] {
        &self.rows
    }

    /// The number of terms in the linear rows.
    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// The special ordered sets.
    pub fn sos(&self) -> &[Sos] {
        &self.sos
    }

    /// The indicator constraints.
    pub fn indicators(&self) -> &[Indicator] {
        &self.indicators
    }

    /// A variable's name; `x7` for the unnamed variable of index 7.
    pub fn var_name(&self, var: Var) -> String {
        name_or(&self.variables[var].name, 'x', var.index())
    }

    /// A row's name; `r7` for the unnamed row of index 7.
    pub fn row_name(&self, row: Row) -> String {
        name_or(&self.row_names[row], 'r', row.index())
    }

    /// Whether this is a linear program: no integers, semi-continuous variables, sets or indicators.
    pub fn is_linear_program(&self) -> bool {
        self.sos.is_empty()
            && self.indicators.is_empty()
            && self.variables.iter().all(|variable| !variable.integer && !variable.semi_continuous)
    }

    /// The linear relaxation: no integrality, sets or indicators, and semi-continuous bounds widened to hold 0.
    pub fn relaxed(&self) -> Self {
        let mut relaxed = Self { sos: Vec::new(), indicators: Vec::new(), ..self.clone() };
        for variable in &mut relaxed.variables {
            (variable.lower, variable.upper) = variable.relaxed_bounds();
            (variable.integer, variable.semi_continuous) = (false, false);
        }
        relaxed
    }

    /// Turns the objective to the given direction, negating it if need be, so that the same points are best.
    pub(crate) fn turn_objective(&mut self, sense: Sense) {
        if std::mem::replace(&mut self.sense, sense) != sense {
            self.offset = -self.offset;
            self.variables.iter_mut().for_each(|variable| variable.cost = -variable.cost);
        }
    }

    /// The same variables, objective and linear rows, without names, sets, indicators or semi-continuity, and
    /// with room for the rounding of very large sides.
    pub(crate) fn linear_part(&self) -> Self {
        let mut rows = self.rows.clone();
        rows.iter_mut().for_each(Constraint::allow_for_last_digits);
        let plain = |variable: &Variable| {
            let (lower, upper) = variable.relaxed_bounds();
            Variable { name: String::new(), lower, upper, semi_continuous: false, ..*variable }
        };
        Self {
            sense: self.sense,
            offset: self.offset,
            variables: self.variables.iter().map(plain).collect(),
            rows,
            row_names: vec![String::new(); self.rows.len()],
            ..Self::default()
        }
    }

    /// A copy of a linear model with tighter bounds on its integers. Those that are then fixed leave the rows, which
    /// keeps the copy small.
    pub(crate) fn restricted(&self, lower: &[f64], upper: &[f64]) -> Self {
        let mut copy =
            Self { sense: self.sense, offset: self.offset, variables: self.variables.clone(), ..Self::default() };
        for (var, variable) in self.vars().zip(&mut copy.variables).filter(|entry| entry.1.integer) {
            (variable.lower, variable.upper) = (lower[var], upper[var]);
        }
        let is_fixed = |var: Var| self.variables[var].integer && lower[var] == upper[var];
        for row in &self.rows {
            let fixed =
                accurate_sum(row.terms.iter().filter(|term| is_fixed(term.0)).map(|term| (term.1, lower[term.0]))).0;
            let open = row.terms.iter().copied().filter(|term| !is_fixed(term.0));
            copy.add_derived(Constraint::new(open, row.lower - fixed, row.upper - fixed));
        }
        copy
    }

    /// The linear program within other bounds, with the rows of the indicators that those switch on.
    pub(crate) fn within(&self, bounds: impl Fn(Var) -> (f64, f64)) -> Self {
        let mut copy = Self { sense: self.sense, offset: self.offset, ..Self::default() };
        for var in self.vars() {
            let ((lower, upper), cost) = (bounds(var), self.variables[var].cost);
            let name = String::new();
            copy.variables.push(Variable { name, lower, upper, cost, integer: false, semi_continuous: false });
        }
        let is_on = |indicator: &&Indicator| {
            let on = f64::from(u8::from(indicator.active_when));
            bounds(indicator.switch) == (on, on)
        };
        let switched_on = self.indicators.iter().filter(is_on).map(|indicator| &indicator.constraint);
        copy.rows = self.rows.iter().chain(switched_on).cloned().collect();
        copy.row_names = vec![String::new(); copy.rows.len()];
        copy
    }

    /// The objective at a point.
    pub fn objective_value(&self, point: &[f64]) -> f64 {
        accurate_sum(self.variables.iter().zip(point).map(|(v, &x)| (v.cost, x)).chain([(self.offset, 1.0)])).0
    }
}

/// The ends of a range, which are always included.
fn ends(range: &impl RangeBounds<f64>) -> (f64, f64) {
    let end = |bound: Bound<&f64>, missing: f64| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => widen(value),
        Bound::Unbounded => missing,
    };
    (end(range.start_bound(), f64::NEG_INFINITY), end(range.end_bound(), f64::INFINITY))
}

fn widen(bound: f64) -> f64 {
    if bound.abs() >= INFINITE_BOUND { bound * f64::INFINITY } else { bound }
}

fn normalised(constraint: Constraint) -> Constraint {
    Constraint::new(constraint.terms, widen(constraint.lower), widen(constraint.upper))
}

pub(crate) fn name_or(name: &str, prefix: char, index: usize) -> String {
    if name.is_empty() { format!("{prefix}{index}") } else { name.to_owned() }
}
