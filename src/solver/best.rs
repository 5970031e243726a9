//! The k best solutions that differ in their integers, from one tree.
//!
//! A lazy constraint keeps the best k that it has seen, and rejects all but the last of them. So the incumbent is the
//! k-th best, and the search prunes by that. Since it locks the integers, presolve and symmetry lose none of their values.

use super::{Outcome, Solver};
use crate::model::ModelError;
use crate::plugin::{LazyConstraint, Locks, Space, Verdict, View};
use crate::{Constraint, Expr, Model, Settings, SolveError, Status, Var, limits};

/// One of the best solutions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranked {
    /// Its objective.
    pub objective: f64,
    /// Indexed by [`Var`].
    pub values: Vec<f64>,
}

/// The result of [`Solver::solve_best`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestSolutions {
    /// That of the best solution. It is `Optimal` only if the whole list is proved.
    pub outcome: Outcome,
    /// The best first. If the outcome is `Optimal` and they are fewer than were asked for, there are no others.
    pub solutions: Vec<Ranked>,
    /// No solution with other integers is better than this. `None` if there is no other, or nothing is known.
    pub bound_on_others: Option<f64>,
}

impl Solver<'_> {
    /// Finds the `count` best solutions that differ in some integer, each with the best values of its real variables.
    /// None that is left out is better than the last by more than the gap.
    ///
    /// The usual solve comes first. A second search, on one thread and without most reductions of the integers, finds
    /// the others. The time limit is for both together.
    ///
    /// ```
    /// use wavecut::{Model, Solver};
    ///
    /// let mut model = Model::new("sites");
    /// let [x, y, z] = ["x", "y", "z"].map(|name| model.binary(name));
    /// model.add((x + y + z).leq(2.0));
    /// model.maximize(5.0 * x + 6.0 * y + 8.0 * z);
    /// let best = Solver::new(&model).solve_best(4)?.solutions;
    /// assert_eq!(Vec::from_iter(best.iter().map(|own| own.objective)), [14.0, 13.0, 11.0, 8.0]);
    /// # Ok::<(), wavecut::SolveError>(())
    /// ```
    pub fn solve_best(mut self, count: usize) -> Result<BestSolutions, SolveError> {
        let (model, stop, warm) = (self.model, self.settings.stop(), self.warm.take());
        if !(1..=limits::BEST_SOLUTIONS).contains(&count) {
            let cause = format!("it must be from 1 to {}", limits::BEST_SOLUTIONS);
            return Err(ModelError::new("the number of solutions", cause).into());
        } else if !limits::has_memory_for(count.saturating_mul(size_of::<f64>() * model.variables().len())) {
            return Err(ModelError::new("the number of solutions", "so many would not fit in memory").into());
        }
        let first = Solver { warm, ..self.lent(model, &stop) }.solve()?;
        let mut list = List::new(model, count, &self.settings, self.plugins.lazy.is_empty());
        list.entries.extend(first.values.clone().map(|values| list.entry(values, false)));
        if first.status != Status::Optimal || list.integers.is_empty() || count == 1 {
            let bound_on_others = first.bound.filter(|_| !list.integers.is_empty());
            return Ok(BestSolutions { outcome: first, solutions: list.ranked(), bound_on_others });
        }
        (self.settings.known_optimum, self.settings.solution_limit, self.start) = (None, None, None);
        let others = self.lent(model, &stop).lazy(&mut list).solve()?.after(&first);
        // The search counts every solution that the list has rejected as infeasible.
        let status = if others.status == Status::Infeasible { Status::Optimal } else { others.status };
        let (sign, last) = (model.sense().sign(), list.entries.get(count - 1).map(|entry| entry.cost));
        let unseen = others.bound.map(|bound| sign * bound);
        let bound_on_others = unseen.map(|unseen| sign * last.map_or(unseen, |last| last.min(unseen)) + 0.0);
        let solutions = list.ranked();
        let (objective, values) = (Some(solutions[0].objective), Some(solutions[0].values.clone()));
        let violation = crate::polish::exact_violation(model, &solutions[0].values);
        let outcome = Outcome { status, objective, values, violation, bound: first.bound, ..others };
        Ok(BestSolutions { outcome, solutions, bound_on_others })
    }
}

struct Entry {
    /// The objective as minimised.
    cost: f64,
    values: Vec<f64>,
    /// Whether no solution with its integers is better.
    is_settled: bool,
}

struct List<'m> {
    model: &'m Model,
    integers: Vec<Var>,
    count: usize,
    cutoff: f64,
    /// For the solves that settle the real variables. `None` if another lazy constraint may have a say in those.
    settling: Option<Settings>,
    /// By rising cost.
    entries: Vec<Entry>,
}

impl<'m> List<'m> {
    fn new(model: &'m Model, count: usize, settings: &Settings, may_settle: bool) -> Self {
        let integers = model.vars().filter(|&var| model.variables()[var].integer).collect();
        let settling = may_settle.then(|| Settings { threads: 1, gap: 0.0, ..settings.for_subproblem() });
        let cutoff = settings.minimised_cutoff(model.sense());
        Self { model, integers, count, cutoff, settling, entries: Vec::new() }
    }

    fn entry(&self, values: Vec<f64>, is_settled: bool) -> Entry {
        let cost = self.model.sense().sign() * self.model.objective_value(&values);
        Entry { cost, is_settled: is_settled || self.integers.len() == values.len(), values }
    }

    fn ranked(self) -> Vec<Ranked> {
        let sign = self.model.sense().sign();
        self.entries.into_iter().map(|own| Ranked { objective: sign * own.cost + 0.0, values: own.values }).collect()
    }

    /// The best solution with the integers of this one, if that can be found.
    fn settled(&self, entry: &Entry, view: &View) -> Option<Entry> {
        let settings = self.settling.as_ref().filter(|_| !entry.is_settled)?;
        let mut fixed = self.model.clone();
        for &var in &self.integers {
            let own = fixed.variable_mut(var);
            (own.lower, own.upper, own.semi_continuous) = (entry.values[var], entry.values[var], false);
        }
        let outcome = Solver::new(&fixed).settings(settings.until(view.stop())).solve().ok()?;
        view.spend(outcome.statistics.work);
        let values = outcome.values.filter(|values| self.model.check(values).is_ok())?;
        (outcome.status == Status::Optimal).then(|| self.entry(values, true))
    }

    /// Takes in a solution, and returns the place of its integers in the list, if they have one.
    fn admit(&mut self, point: &[f64], view: &View) -> Option<usize> {
        let mut entry = self.entry(point.to_vec(), false);
        let is_alike = |own: &Entry| self.integers.iter().all(|&var| own.values[var].round() == point[var].round());
        match self.entries.iter().position(is_alike) {
            Some(place) if self.entries[place].is_settled => return Some(place),
            Some(place) if self.settling.is_none() && self.entries[place].cost <= entry.cost => return Some(place),
            Some(place) => {
                let earlier = self.entries.remove(place);
                entry = if earlier.cost <= entry.cost { earlier } else { entry };
            }
            None if entry.cost >= self.entries.get(self.count - 1).map_or(self.cutoff, |last| last.cost) => {
                return None;
            }
            None => {}
        }
        let entry = self.settled(&entry, view).unwrap_or(entry);
        let place = self.entries.partition_point(|own| own.cost <= entry.cost);
        self.entries.insert(place, entry);
        self.entries.truncate(self.count);
        (place < self.count).then_some(place)
    }

    /// The row that cuts off these integers alone. There is one if each is at a bound.
    fn no_good(&self, point: &[f64]) -> Option<Constraint> {
        let distance = |&var: &Var| {
            let ((lower, upper), value) = (self.model.variables()[var].relaxed_bounds(), point[var].round());
            (value <= lower.ceil()).then(|| var - value).or_else(|| (value >= upper.floor()).then(|| value - var))
        };
        Some(self.integers.iter().map(distance).sum::<Option<Expr>>()?.geq(1.0))
    }
}

impl LazyConstraint for List<'_> {
    fn name(&self) -> &str {
        "best-solutions"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        // A point far along a ray need not be a solution.
        if self.model.check(point).is_err() {
            return verdict.reject();
        }
        let Some(place) = self.admit(point, view).filter(|&place| place + 1 < self.count) else { return };
        match self.no_good(point).filter(|_| self.entries[place].is_settled) {
            Some(row) => verdict.reject_with(row),
            None => verdict.reject(),
        }
        self.entries.get(self.count - 1).into_iter().for_each(|last| verdict.offer(last.values.clone()));
    }

    fn locks(&self) -> Locks {
        Locks::Only(self.integers.clone())
    }

    fn space(&self) -> Space {
        Space::Original
    }
}
