//! Settings and requests from the names and texts of their values.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use wavecut::problem::{Kind, Registry, Request};
use wavecut::{LpMethod, Settings, Technique};

use crate::caller::Caller;
use crate::errors::bad;

/// A text, or for `separators` and `without` texts with commas between.
pub type Keys = BTreeMap<String, String>;

fn list(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|name| !["", "none"].contains(name))
}

fn known<T>(
    what: &str,
    name: &str,
    find: impl Fn(&str) -> Option<T>,
    all: impl Iterator<Item = &'static str>,
) -> PyResult<T> {
    find(name).ok_or_else(|| bad(format!("{what}: {name:?} is not one of {}", Vec::from_iter(all).join(", "))))
}

/// `kinds` are those whose own options may be among the keys.
pub fn request<'k>(keys: &Keys, kinds: impl Iterator<Item = &'k Kind> + Clone) -> PyResult<Request> {
    let mut request = Request::default();
    for (name, value) in keys {
        let is_option = || kinds.clone().flat_map(Kind::options).any(|option| option.is_own() && option.name == name);
        match name.as_str() {
            "method" => request.method = Some(value.clone()),
            "separators" => {
                let registry = Registry::built_in();
                let find = |own: &str| registry.separators().find(|known| *known == own).map(String::from);
                let names = list(value).map(|own| known(name, own, find, registry.separators()));
                request.separators = Some(names.collect::<PyResult<_>>()?);
            }
            "without" => {
                let all = || Technique::ALL.iter().map(|technique| technique.name());
                let techniques = list(value).map(|own| known(name, own, Technique::from_name, all()));
                request.without = techniques.collect::<PyResult<_>>()?;
            }
            _ if is_option() => _ = request.options.insert(name.clone(), value.clone()),
            _ => request.set(name, value).map_err(bad)?,
        }
    }
    Ok(request)
}

/// Those for a model.
pub fn settings(keys: &Keys) -> PyResult<Settings> {
    let request = request(keys, [].into_iter())?;
    let mut settings = request.settings();
    if let Some(name) = &request.method {
        let cause = || bad(format!("method: {name:?} is not one of auto, dual, primal, barrier"));
        settings.lp_method = LpMethod::from_name(name).ok_or_else(cause)?;
    }
    Ok(settings)
}

pub fn cancelled_by(mut settings: Settings, caller: &Caller) -> Settings {
    settings.cancel = caller.cancel.clone();
    settings
}

/// Refuses what no kind of problem takes.
#[pyfunction]
pub fn check_settings(keys: Keys) -> PyResult<()> {
    let registry = Registry::built_in();
    request(&keys, Vec::from_iter(registry.kinds()).into_iter()).map(drop)
}

/// The name, the default as JSON, the range and the meaning of each.
#[pyfunction]
pub fn parameters() -> Vec<(&'static str, String, String, &'static str)> {
    let all = wavecut::parameters::all();
    all.map(|own| (own.name(), serde_json::json!(own.default()).to_string(), own.range(), own.meaning())).collect()
}
