//! [`Vector`] in one AVX register, for processors that turn out to have them. In a profile it takes two fifths off the sweeps.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitXor, Div, Mul, Sub};

use super::lanes::{Lanes, Table, Vector};
use super::sweep::{Sweeps, Tables};

/// Private, and named only in `bound_with_avx`, so no method runs unless the processor has AVX.
#[derive(Clone, Copy)]
struct Avx(__m256);

/// [`Tables::bound_with`], if the processor allows.
pub(super) fn bound(tables: &mut Tables, sweeps: &mut Sweeps) -> Option<f64> {
    // SAFETY: the feature has just been detected.
    is_x86_feature_detected!("avx2").then(|| unsafe { bound_with_avx(tables, sweeps) })
}

#[target_feature(enable = "avx2")]
fn bound_with_avx(tables: &mut Tables, sweeps: &mut Sweeps) -> f64 {
    tables.bound_with::<Avx>(sweeps)
}

macro_rules! binary {
    ($method:ident, $intrinsic:expr) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: see `Avx`.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    };
    ($($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl $operator for Avx {
            type Output = Self;
            binary!($method, $intrinsic);
        }
    )*};
}

binary!(Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps, Div div _mm256_div_ps);
binary!(BitAnd bitand _mm256_and_ps, BitXor bitxor _mm256_xor_ps);

impl Vector for Avx {
    binary!(max, _mm256_max_ps);
    binary!(below, _mm256_cmp_ps::<_CMP_LT_OQ>);
    binary!(reaches, _mm256_cmp_ps::<_CMP_GE_OQ>);

    #[inline(always)]
    fn of(lanes: Lanes) -> Self {
        // SAFETY: both are eight plain floats.
        Self(unsafe { std::mem::transmute::<Lanes, __m256>(lanes) })
    }

    #[inline(always)]
    fn lanes(self) -> Lanes {
        // SAFETY: both are eight plain floats.
        unsafe { std::mem::transmute::<__m256, Lanes>(self.0) }
    }

    #[inline(always)]
    fn all(value: f32) -> Self {
        // SAFETY: see `Avx`.
        Self(unsafe { _mm256_set1_ps(value) })
    }

    #[inline(always)]
    fn peak(self) -> f32 {
        // SAFETY: see `Avx`.
        unsafe {
            let four = _mm_max_ps(_mm256_castps256_ps128(self.0), _mm256_extractf128_ps::<1>(self.0));
            let two = _mm_max_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)))
        }
    }

    #[inline(always)]
    fn transpose(table: &mut Table) {
        // SAFETY: see `Avx`.
        unsafe {
            let mut quarters = [_mm256_setzero_ps(); 8];
            for (rows, out) in table.as_chunks::<4>().0.iter().zip(quarters.as_chunks_mut::<4>().0) {
                let [a, b, c, d] = [Self::of(rows[0]).0, Self::of(rows[1]).0, Self::of(rows[2]).0, Self::of(rows[3]).0];
                let (front, back) = (_mm256_unpacklo_ps(a, c), _mm256_unpackhi_ps(a, c));
                let (other_front, other_back) = (_mm256_unpacklo_ps(b, d), _mm256_unpackhi_ps(b, d));
                (out[0], out[1]) = (_mm256_unpacklo_ps(front, other_front), _mm256_unpackhi_ps(front, other_front));
                (out[2], out[3]) = (_mm256_unpacklo_ps(back, other_back), _mm256_unpackhi_ps(back, other_back));
            }
            for row in 0..4 {
                table[row] = Self(_mm256_permute2f128_ps::<0x20>(quarters[row], quarters[row + 4])).lanes();
                table[row + 4] = Self(_mm256_permute2f128_ps::<0x31>(quarters[row], quarters[row + 4])).lanes();
            }
        }
    }
}
