//! The instances that differ from a JSON instance in one number.

use serde_json::Value;

use super::{Input, Kind, Registry};
use crate::formats::{FormatError, JsonFile};

/// An error offers no more names than this.
const NAMES_SHOWN: usize = 30;

/// One number of an instance, to be varied.
#[derive(Clone, Debug)]
pub struct Sweep<'a> {
    registry: &'a Registry,
    file: &'a JsonFile,
    name: String,
    document: Value,
}

impl<'a> Sweep<'a> {
    /// Finds the field of this name in an instance of a `kind`, or else the only one that has it as a word, as
    /// `max_hops` has `hops`. A number inside a list goes by its path, such as `multiband[0].bands[1].max`.
    pub fn new(registry: &'a Registry, kind: &Kind, file: &'a JsonFile, wanted: &str) -> Result<Self, FormatError> {
        let mut document: Value = file.parse()?;
        if wanted.contains('[') {
            return match place(&mut document, wanted) {
                Some(Value::Number(_) | Value::Null) => Ok(Self { registry, file, name: wanted.into(), document }),
                _ => Err(file.error(wanted, "the instance has no number there to vary")),
            };
        }
        let (names, wanted) = (names_in(&document, kind), wanted.to_lowercase().replace('-', "_"));
        let has_word =
            |name: &&String| name.split('.').any(|part| part == wanted || part.split('_').any(|word| word == wanted));
        let similar: Vec<_> = names.iter().filter(has_word).collect();
        match (names.contains(&wanted), &similar[..]) {
            (true, _) => Ok(Self { registry, file, name: wanted, document }),
            (_, &[name]) => Ok(Self { registry, file, name: name.clone(), document }),
            _ => {
                let shown = names[..names.len().min(NAMES_SHOWN)].join(", ");
                let named = if names.is_empty() { shown } else { format!("one of {shown}, or ") };
                Err(file.error(&wanted, format!("--vary takes {named}the path of a number, written as list[0].field")))
            }
        }
    }

    /// Its field, with a dot for each level.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The instance with this value.
    pub fn instance(&mut self, value: f64) -> Result<Input, FormatError> {
        Ok(self.document_and_instance(value)?.1)
    }

    /// The same with its document.
    pub fn document_and_instance(&mut self, value: f64) -> Result<(JsonFile, Input), FormatError> {
        place(&mut self.document, &self.name).into_iter().for_each(|number| *number = value.into());
        let varied = self.file.with_text(self.document.to_string());
        varied.and_then(|varied| self.registry.open_document(&varied, &()).map(|input| (varied, input))).map_err(
            |error| {
                // The varied document is one line, which the user has never seen.
                let cause =
                    format!("with {} = {value}: {}", self.name, FormatError { file: None, line: None, ..error });
                self.file.locate(FormatError::new(cause))
            },
        )
    }
}

/// The numbers that go by name.
fn names_in(document: &Value, kind: &Kind) -> Vec<String> {
    let mut names = Vec::new();
    for (name, value) in document.as_object().into_iter().flatten() {
        let inner = value.as_object().into_iter().flatten().filter(|field| field.1.is_number());
        names.extend(inner.filter(|_| name != "projection").map(|field| format!("{name}.{}", field.0)));
        names.extend((value.is_number() && name != "format").then(|| name.clone()));
        add_paths_in_list(name, value, kind.numbers_in_lists, &mut names);
    }
    names.extend(kind.optional_numbers.iter().filter(|name| !document[name].is_number()).map(|name| name.to_string()));
    names
}

/// Adds the paths of these fields in a list of objects, and in the lists that those hold.
fn add_paths_in_list(path: &str, list: &Value, fields: &[&str], paths: &mut Vec<String>) {
    for (index, item) in list.as_array().into_iter().flatten().enumerate() {
        for (name, value) in item.as_object().into_iter().flatten() {
            if value.is_array() {
                add_paths_in_list(&format!("{path}[{index}].{name}"), value, fields, paths);
            } else if value.is_number() && fields.contains(&name.as_str()) {
                paths.push(format!("{path}[{index}].{name}"));
            }
        }
    }
}

/// The value at a path. Its last field is added, as null, if it is missing. A key may itself hold dots and brackets, as
/// the name of a variable does.
fn place<'v>(value: &'v mut Value, path: &str) -> Option<&'v mut Value> {
    if path.is_empty() {
        return Some(value);
    } else if let Some((index, rest)) = path.strip_prefix('[').and_then(|path| path.split_once(']')) {
        return place(value.get_mut(index.parse::<usize>().ok()?)?, rest);
    }
    let (fields, path) = (value.as_object_mut()?, path.strip_prefix('.').unwrap_or(path));
    match path.find(['.', '[']).filter(|_| !fields.contains_key(path)) {
        Some(end) => place(fields.get_mut(&path[..end])?, &path[end..]),
        None => Some(fields.entry(path).or_insert(Value::Null)),
    }
}
