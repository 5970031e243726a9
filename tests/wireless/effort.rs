//! How many cases a property test runs.

/// The usual number times `WAVECUT_TEST_EFFORT`, which is 1 unless it is set.
pub fn cases(usual: u64) -> u64 {
    let effort = std::env::var("WAVECUT_TEST_EFFORT").map_or(Ok(1), |text| text.parse::<u64>());
    usual * effort.expect("WAVECUT_TEST_EFFORT is a whole number")
}
