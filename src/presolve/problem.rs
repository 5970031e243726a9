//! The model while it is being reduced, with the edits that all reductions share.

use super::activity::{Activity, Interval};
use super::matrix::{Matrix, largest, pairs};
use super::postsolve::{Postsolve, Undo};
use super::tolerance::HARMLESS_SHIFT;
use super::{Presolved, ReductionParameters, Scope, fixed_column};
use crate::implications::Implication;
use crate::model::is_exact_product;
use crate::technique::Switches;
use crate::tolerance::{FEASIBILITY, ROUNDING};
use crate::{Constraint, Expr, Model, Row, Stop, Technique, Var};

/// The deterministic time counted for each nonzero, row and column of the input, and for each entry visited.
const WORK_PER_INPUT_ENTRY: usize = 150;
const WORK_PER_VISIT: usize = 10;
/// The entries that presolve may visit however small the model is.
const BASE_WORK: usize = 1_000_000;
const WORK_BETWEEN_CLOCK_READINGS: usize = 50_000;

/// No point satisfies the model, even within tolerance.
pub struct Infeasible;

pub type Outcome<T = ()> = Result<T, Infeasible>;

pub struct Column {
    pub bounds: Interval,
    pub cost: f64,
    pub integer: bool,
    /// It may be expressed by other columns, and leaves the model if it is fixed.
    pub removable: bool,
    /// Dual reductions may move it.
    pub movable: bool,
    /// How often it has been probed.
    pub probings: u32,
    pub alive: bool,
}

pub struct Sides {
    pub range: Interval,
    /// The absolute sum of all that was moved into the sides, which bounds their rounding error.
    pub moved: f64,
    /// The rounding error that they really have, and do not yet allow for. Whole numbers bring none.
    pub error: f64,
    pub alive: bool,
}

impl Sides {
    pub fn is_equation(&self) -> bool {
        self.range.lower == self.range.upper
    }

    /// The violation that proves infeasibility, where the terms have absolute sum `size`.
    pub fn margin(&self, size: f64) -> f64 {
        FEASIBILITY + ROUNDING * (self.moved + size)
    }

    /// Whether no sum within `activity` comes near the sides.
    pub fn excludes(&self, activity: &Activity) -> bool {
        let Activity { least, greatest, .. } = activity;
        least.value().is_some_and(|sum| sum > self.range.upper + self.margin(least.size))
            || greatest.value().is_some_and(|sum| sum < self.range.lower - self.margin(greatest.size))
    }
}

/// How far a number may be from the decimal that it stands for.
fn last_digit(number: f64) -> f64 {
    if number.is_infinite() || is_exact_product(number, 1.0) { 0.0 } else { 0.5 * f64::EPSILON * number.abs() }
}

/// Indices that wait for another look, each listed once.
pub struct WorkList {
    waiting: Vec<usize>,
    listed: Vec<bool>,
}

impl WorkList {
    pub fn empty(count: usize) -> Self {
        Self { waiting: Vec::new(), listed: vec![false; count] }
    }

    fn full(count: usize) -> Self {
        Self { waiting: (0..count).collect(), listed: vec![true; count] }
    }

    pub fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.listed[index], true) {
            self.waiting.push(index);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn take(&mut self) -> Vec<usize> {
        self.waiting.iter().for_each(|&index| self.listed[index] = false);
        std::mem::take(&mut self.waiting)
    }
}

pub struct Problem<'a> {
    pub parameters: ReductionParameters,
    pub matrix: Matrix,
    pub columns: Vec<Column>,
    pub sides: Vec<Sides>,
    pub offset: f64,
    /// The least size of a nonzero cost in the input.
    pub least_cost: f64,
    /// Whether the input has integers. Without them, duals can be restored and only reductions that allow it are used.
    pub has_integers: bool,
    pub keep_columns: bool,
    pub tighten_continuous: bool,
    pub pending_rows: WorkList,
    pub pending_columns: WorkList,
    pub undo: Vec<Undo>,
    /// Living rows and columns.
    pub size: usize,
    /// Entries visited so far.
    pub work: usize,
    pub stop: &'a Stop,
    /// What probing has visited, which has a limit of its own.
    pub probing_work: usize,
    /// What probing has found, for the table of the search.
    pub implications: Vec<Implication>,
    switches: Switches,
    input_size: usize,
    work_limit: usize,
    next_clock_reading: usize,
    activities: Vec<Option<Activity>>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &Model, scope: &Scope, stop: &'a Stop) -> Self {
        let column = |variable: &crate::model::Variable| Column {
            bounds: Interval { lower: variable.lower, upper: variable.upper },
            cost: variable.cost,
            integer: variable.integer,
            removable: !scope.keep_columns,
            movable: scope.dual_reductions,
            probings: 0,
            alive: true,
        };
        let mut columns: Vec<Column> = model.variables().iter().map(column).collect();
        scope.locked.iter().for_each(|&var| columns[var].movable = false);
        scope.pinned.iter().for_each(|&var| columns[var].removable = false);
        let sides = |row: &Constraint| Sides {
            range: Interval { lower: row.lower, upper: row.upper },
            moved: 0.0,
            error: last_digit(row.lower).max(last_digit(row.upper)),
            alive: true,
        };
        let size = columns.len() + model.rows().len();
        let nonzeros = model.nonzeros();
        let parameters = ReductionParameters::new(scope.tuning);
        Self {
            parameters,
            matrix: Matrix::new(model),
            sides: model.rows().iter().map(sides).collect(),
            offset: model.offset(),
            least_cost: columns.iter().map(|own| own.cost.abs()).filter(|&cost| cost > 0.0).fold(f64::MAX, f64::min),
            has_integers: columns.iter().any(|column| column.integer),
            keep_columns: scope.keep_columns,
            tighten_continuous: false,
            pending_rows: WorkList::full(model.rows().len()),
            pending_columns: WorkList::full(columns.len()),
            undo: Vec::new(),
            size,
            work: 0,
            stop,
            probing_work: 0,
            implications: Vec::new(),
            switches: scope.switches,
            input_size: size + nonzeros,
            work_limit: BASE_WORK + parameters.work_per_entry * (size + nonzeros),
            next_clock_reading: 0,
            activities: vec![None; model.rows().len()],
            columns,
        }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.switches.has(technique)
    }

    /// Every row, living or not. A dead one has no entries.
    pub fn rows(&self) -> impl Iterator<Item = Row> + use<> {
        (0..self.sides.len()).map(Row::new)
    }

    /// Every column, living or not. A dead one has no entries.
    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.columns.len()).map(Var::new)
    }

    /// Whether the work or the time is used up. The problem is sound between any two reductions.
    pub fn exhausted(&mut self) -> bool {
        if self.work >= self.next_clock_reading {
            self.next_clock_reading = self.work + WORK_BETWEEN_CLOCK_READINGS;
            if self.stop.reached() {
                self.work_limit = 0;
            }
        }
        self.work >= self.work_limit
    }

    /// The range of a row's sum, summed afresh after every change so that no error builds up.
    pub fn activity(&mut self, row: Row) -> Activity {
        *self.activities[row].get_or_insert_with(|| {
            let mut activity = Activity::default();
            pairs(self.matrix.row(row)).for_each(|(var, value)| activity.add(self.columns[var].bounds.times(value)));
            self.work += self.matrix.row(row).len();
            activity
        })
    }

    /// Whether [`activity`](Self::activity) would have to sum the row.
    pub fn activity_is_stale(&self, row: Row) -> bool {
        self.activities[row].is_none()
    }

    /// Notes that a row's coefficients, its sides or the bounds of its columns have changed.
    pub fn touch_row(&mut self, row: Row) {
        self.activities[row] = None;
        self.pending_rows.push(row.index());
    }

    pub fn touch_columns_of(&mut self, row: Row) {
        self.work += self.matrix.row(row).len();
        self.matrix.row(row).iter().for_each(|entry| self.pending_columns.push(entry.index.index()));
    }

    pub fn set_bounds(&mut self, var: Var, bounds: Interval) {
        if self.columns[var].bounds != bounds {
            self.columns[var].bounds = bounds;
            self.pending_columns.push(var.index());
            self.touch_rows_of(var);
        }
    }

    pub fn set_sides(&mut self, row: Row, range: Interval) {
        self.sides[row].range = range;
        self.touch_row(row);
        self.touch_columns_of(row);
    }

    /// Moves a constant term of a row into its sides.
    pub fn move_to_sides(&mut self, row: Row, constant: f64) {
        let sides = &mut self.sides[row];
        // Knuth's two-sum gives the error of a subtraction exactly.
        let lost = |side: f64| {
            let (difference, taken) = (side - constant, (side - constant) - side);
            if side.is_finite() { ((side - (difference - taken)) - (constant + taken)).abs() } else { 0.0 }
        };
        sides.error += 2.0 * last_digit(constant) + lost(sides.range.lower).max(lost(sides.range.upper));
        sides.range = sides.range.minus(Interval::point(constant));
        sides.moved += constant.abs();
    }

    /// Once the large terms of a row have moved into its sides, their rounding error may be large against the terms
    /// that are left. The sides are then widened by it, or the error would force the remaining columns to move.
    pub fn allow_for_error(&mut self, row: Row) {
        if self.sides[row].error == 0.0 || self.sides[row].moved == 0.0 {
            return;
        }
        let entries = self.matrix.row(row);
        let effect = if let [only] = entries { largest(self.matrix.column(only.index)).max(1.0) } else { 1.0 };
        let sides = &mut self.sides[row];
        if sides.error * effect > HARMLESS_SHIFT * largest(entries) {
            sides.range = sides.range.widened(std::mem::take(&mut sides.error));
        }
    }

    pub fn remove_row(&mut self, row: Row) {
        self.touch_columns_of(row);
        self.matrix.clear_row(row);
        self.sides[row].alive = false;
        self.size -= 1;
    }

    pub fn remove_column(&mut self, var: Var) {
        self.touch_rows_of(var);
        self.matrix.clear_column(var);
        self.columns[var].alive = false;
        self.size -= 1;
    }

    pub fn touch_rows_of(&mut self, var: Var) {
        self.work += self.matrix.column(var).len();
        for position in 0..self.matrix.column(var).len() {
            self.touch_row(self.matrix.column(var)[position].index);
        }
    }

    /// Renumbers what is left.
    pub fn finish(mut self) -> Presolved {
        let vars: Vec<Var> =
            self.vars().filter(|&var| self.columns[var].alive || !self.columns[var].removable).collect();
        let rows: Vec<Row> = self.rows().filter(|&row| self.sides[row].alive).collect();
        let mut model = Model::default();
        model.minimize(Expr::from(self.offset));
        let mut renumbered = vec![Var::new(0); self.columns.len()];
        for &var in &vars {
            let Column { bounds, cost, integer, .. } = self.columns[var];
            renumbered[var] = model.continuous("", ..);
            let variable = model.variable_mut(renumbered[var]);
            (variable.lower, variable.upper) = (bounds.lower, bounds.upper);
            (variable.cost, variable.integer) = (cost, integer);
            if !self.has_integers && self.columns[var].alive {
                self.undo.push(Undo::Priced(fixed_column::Pricing::of(&self, var)));
            }
        }
        for &row in &rows {
            self.allow_for_error(row);
            let terms = pairs(self.matrix.row(row)).map(|(var, value)| (renumbered[var], value));
            model.add_derived(Constraint::new(terms, self.sides[row].range.lower, self.sides[row].range.upper));
        }
        // A column that a parallel one has joined no longer means what it did.
        let mut places: Vec<_> = self.vars().map(|var| self.columns[var].alive.then_some(renumbered[var])).collect();
        for undo in &self.undo {
            if let Undo::Joined(step) = undo {
                places[step.kept.0] = None;
            }
        }
        let implications = Implication::moved(&self.implications, &places);
        let postsolve = Postsolve {
            var_count: self.columns.len(),
            row_count: self.sides.len(),
            keeps_columns: self.keep_columns,
            vars,
            rows,
            undo: self.undo,
        };
        let work = WORK_PER_INPUT_ENTRY * self.input_size + WORK_PER_VISIT * (self.work + self.probing_work);
        Presolved { model, postsolve, implications, work: work as u64 }
    }
}
