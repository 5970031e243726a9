//! The paper's experiment: its five layouts under their worst attacks, over several draws of the users.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Generator, Layout, Method, solve};
use crate::formats::FormatError;
use crate::share::share;
use crate::wireless::fields::require;
use crate::wireless::limits::{MOST_INSTANCES, MOST_THREADS};
use crate::{Settings, Status};

/// How one layout of one size fared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// Which layout.
    pub layout: Layout,
    /// Its size.
    pub access_points: u32,
    /// One for each draw of the users.
    pub draws: Vec<Draw>,
}

/// One layout under one draw of the users.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// With this seed the generator makes the instance again.
    pub seed: u64,
    /// Why the search for the worst attack stopped.
    pub status: Status,
    /// The utility under the worst attack, and without jammers; `None` unless that attack was proved.
    pub utilities: Option<(f64, f64)>,
}

/// Assesses every layout at each size. Draw d has the generator's seed plus d, so all layouts meet the same users.
///
/// The time limit is for the whole comparison, and the threads share the instances. `on_done` gets the number of
/// instances that are done, and the number of all.
pub fn compare_layouts(
    generator: &Generator,
    sizes: &[u32],
    draws: usize,
    settings: &Settings,
    on_done: impl Fn(usize, usize) + Sync,
) -> Result<Vec<Standing>, FormatError> {
    let stop = settings.stop();
    let kinds: Vec<(u32, Layout)> =
        sizes.iter().flat_map(|&size| Layout::NAMED.iter().map(move |entry| (size, entry.1))).collect();
    require(draws > 0, || "draws".into(), "it must be 1 or more")?;
    let cause = format!("they make more than the {MOST_INSTANCES} instances that are supported");
    require(draws.saturating_mul(kinds.len()) <= MOST_INSTANCES, || "draws".into(), &cause)?;
    let generate = |(access_points, layout): (u32, Layout), seed: u64| {
        Generator { layout: Some(layout), access_points, seed, ..generator.clone() }.generate()
    };
    sizes.iter().try_for_each(|&size| generate((size, Layout::Dense), generator.seed).map(drop))?;

    // The instances are solved draw by draw, so that after a time limit all layouts have had the same draws.
    let seeds = (0..draws as u64).map(|draw| generator.seed.wrapping_add(draw));
    let jobs: Vec<_> = seeds.flat_map(|seed| kinds.iter().map(move |&kind| (kind, seed))).collect();
    let done = AtomicUsize::new(0);
    let results = share(settings.threads.min(MOST_THREADS), &jobs, |&(kind, seed)| -> Result<Draw, FormatError> {
        if stop.reached() {
            return Ok(Draw { seed, status: Status::stopped_by(&stop), utilities: None });
        }
        let settings = Settings { time_limit: stop.remaining(), threads: 1, ..settings.clone() };
        let outcome = solve(&generate(kind, seed)?, Method::Auto, &settings, |_| {})
            .map_err(|error| FormatError::new(error.to_string()))?;
        on_done(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
        let utilities = outcome.solution.and_then(|solution| solution.utility.zip(solution.unjammed_utility));
        Ok(Draw { seed, status: outcome.status, utilities })
    });
    let mut standings: Vec<_> =
        kinds.iter().map(|&(access_points, layout)| Standing { layout, access_points, draws: Vec::new() }).collect();
    for (index, draw) in results.into_iter().enumerate() {
        standings[index % kinds.len()].draws.push(draw?);
    }
    Ok(standings)
}
