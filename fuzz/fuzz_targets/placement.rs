//! Tiny placement instances: every method against enumeration, then stopped early, then permuted.

#![no_main]

#[path = "../../tests/laws/wireless/laws.rs"]
mod laws;
#[path = "../../tests/laws/wireless/placement.rs"]
mod placement;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut input = arbitrary::Unstructured::new(bytes);
    laws::hold::<placement::Placement>(&mut laws::Draw(&mut |count| input.choose_index(count).unwrap_or(0)));
});
