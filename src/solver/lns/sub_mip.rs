//! From a neighbourhood's fixings to its sub-MIP, and from that to a point of the search that runs it.

use super::LnsParameters;
use super::parent_lazy::ParentLazy;
use crate::lp::Basis;
use crate::model::Restriction;
use crate::node::{BoundChange, Sandbox};
use crate::parameters::Tuning;
use crate::plugin::{LazyCheck, LpView, View};
use crate::search::Experience;
use crate::solver::ParentSearch;
use crate::tolerance::INTEGRALITY;
use crate::{Settings, Solver, Status, Technique, Var};

/// The work counted for ordering the fixings and for setting up a sub-MIP.
const SET_UP_WORK: u64 = 100_000;
const WORK_PER_INTEGER: u64 = 100;
const WORK_PER_NONZERO: u64 = 5;
const WORK_PER_FREE_VARIABLE: u64 = 500;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// The neighbourhood holds nothing better than what was found.
    Exhausted,
    AtLimit,
}

pub(super) struct SubMips {
    parameters: LnsParameters,
    /// Passed on to each sub-MIP.
    tuning: Tuning,
    sandbox: Option<Sandbox>,
}

impl SubMips {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: LnsParameters::new(tuning), tuning: tuning.clone(), sandbox: None }
    }

    /// Fixes in this order until only `free` of the integers are open, and searches the rest with this much work.
    pub fn solve(
        &mut self,
        view: &View,
        order: &[(Var, f64)],
        free: usize,
        work: u64,
        lazy: Option<&mut LazyCheck>,
    ) -> (Ending, Option<Vec<f64>>) {
        let (state, nonzeros) = (view.state, view.state.problem.nonzeros as u64);
        view.spend(SET_UP_WORK + WORK_PER_INTEGER * order.len() as u64 + WORK_PER_NONZERO * nonzeros);
        let sandbox = self.sandbox.get_or_insert_with(|| Sandbox::new(state));
        if !sandbox.reset(state) {
            return (Ending::Exhausted, None);
        }
        fix(sandbox, view, order, free);
        let (lower, upper) = (&sandbox.domain.lower, &sandbox.domain.upper);
        // Disjunctions and lazy constraints name variables, which therefore keep their places.
        let restriction = if lazy.is_some() || !view.disjunctions().is_empty() {
            let mut restriction = Restriction::in_place(view.model(), lower, upper);
            view.disjunctions().attach_to(&mut restriction.model);
            state.relaxation.lazy_rows().for_each(|cut| restriction.model.add_derived(cut.row.clone()));
            restriction
        } else {
            Restriction::new(view.model(), lower, upper)
        };
        view.spend(WORK_PER_FREE_VARIABLE * restriction.vars.len() as u64);
        let experience = experience(view, &restriction);
        let parent = ParentSearch { clock: view.clock().clone(), work_limit: view.work() + work, experience };
        let mut solver = Solver::new(&restriction.model).settings(self.settings(view)).within(parent);
        if let Some(check) = lazy {
            solver = solver.lazy(ParentLazy { parent: state, check });
        }
        let Ok(outcome) = solver.solve() else { return (Ending::AtLimit, None) };
        let ending = if outcome.status == Status::NodeLimit { Ending::AtLimit } else { Ending::Exhausted };
        (ending, outcome.values.map(|point| restriction.expand(&point)))
    }

    fn settings(&self, view: &View) -> Settings {
        Settings {
            time_limit: view.stop().remaining(),
            cancel: view.stop().cancel_token().clone(),
            node_limit: Some(self.parameters.node_limit),
            seed: view.seed(),
            cutoff: Some(view.cutoff()).filter(|cutoff| cutoff.is_finite()),
            neighbourhood_search: false,
            without: Technique::ALL.iter().copied().filter(|&technique| !view.uses(technique)).collect(),
            root_cut_rounds: self.parameters.cut_rounds,
            node_cut_rounds: 0,
            tuning: self.tuning.clone(),
            ..Settings::default()
        }
    }
}

/// A fixing that leaves no point is passed over. A variable that stays free at a fractional value is rounded either way.
fn fix(sandbox: &mut Sandbox, view: &View, order: &[(Var, f64)], free: usize) {
    let mut is_open = vec![false; view.lower().len()];
    order.iter().for_each(|&(var, _)| is_open[var] = !sandbox.domain.is_fixed(var));
    let mut open = is_open.iter().filter(|is_open| **is_open).count();
    for &(var, value) in order {
        let (lower, upper) = (sandbox.domain.lower[var], sandbox.domain.upper[var]);
        let value = value.clamp(lower, upper);
        let changes = match () {
            _ if lower == upper => continue,
            _ if open > free => BoundChange::fix(var, value.round()),
            _ if (value - value.round()).abs() <= INTEGRALITY => continue,
            _ => [BoundChange::AtLeast(var, value.floor()), BoundChange::AtMost(var, value.ceil())],
        };
        if sandbox.descend(view.state, changes) {
            let fixed = sandbox.moved().filter(|&var| sandbox.domain.is_fixed(var));
            open -= fixed.filter(|&var| std::mem::take(&mut is_open[var])).count();
        }
    }
}

/// The pseudocosts, the incumbent and the basis, as far as they concern a sub-MIP.
fn experience(view: &View, restriction: &Restriction) -> Experience {
    let (state, vars) = (view.state, &restriction.vars);
    let is_warm = view.uses(Technique::WarmStarts);
    let basis = |lp: LpView| Basis {
        columns: vars.iter().map(|&var| lp.column_status(var)).collect(),
        rows: restriction.rows.iter().map(|&row| lp.row_status(row)).collect(),
    };
    Experience {
        history: Some(state.history.inherited(vars.iter().copied(), f64::INFINITY)),
        guide: view.incumbent().filter(|_| is_warm).map(|point| vars.iter().map(|&var| point[var]).collect()),
        basis: view.lp().filter(|_| is_warm).map(basis),
    }
}
