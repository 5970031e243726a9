//! What the targets for readers share: a file for the input, and what is asked of every error.

use std::path::{Path, PathBuf};

use wavecut::formats::{FormatError, read_text};

/// A path in a folder of this process.
pub fn scratch(name: &str) -> PathBuf {
    let folder = std::env::temp_dir().join(format!("wavecut-fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    folder.join(name)
}

/// The input as a file, so that it goes through unpacking and decoding.
pub fn saved(name: &str, bytes: &[u8]) -> PathBuf {
    let path = scratch(name);
    // Some file systems flush a file that is truncated and written again.
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// An error names the file and a cause, and its line is one that the file has.
pub fn assert_explained(error: &FormatError, path: &Path) {
    assert_eq!(error.file.as_deref(), Some(path), "{error}");
    assert!(!error.cause.is_empty(), "{error:?}");
    if let (Some(line), Ok(text)) = (error.line, read_text(path)) {
        assert!((1..=text.matches('\n').count() + 1).contains(&line), "{error}");
    }
}
