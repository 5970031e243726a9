//! The random models as [proptest](https://docs.rs/proptest) strategies. They need the feature `proptest`.
//!
//! ```
//! use proptest::prelude::*;
//! use wavecut::separators::Mir;
//! use wavecut::validity::{check_model, strategy};
//!
//! proptest!(|(model in strategy::models())| {
//!     check_model(&model, |_| Mir::default())?;
//! });
//! ```

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::models::KINDS;
use super::random_models;
use super::smaller::Step;
use crate::{Model, Row};

/// Models of all the kinds of [`random_models`], which [shrink](shrinking). To test on one kind, filter by the name.
pub fn models() -> impl Strategy<Value = Model> {
    let model = |(seed, kind)| random_models(seed).nth(kind).expect("the series is endless");
    shrinking((proptest::num::u64::ANY, 0..KINDS.len()).prop_map(model))
}

/// The models of another strategy, which then shrink by losing rows, variables, terms and costs.
pub fn shrinking(models: impl Strategy<Value = Model>) -> impl Strategy<Value = Model> {
    Shrinking(models)
}

#[derive(Debug)]
struct Shrinking<S>(S);

impl<S: Strategy<Value = Model>> Strategy for Shrinking<S> {
    type Tree = Tree;
    type Value = Model;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let model = self.0.new_tree(runner)?.current();
        Ok(Tree { failing: model.clone(), current: model, next: 0, in_vain: 0 })
    }
}

fn steps(model: &Model) -> Vec<Step> {
    let rows = || model.rows().iter().zip((0..).map(Row::new));
    let variables = model.vars().filter(|_| model.variables().len() > 1).map(|var| Step::Remove(var, 0.0));
    let terms = rows().flat_map(|(own, row)| own.terms.iter().map(move |term| Step::DropTerm(row, term.0)));
    let costs = model.vars().filter(|&var| model.variables()[var].cost != 0.0).map(Step::DropCost);
    rows().map(|row| Step::DropRow(row.1)).chain(variables).chain(terms).chain(costs).collect()
}

/// Goes round the possible steps until a whole round leaves no failing model.
struct Tree {
    failing: Model,
    current: Model,
    next: usize,
    in_vain: usize,
}

impl Tree {
    fn try_next(&mut self) -> bool {
        let steps = steps(&self.failing);
        let has_more = self.in_vain < steps.len();
        self.current =
            if has_more { steps[self.next % steps.len()].applied_to(&self.failing) } else { self.failing.clone() };
        has_more
    }
}

impl ValueTree for Tree {
    type Value = Model;

    fn current(&self) -> Model {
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
