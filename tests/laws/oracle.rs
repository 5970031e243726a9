//! The true answer to a tiny model, in whole-number arithmetic that shares nothing with the solver.
//!
//! Each number stands for its shortest decimal, as in a file, so that 0.1 + 0.2 is 0.3. The LPs are dictionaries
//! with one common denominator (Edmonds' integer pivoting) under Bland's rule, and the tree has nothing but branching.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use wavecut::model::SosKind;
use wavecut::{Constraint, Model, Var};

/// The nodes of a tree, and of one whose integers all have a small range, so that it is sure to end.
const MOST_NODES: usize = 300;
const MOST_NODES_IF_FINITE: usize = 5000;
const SMALL_RANGE: f64 = 2.0;
const INF: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    Infeasible,
    Optimal(f64),
    Unbounded,
    /// The tree was too large.
    Unknown,
}

/// The numbers as whole multiples of one power of ten, and then the multiple that stands for 1.
fn whole(numbers: impl Iterator<Item = f64>) -> Vec<BigInt> {
    let decimal = |number: f64| {
        let text = format!("{number:e}");
        let (digits, exponent) = text.split_once('e').unwrap();
        let places = digits.split_once('.').map_or(0, |parts| parts.1.len() as i32);
        (digits.replace('.', "").parse::<i64>().unwrap(), exponent.parse::<i32>().unwrap() - places)
    };
    let decimals: Vec<(i64, i32)> = numbers.chain([1.0]).map(decimal).collect();
    let least = decimals.iter().map(|decimal| decimal.1).min().unwrap();
    decimals.iter().map(|&(digits, exponent)| digits * BigInt::from(10).pow((exponent - least) as u32)).collect()
}

fn quotient(numerator: &BigInt, denominator: &BigInt) -> f64 {
    ((numerator << 200_u32) / denominator).to_f64().unwrap() / 2_f64.powi(200)
}

/// `terms · point - side`, rounded only at the end.
pub fn difference(terms: &[(Var, f64)], point: &[f64], side: f64) -> f64 {
    let coefficients = whole(terms.iter().map(|term| term.1).chain([-side]));
    let values = whole(terms.iter().map(|term| point[term.0]));
    let sum: BigInt = coefficients.iter().zip(&values).map(|(coefficient, value)| coefficient * value).sum();
    quotient(&sum, &(coefficients.last().unwrap() * values.last().unwrap()))
}

/// Lines over the nonbasic variables, each with its constant in front: the objective, the model's variables, and then
/// the basic variables. Basic and nonbasic variables are at least 0.
#[derive(Clone)]
struct Dictionary {
    lines: Vec<Vec<BigInt>>,
    denominator: BigInt,
    first_basic: usize,
    /// The numbers by which Bland's rule orders the variables: by line, and by column.
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

impl Dictionary {
    /// The objective is to be minimised, and is the true one times the second result.
    fn new(model: &Model) -> (Self, BigInt) {
        let (count, mut width) = (model.variables().len(), 1);
        let mut lines = vec![vec![BigInt::ZERO; 2 * count + 1]; count + 1];
        let mut bounds = Vec::new();
        for (var, variable) in model.vars().zip(model.variables()) {
            let (mut lower, mut upper) = (variable.lower, variable.upper);
            if variable.semi_continuous {
                (lower, upper) = (lower.min(0.0), upper.max(0.0));
            }
            let line = &mut lines[1 + var.index()];
            line[width] = 1.into();
            if lower.is_finite() {
                line[0] = (lower.floor() as i128).into();
            } else {
                width += 1;
                line[width] = (-1).into();
            }
            width += 1;
            bounds.push(Constraint::new([(var, 1.0)], if lower.fract() == 0.0 { -INF } else { lower }, upper));
        }
        lines.iter_mut().for_each(|line| line.truncate(width));
        let (basic, nonbasic) = (vec![0; count + 1], (0..width).collect());
        let mut dictionary = Self { lines, denominator: 1.into(), first_basic: count + 1, basic, nonbasic };
        let sign = model.sense().sign();
        let costs: Vec<_> = model.vars().map(|var| (var, sign * model.variables()[var].cost)).collect();
        let (objective, unit) = dictionary.line(&costs, -sign * model.offset());
        dictionary.lines[0] = objective;
        bounds.iter().chain(model.rows()).for_each(|row| dictionary.add(row));
        (dictionary, unit)
    }

    /// `terms - side` times a power of ten, and that power.
    fn line(&self, terms: &[(Var, f64)], side: f64) -> (Vec<BigInt>, BigInt) {
        let mut factors = whole(terms.iter().map(|term| term.1).chain([side]));
        let mut line = vec![BigInt::ZERO; self.nonbasic.len()];
        line[0] -= &factors[terms.len()] * &self.denominator;
        for (term, factor) in terms.iter().zip(&factors) {
            line.iter_mut().zip(&self.lines[1 + term.0.index()]).for_each(|(sum, entry)| *sum += factor * entry);
        }
        (line, factors.pop().unwrap())
    }

    /// A line for each side, which is at least 0 where the side is met.
    fn slacks(&self, row: &Constraint) -> Vec<Vec<BigInt>> {
        let sides = [(1, row.lower), (-1, row.upper)].into_iter().filter(|side| side.1.is_finite());
        sides.map(|(sign, side)| self.line(&row.terms, side).0.iter().map(|entry| sign * entry).collect()).collect()
    }

    fn add(&mut self, row: &Constraint) {
        for line in self.slacks(row) {
            self.basic.push(self.nonbasic.len() + self.lines.len());
            self.lines.push(line);
        }
    }

    fn meets(&self, row: &Constraint) -> bool {
        self.slacks(row).iter().all(|slack| !slack[0].is_negative())
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut chosen = std::mem::take(&mut self.lines[row]);
        let pivot = std::mem::replace(&mut chosen[column], -&self.denominator);
        chosen.iter_mut().for_each(|entry| *entry *= -pivot.signum());
        let size = pivot.abs();
        for line in self.lines.iter_mut().filter(|line| !line.is_empty()) {
            let factor = std::mem::take(&mut line[column]);
            for (entry, other) in line.iter_mut().zip(&chosen) {
                *entry = (&*entry * &size + &factor * other) / &self.denominator;
            }
        }
        (self.lines[row], self.denominator) = (chosen, size);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }

    /// The dual simplex; without costs it only seeks a feasible point. Returns whether there is one.
    fn make_feasible(&mut self, with_costs: bool) -> bool {
        loop {
            let broken = (self.first_basic..self.lines.len()).filter(|&row| self.lines[row][0].is_negative());
            let Some(row) = broken.min_by_key(|&row| self.basic[row]) else { return true };
            let (costs, line) = (&self.lines[0], &self.lines[row]);
            let by_ratio = |&a: &usize, &b: &usize| {
                let order =
                    if with_costs { (&costs[a] * &line[b]).cmp(&(&costs[b] * &line[a])) } else { Ordering::Equal };
                order.then(self.nonbasic[a].cmp(&self.nonbasic[b]))
            };
            let Some(column) = (1..line.len()).filter(|&at| line[at].is_positive()).min_by(by_ratio) else {
                return false;
            };
            self.pivot(row, column);
        }
    }

    /// The primal simplex. Returns whether there is an optimum.
    fn optimise(&mut self) -> bool {
        loop {
            let lines = &self.lines;
            let gaining = (1..lines[0].len()).filter(|&column| lines[0][column].is_negative());
            let Some(column) = gaining.min_by_key(|&column| self.nonbasic[column]) else { return true };
            let by_ratio = |&a: &usize, &b: &usize| {
                let order = (&lines[b][0] * &lines[a][column]).cmp(&(&lines[a][0] * &lines[b][column]));
                order.then(self.basic[a].cmp(&self.basic[b]))
            };
            let blocking = (self.first_basic..lines.len()).filter(|&row| lines[row][column].is_negative());
            let Some(row) = blocking.min_by(by_ratio) else { return false };
            self.pivot(row, column);
        }
    }

    /// Two sets of rows, of which every solution meets one and this point neither. `None` if the point is a solution.
    fn choices(&self, model: &Model) -> Option<[Vec<Constraint>; 2]> {
        let value = |var: Var| &self.lines[1 + var.index()][0];
        for (var, variable) in model.vars().zip(model.variables()) {
            let on = Constraint::new([(var, 1.0)], variable.lower, variable.upper);
            if variable.integer && !(value(var) % &self.denominator).is_zero() {
                let below = (value(var) / &self.denominator - i32::from(value(var).is_negative())).to_f64().unwrap();
                return Some([vec![var.leq(below)], vec![var.geq(below + 1.0)]]);
            } else if variable.semi_continuous && !value(var).is_zero() && !self.meets(&on) {
                return Some([vec![var.equals(0.0)], vec![on]]);
            }
        }
        for set in model.sos() {
            let used: Vec<usize> = (0..set.members.len()).filter(|&at| !value(set.members[at].0).is_zero()).collect();
            if let [first, .., last] = used[..]
                && last - first > usize::from(set.kind == SosKind::Two)
            {
                return Some([first, last].map(|at| vec![set.members[at].0.equals(0.0)]));
            }
        }
        let mut active = model.indicators().iter().filter(|rule| value(rule.switch).is_zero() != rule.active_when);
        let rule = active.find(|rule| !self.meets(&rule.constraint))?;
        let on = f64::from(u8::from(rule.active_when));
        Some([vec![rule.switch.equals(1.0 - on)], vec![rule.switch.equals(on), rule.constraint.clone()]])
    }
}

pub fn solve(model: &Model) -> Truth {
    let (mut root, unit) = Dictionary::new(model);
    if !root.make_feasible(false) {
        return Truth::Infeasible;
    }
    // With rational data and linear rows, a ray of the relaxation leads on from any solution.
    let has_ray = !root.optimise();
    if has_ray {
        root.lines[0].fill(BigInt::ZERO);
    }
    let mut open = vec![(0.0, root)];
    let is_finite = model.variables().iter().all(|own| !own.integer || own.upper - own.lower <= SMALL_RANGE);
    for _ in 0..if is_finite { MOST_NODES_IF_FINITE } else { MOST_NODES } {
        let Some((_, node)) = open.pop() else { return Truth::Infeasible };
        let Some(choices) = node.choices(model) else {
            return match (has_ray, model.sos().is_empty() && model.indicators().is_empty()) {
                (false, _) => {
                    Truth::Optimal(model.sense().sign() * quotient(&node.lines[0][0], &(node.denominator * unit)))
                }
                (true, true) => Truth::Unbounded,
                (true, false) => Truth::Unknown,
            };
        };
        for rows in choices {
            let mut child = node.clone();
            rows.iter().for_each(|row| child.add(row));
            if child.make_feasible(true) {
                // Best bound first, and the oldest among equals.
                let bound = quotient(&child.lines[0][0], &child.denominator);
                open.insert(open.partition_point(|other| other.0 > bound), (bound, child));
            }
        }
    }
    Truth::Unknown
}
