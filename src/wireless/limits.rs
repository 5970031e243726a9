//! The limits on size, all far above real use. They turn an instance that would exhaust the memory into an error.

use crate::formats::FormatError;
use crate::formats::memory::require_memory;
use crate::limits::has_memory_for;

/// The most entries in a table of gains that is computed from shorter input, such as a propagation model.
pub const MOST_GAINS: usize = 50_000_000;
/// The longest list that a generator makes.
pub const MOST_GENERATED: usize = 1_000_000;
/// More threads than this are not started.
pub const MOST_THREADS: usize = 256;

/// Coverage: the levels in one list of powers.
pub const MOST_LEVELS: usize = 10_000;
pub const MOST_PROFILES: usize = 1_000;
/// The levels of all transmitters together, and likewise their channels.
pub const MOST_SETTINGS: usize = 10_000_000;
/// Receivers times transmitters times channels, which is what one node of the search looks at.
pub const MOST_SIGNALS: usize = 1_000_000_000;
/// Without a table of gains: receivers times transmitters, which is what the check of a plan may look at; and receivers
/// times channels.
pub const MOST_COMPUTED_GAINS: u64 = 20_000_000_000;
pub const MOST_RECEPTIONS: usize = 50_000_000;

/// Jamming: the bands, besides the one of no shift.
pub const MOST_BANDS: usize = 32;
/// Testpoints times bands times the devices at all sites.
pub const MOST_SHARES: usize = 25_000_000;
/// The same in a model.
pub const MOST_COEFFICIENTS: usize = 2_000_000;
pub const MOST_GENERATED_JAMMING_GAINS: usize = 5_000_000;

/// Throughput: the links, and those that a defence may build.
pub const MOST_LINKS: usize = 250_000;
pub const MOST_CANDIDATE_LINKS: usize = 100_000;
/// The range that connects the nodes takes time in the square of their number.
pub const MOST_CONNECTED_NODES: usize = 40_001;
/// Where links conflict, each node may come to hold a bit for each link.
pub const MOST_NODES_TIMES_LINKS: f64 = 8e9;
/// The conflicts of this many links take 200 MB as a matrix.
pub const MOST_LINKS_IN_MATRIX: usize = 40_000;
/// The greatest capacity of a link over the least. Beyond that, the slow links are lost in the simplex's tolerances.
pub const MOST_CAPACITY_RATIO: f64 = 1e6;
/// Pairs of a site and a node that it jams.
pub const MOST_JAMMED_NODES: usize = 20_000_000;

/// Jamming and throughput: the attacks in a ranking.
pub const MOST_RANKED: usize = 1000;

/// Placement: the periods.
pub const MOST_PERIODS: usize = 10_000;
/// Sites, and also jammer sites.
pub const MOST_PLACES: usize = 5_000;
pub const MOST_JAMMERS: u32 = 500;
/// The users of one period. The time of an assignment may grow with the square of this.
pub const MOST_USERS: usize = 10_000;
/// Pairs of a user, in any period, with a site or a jammer site. Each takes some tens of bytes.
pub const MOST_PAIRS: f64 = 1e7;
/// The moves that a jammer has, over all spots and periods. Each route that is sought looks at them all.
pub const MOST_MOVES: usize = 50_000_000;
/// The same in a model.
pub const MOST_FLOWS: usize = 2_000_000;
/// The nonzeros of a model that is exported.
pub const MOST_NONZEROS: usize = 20_000_000;
/// The instances in one comparison of layouts.
pub const MOST_INSTANCES: usize = 1_000_000;

/// Refuses a `count` of `what` that is above `most`.
pub fn at_most(count: usize, most: usize, field: &str, what: &str) -> Result<(), FormatError> {
    if count <= most {
        return Ok(());
    }
    Err(FormatError::new(format!("{count} {what} are more than the {most} that are supported")).at_field(field))
}

/// Refuses a table of `count` gains of `bytes` each, if the system would not grant that much memory.
pub fn room_for_gains(count: usize, bytes: usize, field: &str) -> Result<(), FormatError> {
    require_memory(count, bytes)
        .map_err(|cause| FormatError::new(format!("with {count} gains, {cause}")).at_field(field))
}

/// As many of the `wanted` bytes as a limit allows and the system would grant, to within a factor of two.
pub fn room_for(wanted: usize, limit: Option<usize>) -> usize {
    let mut halves = std::iter::successors(Some(wanted.min(limit.unwrap_or(wanted))), |bytes| Some(bytes / 2));
    halves.find(|&bytes| has_memory_for(bytes)).unwrap_or(0)
}
