//! The most that the readers take. Input past a limit is refused with an error that names it.

/// The bytes of a file, and of what it unpacks to.
pub const FILE_BYTES: u64 = 16 << 30;

/// The bytes from a pipe or a device, whose size cannot be known beforehand.
pub const STREAM_BYTES: u64 = 4 << 30;

/// Packed data may unpack to this many bytes, however small it is.
pub const FREELY_UNPACKED_BYTES: u64 = 512 << 20;

/// Past [`FREELY_UNPACKED_BYTES`], packed data may grow by this factor. In gzip a run of one byte grows by 1000.
pub const UNPACKING_FACTOR: u64 = 250;

/// The characters of one number. Any 64-bit float can be written out in full with 1100.
pub const NUMBER_LENGTH: usize = 4000;

/// The warnings of one kind that are kept for a file. Any more are counted.
pub const WARNINGS_OF_A_KIND: usize = 5;

/// The vertices of a DIMACS graph.
pub const VERTICES: usize = 50_000_000;

/// The empty cells that are added to the short rows of a CSV file to make them as long as its longest.
pub const ADDED_CELLS: usize = 50_000_000;

/// The entries of a `milp` instance's `independent_sets`, and those of its `multiband`.
pub const FAMILIES: usize = 10_000;

/// The size of any number in a `milp` instance.
pub const FAMILY_NUMBER: f64 = 1e15;

/// The terms of an entry of `independent_sets`. Several entries count as the root of the sum of their squares, since a
/// graph takes one bit for each pair.
pub const INDEPENDENT_SET_TERMS: usize = 40_000;

/// The terms in the rows of all maximal independent sets, when a `milp` instance is exported.
pub const EXPORTED_SET_TERMS: usize = 5_000_000;

/// The bands of an entry of `multiband`.
pub const BANDS: usize = 100;

/// The names that the `differences` of a `milp` instance are between.
pub const DIFFERENCE_NAMES: usize = 20_000;

/// The bytes of an experiment file.
pub const EXPERIMENT_BYTES: u64 = 16 << 20;

/// The bytes of an experiment's settings and parameters, once each configuration and instance has its own copy.
pub const EXPANDED_EXPERIMENT_BYTES: usize = 512 << 20;

/// The configurations of an experiment, with those that leave something out.
pub const CONFIGURATIONS: usize = 10_000;

/// The runs of an experiment: instances times configurations times seeds.
pub const RUNS: usize = 1_000_000;

/// The best solutions that one solve may list.
pub const BEST_SOLUTIONS: usize = 100_000;

/// Whether the system would grant this much more memory now. An allocation that fails ends the process, so whatever is
/// about to grow with its input asks first. Nothing is touched or kept.
pub fn has_memory_for(bytes: usize) -> bool {
    const NOT_WORTH_ASKING: usize = 1 << 20;
    let mut trial = Vec::<u8>::new();
    let is_granted = bytes < NOT_WORTH_ASKING || trial.try_reserve_exact(bytes).is_ok();
    // An allocation that is never used may be optimised away.
    std::hint::black_box(&mut trial);
    is_granted
}

/// The characters of a number or a name in a certificate that is checked.
pub const CERTIFICATE_WORD_LENGTH: usize = 1_000_000;
