//! A presolved model may fall into components that share no row. One tree for all of them is the product of their trees,
//! so each but the largest is solved by itself and fixed. From Gamrath, Koch, Martin, Miltenberger and Weninger,
//! "Progress in presolving for mixed integer programming".

use super::ParentSearch;
use crate::model::{Constraint, Model, Restriction, Var, Variable};
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};
use crate::presolve::Presolved;
use crate::search::{Experience, Record};
use crate::sort::SharedSort;
use crate::{Settings, Solver, Status};

parameters! {
    struct ComponentParameters in "components" {
        /// A component that is solved by itself may take this much work.
        work: u64 = 500_000_000, 0..=MAX_WORK;
        /// All components of one presolve may take this much work.
        total_work: u64 = 5_000_000_000, 0..=MAX_WORK;
        /// Once this many components have been left unsolved, the larger ones are not tried.
        max_failures: u64 = 1, 1..=MAX_COUNT;
    }
}

/// The work counted for setting up the solve of a component.
const SET_UP_WORK: u64 = 100_000;

#[derive(Clone, Default)]
struct Component {
    vars: Vec<Var>,
    rows: Vec<usize>,
}

/// Takes the components that it can solve out of a minimisation. `None` means that one has no solution.
pub(super) fn remove(mut presolved: Presolved, settings: &Settings, record: &mut Record) -> Option<Presolved> {
    let (model, parameters) = (&presolved.model, ComponentParameters::new(&settings.tuning));
    let mut components = components(model);
    components.pop();
    if components.is_empty() {
        return Some(presolved);
    }
    let (row, end) = (record.statistics.row("engine", "components"), record.clock.now() + parameters.total_work);
    let (mut lower, mut upper): (Vec<_>, Vec<_>) = model.variables().iter().map(|own| (own.lower, own.upper)).unzip();
    let (mut places, mut failures) = (vec![Var::new(0); lower.len()], 0);
    let closed_before = record.statistics.plugins[row].closed;
    for component in components {
        let work_limit = (record.clock.now() + parameters.work).min(end).min(record.work_limit);
        if failures >= parameters.max_failures || record.clock.now() >= work_limit {
            break;
        }
        record.clock.add(SET_UP_WORK);
        let own = component.model(model, &mut places);
        let settings = Settings {
            time_limit: record.stop.remaining(),
            threads: 1,
            gap: 0.0,
            absolute_gap: 0.0,
            ..settings.for_subproblem()
        };
        let parent = ParentSearch { clock: record.clock.clone(), work_limit, experience: Experience::default() };
        let statistics = &mut record.statistics.plugins[row];
        let outcome = statistics.call(|| Solver::new(&own).settings(settings).within(parent).solve());
        match outcome.map(|outcome| (outcome.status, outcome.values)) {
            Ok((Status::Infeasible, _)) => return None,
            Ok((Status::Optimal, Some(values))) => {
                statistics.closed += 1;
                component.vars.iter().zip(values).for_each(|(&var, value)| (lower[var], upper[var]) = (value, value));
            }
            _ => failures += 1,
        }
    }
    if record.statistics.plugins[row].closed > closed_before {
        presolved.restrict(Restriction::new(model, &lower, &upper));
    }
    Some(presolved)
}

/// From the smallest to the largest.
fn components(model: &Model) -> Vec<Component> {
    let mut parents: Vec<_> = model.vars().collect();
    fn root(parents: &mut [Var], mut var: Var) -> Var {
        while parents[var] != var {
            parents[var] = parents[parents[var]];
            var = parents[var];
        }
        var
    }
    for pair in model.rows().iter().flat_map(|row| row.terms.windows(2)) {
        let (first, second) = (root(&mut parents, pair[0].0), root(&mut parents, pair[1].0));
        parents[first.max(second)] = first.min(second);
    }
    // Each root is the first variable of its component.
    let (mut components, mut numbers) = (Vec::new(), vec![0; parents.len()]);
    for var in model.vars() {
        let root = root(&mut parents, var);
        if root == var {
            numbers[var] = components.len();
            components.push(Component::default());
        }
        numbers[var] = numbers[root];
        components[numbers[var]].vars.push(var);
    }
    for (index, row) in model.rows().iter().enumerate() {
        row.terms.first().into_iter().for_each(|term| components[numbers[term.0]].rows.push(index));
    }
    components.order_by_key(|component| component.vars.len() + component.rows.len());
    components
}

impl Component {
    /// `places` is room for the new number of each variable.
    fn model(&self, whole: &Model, places: &mut [Var]) -> Model {
        let mut model = Model::default();
        for &var in &self.vars {
            places[var] = model.continuous("", ..);
            *model.variable_mut(places[var]) = Variable { name: String::new(), ..whole.variables()[var] };
        }
        for row in self.rows.iter().map(|&index| &whole.rows()[index]) {
            let terms = row.terms.iter().map(|&(var, value)| (places[var], value));
            model.add_derived(Constraint::new(terms, row.lower, row.upper));
        }
        model
    }
}
