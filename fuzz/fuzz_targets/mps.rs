//! MPS files.
#![no_main]

mod model_file;
mod reading;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| model_file::check("model.mps", bytes));
