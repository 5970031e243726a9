//! Each original variable in terms of the columns that presolve has left.
//!
//! Most reductions define the column that they remove by an affine expression. Some leave only a range for it: the
//! slack of an inequality, a column that went with its rows, and one of two parallel columns that were merged.

use std::collections::BTreeMap;

use super::activity::Interval;
use super::postsolve::{Postsolve, Undo};
use super::substitution::Definition;
use crate::model::is_exact_product;
use crate::tolerance::{FEASIBILITY, LAST_DIGITS, ROUNDING};
use crate::{Constraint, Var};

/// A position in [`Expressions::nodes`].
type Node = usize;

enum Expression {
    Column(Var),
    /// A constant plus multiples of earlier nodes.
    Affine(f64, Vec<(Node, f64)>),
    Within(Interval),
}

/// By node, its coefficient in a row and the absolute sum of what was added to that.
type Pending = BTreeMap<Node, (f64, f64)>;

fn add(pending: &mut Pending, node: Node, value: f64) {
    let (sum, size) = pending.entry(node).or_default();
    (*sum, *size) = (*sum + value, *size + value.abs());
}

/// The expressions share their parts, so they are no larger than the undo stacks that they come from.
pub(crate) struct Expressions {
    nodes: Vec<Expression>,
    of_var: Vec<Node>,
}

impl Expressions {
    /// For presolves that followed one another in this order, and left this many columns.
    pub fn new(postsolves: &[Postsolve], columns: usize) -> Self {
        let nodes = (0..columns).map(|column| Expression::Column(Var::new(column))).collect();
        let mut expressions = Self { nodes, of_var: (0..columns).collect() };
        postsolves.iter().rev().filter(|own| !own.keeps_columns).for_each(|postsolve| expressions.undo(postsolve));
        expressions
    }

    /// Goes from the variables of a reduced model to those of the model before it.
    fn undo(&mut self, postsolve: &Postsolve) {
        const UNDEFINED: Node = Node::MAX;
        let reduced = std::mem::replace(&mut self.of_var, vec![UNDEFINED; postsolve.var_count]);
        postsolve.vars.iter().zip(reduced).for_each(|(&var, node)| self.of_var[var] = node);
        for undo in postsolve.undo.iter().rev() {
            match undo {
                // A pinned column stays although it is fixed.
                &Undo::Fixed(var, value) if self.of_var[var] == UNDEFINED => {
                    self.define(var, Expression::Affine(value, Vec::new()));
                }
                Undo::Substituted(step) => self.define_by(&step.definition),
                Undo::Slack(step) if step.sides.width() == 0.0 => self.define_by(&step.definition),
                Undo::Slack(step) => self.define(step.definition.var, Expression::Within(step.bounds)),
                Undo::Unlocked(step) => self.define(step.var, Expression::Within(step.bounds)),
                Undo::Joined(step) => {
                    let (kept, gone) = (step.kept.0, step.gone.0);
                    self.define(gone, Expression::Within(step.gone.1));
                    let terms = vec![(self.of_var[kept], 1.0), (self.of_var[gone], -step.ratio)];
                    self.define(kept, Expression::Affine(0.0, terms));
                }
                Undo::Fixed(..)
                | Undo::Priced(_)
                | Undo::BoundsFromRow(_)
                | Undo::Forcing(_)
                | Undo::Merged(_)
                | Undo::Subtracted { .. } => {}
            }
        }
    }

    fn define(&mut self, var: Var, expression: Expression) {
        self.of_var[var] = self.nodes.len();
        self.nodes.push(expression);
    }

    fn define_by(&mut self, &Definition { var, pivot, side, ref rest }: &Definition) {
        let terms = rest.iter().map(|&(other, value)| (self.of_var[other], -value / pivot)).collect();
        self.define(var, Expression::Affine(side / pivot, terms));
    }

    /// The column that is this variable, unchanged.
    pub fn column(&self, var: Var) -> Option<Var> {
        if let Expression::Column(column) = self.nodes[self.of_var[var]] { Some(column) } else { None }
    }

    /// The columns on which these variables depend, in order.
    pub fn support(&self, vars: &[Var]) -> Vec<Var> {
        let (mut is_needed, mut columns) = (vec![false; self.nodes.len()], Vec::new());
        vars.iter().for_each(|&var| is_needed[self.of_var[var]] = true);
        for (node, expression) in self.nodes.iter().enumerate().rev() {
            match expression {
                Expression::Column(column) if is_needed[node] => columns.push(*column),
                Expression::Affine(_, terms) if is_needed[node] => {
                    terms.iter().for_each(|term| is_needed[term.0] = true)
                }
                _ => {}
            }
        }
        columns.reverse();
        columns
    }

    /// A row over the columns that holds wherever the given one holds for the postsolved point. A term that has only a
    /// range is relaxed by it. `None` if that leaves no finite side.
    pub fn row(&self, row: &Constraint) -> Option<Constraint> {
        let mut pending = Pending::new();
        row.terms.iter().for_each(|&(var, value)| add(&mut pending, self.of_var[var], value));
        let (mut terms, mut sides, mut error) = (Vec::new(), Interval { lower: row.lower, upper: row.upper }, 0.0);
        let mut move_to_sides = |factor: f64, range: Interval| {
            sides = sides.minus(range.times(factor));
            let is_exact = |end: f64| end.is_infinite() || is_exact_product(factor, end);
            if range.magnitude() > 0.0 && !(is_exact(range.lower) && is_exact(range.upper)) {
                error += LAST_DIGITS * (factor.abs() * range.magnitude() + sides.magnitude());
            }
        };
        while let Some((node, (factor, size))) = pending.pop_last() {
            match &self.nodes[node] {
                _ if factor.abs() <= ROUNDING * size => {}
                Expression::Column(column) => terms.push((*column, factor)),
                Expression::Within(range) => move_to_sides(factor, *range),
                Expression::Affine(constant, parts) => {
                    move_to_sides(factor, Interval::point(*constant));
                    parts.iter().for_each(|&(part, value)| add(&mut pending, part, factor * value));
                }
            }
        }
        terms.reverse();
        let Interval { lower, upper } = sides.widened(error);
        let is_met_by_constants = terms.is_empty() && lower <= FEASIBILITY && upper >= -FEASIBILITY;
        let (lower, upper) = if is_met_by_constants { (lower.min(0.0), upper.max(0.0)) } else { (lower, upper) };
        (lower.is_finite() || upper.is_finite()).then(|| Constraint::new(terms, lower, upper))
    }

    /// The lower and upper bound of each variable, given those of the columns.
    pub fn bounds(&self, lower: &[f64], upper: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let mut ranges: Vec<Interval> = Vec::with_capacity(self.nodes.len());
        for expression in &self.nodes {
            ranges.push(match expression {
                &Expression::Column(column) => Interval { lower: lower[column], upper: upper[column] },
                Expression::Within(range) => *range,
                Expression::Affine(constant, terms) => (terms.iter())
                    .fold(Interval::point(*constant), |sum, &(part, value)| sum.minus(ranges[part].times(-value))),
            });
        }
        self.of_var.iter().map(move |&node| (ranges[node].lower, ranges[node].upper))
    }
}
