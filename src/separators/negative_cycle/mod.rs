//! Negative-cycle inequalities for difference constraints that binaries switch on.
//!
//! Constraints  value(to) - value(from) <= weight  have a solution exactly if their graph has no cycle of negative
//! weight. So of the k switches on such a cycle at most k - 1 are on (D'Andreagiovanni, Mannino and Sassano, "Negative
//! cycle separation in wireless network design"). With 1 less its switch's LP value as an arc's cost, the inequality is
//! violated if the cycle costs less than 1. Weights are not rounded; each gets a margin instead.

mod cliques;
mod detect;

use std::sync::Arc;

use crate::graph::negative_cycle::{CostlyArc, cheap_negative_cycles};
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, LazyConstraint, Locks, Schedule, Separator, Space, Verdict, View};
use crate::tolerance::{FEASIBILITY, ROUNDING};
use crate::{Constraint, Var};

parameters! {
    struct NegativeCycleParameters in "negative_cycle" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 1, 0..=MAX_COUNT;
    }
}

/// A cut is offered if it is violated by this much.
const MIN_VIOLATION: f64 = 1e-3;

/// A binary at one of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Switch {
    var: Var,
    active_when: bool,
}

#[derive(Clone, Copy, Debug)]
struct Difference {
    from: usize,
    to: usize,
    /// With its margin.
    weight: f64,
    switch: Option<Switch>,
}

/// `negative-cycle`: cuts from difference constraints that binaries switch on. Two-cycles are enumerated and merged
/// into cliques, and cycles of any length are searched for.
///
/// As a [`LazyConstraint`] it enforces the constraints, so the model needs no variables for their values.
///
/// ```
/// use wavecut::{Model, Solver, separators::NegativeCycle};
///
/// // Three wishes for the order of three jobs, which cannot all be met.
/// let (mut model, mut cycles) = (Model::new("order"), NegativeCycle::new());
/// let wishes = [model.binary("0 before 1"), model.binary("1 before 2"), model.binary("2 before 0")];
/// for (job, &wish) in wishes.iter().enumerate() {
///     cycles.add_switched((job + 1) % 3, job, -1.0, wish, true);
/// }
/// model.maximize(wishes[0] + wishes[1] + wishes[2]);
/// assert_eq!(Solver::new(&model).separator(cycles.clone()).lazy(cycles).solve()?.objective, Some(2.0));
/// # Ok::<(), wavecut::SolveError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct NegativeCycle {
    parameters: NegativeCycleParameters,
    /// Clones share them.
    differences: Arc<Vec<Difference>>,
    nodes: usize,
    two_cycles_only: bool,
    /// So many of the differences were given. The rest were read from the rows of the model with this id.
    given: usize,
    reads_rows: bool,
    model_id: u64,
    conflicts: Option<cliques::Conflicts>,
}

impl NegativeCycle {
    /// One without constraints. Nodes are numbered from 0, and exist once they are named.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that finds its constraints in the model: bounds, and rows over one variable or the difference of two, with
    /// at most one binary besides.
    pub fn from_rows() -> Self {
        Self { reads_rows: true, ..Self::default() }
    }

    pub(crate) fn tuned(self, tuning: &Tuning) -> Self {
        Self { parameters: NegativeCycleParameters::new(tuning), ..self }
    }

    /// Limits the cuts at fractional points to two-cycles and their cliques.
    pub fn two_cycles_only(self) -> Self {
        Self { two_cycles_only: true, ..self }
    }

    /// Adds  value(`to`) - value(`from`) <= `weight`.
    ///
    /// # Panics
    /// If the weight is not finite.
    pub fn add(&mut self, from: usize, to: usize, weight: f64) {
        self.give(from, to, weight, None);
    }

    /// As [`add`](Self::add), but the constraint holds only while the binary `switch` equals `active_when`.
    pub fn add_switched(&mut self, from: usize, to: usize, weight: f64, switch: Var, active_when: bool) {
        self.give(from, to, weight, Some(Switch { var: switch, active_when }));
    }

    fn give(&mut self, from: usize, to: usize, weight: f64, switch: Option<Switch>) {
        self.forget_rows();
        self.push(from, to, weight, switch);
        (self.given, self.model_id) = (self.given + 1, 0);
    }

    fn forget_rows(&mut self) {
        Arc::make_mut(&mut self.differences).truncate(self.given);
        self.conflicts = None;
    }

    fn push(&mut self, from: usize, to: usize, weight: f64, switch: Option<Switch>) {
        assert!(weight.is_finite(), "the weight of a difference constraint must be finite");
        Arc::make_mut(&mut self.differences).push(Difference {
            from,
            to,
            weight: weight + FEASIBILITY + ROUNDING * weight.abs(),
            switch,
        });
        self.nodes = self.nodes.max(from.max(to) + 1);
        self.conflicts = None;
    }

    fn own_space(&self) -> Space {
        match (self.reads_rows, self.given) {
            (false, _) => Space::Original,
            (true, 0) => Space::Presolved,
            // The presolved rows and the user's switches have to be in the same variables.
            (true, _) => Space::Kept,
        }
    }

    fn read(&mut self, view: &View) {
        if self.reads_rows && view.is_new_model(&mut self.model_id) {
            self.forget_rows();
            detect::read_rows(view.model(), self);
        }
    }

    fn violated_cycles(&self, view: &View, point: &[f64]) -> Vec<Constraint> {
        let cost =
            |difference: &Difference| difference.switch.map_or(0.0, |switch| (1.0 - switch.value(point)).max(0.0));
        let live: Vec<&Difference> = self.differences.iter().filter(|difference| cost(difference) < 1.0).collect();
        let arc = |arc: &&Difference| CostlyArc { from: arc.from, to: arc.to, weight: arc.weight, cost: cost(arc) };
        let arcs: Vec<CostlyArc> = live.iter().map(arc).collect();
        let inequality = |cycle: Vec<usize>| {
            let mut switches: Vec<Switch> = cycle.into_iter().filter_map(|arc| live[arc].switch).collect();
            switches.sort_unstable();
            switches.dedup();
            at_most(&switches, switches.len() as f64 - 1.0)
        };
        let cycles = cheap_negative_cycles(self.nodes, &arcs, 1.0 - MIN_VIOLATION, || view.stop().reached());
        cycles.into_iter().map(inequality).collect()
    }
}

impl Switch {
    fn value(self, point: &[f64]) -> f64 {
        if self.active_when { point[self.var] } else { 1.0 - point[self.var] }
    }
}

/// At most this many of the switches are on.
fn at_most(switches: &[Switch], count: f64) -> Constraint {
    let inverted = switches.iter().filter(|switch| !switch.active_when).count();
    let terms = switches.iter().map(|switch| (switch.var, if switch.active_when { 1.0 } else { -1.0 }));
    Constraint::at_most(terms, count - inverted as f64)
}

impl Separator for NegativeCycle {
    fn name(&self) -> &str {
        if self.two_cycles_only { "two-cycle" } else { "negative-cycle" }
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.read(view);
        let is_due = view.depth() == 0 || view.nodes().is_multiple_of(self.parameters.frequency);
        let Some(point) = view.lp().filter(|_| is_due).map(|lp| lp.point()) else { return };
        let conflicts = self.conflicts.get_or_insert_with(|| cliques::Conflicts::new(&self.differences));
        conflicts.violated_cliques(view, point).iter().for_each(|clique| cuts.add(at_most(clique, 1.0)));
        if !self.two_cycles_only {
            self.violated_cycles(view, point).into_iter().for_each(|cut| cuts.add(cut));
        }
    }

    fn space(&self) -> Space {
        self.own_space()
    }

    /// Constraints that are given define the problem, so then it does not back off.
    fn schedule(&self) -> Schedule {
        Schedule::default().with_backoff(self.own_space() == Space::Presolved)
    }
}

impl LazyConstraint for NegativeCycle {
    fn name(&self) -> &str {
        "negative-cycle"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        self.read(view);
        self.violated_cycles(view, point).into_iter().for_each(|row| verdict.reject_with(row));
        if view.stop().reached() {
            verdict.reject();
        }
    }

    fn locks(&self) -> Locks {
        let mut vars: Vec<Var> =
            self.differences[..self.given].iter().filter_map(|difference| Some(difference.switch?.var)).collect();
        vars.sort_unstable();
        vars.dedup();
        Locks::Only(vars)
    }

    fn space(&self) -> Space {
        self.own_space()
    }
}
