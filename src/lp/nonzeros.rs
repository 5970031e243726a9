//! Lists the nonzeros of a dense vector. Where few columns of a large basis are structural, the passes that do this
//! would cost more than the arithmetic of a solve, so they take eight entries at a time if the processor has AVX2.

use super::tolerance::TINY;

/// Writes the places of the values above `TINY` in size to the front of `places`, in order, and returns their number.
/// The other values become 0. `places` must be as long as `values`.
#[inline]
pub(super) fn list(values: &mut [f64], places: &mut [u32]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(
            #[inline(always)]
            || avx2::list(simd, values, places),
        );
    }
    list_from(0, values, places, 0)
}

/// One at a time, from the place `first` on, after `count` have been listed.
#[inline(always)]
fn list_from(first: usize, values: &mut [f64], places: &mut [u32], mut count: usize) -> usize {
    for (place, value) in values.iter_mut().enumerate().skip(first) {
        let keep = value.abs() > TINY;
        *value = if keep { *value } else { 0.0 };
        places[count] = place as u32;
        count += usize::from(keep);
    }
    count
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::_CMP_GT_OQ;

    use pulp::cast;
    use pulp::x86::V3;

    use super::{TINY, list_from};

    /// The values of one register, and the places of one.
    const VALUES: usize = 4;
    const BLOCK: usize = 8;

    /// For each mask of a block, the positions of its set bits.
    static SET_BITS: [[u32; BLOCK]; 1 << BLOCK] = {
        let (mut table, mut mask) = ([[0; BLOCK]; 1 << BLOCK], 0);
        while mask < table.len() {
            let (mut rest, mut at) = (mask, 0);
            while rest != 0 {
                table[mask][at] = rest.trailing_zeros();
                (rest, at) = (rest & (rest - 1), at + 1);
            }
            mask += 1;
        }
        table
    };

    #[inline(always)]
    pub fn list(simd: V3, values: &mut [f64], places: &mut [u32]) -> usize {
        let (mut first, mut count) = (0, 0);
        for block in values.as_chunks_mut::<BLOCK>().0 {
            let halves = block.as_chunks_mut::<VALUES>().0;
            let mask = clean(simd, &mut halves[0]) | clean(simd, &mut halves[1]) << VALUES;
            let listed = simd.avx2._mm256_add_epi32(cast(SET_BITS[usize::from(mask)]), cast([first as u32; BLOCK]));
            places[count..count + BLOCK].copy_from_slice(&cast::<_, [u32; BLOCK]>(listed));
            (first, count) = (first + BLOCK, count + mask.count_ones() as usize);
        }
        list_from(first, values, places, count)
    }

    /// Sets the tiny values to 0, and returns a bit for each of the others.
    #[inline(always)]
    fn clean(simd: V3, values: &mut [f64; VALUES]) -> u8 {
        let sizes = simd.avx._mm256_andnot_pd(cast([-0.0_f64; VALUES]), cast(*values));
        let keep = simd.avx._mm256_cmp_pd::<_CMP_GT_OQ>(sizes, cast([TINY; VALUES]));
        *values = cast(simd.avx._mm256_and_pd(keep, cast(*values)));
        simd.avx._mm256_movemask_pd(keep) as u8
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::IndexedRandom;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn both_ways_list_what_a_filter_lists() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let choices = [0.0, -0.0, TINY, -TINY, f64::NAN, TINY.next_up(), -1.0, 2.5, f64::NEG_INFINITY, 7.0];
        for length in 0..300 {
            let given: Vec<f64> = (0..length).map(|_| *choices.choose(&mut rng).unwrap()).collect();
            let expected: Vec<u32> = (0..length).filter(|&at| given[at as usize].abs() > TINY).collect();
            let cleaned: Vec<f64> = given.iter().map(|&value| if value.abs() > TINY { value } else { 0.0 }).collect();
            for way in [list, |values: &mut [f64], places: &mut [u32]| list_from(0, values, places, 0)] {
                let (mut values, mut places) = (given.clone(), vec![0; given.len()]);
                let count = way(&mut values, &mut places);
                assert_eq!((&places[..count], &values), (&expected[..], &cleaned));
            }
        }
    }
}
