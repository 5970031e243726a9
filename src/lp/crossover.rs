//! Crossover: from a point near the optimum to a basis, which the simplex then finishes.
//!
//! Megiddo, "On finding primal- and dual-optimal bases". The point is made complementary, and a triangular basis is
//! guessed. Dual pushes then take the reduced cost of each basic variable to 0, and primal pushes each nonbasic variable
//! to a bound. Both keep the point complementary, and each takes one pivot at most.

use super::barrier::Interior;
use super::dual::Mismatch;
use super::meter::{Halted, Meter};
use super::state::Place;
use super::{LpLimits, Simplex};

/// A smaller entry neither blocks a push nor is a pivot.
const LEAST_PIVOT: f64 = 1e-5;
/// A push may pass a bound by this, for a larger pivot. It is well within the simplex' tolerances.
const TOLERANCE: f64 = 1e-8;
/// The pushes are repeated this often at most, for the variables that the repair of a singular basis has displaced.
const MOST_ROUNDS: usize = 3;

struct Crossover<'a> {
    lp: &'a mut Simplex,
    /// By variable. The simplex' own values would follow from the nonbasic ones, with their errors magnified.
    values: Vec<f64>,
    freedom: Vec<f64>,
    pushes: u64,
    /// The part of the simplex' work that the meter has been given.
    metered: u64,
}

/// Leaves a basis that is dual feasible for the working costs, and returns the number of pushes.
pub(super) fn cross_over(lp: &mut Simplex, interior: Interior, meter: &mut Meter) -> Result<u64, Halted> {
    lp.restore_costs();
    lp.restore_bounds();
    lp.state.reduced = interior.reduced;
    let metered = lp.counted_work;
    let mut crossover = Crossover { lp, values: interior.values, freedom: interior.freedom, pushes: 0, metered };
    crossover.make_complementary();
    crossover.guess_basis();
    let result = crossover.push_all(meter);
    crossover.hand_over();
    result.map(|()| crossover.pushes)
}

impl Simplex {
    /// Takes a basis of an optimum that was found elsewhere, as in a presolved copy. The duals are for the objective as
    /// minimised. Returns false if the limits end the work first.
    pub(crate) fn cross_over_from(&mut self, point: &[f64], duals: &[f64], limits: &LpLimits) -> bool {
        self.matrix.sync();
        let columns = self.column_count();
        let mut values: Vec<f64> = point.iter().zip(&self.unscale).map(|(value, factor)| value / factor).collect();
        let duals: Vec<f64> =
            duals.iter().zip(&self.unscale[columns..]).map(|(dual, factor)| dual * factor * self.cost_scale).collect();
        let mut reduced = self.cost.clone();
        for (row, dual) in duals.iter().enumerate() {
            values.push(-self.matrix.rows.dot(row, &values));
            self.matrix.rows.line(row).for_each(|(column, entry)| reduced[column] -= dual * entry);
            reduced[columns + row] = -dual;
        }
        let room = |at: usize| (values[at] - self.lower[at]).min(self.upper[at] - values[at]);
        let freedom = (0..values.len()).map(|at| if room(at) > TOLERANCE { 1.0 } else { -1.0 }).collect();
        let interior = Interior { values, reduced, freedom, duals };
        cross_over(self, interior, &mut Meter::new(self.counted_work, limits)).is_ok()
    }
}

impl Crossover<'_> {
    fn nearer_bound(&self, variable: usize) -> f64 {
        let (lower, upper, value) = (self.lp.lower[variable], self.lp.upper[variable], self.values[variable]);
        match (lower.is_finite(), upper.is_finite()) {
            (false, false) => 0.0,
            _ if value - lower <= upper - value => lower,
            _ => upper,
        }
    }

    fn make_complementary(&mut self) {
        for variable in 0..self.values.len() {
            let (lower, upper) = (self.lp.lower[variable], self.lp.upper[variable]);
            let is_held = self.freedom[variable] <= 0.0 && (lower.is_finite() || upper.is_finite());
            let value = if is_held { self.nearer_bound(variable) } else { self.values[variable].max(lower).min(upper) };
            let reduced = &mut self.lp.state.reduced[variable];
            if !(value == lower && *reduced > 0.0 || value == upper && *reduced < 0.0) {
                *reduced = 0.0;
            }
            self.values[variable] = value;
            self.rest(variable);
        }
    }

    /// Makes a variable nonbasic where it is. Between its bounds it counts as free.
    fn rest(&mut self, variable: usize) {
        let (state, value) = (&mut self.lp.state, self.values[variable]);
        state.rest(variable, value == state.upper[variable]);
        if state.resting[variable] != value && state.place[variable] != Place::Fixed {
            (state.place[variable], state.resting[variable]) = (Place::Free, value);
        }
    }

    /// Of the variables that lie between their bounds, as far as that is triangular.
    fn guess_basis(&mut self) {
        let places = self.lp.state.place.iter().zip(&self.freedom);
        let priority: Vec<_> =
            places.map(|(&place, &freedom)| (place == Place::Free).then_some(freedom as i64)).collect();
        self.lp.choose_triangular_basis(&priority);
        self.refactor();
    }

    fn refactor(&mut self) {
        let before = self.lp.state.basic.clone();
        self.lp.refactor();
        for variable in before.into_iter().map(|variable| variable as usize) {
            if self.lp.state.place[variable] != Place::Basic {
                self.rest(variable);
            }
        }
    }

    fn push_all(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        for _ in 0..MOST_ROUNDS {
            let needs_dual =
                |own: &Self, at: usize| own.lp.state.place[at] == Place::Basic && own.lp.state.reduced[at] != 0.0;
            self.push_each(needs_dual, Self::push_dual, meter)?;
            let needs_primal =
                |own: &Self, at: usize| own.lp.state.place[at] == Place::Free && own.values[at] != own.nearer_bound(at);
            self.push_each(needs_primal, Self::push_primal, meter)?;
        }
        Ok(())
    }

    fn push_each(
        &mut self,
        needs_push: impl Fn(&Self, usize) -> bool,
        push: impl Fn(&mut Self, usize) -> Result<(), Mismatch>,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        for variable in 0..self.values.len() {
            if !needs_push(self, variable) {
                continue;
            }
            while needs_push(self, variable) && matches!(push(self, variable), Err(Mismatch::Refactor)) {
                self.refactor();
            }
            if self.lp.state.lu.needs_refactoring() {
                self.refactor();
            }
            self.pushes += 1;
            let work = self.lp.counted_work - std::mem::replace(&mut self.metered, self.lp.counted_work);
            meter.spend(work as usize)?;
        }
        Ok(())
    }

    /// Moves the duals until the reduced cost of this basic variable is 0, or another reaches 0 and takes its place.
    fn push_dual(&mut self, leaving: usize) -> Result<(), Mismatch> {
        let lp = &mut *self.lp;
        let (row, reduced) = (lp.state.row_of[leaving] as usize, lp.state.reduced[leaving]);
        lp.btran_row(row);
        lp.work.pivot_row.compute(&lp.matrix, &lp.state.place, &lp.work.inverse_row);
        let limits = lp.work.pivot_row.entries().iter().filter_map(|&(variable, alpha)| {
            let (variable, rate) = (variable as usize, alpha * reduced.signum());
            let direction = match lp.state.place[variable] {
                Place::Free => rate.signum(),
                place => place.direction(),
            };
            (rate * direction > 0.0).then(|| (variable, direction * lp.state.reduced[variable], alpha))
        });
        let block = blocking(limits, reduced.abs());
        if let Some((entering, _, from_row)) = block {
            lp.ftran_column(entering);
            lp.judge_pivot(from_row, lp.work.column.values[row])?;
        }
        let step = block.map_or(reduced, |(_, length, _)| length.copysign(reduced));
        for &(variable, alpha) in lp.work.pivot_row.entries().iter().filter(|_| step != 0.0) {
            let (direction, own) =
                (lp.state.place[variable as usize].direction(), &mut lp.state.reduced[variable as usize]);
            *own = direction * (direction * (*own - step * alpha)).max(0.0);
        }
        lp.state.reduced[leaving] = reduced - step;
        match block {
            Some((entering, ..)) => self.exchange(row, entering),
            None => lp.counted_work += (lp.work.pivot_row.work() + lp.solve_work(lp.work.inverse_row.count)) as u64,
        }
        Ok(())
    }

    /// Moves this nonbasic variable to its nearer bound, or until a basic one reaches a bound and gives up its place.
    fn push_primal(&mut self, entering: usize) -> Result<(), Mismatch> {
        let target = self.nearer_bound(entering);
        let (lp, values) = (&mut *self.lp, &mut self.values);
        let change = target - values[entering];
        lp.ftran_column(entering);
        let bound_met = |lp: &Simplex, basic: usize, alpha: f64| {
            if alpha * change > 0.0 { lp.lower[basic] } else { lp.upper[basic] }
        };
        let limits = lp.work.column.entries().map(|(row, alpha)| {
            let basic = lp.state.basic[row] as usize;
            (row, (values[basic] - bound_met(lp, basic, alpha)).abs(), alpha)
        });
        let block = blocking(limits, change.abs());
        if let Some((row, _, pivot)) = block {
            lp.btran_row(row);
            let mut from_row = 0.0;
            lp.matrix.visit_column(entering, |at, entry| from_row += entry * lp.work.inverse_row.values[at]);
            lp.judge_pivot(from_row, pivot)?;
        }
        let step = block.map_or(change, |(_, length, _)| length.copysign(change));
        for (row, alpha) in lp.work.column.entries().filter(|_| step != 0.0) {
            let basic = lp.state.basic[row] as usize;
            values[basic] = (values[basic] - step * alpha).max(lp.lower[basic]).min(lp.upper[basic]);
        }
        if let Some((row, _, pivot)) = block {
            let leaving = lp.state.basic[row] as usize;
            (values[entering], values[leaving]) = (values[entering] + step, bound_met(lp, leaving, pivot));
            self.exchange(row, entering);
        } else {
            values[entering] = target;
            lp.counted_work += lp.solve_work(lp.work.column.count) as u64;
            self.rest(entering);
        }
        Ok(())
    }

    fn exchange(&mut self, row: usize, entering: usize) {
        let leaving = self.lp.state.basic[row] as usize;
        self.lp.exchange(row, entering, 0.0, false);
        self.lp.iterations += 1;
        self.lp.state.reduced[entering] = 0.0;
        self.rest(leaving);
    }

    /// What rounding has left of dual infeasibility is shifted away, so that the dual simplex can mend the primal.
    fn hand_over(&mut self) {
        for variable in 0..self.values.len() {
            if self.lp.state.place[variable] == Place::Free {
                self.lp.state.rest(variable, self.nearer_bound(variable) == self.lp.upper[variable]);
            }
        }
        let lp = &mut *self.lp;
        lp.work.pivot_row.forget_columns();
        lp.work.edges.lengths.fill(0.0);
        lp.state.weights.fill(1.0);
        lp.refactor();
        lp.compute_reduced();
        lp.shift_to_dual_feasibility();
        lp.state.costs_shifted = true;
    }
}

/// Harris' ratio test over `(who, room, pivot)`: the largest pivot among those that block a step of `length` within the
/// tolerance, as `(who, step, pivot)`.
fn blocking(limits: impl Iterator<Item = (usize, f64, f64)> + Clone, length: f64) -> Option<(usize, f64, f64)> {
    let limits = limits.filter(|limit| limit.2.abs() > LEAST_PIVOT);
    let longest = limits.clone().fold(length, |longest, (_, room, pivot)| {
        if room + TOLERANCE < longest * pivot.abs() { (room + TOLERANCE) / pivot.abs() } else { longest }
    });
    let within = limits.filter(|&(_, room, pivot)| longest < length && room <= longest * pivot.abs());
    within.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs())).map(|(who, room, pivot)| (who, room / pivot.abs(), pivot))
}
