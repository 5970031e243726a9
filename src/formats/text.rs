//! The one place where bytes become text, and text becomes a file.

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use super::FormatError;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const DOS_END_OF_FILE: char = '\x1a';
const OTHER_ARCHIVES: [(&[u8], &str); 4] =
    [(b"BZh9", "bzip2"), (b"\xfd7zXZ", "xz"), (b"PK\x03\x04", "zip"), (b"\x28\xb5\x2f\xfd", "zstd")];

/// What kind of file a name stands for: its extension in lower case, before any `.gz`. Empty if it has none.
pub fn extension(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    let plain = if is_gzip_name(path) { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    plain.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn is_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// Writes text as UTF-8, gzipped if the name ends in `.gz`.
pub fn write_text(path: impl AsRef<Path>, text: &str) -> Result<(), FormatError> {
    let path = path.as_ref();
    let write = || -> io::Result<()> {
        if !is_gzip_name(path) {
            return std::fs::write(path, text);
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(text.as_bytes())?;
        std::fs::write(path, encoder.finish()?)
    };
    write().map_err(|error| FormatError::new(format!("cannot be written: {error}")).in_file(path))
}

/// A file's text, with `\n` line ends. Gzip and the encoding are told from the content, not the name.
pub(crate) fn read_text(path: impl AsRef<Path>) -> Result<String, FormatError> {
    let bytes = std::fs::read(&path).map_err(|error| format!("cannot be read: {error}"));
    bytes.and_then(unpack).and_then(decode).map_err(|cause| FormatError::new(cause).in_file(path))
}

fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if let Some((_, archive)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(format!("it is packed with {archive}; unpack it, or use gzip"));
    }
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    match MultiGzDecoder::new(&bytes[..]).read_to_end(&mut plain) {
        Ok(_) => Ok(plain),
        Err(error) => Err(format!("its gzip data is truncated or damaged: {error}")),
    }
}

/// UTF-16 is known by its mark or by the zero half of its first character; what is not UTF-8 is taken as Latin-1.
fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] => decode_utf16(&bytes[2..], u16::from_le_bytes)?,
        [0xfe, 0xff, ..] => decode_utf16(&bytes[2..], u16::from_be_bytes)?,
        [1..=255, 0, ..] => decode_utf16(&bytes, u16::from_le_bytes)?,
        [0, 1..=255, ..] => decode_utf16(&bytes, u16::from_be_bytes)?,
        _ => {
            if bytes.starts_with(UTF8_MARK) {
                bytes.drain(..UTF8_MARK.len());
            }
            String::from_utf8(bytes).unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
        }
    };
    if text.contains('\0') {
        return Err("it is not text in UTF-8, UTF-16 or Latin-1: it holds zero bytes".into());
    }
    text.truncate(text.trim_end_matches(DOS_END_OF_FILE).len());
    Ok(if text.contains('\r') { with_unix_line_ends(text) } else { text })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| odd.is_empty()).ok_or_else(|| "it is not text, or is damaged UTF-16".into())
}

fn with_unix_line_ends(text: String) -> String {
    let mut unix = String::with_capacity(text.len());
    for (index, piece) in text.split('\r').enumerate() {
        if index > 0 && !piece.starts_with('\n') {
            unix.push('\n');
        }
        unix.push_str(piece);
    }
    unix
}
