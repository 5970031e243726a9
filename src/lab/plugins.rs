//! Plugins of the user's: what they are called, and how single separators among them are switched off.

use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::Serialize;

use crate::plugin::{Cuts, Plugins, Separator, Space, View};
use crate::problem::{AddPlugins, Input, Request};

/// Plugins of the user's, under the name that stands for their code.
#[derive(Clone, Serialize)]
pub struct OwnPlugins {
    pub name: String,
    #[serde(skip)]
    pub add: Arc<AddPlugins>,
}

impl fmt::Debug for OwnPlugins {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(out)
    }
}

/// The names of the plugins that a request adds to one problem.
#[derive(Clone, Default)]
pub struct Names {
    pub separators: Vec<String>,
    /// Those that keep every variable in its place.
    pub kept: Vec<String>,
}

impl Names {
    /// Only the problem knows which model its plugins get, so this begins a solve that is cancelled already.
    pub fn of(input: &Input, request: &Request) -> Self {
        let (names, mut probe) = (Arc::new(OnceLock::new()), Request::default());
        if !request.plugins.is_empty() {
            let (adds, found) = (request.plugins.clone(), names.clone());
            probe.plugins = vec![Arc::new(move |model, _| {
                let mut plugins = Plugins::default();
                adds.iter().for_each(|add| add(model, &mut plugins));
                let separators = plugins.separators.iter().map(|own| own.name().into()).collect();
                let kept = plugins.kept().into_iter().map(String::from).collect();
                _ = found.set(Self { separators, kept });
            })];
            probe.cancel.cancel();
            probe.is_timed = true;
            // Any fault shows again in the runs.
            _ = input.solve(&probe, &());
        }
        names.get().cloned().unwrap_or_default()
    }
}

/// Takes the place of a `Kept` separator that is switched off. Presolve then stays as it was, and the runs differ by
/// the cuts alone.
struct Idle(String);

impl Separator for Idle {
    fn name(&self) -> &str {
        &self.0
    }

    fn separate(&mut self, _: &View, _: &mut Cuts) {}
}

/// Adds the same plugins, with the separators of these names switched off.
pub fn muting(add: &Arc<AddPlugins>, muted: &[String]) -> Arc<AddPlugins> {
    if muted.is_empty() {
        return add.clone();
    }
    let (add, muted) = (add.clone(), muted.to_vec());
    Arc::new(move |model, plugins| {
        add(model, plugins);
        plugins.separators.retain_mut(|separator| {
            let (is_muted, is_kept) =
                (muted.iter().any(|name| name == separator.name()), separator.space() == Space::Kept);
            if is_muted && is_kept {
                *separator = Box::new(Idle(separator.name().into()));
            }
            !is_muted || is_kept
        });
    })
}
