//! What the plugins, the disjunctions and the branching priorities need of presolve, and what becomes of them in the
//! presolved model.

use crate::model::{Model, ModelError, Var};
use crate::node::{Attachments, Disjunctions, Mapping};
use crate::plugin::{Locks, Plugins, Space};

/// All in the variables before any presolve.
pub(super) struct Demands {
    pub disjunctions: Disjunctions,
    lazily_locked: Vec<Var>,
    /// No dual reduction may move these: the variables of lazy constraints and disjunctions.
    pub locked: Vec<Var>,
    /// These have to stay in the model: the variables that are branched on by name, and those of a lazy constraint that
    /// sees nothing but the presolved model.
    pinned: Vec<Var>,
    /// The integers whose priority is above the least.
    preferred: Vec<(Var, i32)>,
    least_priority: i32,
    /// Whether a plugin of the user's sees the model being searched.
    is_seen: bool,
}

impl Demands {
    /// `priorities` has one for each variable, or is empty.
    pub fn new(
        model: &Model,
        disjunctions: Disjunctions,
        plugins: &Plugins,
        priorities: &[i32],
    ) -> Result<Self, ModelError> {
        let (mut lazily_locked, mut pinned) = (Vec::new(), disjunctions.variables());
        for constraint in &plugins.lazy {
            let vars = match constraint.locks() {
                Locks::All => model.vars().collect(),
                Locks::Only(vars) => vars,
            };
            if vars.iter().any(|var| var.index() >= model.variables().len()) {
                let plugin = format!("plugin {}", constraint.name());
                return Err(ModelError::new(plugin, "it locks a variable of another model"));
            } else if constraint.space() != Space::Original {
                pinned.extend(&vars);
            }
            lazily_locked.extend(vars);
        }
        let locked = [&pinned[..], &lazily_locked].concat();
        let of_integers = model.vars().zip(priorities.iter().copied()).filter(|own| model.variables()[own.0].integer);
        let least_priority = of_integers.clone().map(|own| own.1).min().unwrap_or(0);
        let preferred: Vec<_> = of_integers.filter(|own| own.1 > least_priority).collect();
        pinned.extend(preferred.iter().map(|own| own.0));
        let is_seen = plugins.spaces().any(|own| own.1 != Space::Original);
        Ok(Self { disjunctions, lazily_locked, locked, pinned, preferred, least_priority, is_seen })
    }

    /// Keeps these in the model too.
    pub fn pin(&mut self, vars: impl Iterator<Item = Var>) {
        self.pinned.extend(vars);
    }

    /// The columns that the next presolve has to lock, and to pin.
    pub fn locked_and_pinned(&self, mapping: &Mapping) -> (Vec<Var>, Vec<Var>) {
        (mapping.support(&self.locked), mapping.support(&self.pinned))
    }

    /// What goes with the presolved model. It also gets its names, if a plugin can read them.
    pub fn attach_to(&self, reduced: &mut Model, mapping: &Mapping) -> Attachments {
        let mut attachments = Attachments {
            disjunctions: self.disjunctions.moved(|var| mapping.pinned_column(var)),
            lazily_locked: mapping.support(&self.lazily_locked),
            least_priority: self.least_priority,
            ..Attachments::default()
        };
        for &(var, priority) in &self.preferred {
            attachments.priorities.resize(reduced.variables().len(), self.least_priority);
            attachments.priorities[mapping.pinned_column(var)] = priority;
        }
        if self.is_seen {
            mapping.name(reduced);
            attachments.places = mapping.model.vars().map(|var| mapping.column(var)).collect();
        }
        attachments
    }
}
