//! Crossover: LNS over the integers on which the incumbent differs from earlier ones, and those near them in the rows.
//! From Rothberg, "An evolutionary algorithm for polishing mixed integer programming solutions".

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::walk::from_far_to_near;
use super::{Fixings, Neighbourhood};
use crate::Var;
use crate::parameters::{Tuning, parameters};
use crate::plugin::View;

parameters! {
    struct CrossoverParameters in "crossover" {
        /// Crossover adds this share of all other work to the allowance of LNS.
        share: f64 = 0.02, 0.0..=1.0;
        /// Crossover remembers this many of the latest incumbents.
        parents: usize = 5, 2..=100;
        /// At first crossover frees this many integers for each on which the two solutions differ.
        free_per_difference: usize = 3, 1..=1000;
    }
}

pub(super) struct Crossover {
    parameters: CrossoverParameters,
    /// The latest first.
    parents: VecDeque<Vec<f64>>,
    /// The objective of the latest.
    latest: Option<f64>,
}

impl Crossover {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: CrossoverParameters::new(tuning), parents: VecDeque::new(), latest: None }
    }
}

impl Neighbourhood for Crossover {
    fn name(&self) -> &'static str {
        "crossover"
    }

    fn share(&self) -> f64 {
        self.parameters.share
    }

    fn is_ready(&mut self, view: &View) -> bool {
        if let Some(point) = view.incumbent()
            && (self.parents.is_empty() || view.incumbent_objective() != self.latest)
        {
            self.parents.truncate(self.parameters.parents - 1);
            self.parents.push_front(point.to_vec());
            self.latest = view.incumbent_objective();
        }
        self.parents.len() > 1
    }

    fn fixings(&self, view: &View, open: &[Var], rng: &mut Xoshiro256PlusPlus) -> Fixings {
        let (best, other) = (&self.parents[0], &self.parents[rng.random_range(1..self.parents.len())]);
        let mut differing: Vec<_> =
            open.iter().copied().filter(|&var| best[var].round() != other[var].round()).collect();
        differing.shuffle(rng);
        let natural = self.parameters.free_per_difference * differing.len();
        Fixings { order: from_far_to_near(view, (&differing, open), best, natural, rng), natural }
    }
}
