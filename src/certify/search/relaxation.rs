//! The LP of a certified search, on the variables that its rows have, and the ways from its result to a proof.

use std::rc::Rc;

use crate::certify::exact_lp::Program;
use crate::certify::proof::{Aim, Closing, Fraction, Halt, LOWER, Line, Prover, Step, Trail, UPPER};
use crate::lp::{Basis, BasisStatus, LpLimits, LpStatus, Simplex};
use crate::{Constraint, Model, Var};

pub struct Relaxation {
    pub simplex: Simplex,
    /// One for each row of the simplex, and its place among the lines that were given.
    pub lines: Vec<Rc<Line>>,
    places: Vec<usize>,
    /// One for each of its columns, and the bounds that it has for them.
    pub columns: Vec<Var>,
    bounds: Vec<[f64; 2]>,
}

impl Relaxation {
    /// Minimises `target`.
    pub fn new(given: &[Rc<Line>], target: &Line, trail: &Trail) -> Self {
        let places = Vec::from_iter((0..given.len()).filter(|&place| given[place].ends().next().is_some()));
        let lines = Vec::from_iter(places.iter().map(|&place| given[place].clone()));
        let mut is_used = vec![false; trail.bounds.len()];
        target.terms.iter().for_each(|term| is_used[term.0] = !trail.is_fixed(term.0));
        lines.iter().flat_map(|line| &line.terms).for_each(|term| is_used[term.0] = true);
        let columns = Vec::from_iter((0..is_used.len()).map(Var::new).filter(|&var| is_used[var]));
        let (mut model, mut column_of) = (Model::default(), vec![Var::new(0); is_used.len()]);
        for &var in &columns {
            column_of[var] = model.continuous("", ..);
            let own = model.variable_mut(column_of[var]);
            [own.lower, own.upper] = trail.bounds[var];
        }
        let term = |&(var, cost): &(Var, f64)| {
            if is_used[var] { cost * column_of[var] } else { (cost * trail.bounds[var][LOWER]).into() }
        };
        model.minimize(target.floats.terms.iter().map(term).sum::<crate::Expr>());
        for Constraint { terms, lower, upper } in lines.iter().map(|line| &line.floats) {
            model.add_derived(Constraint::new(
                terms.iter().map(|&(var, value)| (column_of[var], value)),
                *lower,
                *upper,
            ));
        }
        let bounds = columns.iter().map(|&var| trail.bounds[var]).collect();
        Self { simplex: Simplex::new(&model), lines, places, columns, bounds }
    }

    /// Takes a basis for all variables and all lines that were given.
    pub fn set_basis(&mut self, whole: &Basis) {
        let columns = self.columns.iter().map(|&var| whole.columns[var]).collect();
        let rows =
            self.places.iter().map(|&place| whole.rows.get(place).copied().unwrap_or(BasisStatus::Basic)).collect();
        self.simplex.set_basis(&Basis { columns, rows });
    }

    /// Its basis in that form.
    pub fn whole_basis(&self, variables: usize) -> Basis {
        let (own, rows) = (self.simplex.basis(), self.places.last().map_or(0, |last| last + 1));
        let mut whole = Basis { columns: vec![BasisStatus::AtLower; variables], rows: vec![BasisStatus::Basic; rows] };
        self.columns.iter().zip(own.columns).for_each(|(&var, status)| whole.columns[var] = status);
        self.places.iter().zip(own.rows).for_each(|(&place, status)| whole.rows[place] = status);
        whole
    }

    /// Takes the node's bounds.
    pub fn follow(&mut self, prover: &Prover) {
        for (column, (&var, own)) in self.columns.iter().zip(&mut self.bounds).enumerate() {
            if *own != prover.trail.bounds[var] {
                *own = prover.trail.bounds[var];
                self.simplex.set_bounds(Var::new(column), own[LOWER], own[UPPER]);
            }
        }
    }

    pub fn solve(&mut self, prover: &Prover, cutoff: f64) -> Step<LpStatus> {
        self.follow(prover);
        match self.simplex.solve(&LpLimits { cutoff, stop: prover.stop.clone(), ..LpLimits::default() }) {
            LpStatus::Stopped => Err(Halt::Stopped),
            status => Ok(status),
        }
    }

    /// The duals, or the Farkas multipliers, of the last solve.
    pub fn multipliers(&self) -> Vec<(&Line, f64)> {
        let mut rows = Vec::new();
        self.simplex.visit_multipliers(|row, multiplier| rows.push((&*self.lines[row], multiplier)));
        rows
    }

    /// Returns the exact optimum with the bound that `aim` asks for, or else the proof that there is no solution.
    pub fn solve_exactly(
        &self,
        prover: &mut Prover,
        aim: Aim,
        status: LpStatus,
    ) -> Step<(Closing, Option<Vec<Fraction>>)> {
        let Aim::Bound { target, .. } = aim else { return Err(Halt::Undecided) };
        let mut suspects = (status == LpStatus::Infeasible).then(Vec::new);
        suspects.iter_mut().for_each(|rows| self.simplex.visit_multipliers(|row, _| rows.push(row.index())));
        let program = Program::new(&self.lines, target, &self.columns, &prover.trail);
        let solved = program.solve(self.simplex.basis(), suspects, &prover.stop);
        let solved = solved.ok_or_else(|| prover.check_time().err().unwrap_or(Halt::Undecided))?;
        prover.count("exact_lps");
        prover.sum.begin(target.exponent);
        self.lines.iter().zip(&solved.weights).for_each(|(line, weight)| prover.sum.add(line, weight));
        let closing =
            prover.conclude(if solved.point.is_some() { aim } else { Aim::Absurdity }, Some(&solved.multiple))?;
        let point = solved.point.map(|values| {
            let mut point = prover.trail.corner();
            self.columns.iter().zip(values).for_each(|(&var, value)| point[var] = value);
            point
        });
        Ok((closing.ok_or(Halt::Undecided)?, point))
    }
}

impl Trail {
    /// Each variable at a bound, or at 0 if it has none.
    pub fn corner(&self) -> Vec<Fraction> {
        let value = |var: Var| self.exact(var, LOWER).or(self.exact(var, UPPER)).cloned().unwrap_or_default();
        (0..self.bounds.len()).map(|var| (&value(Var::new(var))).into()).collect()
    }
}
