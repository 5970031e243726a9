//! Runs a dense loop with the widest vectors that the processor has, chosen at run time.
//!
//! Sums keep their order and no multiplication is fused, so the result is the same on every processor.

/// Only what is inlined into `kernel` is compiled for the wider vectors.
#[inline(always)]
pub(crate) fn widest<T>(kernel: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(kernel)
}

const LANES: usize = 8;

/// The most roundings that one term of a [`fold`] over this many entries goes through.
pub(super) fn depth(entries: usize) -> usize {
    entries / LANES + 2 * LANES
}

/// Combines `term` of each pair of entries, starting from 0, in eight interleaved lanes.
#[inline(always)]
pub(crate) fn fold<A: Copy>(
    first: &[A],
    second: &[f64],
    term: impl Fn(A, f64) -> f64,
    combine: impl Fn(f64, f64) -> f64,
) -> f64 {
    let ((firsts, first_rest), (seconds, second_rest)) = (first.as_chunks::<LANES>(), second.as_chunks::<LANES>());
    let lanes = widest(
        #[inline(always)]
        || {
            let mut lanes = [0.0; LANES];
            for (a, b) in firsts.iter().zip(seconds) {
                for lane in 0..LANES {
                    lanes[lane] = combine(lanes[lane], term(a[lane], b[lane]));
                }
            }
            lanes
        },
    );
    let rest = first_rest.iter().zip(second_rest).map(|(&a, &b)| term(a, b));
    lanes.into_iter().chain(rest).fold(0.0, &combine)
}
