//! From a user's start to a solution: completing a partial one, and repairing one that is infeasible.
//!
//! Both are sub-MIPs. Completion fixes the integers that are given. Repair frees those in the broken rows, then their
//! neighbours, then all, and seeks the solution that changes them least.

use super::{ParentSearch, Solver};
use crate::model::{Expr, Model, Var};
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};
use crate::polish::polished;
use crate::search::{Experience, Record};
use crate::tolerance::FEASIBILITY;
use crate::{Event, Settings, StartUse};

parameters! {
    struct StartParameters in "mip_start" {
        /// Each sub-MIP that completes or repairs a start has at most this many nodes.
        node_limit: u64 = 500, 0..=MAX_COUNT;
        /// Each sub-MIP that completes or repairs a start may take this much work, plus 5000 for each nonzero.
        base_work: u64 = 500_000_000, 0..=MAX_WORK;
    }
}

const WORK_PER_NONZERO: u64 = 5000;

/// The solution that a start leads to, if any is found. `given` has an entry for each variable.
pub(super) fn solution(
    model: &Model,
    given: &[Option<f64>],
    settings: &Settings,
    record: &mut Record,
) -> Option<Vec<f64>> {
    let is_whole = given.iter().all(Option::is_some);
    let nearest_to_zero = |var: Var| admissible(model, var, 0.0);
    let filled: Vec<f64> = model.vars().map(|var| given[var].unwrap_or_else(|| nearest_to_zero(var))).collect();
    let is_feasible = model.check(&filled).is_ok();
    let (used, point) = if is_whole && is_feasible {
        let rounded =
            model.vars().map(|var| if model.variables()[var].integer { filled[var].round() } else { filled[var] });
        (
            StartUse::Feasible,
            Some(rounded.collect()).filter(|point: &Vec<f64>| model.check(point).is_ok()).or(Some(filled)),
        )
    } else if model.is_linear_program() {
        // Completing it would be as much work as the solve.
        (StartUse::Completed, is_feasible.then_some(filled))
    } else {
        let start = Start { parameters: StartParameters::new(&settings.tuning), model, given, settings, record };
        let completed = start.completed(is_feasible.then_some(&filled));
        let is_kept = |point: &Vec<f64>| {
            model.vars().all(|var| !model.variables()[var].integer || given[var].is_none_or(|own| own == point[var]))
        };
        let used =
            if !is_whole && completed.as_ref().is_some_and(is_kept) { StartUse::Completed } else { StartUse::Repaired };
        (used, completed.or_else(|| start.repaired(&filled)))
    };
    let objective = point.as_ref().map(|point| model.objective_value(point));
    record.announce(Event::Start { used: if point.is_some() { used } else { StartUse::Unused }, objective });
    point
}

/// The value nearest to this one that a variable may take.
fn admissible(model: &Model, var: Var, value: f64) -> f64 {
    let own = &model.variables()[var];
    let inside = match own.integer {
        true => value.round().max(own.lower.ceil()).min(own.upper.floor()),
        false => value.max(own.lower).min(own.upper),
    };
    if own.semi_continuous && value.abs() < (value - inside).abs() { 0.0 } else { inside }
}

struct Start<'s, 'a> {
    parameters: StartParameters,
    model: &'s Model,
    given: &'s [Option<f64>],
    settings: &'s Settings,
    record: &'s Record<'a>,
}

impl Start<'_, '_> {
    fn value(&self, var: Var) -> Option<f64> {
        self.given[var].map(|value| admissible(self.model, var, value)).filter(|value| value.is_finite())
    }

    fn integer_value(&self, var: Var) -> Option<f64> {
        self.value(var).filter(|_| self.model.variables()[var].integer)
    }

    fn fixed(&self, value: impl Fn(Var) -> Option<f64>) -> Model {
        let mut fixed = self.model.clone();
        for (var, value) in self.model.vars().filter_map(|var| Some((var, value(var)?))) {
            let own = fixed.variable_mut(var);
            (own.lower, own.upper, own.semi_continuous) = (value, value, false);
        }
        fixed
    }

    /// The best solution found for a sub-MIP, whose first variables are the user's.
    fn search(&self, sub_mip: &Model) -> Option<Vec<f64>> {
        let (stop, clock) = (&self.record.stop, &self.record.clock);
        let settings = Settings {
            time_limit: stop.remaining(),
            node_limit: Some(self.parameters.node_limit),
            threads: 1,
            heuristics: true,
            gap: Settings::default().gap,
            ..self.settings.for_subproblem()
        };
        let work_limit = clock.now() + self.parameters.base_work + WORK_PER_NONZERO * self.model.nonzeros() as u64;
        let parent = Some(ParentSearch { clock: clock.clone(), work_limit, experience: Experience::default() });
        let mut point = Solver { parent, ..Solver::new(sub_mip).settings(settings) }.solve().ok()?.values?;
        point.truncate(self.given.len());
        self.model.check(&point).is_ok().then(|| polished(self.model, point, stop, clock))
    }

    /// A solution with the given integers. If some integers are not given, the given real values are tried as fixed
    /// first, since they may determine those.
    fn completed(&self, known: Option<&Vec<f64>>) -> Option<Vec<f64>> {
        let any = |integer: bool, given: bool| {
            self.model
                .variables()
                .iter()
                .zip(self.given)
                .any(|(own, value)| (own.integer, value.is_some()) == (integer, given))
        };
        let with_reals =
            (any(true, false) && any(false, true)).then(|| self.search(&self.fixed(|var| self.value(var))));
        let found = with_reals.flatten().or_else(|| self.search(&self.fixed(|var| self.integer_value(var))));
        let cost = |point: &Vec<f64>| self.model.sense().sign() * self.model.objective_value(point);
        found.into_iter().chain(known.cloned()).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    fn repaired(&self, filled: &[f64]) -> Option<Vec<f64>> {
        let (model, mut is_free) = (self.model, vec![false; filled.len()]);
        let free_rows = |is_free: &mut Vec<bool>, picks: &dyn Fn(&crate::Constraint) -> bool| {
            model
                .rows()
                .iter()
                .filter(|row| picks(row))
                .flat_map(|row| &row.terms)
                .for_each(|term| is_free[term.0] = true);
        };
        free_rows(&mut is_free, &|row| row.violation(filled) > FEASIBILITY);
        let (broken, mut neighbours) = (is_free.clone(), is_free);
        free_rows(&mut neighbours, &|row| row.terms.iter().any(|term| broken[term.0]));
        let mut tried = 0;
        let nearest = [broken, neighbours, vec![true; filled.len()]].into_iter().find_map(|is_free| {
            let count = model.vars().filter(|&var| is_free[var] && self.integer_value(var).is_some()).count();
            (std::mem::replace(&mut tried, count) < count).then(|| self.search(&self.nearest_within(&is_free)))?
        })?;
        // That sub-MIP minimised the distance, so the real variables are optimised again for the true objective.
        self.search(&self.fixed(|var| model.variables()[var].integer.then_some(nearest[var]))).or(Some(nearest))
    }

    /// The model whose objective is the distance from the given integers, of which only some are free.
    fn nearest_within(&self, is_free: &[bool]) -> Model {
        let (mut sub_mip, mut distances) =
            (self.fixed(|var| self.integer_value(var).filter(|_| !is_free[var])), Vec::new());
        for var in self.model.vars().filter(|&var| is_free[var]) {
            let (Some(value), (lower, upper)) = (self.integer_value(var), self.model.variables()[var].relaxed_bounds())
            else {
                continue;
            };
            distances.push(if value <= lower {
                var - value
            } else if value >= upper {
                value - var
            } else {
                let distance = sub_mip.continuous("", 0.0..);
                sub_mip.add((var - distance).leq(value));
                sub_mip.add((var + distance).geq(value));
                distance.into()
            });
        }
        sub_mip.minimize(distances.into_iter().sum::<Expr>());
        sub_mip
    }
}
