//! The proptest strategy of the laws. A failing model shrinks by losing rows, variables, terms and costs.

use proptest::strategy::Strategy;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::Model;
use wavecut::validity::strategy::shrinking;

use super::generate::{Dice, Family};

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

pub struct Models {
    pub family: Family,
    pub size: usize,
}

impl Models {
    pub fn strategy(&self) -> impl Strategy<Value = Sample> {
        let seeds = || proptest::num::u64::ANY.no_shrink();
        let models = seeds().prop_map(|seed| self.family.model(&mut Random::seed_from_u64(seed), self.size));
        (shrinking(models), seeds()).prop_map(|(model, seed)| Sample { model, seed })
    }
}
