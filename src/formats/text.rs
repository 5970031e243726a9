//! The one place where bytes become text, and text becomes a file.

use std::io;
use std::path::Path;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::FormatError;
use super::bytes::{ZERO_BYTES, read_unpacked};
use super::memory::require_memory;
use super::packing::Packing;
use super::replace::{replace, try_out};
use crate::limits::FILE_BYTES;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const DOS_END_OF_FILE: char = '\x1a';
const MOST_ACCENTS_IN_A_ROW: usize = 2;
/// A byte of a code page or of UTF-16 becomes no more bytes of UTF-8 than this.
const DECODED_BYTES: usize = 3;

/// What kind of file a name stands for: its extension in lower case, before any `.gz`, `.bz2` or `.xz`. Empty if it
/// has none.
pub fn extension(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    let plain = if Packing::of_path(path).is_some() { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    plain.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Writes text as UTF-8, packed if the name ends in `.gz`, `.bz2` or `.xz`.
///
/// A file is replaced at once or, on an error, not at all. It keeps its permissions, and a symbolic link is followed.
/// Devices and pipes are written to, and so is a file in a folder that allows no new ones.
pub fn write_text(path: impl AsRef<Path>, text: &str) -> Result<(), FormatError> {
    let path = path.as_ref();
    let written = match Packing::of_path(path) {
        Some(packing) => packing.pack(text.as_bytes()).and_then(|packed| replace(path, &packed)),
        None => replace(path, text.as_bytes()),
    };
    written.map_err(|error| unwritable(path, &error))
}

/// Finds out whether [`write_text`] has the folder and the permission that it needs, and changes nothing.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), FormatError> {
    try_out(path.as_ref()).map_err(|error| unwritable(path.as_ref(), &error))
}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> FormatError {
    FormatError::new(format!("cannot be written: {error}")).in_file(path)
}

/// A file's text, with `\n` line ends. The packing and the encoding are told from the content, not the name.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, FormatError> {
    read_text_within(path.as_ref(), FILE_BYTES)
}

/// The same, for a kind of file that may have only `most` bytes.
pub(crate) fn read_text_within(path: &Path, most: u64) -> Result<String, FormatError> {
    Ok(read_decoded(path, most, None, "save the file as UTF-8")?.text)
}

pub(super) struct Decoded {
    pub text: String,
    /// Whether some of it was not Unicode, and was taken for Windows-1252.
    pub is_guessed: bool,
}

/// The same, in a stated `encoding` unless the file is marked as Unicode. `remedy` ends the error for an unknown one.
pub(super) fn read_decoded(
    path: &Path,
    most: u64,
    encoding: Option<&'static Encoding>,
    remedy: &str,
) -> Result<Decoded, FormatError> {
    let bytes = read_unpacked(path, most).map_err(FormatError::new);
    bytes.and_then(|bytes| decode(bytes, encoding, remedy)).map_err(|error| error.in_file(path))
}

/// UTF-16 is known by its mark or by the zero half of its first character.
fn decode(mut bytes: Vec<u8>, encoding: Option<&'static Encoding>, remedy: &str) -> Result<Decoded, FormatError> {
    let mut is_guessed = false;
    let mut text = match (&bytes[..], encoding.filter(|_| !bytes.starts_with(UTF8_MARK))) {
        ([0xff, 0xfe, ..], _) => decode_utf16(&bytes[2..], u16::from_le_bytes)?,
        ([0xfe, 0xff, ..], _) => decode_utf16(&bytes[2..], u16::from_be_bytes)?,
        ([1..=255, 0, ..], _) => decode_utf16(&bytes, u16::from_le_bytes)?,
        ([0, 1..=255, ..], _) => decode_utf16(&bytes, u16::from_be_bytes)?,
        (_, Some(encoding)) => {
            room_to_decode(&bytes)?;
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            text.ok_or_else(|| FormatError::new(format!("it is not text in {}", encoding.name())))?.into_owned()
        }
        (_, None) => {
            if bytes.starts_with(UTF8_MARK) {
                bytes.drain(..UTF8_MARK.len());
            }
            String::from_utf8(bytes).or_else(|error| {
                is_guessed = true;
                decode_western(error.as_bytes(), remedy)
            })?
        }
    };
    if text.contains('\0') {
        return Err(FormatError::new(ZERO_BYTES));
    }
    text.truncate(text.trim_end_matches(DOS_END_OF_FILE).len());
    if text.contains('\r') {
        require_memory(text.len(), 1).map_err(FormatError::new)?;
        text = with_unix_line_ends(text);
    }
    Ok(Decoded { text, is_guessed })
}

fn room_to_decode(bytes: &[u8]) -> Result<(), FormatError> {
    require_memory(bytes.len(), DECODED_BYTES).map_err(FormatError::new)
}

/// Takes what is not UTF-8 for Windows-1252. Western words have an accent here and there, so a longer run of such bytes
/// is another script in a code page that cannot be known. That is refused, unless it is in a comment.
fn decode_western(bytes: &[u8], remedy: &str) -> Result<String, FormatError> {
    room_to_decode(bytes)?;
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        let mut in_comment = ["*", "#", "c "].iter().any(|mark| line.starts_with(mark.as_bytes()));
        for run in line.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
            if let Ok(valid) = std::str::from_utf8(run) {
                in_comment |= valid.contains('\\');
                text += valid;
            } else if run.len() <= MOST_ACCENTS_IN_A_ROW || in_comment {
                text += &WINDOWS_1252.decode_without_bom_handling(run).0;
            } else {
                let cause = format!("the text is not UTF-8, and does not look like Windows-1252 either; {remedy}");
                return Err(FormatError::new(cause).at_line(with_unix_line_ends(text).matches('\n').count() + 1));
            }
        }
    }
    Ok(text)
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, FormatError> {
    room_to_decode(bytes)?;
    let (pairs, odd) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| odd.is_empty()).ok_or_else(|| FormatError::new("it is not text, or is damaged UTF-16"))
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
