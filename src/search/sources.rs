//! The sources of cuts, bounds and solutions. Each plugin, and each part of the engine that acts like one, is known by
//! its row in the statistics, which is the same on every worker.

use super::Statistics;

/// A row of [`Statistics::plugins`].
pub(super) type Source = usize;

#[derive(Clone, Copy)]
pub(super) struct EngineSources {
    pub lp: Source,
    pub propagation: Source,
    pub fixing: Source,
    pub conflicts: Source,
}

impl EngineSources {
    pub fn new(statistics: &mut Statistics) -> Self {
        Self {
            lp: statistics.row("engine", "lp"),
            propagation: statistics.row("engine", "row-propagation"),
            fixing: statistics.row("engine", "reduced-cost-fixing"),
            conflicts: statistics.row("engine", "conflicts"),
        }
    }
}

/// The plugins of one kind in the order in which they are called, each with its source.
pub(super) type Registered<P> = Vec<(Source, Box<P>)>;

/// Gives each plugin a row of this kind, under the name that `name` reads from it.
pub(super) fn register<P: ?Sized>(
    plugins: Vec<Box<P>>,
    kind: &'static str,
    name: fn(&P) -> &str,
    statistics: &mut Statistics,
) -> Registered<P> {
    plugins.into_iter().map(|plugin| (statistics.row(kind, name(&plugin)), plugin)).collect()
}
