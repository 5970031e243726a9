//! The solver on a tiny model, under any settings, against exact arithmetic.

#![no_main]

#[path = "../../tests/laws/generate.rs"]
mod generate;
#[path = "../../tests/laws/oracle.rs"]
mod oracle;
#[path = "../../tests/laws/practical.rs"]
mod practical;
#[path = "../../tests/laws/promise.rs"]
mod promise;

use arbitrary::Unstructured;
use generate::{Dice, Family};
use wavecut::Solver;

impl Dice for Unstructured<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.choose_index(count).unwrap_or(0)
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = Unstructured::new(bytes);
    let others = [Family::Portfolios, Family::IdenticalMachines, Family::HiddenConflicts];
    let family = dice.pick(&[&Family::RANDOM[..], &Family::COMBINATORIAL, &Family::BADLY_SCALED, &others].concat());
    let model = family.model(&mut dice, 1);
    let settings = match dice.below(3) {
        0 => generate::usual_settings(),
        1 => generate::any_settings(&mut dice),
        _ => generate::eager_settings(&mut dice),
    };
    let (truth, outcome) = (oracle::solve(&model), Solver::new(&model).settings(settings).solve().unwrap());
    let verdict = |truth| {
        promise::keeps_promise(&model, truth, &outcome)?;
        if family.is_tame() { promise::is_exact(truth, &outcome) } else { Ok(()) }?;
        if family.is_whole() { promise::is_whole(&model, truth, &outcome) } else { Ok(()) }
    };
    if let Err(cause) = verdict(truth) {
        let is_excused = family.is_wild() && promise::is_right_nearby(&model, |truth| verdict(truth).is_ok());
        assert!(is_excused, "{}", promise::describe(&cause, &model, truth, &outcome));
    }
});
