//! How the library tells its caller what is going on, since it never prints.

use crate::formats::Warning;
use crate::{Event, Model, Progress};

/// Hears what happens while a problem is read, made, solved or checked. `&()` ignores it all.
pub trait Observer {
    /// Other solvers may read a file differently.
    fn warning(&self, _warning: &Warning) {}

    /// A line that the user should see, such as what an import has assumed.
    fn note(&self, _line: &str) {}

    /// A line on how far a long task has come, which matters only to someone who is waiting for it.
    fn step(&self, _line: &str) {}

    /// This model is about to be solved.
    fn model(&self, _model: &Model) {}

    /// The solve of that model has reached a new stage.
    fn event(&self, _event: &Event) {}

    /// The state of the search, at each better solution and about ten times a second.
    fn progress(&self, _progress: &Progress) {}
}

impl Observer for () {}
