//! A configuration from its keys, in an experiment file or in a line of text.

use std::collections::BTreeMap;
use std::str::FromStr;

use toml::{Table, Value};

use super::Configuration;
use super::configuration::is_reference_cutoff;
use crate::formats::FormatError;
use crate::parameters;
use crate::problem::Registry;
use crate::problem::tool::{fields_of, table_of};

/// The keys of one table, sorted by where they go.
#[derive(Clone, Default)]
pub struct Keys {
    fields: Table,
    parameters: BTreeMap<String, String>,
    options: BTreeMap<String, String>,
}

impl Keys {
    /// A key is a field of [`Configuration`], an option of a problem's own, or a parameter. TOML reads
    /// `gomory.frequency` as a table with one key.
    pub fn sort(table: Table, registry: &Registry) -> Result<Self, FormatError> {
        let (mut keys, fields) = (Self::default(), field_names());
        let is_option =
            |key: &str| registry.kinds().flat_map(|kind| kind.options()).any(|own| own.is_own() && own.name == key);
        for (key, value) in table {
            match value {
                Value::String(list) if key == "separators" || key == "without" => {
                    let names = list.split(',').filter(|_| list != "none").map(|name| name.trim().into());
                    keys.fields.insert(key, Value::Array(names.collect()));
                }
                value if fields.contains(&key) => _ = keys.fields.insert(key, value),
                value if is_option(&key) => _ = keys.options.insert(key, text_of(&value)),
                Value::Table(group) if !group.is_empty() => {
                    group.iter().try_for_each(|(name, value)| keys.add_parameter(&format!("{key}.{name}"), value))?;
                }
                value if key.contains('.') || parameters::find(&key).is_ok() => keys.add_parameter(&key, &value)?,
                _ => return Err(unknown(&key, &fields)),
            }
        }
        Ok(keys)
    }

    fn add_parameter(&mut self, name: &str, value: &Value) -> Result<(), FormatError> {
        let (parameter, text) = (parameters::find(name)?, text_of(value));
        let text = if is_reference_cutoff(name, &text) { text } else { parameter.parse(&text)?.to_string() };
        let earlier = self.parameters.insert(parameter.name().into(), text);
        earlier.map_or(Ok(()), |_| Err(FormatError::new("the key is given twice").at_field(name)))
    }

    /// These keys, and those of `shared` that they do not replace.
    pub fn over(self, shared: &Self) -> Self {
        let mut all = shared.clone();
        all.fields.extend(self.fields);
        all.parameters.extend(self.parameters);
        all.options.extend(self.options);
        all
    }

    pub fn configuration(self, registry: &Registry) -> Result<Configuration, FormatError> {
        let Self { fields, parameters, options } = self;
        let configuration = Configuration { parameters, options, ..fields_of(fields)? };
        configuration.request(registry).map(|_| configuration)
    }
}

/// The fields that a file may set.
fn field_names() -> Vec<String> {
    let written = Configuration::default().fields().into_iter().map(|field| field.0);
    written.filter(|name| name != "plugins").chain(["root_only", "permute", "instance"].map(String::from)).collect()
}

fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Boolean(is_on) => if *is_on { "on" } else { "off" }.into(),
        Value::Float(number) => number.to_string(),
        other => serde_json::json!(other).to_string(),
    }
}

fn unknown(key: &str, fields: &[String]) -> FormatError {
    let nearest = parameters::nearest_name(key, fields);
    let cause = format!(
        "unknown field `{key}`; the nearest is {nearest}. The keys are {} and the parameters",
        fields.join(", ")
    );
    FormatError::new(cause).at_field(key)
}

impl Configuration {
    /// One from a table with the keys of an experiment file, `name` among them.
    pub fn from_keys(keys: impl serde::Serialize) -> Result<Self, FormatError> {
        let registry = Registry::built_in();
        Keys::sort(table_of(keys)?, &registry)?.configuration(&registry)
    }
}

impl FromStr for Configuration {
    type Err = FormatError;

    /// `NAME: KEY=VALUE KEY=VALUE`. Without a name, the text is the name; a name alone has the defaults.
    fn from_str(text: &str) -> Result<Self, FormatError> {
        let (name, pairs) = text.split_once(':').unwrap_or((text, if text.contains('=') { text } else { "" }));
        let mut table = Table::from_iter([("name".to_owned(), name.trim().into())]);
        for pair in pairs.split_whitespace() {
            let refuse = |cause: &str| FormatError::new(cause).at_field(pair);
            let (key, word) = pair.split_once('=').ok_or_else(|| refuse("expected KEY=VALUE"))?;
            let value = match word {
                "on" | "true" => true.into(),
                "off" | "false" => false.into(),
                _ => word.parse().map(Value::Integer).or(word.parse().map(Value::Float)).unwrap_or(word.into()),
            };
            if table.insert(key.replace('-', "_"), value).is_some() {
                return Err(refuse("the key is given twice"));
            }
        }
        Self::from_keys(table)
    }
}
