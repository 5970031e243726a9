//! Parsers for the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use wavecut::parameters::{self, Value};
use wavecut::problem::Registry;
use wavecut::{Sense, Technique};

#[derive(Clone)]
pub struct SeparatorList(pub Vec<String>);

/// Reads `NAME=VALUE` for a parameter.
pub fn assignment(text: &str) -> Result<(&'static str, Value), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE; `wavecut parameters` lists the names")?;
    let parameter = parameters::find(name.trim()).map_err(|error| error.cause)?;
    Ok((parameter.name(), parameter.parse(value).map_err(|error| error.cause)?))
}

pub fn objective(text: &str) -> Result<(Sense, String), &'static str> {
    match text.split_once(':') {
        Some(("min", name)) => Ok((Sense::Minimize, name.into())),
        Some(("max", name)) => Ok((Sense::Maximize, name.into())),
        _ => Err("expected min:NAME or max:NAME, with the name of a row or a variable"),
    }
}

pub fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value)).ok_or("expected a number, 0 or more")
}

pub fn megabytes(text: &str) -> Result<f64, &'static str> {
    const EXPECTED: &str = "expected megabytes, or a size such as 500K, 200M or 2G";
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..].to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => -1,
        "" | "M" | "MB" | "MIB" => 0,
        "G" | "GB" | "GIB" => 1,
        _ => return Err(EXPECTED),
    };
    not_negative(number.trim()).map(|size| (size * 1024_f64.powi(power)).min(f64::MAX)).or(Err(EXPECTED))
}

pub fn technique() -> impl TypedValueParser<Value = Technique> {
    let names = PossibleValuesParser::new(Technique::ALL.iter().map(|technique| technique.name()));
    names.try_map(|name| Technique::from_name(&name).ok_or("there is no such technique"))
}

pub fn separator_choices() -> String {
    Registry::built_in().separators().map(|name| format!("{name}, ")).chain(["or none alone".into()]).collect()
}

pub fn separator_list(text: &str) -> Result<SeparatorList, String> {
    let mut names: Vec<String> = Vec::new();
    for name in text.split(',').map(str::trim).filter(|_| text != "none") {
        if Registry::built_in().separators().all(|known| known != name) {
            return Err(format!("{name:?} is not a separator; choose from {}", separator_choices()));
        }
        if !names.iter().any(|earlier| earlier == name) {
            names.push(name.to_owned());
        }
    }
    Ok(SeparatorList(names))
}
