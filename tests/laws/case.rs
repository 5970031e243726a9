//! Holds the models of a strategy to a law, and counts what their solves have done.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::{Model, Outcome, Statistics, Status};

use super::generate::Family;
use super::oracle::{self, Truth};
use super::promise;
use super::strategy::{Models, Sample};

/// The most smaller models that are tried after a failure.
const SHRINK_STEPS: u32 = 5000;

/// One random model, and what the solves of it and its variants have shown.
pub struct Case {
    pub family: Family,
    pub model: Model,
    pub truth: Truth,
    pub dice: Random,
    pub statuses: Vec<Status>,
    pub faults: Vec<String>,
    statistics: Statistics,
    hangs_on_last_digits: bool,
    is_relaxed: bool,
}

impl Case {
    fn new(family: Family, Sample { model, seed }: Sample) -> Self {
        Self {
            family,
            truth: oracle::solve(&model),
            model,
            dice: Random::seed_from_u64(seed),
            statuses: Vec::new(),
            faults: Vec::new(),
            statistics: Statistics::default(),
            hangs_on_last_digits: false,
            is_relaxed: false,
        }
    }

    /// Notes an outcome for `model`, which `verdict` judges against the exact answer to the case's own model.
    pub fn judge(&mut self, model: &Model, outcome: &Outcome, verdict: impl Fn(Truth) -> Result<(), String>) {
        self.statuses.push(outcome.status);
        self.statistics.absorb(&outcome.statistics);
        let Err(cause) = verdict(self.truth) else { return };
        if self.family.is_wild() && promise::is_right_nearby(&self.model, |truth| verdict(truth).is_ok()) {
            self.hangs_on_last_digits = true;
        } else {
            self.faults.push(promise::describe(&cause, model, self.truth, outcome));
        }
    }

    /// Makes it the case of its linear relaxation, whose vertices need not be whole.
    pub fn relax(&mut self) {
        (self.model, self.is_relaxed) = (self.model.relaxed(), true);
        self.truth = oracle::solve(&self.model);
    }

    /// `model` is the case's own, or has the same answer.
    pub fn expect_the_answer(&mut self, model: &Model, outcome: &Outcome) {
        let (is_tame, is_whole) = (self.family.is_tame(), self.family.is_whole() && !self.is_relaxed);
        self.judge(model, outcome, |truth| {
            promise::keeps_promise(model, truth, outcome)?;
            if is_tame { promise::is_exact(truth, outcome) } else { Ok(()) }?;
            if is_whole { promise::is_whole(model, truth, outcome) } else { Ok(()) }
        });
    }

    pub fn expect_honesty(&mut self, model: &Model, outcome: &Outcome) {
        self.judge(model, outcome, |truth| promise::keeps_promise(model, truth, outcome));
    }
}

/// What the solves of a law have done, in sum.
#[derive(Debug, Default)]
pub struct Tally {
    statuses: BTreeMap<(String, &'static str), u32>,
    pub statistics: Statistics,
    known: u32,
    excused: u32,
}

impl Tally {
    /// The share of the solves that ended with a proof.
    pub fn proved(&self) -> f64 {
        let proofs = self.statuses.iter().filter(|entry| ["optimal", "infeasible", "unbounded"].contains(&entry.0.1));
        f64::from(proofs.map(|entry| entry.1).sum::<u32>()) / f64::from(self.statuses.values().sum::<u32>())
    }

    /// How often a plugin has improved the incumbent, tightened a bound or closed a node.
    pub fn effects_of(&self, name: &str) -> u64 {
        let rows = self.statistics.plugins.iter().filter(|row| row.name == name);
        rows.map(|row| row.solutions + row.tightenings + row.closed).sum()
    }

    fn add(&mut self, case: &Case) {
        self.excused += u32::from(case.hangs_on_last_digits);
        self.known += u32::from(case.truth != Truth::Unknown);
        self.statistics.absorb(&case.statistics);
        for status in &case.statuses {
            *self.statuses.entry((format!("{:?}", case.family), status.name())).or_insert(0) += 1;
        }
    }
}

pub fn effort() -> u32 {
    std::env::var("WAVECUT_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

/// A runner whose cases depend on the salt alone.
pub fn runner(salt: u64, cases: u32) -> TestRunner {
    let (rng_seed, max_shrink_iters) = (RngSeed::Fixed(salt), SHRINK_STEPS);
    TestRunner::new(Config { cases, rng_seed, max_shrink_iters, failure_persistence: None, ..Config::default() })
}

/// The smallest model that is found to break the law, with the fault.
pub fn counterexample(
    mut runner: TestRunner,
    models: &Models,
    tally: &RefCell<Tally>,
    law: impl Fn(&mut Case),
) -> Option<(String, Sample)> {
    let verdict = runner.run(&models.strategy(), |sample| {
        let mut case = Case::new(models.family, sample);
        law(&mut case);
        tally.borrow_mut().add(&case);
        case.faults.into_iter().next().map_or(Ok(()), |fault| Err(TestCaseError::fail(fault)))
    });
    match verdict {
        Ok(()) => None,
        Err(TestError::Fail(fault, sample)) => Some((fault.to_string(), sample)),
        Err(abort) => panic!("{abort}"),
    }
}

/// Holds `count` models of each family, of a given size, to a law.
pub fn check_law(salt: u64, count: u32, (families, size): (&[Family], usize), law: impl Fn(&mut Case)) -> Tally {
    let (count, tally) = (count * effort(), RefCell::default());
    let fault_in = |&family: &Family| {
        let (fault, sample) = counterexample(runner(salt, count), &Models { family, size }, &tally, &law)?;
        Some(format!("{family:?}, seed {}: {fault}", sample.seed))
    };
    let faults: Vec<String> = families.iter().filter_map(fault_in).collect();
    let tally: Tally = tally.into_inner();
    println!("{:?}", tally.statuses);
    assert!(faults.is_empty(), "the law is broken:\n{}", faults.join("\n"));
    assert!(10 * tally.known > 9 * count * families.len() as u32, "the oracle decides too few models");
    assert!(tally.excused <= 1 + count / 500, "{} answers are right only for a neighbouring model", tally.excused);
    tally
}
