//! What a running solve reports, and the gap.

use crate::tolerance::EPSILON;

/// |objective - bound| / |objective|; `None` if either is missing or the objective alone is 0.
pub(crate) fn relative_gap(objective: Option<f64>, bound: Option<f64>) -> Option<f64> {
    let (objective, bound) = (objective?, bound?);
    let distance = (objective - bound).abs();
    if distance <= EPSILON { Some(0.0) } else { (objective != 0.0).then(|| distance / objective.abs()) }
}

/// The state of a running solve, reported at each better solution and about ten times a second.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Since the solve began.
    pub seconds: f64,
    /// The nodes started.
    pub nodes: u64,
    /// The nodes waiting.
    pub open_nodes: usize,
    /// Of the best solution.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// Whether a better solution prompted this report.
    pub improved: bool,
}

impl Progress {
    /// The relative gap, where it is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, self.bound)
    }
}
