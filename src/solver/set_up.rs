//! Copying a model for presolve or for the search cannot be interrupted, so it is not begun if it would overrun the
//! time limit.

use std::time::Duration;

use crate::{Model, Status, Stop};

/// About what one such copy takes for each nonzero.
const NANOSECONDS_PER_NONZERO: u64 = 50;
/// A copy that is quicker than this is made whatever the time.
const UNNOTICED: Duration = Duration::from_millis(10);

fn copying_time(model: &Model) -> Duration {
    Duration::from_nanos(NANOSECONDS_PER_NONZERO * model.nonzeros() as u64)
}

/// The status to end with, if a copy is not worth beginning.
pub(super) fn too_late(model: &Model, stop: &Stop) -> Option<Status> {
    let needed = copying_time(model);
    let is_late = stop.reached() || stop.remaining().is_some_and(|remaining| remaining < needed);
    (needed > UNNOTICED && is_late).then(|| Status::stopped_by(stop))
}

/// A stop that leaves the time for one more copy.
pub(super) fn before_copying(model: &Model, stop: &Stop) -> Stop {
    Stop::new(
        stop.remaining().map(|remaining| remaining.saturating_sub(copying_time(model))),
        stop.cancel_token().clone(),
    )
}
