//! Strict JSON documents: one object with `"format": 1`, no key twice, and errors that name the field.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::{self, DeserializeOwned, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::FormatError;
use super::error::quoted;
use super::memory::require_memory;
use super::text::read_text;

/// The `"format"` of every JSON document that this version reads and writes.
pub const JSON_FORMAT: u32 = 1;

/// The limit is that of serde_json.
const TOO_DEEP: &str = "lists and objects are nested deeper than the limit of 127";

/// A well-formed JSON object of the known format, ready to be read as some type.
///
/// ```
/// use wavecut::formats::JsonFile;
///
/// #[derive(Debug, serde::Deserialize)]
/// struct Plan {
///     powers: Vec<f64>,
/// }
///
/// let file = JsonFile::from_text(r#"{"format": 1, "powers": [30, "high"]}"#)?;
/// assert_eq!(file.parse::<Plan>().unwrap_err().field.as_deref(), Some("powers[1]"));
/// # Ok::<(), wavecut::formats::FormatError>(())
/// ```
#[derive(Clone, Debug)]
pub struct JsonFile {
    path: Option<PathBuf>,
    text: String,
    problem: Option<String>,
}

#[derive(Deserialize)]
struct Header {
    format: Option<Value>,
    problem: Option<String>,
}

impl JsonFile {
    /// Reads a file, plain or packed.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self { text: read_text(&path)?, path: Some(path.as_ref().to_owned()), problem: None }.checked()
    }

    /// Takes a document from memory.
    pub fn from_text(text: impl Into<String>) -> Result<Self, FormatError> {
        Self { text: text.into(), path: None, problem: None }.checked()
    }

    /// The same for one that stands for a file: its errors name that, and the paths in it start from there.
    pub fn from_text_of(text: impl Into<String>, path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self { text: text.into(), path: Some(path.as_ref().to_owned()), problem: None }.checked()
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Another document in the same place, so that the paths in it mean the same.
    pub(crate) fn with_text(&self, text: String) -> Result<Self, FormatError> {
        Self { text, path: self.path.clone(), problem: None }.checked()
    }

    fn checked(self) -> Result<Self, FormatError> {
        if !self.text.trim_start().starts_with('{') {
            return Err(self.locate(FormatError::new("expected a JSON object, which begins with `{`")));
        }
        require_memory(parsed_size(&self.text), 1).map_err(|cause| self.locate(FormatError::new(cause)))?;
        self.parse::<DistinctKeys>()?;
        let Header { format, problem } = self.parse()?;
        match format {
            Some(format) if format.as_f64() == Some(JSON_FORMAT.into()) => Ok(Self { problem, ..self }),
            Some(other) => {
                Err(self.error("format", format!("expected {JSON_FORMAT}, found {}", quoted(&other.to_string()))))
            }
            None => Err(self.error("format", format!("it is missing; add \"format\": {JSON_FORMAT}"))),
        }
    }

    /// The `"problem"` field, which says what kind of instance this is.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Reads the whole document as a `T`. A type that denies unknown fields must list `format` and `problem`.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, FormatError> {
        let mut reader = serde_json::Deserializer::from_str(&self.text);
        let value = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
            let field = error.path().to_string();
            let field = field.trim_end_matches(['?', '.']);
            let error = self.convert(error.inner());
            FormatError { field: (!field.is_empty() && error.cause != TOO_DEEP).then(|| field.to_owned()), ..error }
        })?;
        reader.end().map_err(|error| self.convert(&error))?;
        Ok(value)
    }

    /// An error in this file at a field such as `receivers[3].revenue`, for faults found after parsing.
    pub fn error(&self, field: impl Into<String>, cause: impl Into<String>) -> FormatError {
        self.locate(FormatError::new(cause).at_field(field))
    }

    pub(crate) fn locate(&self, error: FormatError) -> FormatError {
        FormatError { file: self.path.clone(), ..error }
    }

    fn convert(&self, error: &serde_json::Error) -> FormatError {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        let cause = match cause {
            _ if error.is_eof() => "the file ends inside a value: it is truncated",
            "recursion limit exceeded" => TOO_DEEP,
            _ => cause,
        };
        self.locate(FormatError { line: (error.line() > 0).then(|| error.line()), ..FormatError::new(cause) })
    }
}

/// About how many bytes a document takes once it is read: a slot for each item, and a block for each text, list and object.
fn parsed_size(text: &str) -> usize {
    let size = |byte| match byte {
        b',' | b'"' => 32,
        b'[' | b'{' => 128,
        _ => 1,
    };
    text.bytes().map(size).fold(0, usize::saturating_add)
}

/// Any JSON value in which no object repeats a key. Read into a map, the later value would win unnoticed.
struct DistinctKeys;

impl<'de> Deserialize<'de> for DistinctKeys {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        reader.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($method:ident($($scalar:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $scalar)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> Visitor<'de> for DistinctKeys {
    type Value = Self;

    accept!(visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a JSON value")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some(key) = entries.next_key::<String>()? {
            if let Some(key) = seen.replace(key) {
                return Err(de::Error::custom(format!("the key {} is given twice", quoted(&key))));
            }
            entries.next_value::<Self>()?;
        }
        Ok(self)
    }
}
