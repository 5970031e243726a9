//! The basis with its values and reduced costs, and how they are computed afresh.

use super::factor::Lu;
use super::tolerance::{PRIMAL_TIGHTEST, RESIDUAL, SHARPENING};
use super::{Simplex, simd};

/// Where a variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Place {
    Basic,
    Fixed,
    Lower,
    Upper,
    /// Nonbasic without bounds, at 0.
    Free,
}

impl Place {
    /// The direction in which the variable can leave its bound: 1 or -1, and 0 if it is basic, fixed or free.
    #[inline]
    pub fn direction(self) -> f64 {
        const DIRECTIONS: [f64; 5] = [0.0, 0.0, 1.0, -1.0, 0.0];
        DIRECTIONS[self as usize]
    }

    #[inline]
    pub fn can_move(self) -> bool {
        self as u8 > Self::Fixed as u8
    }

    /// How much the objective falls per unit of the variable's best move; not positive if it is dual feasible.
    #[inline]
    pub fn dual_infeasibility(self, reduced_cost: f64) -> f64 {
        if self == Self::Free { reduced_cost.abs() } else { -self.direction() * reduced_cost }
    }
}

reusing_clone! {
    /// All that iterations change. A copy is a snapshot to come back to, as long as no row or column comes or goes.
    pub(crate) struct State {
        // By variable.
        pub(super) place: Vec<Place>,
        /// The values of the nonbasic variables; 0 for the basic ones.
        pub(super) resting: Vec<f64>,
        pub(super) reduced: Vec<f64>,
        pub(super) cost: Vec<f64>,
        pub(super) lower: Vec<f64>,
        pub(super) upper: Vec<f64>,
        /// The row of each basic variable.
        pub(super) row_of: Vec<u32>,
        // By row of the basis.
        pub(super) basic: Vec<u32>,
        pub(super) values: Vec<f64>,
        /// The bounds of the basic variables, widened by their tolerance.
        pub(super) limits: Vec<(f64, f64)>,
        /// Squared norms of the rows of `B⁻¹`; 0 for one that has yet to be computed.
        pub(super) weights: Vec<f64>,
        pub(super) lu: Lu,
        pub(super) objective: f64,
        /// How far below the objective the optimum may lie, for rounding and for reduced costs of the wrong sign.
        pub(super) bound_margin: f64,
        /// The largest reduced cost of a basic variable when they were last computed, before it was set to 0.
        pub(super) residual: f64,
        pub(super) factored: bool,
        pub(super) values_current: bool,
        pub(super) reduced_current: bool,
        /// Iterations do not update the reduced costs of fixed variables.
        pub(super) fixed_reduced_current: bool,
        pub(super) costs_shifted: bool,
        pub(super) bounds_shifted: bool,
    }
}

impl State {
    /// Makes a variable nonbasic, at its upper bound if `at_upper` says so or it has no lower one.
    #[inline]
    pub(super) fn rest(&mut self, variable: usize, at_upper: bool) {
        let (lower, upper) = (self.lower[variable], self.upper[variable]);
        (self.place[variable], self.resting[variable]) = if lower == upper {
            (Place::Fixed, lower)
        } else if upper.is_finite() && (at_upper || !lower.is_finite()) {
            (Place::Upper, upper)
        } else if lower.is_finite() {
            (Place::Lower, lower)
        } else {
            (Place::Free, 0.0)
        };
    }

    /// Puts a nonbasic variable on a bound again after its bounds changed.
    #[inline]
    pub(super) fn rest_again(&mut self, variable: usize) {
        match self.place[variable] {
            Place::Basic => {}
            Place::Lower => self.rest(variable, false),
            Place::Upper => self.rest(variable, true),
            Place::Fixed | Place::Free => self.rest(variable, self.reduced[variable] < 0.0),
        }
    }

    /// Changes a nonbasic variable's working cost so that its reduced cost becomes `target`.
    #[inline]
    pub(super) fn shift_cost(&mut self, variable: usize, target: f64) {
        self.cost[variable] += target - self.reduced[variable];
        self.reduced[variable] = target;
        self.costs_shifted = true;
    }

    #[inline]
    pub(super) fn value(&self, variable: usize) -> f64 {
        if self.place[variable] == Place::Basic {
            self.values[self.row_of[variable] as usize]
        } else {
            self.resting[variable]
        }
    }

    /// How far a basic variable lies outside its widened bounds; not positive if it is inside.
    #[inline]
    pub(super) fn excess(&self, row: usize) -> f64 {
        let ((lower, upper), value) = (self.limits[row], self.values[row]);
        let (below, above) = (lower - value, value - upper);
        if below > above { below } else { above }
    }

    pub(super) fn is_primal_feasible(&self) -> bool {
        (0..self.basic.len()).all(|row| self.excess(row) <= 0.0)
    }

    pub(super) fn worst_dual_infeasibility(&self) -> f64 {
        // Free of branches and tables, and kept in lanes, so that it vectorises.
        let infeasibility = |place: Place, d: f64| {
            let (down, up) =
                ((place == Place::Upper) | (place == Place::Free), (place == Place::Lower) | (place == Place::Free));
            let (falling, rising) = (if down { d } else { 0.0 }, if up { -d } else { 0.0 });
            if falling > rising { falling } else { rising }
        };
        simd::fold(&self.place, &self.reduced, infeasibility, |worst, next| if next > worst { next } else { worst })
    }
}

impl Simplex {
    /// Tightens the primal tolerances, for when a point fails the check in the user's units.
    pub(crate) fn sharpen(&mut self) {
        self.tolerance.iter_mut().for_each(|tolerance| *tolerance *= SHARPENING);
        self.state.factored = false;
    }

    #[inline]
    pub(super) fn set_limits(&mut self, row: usize) {
        let variable = self.state.basic[row] as usize;
        let tolerance = self.tolerance[variable];
        self.state.limits[row] = (self.state.lower[variable] - tolerance, self.state.upper[variable] + tolerance);
    }

    /// Factors the basis afresh. Logical variables take the place of columns that depend on the others.
    pub fn refactor(&mut self) {
        self.matrix.sync();
        let (columns, rows) = (self.column_count(), self.row_count());
        let (state, work) = (&mut self.state, &mut self.work);
        if work.column.values.len() != rows {
            for vector in [&mut work.inverse_row, &mut work.column, &mut work.edge, &mut work.flips, &mut work.dense] {
                vector.resize(rows);
            }
        }
        work.by_variable.resize(columns + rows, 0.0);
        for (&variable, &weight) in state.basic.iter().zip(&state.weights) {
            work.by_variable[variable as usize] = weight;
        }
        let cautious = self.cautious > 0;
        self.cautious = self.cautious.saturating_sub(1);
        while let Err(deficiency) =
            self.factorizer.factor(&self.matrix, &mut state.basic, self.factorization, cautious, &mut state.lu)
        {
            for (position, row) in deficiency {
                state.rest(state.basic[position] as usize, false);
                state.basic[position] = (columns + row) as u32;
                (state.place[columns + row], state.resting[columns + row]) = (Place::Basic, 0.0);
                work.by_variable[columns + row] = 1.0;
            }
            state.reduced_current = false;
        }
        for (row, &variable) in state.basic.iter().enumerate() {
            state.row_of[variable as usize] = row as u32;
            state.weights[row] = work.by_variable[variable as usize];
        }
        state.factored = true;
        self.counted_work += state.lu.build_work() as u64;
        self.compute_values();
    }

    /// `x_B = -B⁻¹ N x_N`.
    pub(super) fn compute_values(&mut self) {
        let (state, dense) = (&mut self.state, &mut self.work.dense);
        dense.clear();
        for (variable, &value) in state.resting.iter().enumerate() {
            if value != 0.0 {
                self.matrix.visit_column(variable, |row, entry| dense.values[row] -= entry * value);
            }
        }
        dense.relist();
        state.lu.ftran(dense, None);
        state.values.copy_from_slice(&dense.values);
        state.values_current = true;
        (0..self.row_count()).for_each(|row| self.set_limits(row));
    }

    /// One step of iterative refinement of the basic values. Returns whether they were accurate before it.
    pub(super) fn refine_values(&mut self, always: bool) -> bool {
        let (state, dense) = (&mut self.state, &mut self.work.dense);
        dense.clear();
        let basic = state.basic.iter().map(|&variable| variable as usize).zip(state.values.iter().copied());
        for (variable, value) in state.resting.iter().copied().enumerate().chain(basic) {
            if value != 0.0 {
                self.matrix.visit_column(variable, |row, entry| dense.values[row] -= entry * value);
            }
        }
        dense.relist();
        let residual = dense.entries().fold(0.0, |worst: f64, (_, value)| worst.max(value.abs()));
        if always || residual > PRIMAL_TIGHTEST {
            state.lu.ftran(dense, None);
            dense.entries().for_each(|(row, correction)| state.values[row] += correction);
        }
        residual <= RESIDUAL * state.values.iter().fold(100.0, |most: f64, value| most.max(value.abs()))
    }

    /// Writes `c - [A I]ᵀ y` with `y = B⁻ᵀ c_B` to `by_variable`, for the true or the working costs. The entries of
    /// basic variables should be 0. It returns the largest of them: as `Ok` if that is small, and otherwise as `Err`.
    pub(super) fn price_all(&mut self, true_costs: bool) -> Result<f64, f64> {
        let (state, work) = (&self.state, &mut self.work);
        let (cost, columns) = (if true_costs { &self.cost } else { &state.cost }, self.matrix.column_count);
        work.dense.clear();
        work.dense.values.iter_mut().zip(&state.basic).for_each(|(slot, &variable)| *slot = cost[variable as usize]);
        work.dense.relist();
        state.lu.btran(&mut work.dense, None);
        work.by_variable.clone_from(cost);
        let mut largest = 100.0_f64;
        for (row, dual) in work.dense.entries() {
            self.matrix.rows.line(row).for_each(|(column, entry)| work.by_variable[column] -= dual * entry);
            work.by_variable[columns + row] -= dual;
            largest = largest.max(dual.abs());
        }
        let sizes = state.basic.iter().map(|&variable| work.by_variable[variable as usize].abs());
        let residual = sizes.fold(0.0, |most, size| if size > most || size.is_nan() { size } else { most });
        if residual <= RESIDUAL * largest { Ok(residual) } else { Err(residual) }
    }

    /// Computes the reduced costs afresh. Returns whether they are accurate.
    pub(super) fn compute_reduced(&mut self) -> bool {
        let residual = self.price_all(false);
        self.state.residual = residual.unwrap_or_else(|large| large);
        std::mem::swap(&mut self.state.reduced, &mut self.work.by_variable);
        self.state.basic.iter().for_each(|&variable| self.state.reduced[variable as usize] = 0.0);
        (self.state.reduced_current, self.state.fixed_reduced_current) = (true, true);
        residual.is_ok()
    }

    pub(super) fn compute_objective(&mut self) {
        let state = &mut self.state;
        let basic: f64 = state.basic.iter().zip(&state.values).map(|(&j, value)| state.cost[j as usize] * value).sum();
        state.objective = basic + simd::fold(&state.cost, &state.resting, |cost, value| cost * value, |a, b| a + b);
    }

    pub(super) fn restore_costs(&mut self) {
        if std::mem::take(&mut self.state.costs_shifted) {
            self.state.cost.copy_from_slice(&self.cost);
            self.state.reduced_current = false;
        }
    }

    pub(super) fn restore_bounds(&mut self) {
        let state = &mut self.state;
        if std::mem::take(&mut state.bounds_shifted) {
            state.lower.copy_from_slice(&self.lower);
            state.upper.copy_from_slice(&self.upper);
            (0..state.place.len()).for_each(|variable| state.rest_again(variable));
            state.reduced_current &= state.fixed_reduced_current;
            self.work.pivot_row.forget_columns();
            state.values_current = false;
        }
    }

    /// FTRAN of the entering column, into `column` and `spike`.
    pub(super) fn ftran_column(&mut self, entering: usize) {
        let work = &mut self.work;
        work.column.clear();
        self.matrix.visit_column(entering, |row, value| work.column.add(row, value));
        self.state.lu.ftran(&mut work.column, Some(&mut work.spike));
    }

    /// BTRAN of a unit vector, which gives a row of the inverse, into `inverse_row` and `row_eta`.
    pub(super) fn btran_row(&mut self, row: usize) {
        let work = &mut self.work;
        work.inverse_row.clear();
        work.inverse_row.add(row, 1.0);
        self.state.lu.btran(&mut work.inverse_row, Some(&mut work.row_eta));
    }

    /// The work of solves with the basis that have filled this many entries.
    #[inline]
    pub(super) fn solve_work(&self, filled: usize) -> usize {
        400 + filled * (8 + 2 * self.state.lu.size() / self.state.basic.len().max(1))
    }

    /// Exchanges the basic variable of `row` for `entering`, which takes `value`. Both solves above must be current.
    pub(super) fn exchange(&mut self, row: usize, entering: usize, value: f64, leaves_at_upper: bool) {
        let filled = self.work.inverse_row.count + self.work.column.count + self.work.edge.count;
        self.counted_work += (self.solve_work(filled) + self.work.pivot_row.work()) as u64;
        let (state, work) = (&mut self.state, &self.work);
        state.lu.update(row, work.column.values[row], &work.spike, &work.row_eta);
        state.rest(state.basic[row] as usize, leaves_at_upper);
        state.basic[row] = entering as u32;
        state.row_of[entering] = row as u32;
        (state.place[entering], state.resting[entering]) = (Place::Basic, 0.0);
        state.values[row] = value;
        self.set_limits(row);
    }

    /// The dual step of an exchange: `d -= step * pivot row`.
    pub(super) fn update_reduced(&mut self, leaving: usize, entering: usize, step: f64) {
        let reduced = &mut self.state.reduced;
        if step != 0.0 {
            self.work
                .pivot_row
                .entries()
                .iter()
                .for_each(|&(variable, alpha)| reduced[variable as usize] -= step * alpha);
        }
        reduced[entering] = 0.0;
        reduced[leaving] = -step;
        self.state.fixed_reduced_current = false;
    }

    pub(crate) fn save(&self, snapshot: &mut State) {
        snapshot.clone_from(&self.state);
    }

    /// Returns to a snapshot. The bounds must have been set back to what they were when it was saved.
    pub(crate) fn restore(&mut self, snapshot: &State) {
        self.state.clone_from(snapshot);
    }
}
