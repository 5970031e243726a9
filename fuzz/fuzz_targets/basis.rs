//! Basis files. Whatever is read must lead to the one optimum, and be written so that it is read again.
#![no_main]

mod reading;

use std::sync::LazyLock;

use reading::{assert_explained, saved};
use wavecut::formats::{ModelFormat, basis_to_text, parse_basis, read_basis};
use wavecut::{Model, Solver, WarmStart};

const MODEL: &str = "Maximize\n 5 x + 4 y + 0 größe - f\nSubject To\n a: 6 x + 4 y <= 24\n b: 1 <= x + 2 y <= 6
    c: f - größe = 0\n d: 12 x + 8 y <= 48\nBounds\n y <= 7\n f free\nEnd";
const OPTIMUM: f64 = 21.0;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static PARSED: LazyLock<Model> = LazyLock::new(|| ModelFormat::Lp.parse(MODEL).unwrap());
    let path = saved("basis", bytes);
    match read_basis(&PARSED, &path) {
        Ok(basis) => {
            parse_basis(&PARSED, &basis_to_text(&PARSED, &basis)).unwrap();
            let outcome = Solver::new(&PARSED).warm_start(&mut WarmStart::from_basis(basis)).solve().unwrap();
            assert!((outcome.objective.unwrap() - OPTIMUM).abs() < 1e-9);
        }
        Err(error) => assert_explained(&error, &path),
    }
});
