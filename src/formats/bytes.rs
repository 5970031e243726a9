//! A file's bytes, unpacked, within the limits on size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::memory::NO_MEMORY;
use super::packing::{Packing, Unpacker};
use crate::limits::{FILE_BYTES, FREELY_UNPACKED_BYTES, STREAM_BYTES, UNPACKING_FACTOR};

const OTHER_ARCHIVES: [(&[u8], &str); 2] = [(b"PK\x03\x04", "zip"), (b"\x28\xb5\x2f\xfd", "zstd")];

/// The limits are checked after each piece of this size.
const PIECE: usize = 1 << 20;

pub(super) const ZERO_BYTES: &str = "it is not text in UTF-8, UTF-16 or Windows-1252: it holds zero bytes";

/// The bytes of a text file, of which there may be `most` before and after unpacking.
pub(super) fn read_unpacked(path: &Path, most: u64) -> Result<Vec<u8>, String> {
    let packed = read_checked(path, most, may_be_text)?;
    if let Some((_, archive)) = OTHER_ARCHIVES.iter().find(|(magic, _)| packed.starts_with(magic)) {
        let workbook = if *archive == "zip" { "; if it is a workbook, save the sheet as CSV" } else { "" };
        return Err(format!("it is packed with {archive}; unpack it, or use gzip, bzip2 or xz{workbook}"));
    }
    let Some(packing) = Packing::of_content(&packed) else { return Ok(packed) };
    let (mut decoder, mut plain) = (Unpacker::new(packing, &packed), Vec::new());
    let fault = format!("its {} data is truncated or damaged", packing.name());
    while read_piece(&mut decoder, &mut plain, &fault)? {
        let used = (packed.len() - decoder.rest().len()) as u64;
        if plain.len() as u64 > FREELY_UNPACKED_BYTES.max(UNPACKING_FACTOR * used) {
            let free = size(FREELY_UNPACKED_BYTES);
            return Err(format!(
                "it unpacks to more than {free} and {UNPACKING_FACTOR} times its size; if that is meant, unpack it first"
            ));
        }
        within(plain.len() as u64, most, "it unpacks to")?;
        may_be_text(&plain)?;
    }
    Ok(plain)
}

/// The bytes of a file as they are.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    read_checked(path, FILE_BYTES, |_| Ok(()))
}

fn read_checked(path: &Path, most: u64, check: fn(&[u8]) -> Result<(), String>) -> Result<Vec<u8>, String> {
    const UNREADABLE: &str = "cannot be read";
    let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
    let (metadata, mut file) = opened.map_err(|error| format!("{UNREADABLE}: {error}"))?;
    let (length, most) = if metadata.is_file() { (metadata.len(), most) } else { (0, most.min(STREAM_BYTES)) };
    within(length, most, "it holds")?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX).saturating_add(PIECE)).or(Err(NO_MEMORY))?;
    while read_piece(&mut file, &mut bytes, UNREADABLE)? {
        within(bytes.len() as u64, most, "it holds")?;
        check(&bytes)?;
    }
    Ok(bytes)
}

/// Appends a piece, and says whether there was one. `fault` begins the error of the source.
fn read_piece(source: &mut impl Read, bytes: &mut Vec<u8>, fault: &str) -> Result<bool, String> {
    // Where there is no room to double, there may be some for an eighth.
    bytes.try_reserve(PIECE).or_else(|_| bytes.try_reserve_exact(PIECE + bytes.len() / 8)).or(Err(NO_MEMORY))?;
    match source.take(PIECE as u64).read_to_end(bytes) {
        Ok(count) => Ok(count > 0),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(NO_MEMORY.into()),
        Err(error) => Err(format!("{fault}: {error}")),
    }
}

/// No text begins with two zero bytes, so `/dev/zero` need not be read to its end.
fn may_be_text(bytes: &[u8]) -> Result<(), String> {
    if bytes.starts_with(&[0, 0]) { Err(ZERO_BYTES.into()) } else { Ok(()) }
}

fn within(length: u64, most: u64, verb: &str) -> Result<(), String> {
    if length <= most { Ok(()) } else { Err(format!("{verb} more than the limit of {}", size(most))) }
}

/// A limit for a message.
pub(crate) fn size(bytes: u64) -> String {
    if bytes >= 1 << 30 { format!("{} GiB", bytes >> 30) } else { format!("{} MiB", bytes >> 20) }
}
