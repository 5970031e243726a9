//! Certificates. Whatever is accepted for the model must be true of it, and a rejection has its place.
#![no_main]

use std::sync::LazyLock;

use wavecut::exact::ExactModel;
use wavecut::formats::ModelFormat;
use wavecut::problem::CheckFailure;
use wavecut::vipr::verify;

const MODEL: &str = "Minimize\n x + y\nSubject To\n a: 2 x + 2 y >= 3\nGeneral\n x y\nEnd";
const OPTIMUM: f64 = 2.0;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static EXACT: LazyLock<ExactModel> = LazyLock::new(|| ModelFormat::Lp.parse_exact(MODEL).unwrap());
    if let Err(CheckFailure::Rejected(cause)) = verify(bytes, None) {
        assert!(cause.starts_with("line "), "{cause}");
    }
    if let Ok(proved) = verify(bytes, Some(&EXACT)) {
        assert!(!proved.is_infeasible && proved.bound.is_none_or(|bound| bound <= OPTIMUM), "{proved:?}");
        assert!(proved.objective.is_none_or(|objective| objective >= OPTIMUM), "{proved:?}");
    }
});
