//! The proptest strategy of the laws. A failing model shrinks by losing rows, variables, terms and costs.

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::{Model, Var};

use super::generate::{Dice, Family};
use super::variants;

impl Dice for Random {
    fn below(&mut self, count: usize) -> usize {
        self.random_range(0..count)
    }
}

/// A model, and the seed of the choices that a law makes for it.
#[derive(Clone, Debug)]
pub struct Sample {
    pub model: Model,
    pub seed: u64,
}

#[derive(Debug)]
pub struct Models {
    pub family: Family,
    pub size: usize,
}

impl Strategy for Models {
    type Tree = Shrinking;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut dice = Random::seed_from_u64(proptest::num::u64::ANY.new_tree(runner)?.current());
        let sample = Sample { model: self.family.model(&mut dice, self.size), seed: dice.random() };
        Ok(Shrinking { failing: sample.clone(), current: sample, next: 0, in_vain: 0 })
    }
}

#[derive(Clone, Copy)]
enum Cut {
    Row(usize),
    Variable(Var),
    Term(usize, usize),
    Cost(Var),
}

fn cuts(model: &Model) -> Vec<Cut> {
    let rows = || model.rows().iter().enumerate();
    let variables = model.vars().filter(|_| model.variables().len() > 1).map(Cut::Variable);
    let terms = rows().flat_map(|(row, own)| (0..own.terms.len()).map(move |at| Cut::Term(row, at)));
    let costs = model.vars().filter(|&var| model.variables()[var].cost != 0.0).map(Cut::Cost);
    rows().map(|row| Cut::Row(row.0)).chain(variables).chain(terms).chain(costs).collect()
}

fn smaller(model: &Model, cut: Cut) -> Model {
    let (mut rows, mut columns) = (model.rows().to_vec(), variants::same_columns(model));
    match cut {
        Cut::Row(row) => _ = rows.remove(row),
        Cut::Variable(var) => _ = columns.remove(var.index()),
        Cut::Term(row, at) => _ = rows[row].terms.remove(at),
        Cut::Cost(_) => {}
    }
    let mut copy = variants::rebuilt(model, &columns, &rows);
    if let Cut::Cost(var) = cut {
        copy.variable_mut(var).cost = 0.0;
    }
    copy
}

/// Goes round the possible cuts until a whole round leaves no failing model.
pub struct Shrinking {
    failing: Sample,
    current: Sample,
    next: usize,
    in_vain: usize,
}

impl Shrinking {
    fn try_next(&mut self) -> bool {
        let cuts = cuts(&self.failing.model);
        self.current = self.failing.clone();
        if self.in_vain < cuts.len() {
            self.next %= cuts.len();
            self.current.model = smaller(&self.failing.model, cuts[self.next]);
        }
        self.in_vain < cuts.len()
    }
}

impl ValueTree for Shrinking {
    type Value = Sample;

    fn current(&self) -> Sample {
        self.current.clone()
    }

    fn simplify(&mut self) -> bool {
        (self.failing, self.in_vain) = (self.current.clone(), 0);
        self.try_next()
    }

    fn complicate(&mut self) -> bool {
        (self.next, self.in_vain) = (self.next + 1, self.in_vain + 1);
        self.try_next()
    }
}
