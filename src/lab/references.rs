//! What is known of each instance beforehand, from a file in MIPLIB's `.solu` format.
//!
//! A line is a tag, an instance's name and, for some tags, an objective: `=opt= air03 340160`. A name with spaces stands
//! in double quotes, and `#` begins a comment.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::formats::FormatError;
use crate::formats::memory::require_memory;
use crate::formats::text::read_text_within;
use crate::limits::{EXPERIMENT_BYTES, NUMBER_LENGTH};
use crate::tolerance::INFINITE_BOUND;

const TAGS: &str = "=opt=, =best=, =bestdual=, =feas=, =inf=, =unbd= or =unkn=";
/// About what a byte of the shortest line takes as an entry.
const PARSED_BYTES: usize = 30;
/// An error shows no more characters of a word than this.
const SHOWN_CHARACTERS: usize = 60;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reference {
    pub feasibility: Option<Feasibility>,
    /// The objective of a solution.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Feasibility {
    Feasible,
    Infeasible,
    Unbounded,
}

#[derive(Clone, Debug)]
pub struct References {
    pub file: PathBuf,
    by_name: HashMap<String, Reference>,
}

impl References {
    pub fn read(path: &Path) -> Result<Self, FormatError> {
        let by_name = parse(&read_text_within(path, EXPERIMENT_BYTES)?).map_err(|error| error.in_file(path))?;
        Ok(Self { file: path.to_owned(), by_name })
    }

    /// The entry of the first name that has one.
    pub fn find<'a>(&self, mut names: impl Iterator<Item = &'a str>) -> Option<Reference> {
        names.find_map(|name| self.by_name.get(name).copied())
    }
}

impl Reference {
    /// What two lines say together, unless they conflict.
    fn joined(self, other: Self) -> Option<Self> {
        fn agreed<T: PartialEq>(one: Option<T>, other: Option<T>) -> Option<Option<T>> {
            (one.is_none() || other.is_none() || one == other).then(|| one.or(other))
        }
        let feasibility = agreed(self.feasibility, other.feasibility)?;
        let (objective, bound) = (agreed(self.objective, other.objective)?, agreed(self.bound, other.bound)?);
        (bound.is_none() || feasibility != Some(Feasibility::Unbounded)).then_some(Self {
            feasibility,
            objective,
            bound,
        })
    }
}

fn parse(text: &str) -> Result<HashMap<String, Reference>, FormatError> {
    require_memory(text.len(), PARSED_BYTES).map_err(FormatError::new)?;
    let mut by_name: HashMap<String, Reference> = HashMap::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let refuse = |cause: String| FormatError::new(cause).at_line(number);
        let (name, stated) = parse_line(line).map_err(refuse)?;
        let known = by_name.entry(name.into()).or_default();
        let conflict = || refuse(format!("an earlier line says something else of {}", shown(name)));
        *known = known.joined(stated).ok_or_else(conflict)?;
    }
    if by_name.is_empty() {
        return Err(FormatError::new("it lists no instance; a line is like =opt= NAME VALUE"));
    }
    Ok(by_name)
}

fn parse_line(line: &str) -> Result<(&str, Reference), String> {
    let (tag, rest) = first_word(line);
    let (name, rest) = match rest.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"').ok_or("the name lacks its closing quote")?,
        None => first_word(rest),
    };
    let (value, rest) = first_word(rest.split('#').next().unwrap_or_default().trim());
    let objective = || parse_objective(value).map(Some);
    // Where a tag needs no value, some files have a placeholder.
    let without_value = |feasibility| match value {
        _ if value.is_empty() || value == "-" || value.parse::<f64>().is_ok() => Ok((feasibility, None, None)),
        _ => Err(unexpected(value)),
    };
    let (feasibility, objective, bound) = match tag.to_ascii_lowercase().as_str() {
        "=opt=" => (Some(Feasibility::Feasible), objective()?, objective()?),
        "=best=" => (Some(Feasibility::Feasible), objective()?, None),
        "=bestdual=" => (None, None, objective()?),
        "=feas=" => without_value(Some(Feasibility::Feasible))?,
        "=inf=" => without_value(Some(Feasibility::Infeasible))?,
        "=unbd=" => without_value(Some(Feasibility::Unbounded))?,
        "=unkn=" => without_value(None)?,
        _ => return Err(format!("expected {TAGS}, found {}", shown(tag))),
    };
    if name.is_empty() {
        return Err("expected the name of an instance".into());
    }
    if rest.is_empty() { Ok((name, Reference { feasibility, objective, bound })) } else { Err(unexpected(rest)) }
}

fn parse_objective(word: &str) -> Result<f64, String> {
    let value = word.parse().ok().filter(|value: &f64| word.len() <= NUMBER_LENGTH && value.abs() < INFINITE_BOUND);
    let found = || if word.is_empty() { "nothing".into() } else { shown(word) };
    value
        .ok_or_else(|| format!("expected a name and then a number below {INFINITE_BOUND:e} in size, found {}", found()))
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

fn unexpected(text: &str) -> String {
    format!("expected the end of the line, found {}; a name with spaces needs double quotes", shown(text))
}

fn shown(text: &str) -> String {
    format!("{:?}", text.chars().take(SHOWN_CHARACTERS).collect::<String>())
}
