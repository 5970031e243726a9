//! The pivoting rules: a dual simplex to reach a feasible point, and a primal one to optimise from there.
//!
//! Both take the largest violation, and turn to Bland's rule in a long run of degenerate pivots, so they end.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::dictionary::{Dictionary, Line};
use super::number::quotient;
use crate::{Model, Stop};

/// Bland's rule takes over after this many degenerate pivots in a row.
const STALL_LENGTH: u32 = 30;
/// The solve gives up when the dictionary has filled to this many entries, which take some hundred megabytes.
const MOST_ENTRIES: usize = 2_000_000;
/// A hinted value counts as at a bound within this share of its size.
const AT_BOUND: f64 = 1e-11;

pub enum End {
    Optimal,
    /// This line's variable cannot rise, or else fall, to its bound.
    Infeasible {
        row: usize,
        rising: bool,
    },
    /// This nonbasic variable can rise, or else fall, for ever.
    Unbounded {
        variable: usize,
        rising: bool,
    },
}

/// The work and time that a solve may take.
pub struct Budget<'a> {
    pub work: u64,
    pub stop: &'a Stop,
}

impl Dictionary {
    fn may_go_on(&self, budget: &Budget) -> Option<()> {
        let entries: usize = self.lines.iter().map(|line| line.terms.len()).sum();
        (self.work < budget.work && entries <= MOST_ENTRIES && !budget.stop.reached()).then_some(())
    }

    /// Moves towards a point: each column that lies between its bounds replaces the tightest row that it can.
    pub fn crash(&mut self, model: &Model, point: &[f64], budget: &Budget) -> Option<()> {
        let nearest_side = |row: &crate::Constraint| {
            let (activity, size) = crate::model::accurate_sum(row.terms.iter().map(|&(var, a)| (a, point[var])));
            let (below, above) = ((activity - row.lower).abs(), (row.upper - activity).abs());
            (below.min(above) / (1.0 + size), above < below)
        };
        let sides: Vec<(f64, bool)> = model.rows().iter().map(nearest_side).collect();
        for (column, (own, &value)) in model.variables().iter().zip(point).enumerate() {
            if (value - own.lower).min(own.upper - value) <= AT_BOUND * value.abs() {
                continue;
            }
            self.may_go_on(budget)?;
            self.spend(sides.len() / 8);
            let is_open = |&row: &usize| self.basic[row] >= point.len() && self.lines[row].entry(column).is_some();
            let row = (0..sides.len()).filter(is_open).min_by(|&a, &b| sides[a].0.total_cmp(&sides[b].0));
            if let Some(row) = row
                && let Some(side) = self.variables[self.basic[row]].bound(sides[row].1)
            {
                self.pivot(row, column, side.clone());
            }
        }
        Some(())
    }

    /// `None` if the budget runs out.
    pub fn solve(&mut self, budget: &Budget) -> Option<End> {
        self.phase_one = self.dual_feasible_costs();
        let infeasible = self.dual_simplex(budget)?;
        self.phase_one = Line::default();
        infeasible.or_else(|| self.primal_simplex(budget))
    }

    /// The reduced costs, with those of the wrong sign turned round.
    fn dual_feasible_costs(&self) -> Line {
        let turned = |(variable, cost): &(usize, BigInt)| {
            let own = &self.variables[*variable];
            match (own.can_move(true), own.can_move(false)) {
                (true, false) => Some((*variable, cost.abs())),
                (false, true) => Some((*variable, -cost.abs())),
                _ => None,
            }
        };
        let terms = self.objective.terms.iter().filter_map(turned).collect();
        Line { constant: BigInt::ZERO, terms, denominator: BigInt::one() }
    }

    /// Whether a line's variable has to rise or fall to meet its bounds, and how far in the steepest nonbasic one.
    fn infeasibility(&self, row: usize) -> Option<(bool, f64)> {
        let (line, own) = (&self.lines[row], &self.variables[self.basic[row]]);
        [true, false].into_iter().find_map(|rising| {
            let excess = line.beyond(own.bound(!rising)?);
            (!excess.is_zero() && excess.is_negative() == rising).then(|| {
                let steepest = line.terms.iter().map(|term| &term.1).max_by_key(|entry| entry.magnitude());
                (rising, steepest.map_or(f64::INFINITY, |entry| quotient(&excess, entry).abs()))
            })
        })
    }

    /// Ends without a verdict at a feasible point.
    fn dual_simplex(&mut self, budget: &Budget) -> Option<Option<End>> {
        let mut stall = 0;
        loop {
            self.may_go_on(budget)?;
            self.spend(self.lines.len());
            let broken = (0..self.lines.len()).filter_map(|row| Some((row, self.infeasibility(row)?)));
            let leaving = match stall < STALL_LENGTH {
                true => broken.max_by(|a, b| a.1.1.total_cmp(&b.1.1)),
                false => broken.min_by_key(|entry| self.basic[entry.0]),
            };
            let Some((row, (rising, _))) = leaving else { return Some(None) };
            let cost = |variable: usize| self.phase_one.entry(variable).map_or(BigInt::ZERO, Signed::abs);
            let helpful = (self.lines[row].terms.iter())
                .filter(|(variable, entry)| self.variables[*variable].can_move(entry.is_positive() == rising));
            // Of equal ratios the first is taken, which has the least index.
            let entering = helpful.min_by(|a, b| (cost(a.0) * b.1.abs()).cmp(&(cost(b.0) * a.1.abs())));
            let Some(&(entering, _)) = entering else { return Some(Some(End::Infeasible { row, rising })) };
            stall = if cost(entering).is_zero() { stall + 1 } else { 0 };
            let target = self.variables[self.basic[row]].bound(!rising)?.clone();
            self.pivot(row, entering, target);
        }
    }

    fn primal_simplex(&mut self, budget: &Budget) -> Option<End> {
        let mut stall = 0;
        loop {
            let mut gaining = (self.objective.terms.iter())
                .filter(|(variable, cost)| self.variables[*variable].can_move(cost.is_negative()));
            let best =
                if stall < STALL_LENGTH { gaining.max_by_key(|term| term.1.magnitude()) } else { gaining.next() };
            let Some((entering, rising)) = best.map(|term| (term.0, term.1.is_negative())) else {
                return Some(End::Optimal);
            };
            self.may_go_on(budget)?;
            self.spend(self.lines.len());
            let own = &self.variables[entering];
            let own_block = own.bound(rising).map(|bound| Block {
                room: (bound - &own.resting).abs(),
                rate: BigInt::one(),
                variable: entering,
                row: None,
                bound,
            });
            let blocks = (0..self.lines.len()).filter_map(|row| self.block(row, entering, rising)).chain(own_block);
            let first = blocks.min_by(|a, b| (&a.room * &b.rate, a.variable).cmp(&(&b.room * &a.rate, b.variable)));
            let Some(block) = first else { return Some(End::Unbounded { variable: entering, rising }) };
            stall = if block.room.is_zero() { stall + 1 } else { 0 };
            let target = block.bound.clone();
            match block.row {
                Some(row) => self.pivot(row, entering, target),
                None => self.flip(entering, target),
            }
        }
    }

    /// The bound that a line's variable meets as `entering` moves.
    fn block(&self, row: usize, entering: usize, rising: bool) -> Option<Block<'_>> {
        let (line, variable) = (&self.lines[row], self.basic[row]);
        let entry = line.entry(entering)?;
        let bound = self.variables[variable].bound(entry.is_positive() == rising)?;
        Some(Block { room: line.beyond(bound).abs(), rate: entry.abs(), variable, row: Some(row), bound })
    }
}

/// A variable meets its bound after a step of `room / rate`.
struct Block<'a> {
    room: BigInt,
    rate: BigInt,
    variable: usize,
    /// `None` for the entering variable itself.
    row: Option<usize>,
    bound: &'a BigInt,
}
