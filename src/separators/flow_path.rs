//! Cuts for fixed-charge networks and lot sizing.
//!
//! With every column measured from its lower bound, a sum of rows says that inflows, the terms with positive
//! coefficients, meet a demand `d`. An inflow `x` that needs a switch `y` may be replaced by `d y`, since one open
//! switch then meets the demand alone. The sum grows from one row by cancelling the inflow that counts most.
//!
//! If no later row has an inflow that an earlier one holds, the later rows meet their part of the demand by themselves,
//! so an early inflow needs only the demand of the rows up to its own. This gives the dicut, inflow and `(l, S)`
//! inequalities of Van Roy and Wolsey, "Valid inequalities and separation for uncapacitated fixed charge networks".

use super::cut;
use super::relaxation::Relaxation;
use super::sparse_sum::SparseSum;
use super::tolerance::{AT_BOUND, CANCELLED, MAX_MULTIPLIER, NOISE};
use super::variable_bounds::VariableBounds;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Separator, Space, View};
use crate::{Constraint, Var};

parameters! {
    struct FlowPathParameters in "flow_path" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 100, 0..=MAX_COUNT;
        /// At most this many rows are summed for one cut.
        max_rows: usize = 60, 1..=1000;
        /// One call may visit this many entries for each nonzero, row and column of the model.
        work_per_entry: usize = 60, 0..=MAX_COUNT;
    }
}

/// A row is not added if it leaves less than this share of the demand.
const LEAST_DEMAND_LEFT: f64 = 0.5;
/// A cut misses this share of its demand, or more.
const LEAST_VIOLATION: f64 = 0.005;
/// The entries that one call may visit however small the model is.
const BASE_WORK: usize = 200_000;
const UNTOUCHED: usize = usize::MAX;

/// `flow-path`: flow into a set of rows, where arcs have switches.
#[derive(Clone, Debug, Default)]
pub struct FlowPath {
    parameters: FlowPathParameters,
    /// The model that the rest refers to.
    model_id: u64,
    calls: usize,
}

/// An integer that is at `closed` only if a column is at its lower bound.
#[derive(Clone, Copy)]
struct Switch {
    column: usize,
    closed: f64,
    /// 1 if it opens by rising, else -1.
    direction: f64,
    /// How far the LP has opened it.
    opening: f64,
}

#[derive(Clone, Copy)]
struct Flow {
    /// Above its lower bound, at the LP point.
    value: f64,
    switch: Option<Switch>,
    /// In the current sum: its coefficient, the absolute sum behind that, and the step that brought it in.
    coefficient: f64,
    size: f64,
    step: usize,
    is_stuck: bool,
}

struct Walk<'a> {
    relaxation: &'a Relaxation<'a>,
    flows: Vec<Flow>,
    /// By row: its sum with every column at its lower bound, and the absolute sum of that.
    bases: Vec<(f64, f64)>,
    touched: Vec<usize>,
    /// The touched columns that are off their lower bounds; only these decide the violation.
    flowing: Vec<usize>,
    /// The rows of the sum with their multipliers, and for each the demand that its inflows have to meet.
    rows: Vec<(usize, f64)>,
    demands: Vec<f64>,
    /// For each row, the first of the run of rows that cannot be told apart from it.
    runs: Vec<usize>,
    noise: f64,
    work: usize,
}

impl<'a> Walk<'a> {
    /// `None` if no real column has a fractional switch.
    fn new(relaxation: &'a Relaxation<'a>) -> Option<Self> {
        let columns = &relaxation.columns;
        columns[..relaxation.var_count].iter().find(|column| !column.integer)?;
        let switches = VariableBounds::switches(relaxation);
        let flow = |(var, switch): (usize, Option<(usize, f64)>)| {
            let own = (columns[var].integer).then_some((var, columns[var].lower));
            let switch = own.or(switch).map(|(column, closed)| {
                let direction = if closed == columns[column].lower { 1.0 } else { -1.0 };
                Switch { column, closed, direction, opening: direction * (columns[column].value - closed) }
            });
            let value = columns[var].value - columns[var].lower;
            Flow { value, switch, coefficient: 0.0, size: 0.0, step: UNTOUCHED, is_stuck: false }
        };
        switches.iter().flatten().find(|switch| columns[switch.0].is_fractional())?;
        let base = |terms: &&[(Var, f64)]| {
            let terms = terms.iter().map(|&(var, value)| value * columns[var].lower);
            terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()))
        };
        let (touched, flowing, rows, demands, runs) = Default::default();
        Some(Self {
            flows: switches.into_iter().enumerate().map(flow).collect(),
            bases: relaxation.rows[..relaxation.model_row_count].iter().map(base).collect(),
            relaxation,
            touched,
            flowing,
            rows,
            demands,
            runs,
            noise: 0.0,
            work: relaxation.size(),
        })
    }

    /// The demand of a row times a multiplier; not finite if the row has no such side.
    fn demand_of(&self, row: usize, multiplier: f64) -> f64 {
        self.relaxation.columns[self.relaxation.logical(row)].least(multiplier) - multiplier * self.bases[row].0
    }

    fn demand(&self) -> f64 {
        self.demands.last().map_or(0.0, |&demand| demand)
    }

    fn clear(&mut self) {
        for column in self.touched.drain(..) {
            let flow = &mut self.flows[column];
            (flow.coefficient, flow.size, flow.step, flow.is_stuck) = (0.0, 0.0, UNTOUCHED, false);
        }
        self.flowing.clear();
        self.rows.clear();
        self.demands.clear();
        self.runs.clear();
        self.noise = 0.0;
    }

    fn add_row(&mut self, row: usize, multiplier: f64) {
        let (step, own) = (self.rows.len(), self.demand_of(row, multiplier));
        let (demand, mut first) = (self.demand() + own, step);
        for &(var, value) in self.relaxation.rows[row] {
            let (flow, term) = (&mut self.flows[var], multiplier * value);
            if flow.step == UNTOUCHED {
                flow.step = step;
                self.touched.push(var.index());
                self.flowing.extend((flow.value > AT_BOUND).then_some(var.index()));
            } else if term > 0.0 {
                first = first.min(self.runs[flow.step]);
            }
            (flow.coefficient, flow.size) = (flow.coefficient + term, flow.size + term.abs());
        }
        self.noise += NOISE * (own.abs() + multiplier.abs() * self.bases[row].1);
        self.rows.push((row, multiplier));
        self.runs.resize(step + 1, first);
        self.runs[first..].fill(first);
        self.demands.resize(step + 1, demand);
        self.demands[first..].fill(demand);
        self.work += 2 * self.relaxation.rows[row].len() + self.flowing.len();
    }

    /// An inflow's part in the cut at the LP point, and its switch with a coefficient if that makes it smaller.
    #[inline]
    fn part(&self, flow: &Flow) -> (f64, Option<(Switch, f64)>) {
        let (plain, needed) = (flow.coefficient * flow.value, self.demands[flow.step].min(self.demand()).max(0.0));
        let needed = needed + self.noise;
        // Of two equal parts, that with the switch gives the stronger cut, unless the switch is the flow itself.
        let is_own = |switch: &Switch| std::ptr::eq(flow, &self.flows[switch.column]);
        let is_better = |switch: &Switch| {
            if is_own(switch) { needed < flow.coefficient } else { needed * switch.opening <= plain + AT_BOUND }
        };
        flow.switch.filter(is_better).map_or((plain, None), |switch| (needed * switch.opening, Some((switch, needed))))
    }

    fn is_inflow(flow: &Flow) -> bool {
        flow.coefficient > CANCELLED * flow.size
    }

    /// The share of the demand that the cut misses, and the real inflow to cancel next.
    fn assess(&self) -> (f64, Option<usize>) {
        let (mut sum, mut best) = (0.0, (0.0, None));
        for &column in self.flowing.iter().filter(|&&column| Self::is_inflow(&self.flows[column])) {
            let part = self.part(&self.flows[column]).0;
            sum += part;
            if part > best.0 && !self.flows[column].is_stuck && !self.relaxation.columns[column].integer {
                best = (part, Some(column));
            }
        }
        (1.0 - sum / self.demand(), best.1)
    }

    /// The tight row, with its multiplier, that cancels an inflow and adds the most demand.
    fn source_of(&mut self, column: usize) -> Option<(usize, f64)> {
        let (relaxation, flow) = (self.relaxation, &self.flows[column]);
        let entries = relaxation.view.column(Var::new(column));
        self.work += entries.len() + self.flowing.len();
        let is_usable = |&(row, multiplier): &(usize, f64)| {
            let is_bound = flow.switch.is_some_and(
                |switch| matches!(relaxation.rows[row], [a, b] if [a.0, b.0].contains(&Var::new(switch.column))),
            );
            let demand = self.demand_of(row, multiplier);
            demand.is_finite()
                && demand >= (LEAST_DEMAND_LEFT - 1.0) * self.demand()
                && (1.0 / MAX_MULTIPLIER..=MAX_MULTIPLIER).contains(&multiplier.abs())
                && relaxation.is_tight(row)
                && !is_bound
                && self.rows.iter().all(|used| used.0 != row)
        };
        let rows = entries.iter().map(|&(row, value)| (row.index(), -flow.coefficient / value)).filter(is_usable);
        rows.max_by(|a, b| self.demand_of(a.0, a.1).total_cmp(&self.demand_of(b.0, b.1)))
    }

    /// Grows a sum from one side of a row, and goes back to where its cut was violated most.
    fn grow(&mut self, row: usize, sign: f64, max_rows: usize) -> Option<()> {
        self.clear();
        self.add_row(row, sign);
        let mut best = (LEAST_VIOLATION, 0);
        loop {
            let (violation, next) = self.assess();
            if violation > best.0 + LEAST_VIOLATION {
                best = (violation, self.rows.len());
            }
            let Some(column) = next.filter(|_| self.rows.len() < max_rows) else { break };
            match self.source_of(column) {
                Some((row, multiplier)) => self.add_row(row, multiplier),
                None => self.flows[column].is_stuck = true,
            }
        }
        let rows = self.rows[..best.1].to_vec();
        self.clear();
        rows.iter().for_each(|&(row, multiplier)| self.add_row(row, multiplier));
        (best.1 > 0).then_some(())
    }

    fn cut(&self, sum: &mut SparseSum) -> Option<Constraint> {
        let mut limit = 2.0 * self.noise - self.demand();
        sum.clear();
        for &column in self.touched.iter().filter(|&&column| Self::is_inflow(&self.flows[column])) {
            let flow = &self.flows[column];
            let (column, coefficient, origin) = match self.part(flow).1 {
                Some((switch, needed)) => (switch.column, switch.direction * needed, switch.closed),
                None => (column, flow.coefficient, self.relaxation.columns[column].lower),
            };
            sum.add(column, -coefficient);
            limit += NOISE * (coefficient * origin).abs() - coefficient * origin;
        }
        cut::finish(self.relaxation, sum.terms().collect(), limit + sum.rounding_error(self.relaxation))
            .map(|cut| cut.0)
    }
}

impl FlowPath {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: FlowPathParameters::new(tuning), ..Self::default() }
    }
}

impl Separator for FlowPath {
    fn name(&self) -> &str {
        "flow-path"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        if view.is_new_model(&mut self.model_id) {
            self.calls = 0;
        }
        let Some(relaxation) = Relaxation::when_due(view, self.parameters.frequency) else { return };
        let Some(mut walk) = Walk::new(&relaxation) else { return };
        let (count, mut sum) = (relaxation.model_row_count, SparseSum::new(relaxation.var_count));
        let work_limit = BASE_WORK + self.parameters.work_per_entry * relaxation.size();
        self.calls += 1;
        // Calls start at different rows, so that all get a turn when the work runs out.
        for row in (0..count).map(|offset| (offset + self.calls * (count / 3 + 1)) % count) {
            if walk.work > work_limit || (row % 256 == 0 && view.stop().reached()) {
                break;
            }
            for sign in [1.0, -1.0].into_iter().filter(|_| relaxation.is_tight(row)) {
                let demand = walk.demand_of(row, sign);
                if demand > AT_BOUND && demand.is_finite() && walk.grow(row, sign, self.parameters.max_rows).is_some() {
                    walk.cut(&mut sum).into_iter().for_each(|cut| cuts.add(cut));
                }
            }
        }
        view.spend(5 * walk.work as u64);
    }
}
