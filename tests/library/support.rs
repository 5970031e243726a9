//! What the tests of the library share: the number of cases, scratch folders, assertions and enumeration.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// The usual number times `WAVECUT_TEST_EFFORT`, which is 1 unless it is set.
pub fn cases(usual: u64) -> u64 {
    let effort = std::env::var("WAVECUT_TEST_EFFORT").map_or(Ok(1), |text| text.parse::<u64>());
    usual * effort.expect("WAVECUT_TEST_EFFORT is a whole number")
}

/// A scratch folder for one test. It is removed when it is dropped.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path().join(name)
    }

    /// Writes a file, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.join(name), content).unwrap();
        self.join(name)
    }
}

#[track_caller]
pub fn assert_contains(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in {text:.3000}");
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found} is not {expected}");
}

/// Every way to pick one number below each of the counts.
pub fn tuples(counts: &[usize]) -> Vec<Vec<usize>> {
    counts.iter().fold(vec![Vec::new()], |heads, &count| {
        heads.iter().flat_map(|head| (0..count).map(move |last| [&head[..], &[last]].concat())).collect()
    })
}

/// Every way to put the rows in bands of these least and greatest counts.
pub fn realisations(rows: usize, limits: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let count = |bands: &[usize], band: usize| bands.iter().filter(|&&own| own == band).count();
    let fits = |bands: &Vec<usize>| {
        limits.iter().enumerate().all(|(band, &(min, max))| (min..=max).contains(&count(bands, band)))
    };
    tuples(&vec![limits.len(); rows]).into_iter().filter(fits).collect()
}
