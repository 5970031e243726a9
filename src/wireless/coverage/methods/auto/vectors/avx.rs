//! [`Vector`] in one AVX register, for processors that turn out to have them.
//!
//! Everything here must be inlined into [`V3::vectorize`], since only there may the compiler use these instructions.

use std::arch::x86_64::{__m256, _CMP_EQ_OQ, _CMP_GE_OQ, _CMP_LT_OQ};
use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use pulp::x86::V3;

use super::{Instructions, Lanes, Table, Vector};

/// A register, with the proof that the processor has the instructions for it. The proof takes no space.
#[derive(Clone, Copy)]
pub struct Avx(__m256, V3);

/// The bound makes the closure one that is called once. Any other would be called through a shim, which is not inlined.
#[inline(always)]
pub fn run<T>(simd: V3, kernel: impl FnOnce() -> T) -> T {
    simd.vectorize(kernel)
}

macro_rules! binary {
    ($method:ident, $intrinsic:ident $(::<$predicate:ident>)?) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(self.1.avx.$intrinsic$(::<$predicate>)?(self.0, other.0), self.1)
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
binary!(BitAnd bitand _mm256_and_ps, BitOr bitor _mm256_or_ps, BitXor bitxor _mm256_xor_ps);

impl AddAssign for Avx {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Vector for Avx {
    binary!(max, _mm256_max_ps);
    binary!(min, _mm256_min_ps);
    binary!(clears, _mm256_andnot_ps);
    binary!(equals, _mm256_cmp_ps::<_CMP_EQ_OQ>);
    binary!(below, _mm256_cmp_ps::<_CMP_LT_OQ>);
    binary!(reaches, _mm256_cmp_ps::<_CMP_GE_OQ>);

    #[inline(always)]
    fn lanes(self) -> Lanes {
        pulp::cast(self.0)
    }

    #[inline(always)]
    fn picks(self, chosen: Self, other: Self) -> Self {
        Self(self.1.avx._mm256_blendv_ps(other.0, chosen.0, self.0), self.1)
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.1.avx._mm256_movemask_ps(self.0) as u32
    }

    #[inline(always)]
    fn peak(self) -> f32 {
        let Self(eight, V3 { sse, sse3, avx, .. }) = self;
        let four = sse._mm_max_ps(avx._mm256_castps256_ps128(eight), avx._mm256_extractf128_ps::<1>(eight));
        let two = sse._mm_max_ps(four, sse._mm_movehl_ps(four, four));
        sse._mm_cvtss_f32(sse._mm_max_ss(two, sse3._mm_movehdup_ps(two)))
    }
}

impl Instructions for V3 {
    type Vector = Avx;

    #[inline(always)]
    fn load(self, lanes: Lanes) -> Avx {
        Avx(pulp::cast(lanes), self)
    }

    #[inline(always)]
    fn splat(self, value: f32) -> Avx {
        Avx(self.avx._mm256_set1_ps(value), self)
    }

    #[inline(always)]
    fn transpose(self, table: &mut Table) {
        let avx = self.avx;
        let mut quarters = [avx._mm256_setzero_ps(); 8];
        for (rows, out) in table.as_chunks::<4>().0.iter().zip(quarters.as_chunks_mut::<4>().0) {
            let [a, b, c, d]: [__m256; 4] = pulp::cast(*rows);
            let (front, back) = (avx._mm256_unpacklo_ps(a, c), avx._mm256_unpackhi_ps(a, c));
            let (other_front, other_back) = (avx._mm256_unpacklo_ps(b, d), avx._mm256_unpackhi_ps(b, d));
            (out[0], out[1]) = (avx._mm256_unpacklo_ps(front, other_front), avx._mm256_unpackhi_ps(front, other_front));
            (out[2], out[3]) = (avx._mm256_unpacklo_ps(back, other_back), avx._mm256_unpackhi_ps(back, other_back));
        }
        for row in 0..4 {
            table[row] = pulp::cast(avx._mm256_permute2f128_ps::<0x20>(quarters[row], quarters[row + 4]));
            table[row + 4] = pulp::cast(avx._mm256_permute2f128_ps::<0x31>(quarters[row], quarters[row + 4]));
        }
    }
}
