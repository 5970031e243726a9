//! Files that are too large to hold in memory, plain or packed.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use super::FormatError;
use super::packing::Packing;
use super::replace::{Fill, folder_of, replace_by_stream};
use super::text::unwritable;

const BUFFER_BYTES: usize = 1 << 16;

/// A file's bytes, unpacked. The packing is told from the content.
pub fn open(path: &Path) -> Result<Box<dyn BufRead>, FormatError> {
    let unreadable = |error: io::Error| FormatError::new(format!("cannot be read: {error}")).in_file(path);
    let mut file = BufReader::with_capacity(BUFFER_BYTES, File::open(path).map_err(unreadable)?);
    Ok(match Packing::of_content(file.fill_buf().map_err(unreadable)?) {
        Some(packing) => Box::new(BufReader::with_capacity(BUFFER_BYTES, packing.decoder(file))),
        None => Box::new(file),
    })
}

/// Replaces a file by what `fill` writes, packed as its name says. On an error the old file stays.
pub fn write(path: &Path, fill: &mut Fill) -> Result<(), FormatError> {
    let written = replace_by_stream(path, &mut |file| match Packing::of_path(path) {
        Some(packing) => packing.encode(file, flate2::Compression::fast(), fill),
        None => fill(file),
    });
    written.map_err(|error| unwritable(path, &error))
}

/// A file without a name, on the disk that `path` will be on if that allows one.
pub fn scratch_file_for(path: &Path) -> io::Result<File> {
    let is_device = std::fs::metadata(path).is_ok_and(|found| !found.is_file());
    let beside = (!is_device).then(|| tempfile::tempfile_in(folder_of(path)).ok()).flatten();
    beside.map_or_else(tempfile::tempfile, Ok)
}
