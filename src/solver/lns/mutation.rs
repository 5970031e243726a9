//! Mutation: LNS that frees a random connected part of the incumbent, the variables met by walking along the rows from
//! one of them.

use rand_xoshiro::Xoshiro256PlusPlus;

use super::walk::from_far_to_near;
use super::{Fixings, Neighbourhood};
use crate::Var;
use crate::parameters::{Tuning, parameters};
use crate::plugin::View;

parameters! {
    struct MutationParameters in "mutation" {
        /// Mutation adds this share of all other work to the allowance of LNS.
        share: f64 = 0.03, 0.0..=1.0;
        /// At first mutation frees one integer in this many.
        free_one_in: usize = 5, 1..=1000;
    }
}

pub(super) struct Mutation {
    parameters: MutationParameters,
}

impl Mutation {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: MutationParameters::new(tuning) }
    }
}

impl Neighbourhood for Mutation {
    fn name(&self) -> &'static str {
        "mutation"
    }

    fn share(&self) -> f64 {
        self.parameters.share
    }

    fn is_ready(&mut self, view: &View) -> bool {
        view.incumbent().is_some()
    }

    fn fixings(&self, view: &View, open: &[Var], rng: &mut Xoshiro256PlusPlus) -> Fixings {
        let guide = view.incumbent().expect("mutation is ready");
        let natural = open.len().div_ceil(self.parameters.free_one_in);
        Fixings { order: from_far_to_near(view, (&[], open), guide, natural, rng), natural }
    }
}
