//! While one thread presolves, another looks for a first solution of the model as written.
//!
//! The solution counts only if it took no more work than presolve did, so the result does not depend on the clock.

use std::time::Duration;

use super::{ParentSearch, Solver};
use crate::deterministic_time::DeterministicClock;
use crate::parameters::{MAX_COUNT, parameters};
use crate::polish::polished;
use crate::search::{Experience, Record};
use crate::{CancelToken, Model, Settings};

parameters! {
    struct ForerunnerParameters in "forerunner" {
        /// With several threads, one seeks a first solution during the presolve of a model with this many nonzeros.
        min_nonzeros: usize = 50_000, 0..=1000 * MAX_COUNT;
        /// That solution counts if it has taken at most this share of presolve's work.
        share: f64 = 0.7, 0.0..=1e6;
    }
}

/// How often the first thread looks whether the second has had its share.
const LOOK_INTERVAL: Duration = Duration::from_micros(200);

pub(super) fn applies(model: &Model, settings: &Settings, record: &Record) -> bool {
    let is_large = model.nonzeros() >= ForerunnerParameters::new(&settings.tuning).min_nonzeros;
    let is_wanted = settings.threads > 1 && settings.presolve && settings.heuristics && settings.node_limit != Some(0);
    is_large && is_wanted && record.incumbent.is_none() && !record.is_sub_mip()
}

/// The result of `presolve`, and the solution that was found meanwhile.
pub(super) fn beside<T>(
    model: &Model,
    settings: &Settings,
    record: &mut Record,
    presolve: impl FnOnce(&mut Record) -> T,
) -> (T, Option<Vec<f64>>) {
    let (share, started_at) = (ForerunnerParameters::new(&settings.tuning).share, record.clock.now());
    let (clock, cancel) = (DeterministicClock::default(), CancelToken::new());
    let own_settings = Settings {
        time_limit: record.stop.remaining(),
        node_limit: Some(1),
        solution_limit: Some(1),
        threads: 1,
        presolve: false,
        separators: Some(Vec::new()),
        cancel: cancel.clone(),
        ..settings.for_subproblem()
    };
    let search = || {
        // Any limit makes it a sub-MIP. The real one is not known until presolve has ended.
        let parent = ParentSearch { clock: clock.clone(), work_limit: u64::MAX - 1, experience: Experience::default() };
        Solver::new(model).settings(own_settings).within(parent).solve().ok()?.values
    };
    let (presolved, found) = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, search);
        let presolved = presolve(record);
        let Ok(thread) = thread else { return (presolved, None) };
        let allowed = (share * (record.clock.now() - started_at) as f64) as u64;
        while !thread.is_finished() && clock.now() <= allowed && !record.stop.reached() {
            std::thread::sleep(LOOK_INTERVAL);
        }
        cancel.cancel();
        let found = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        (presolved, found.filter(|_| clock.now() <= allowed || record.stop.reached()))
    });
    let checked = found.filter(|point| model.check(point).is_ok());
    (presolved, checked.map(|point| polished(model, point, &record.stop, &record.clock)))
}
