//! Vectors of eight numbers in single precision, with the instructions chosen at run time.

#[cfg(target_arch = "x86_64")]
pub mod avx;

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Sub};

pub use wide::f32x8 as Lanes;

pub const LANES: usize = 8;

/// One row per cell of one transmitter, and one lane per cell of another.
pub type Table = [Lanes; LANES];

/// [`Lanes`] as the processor holds them. Every kind gives the same results. A comparison sets all bits of the lanes in
/// which it holds.
pub trait Vector:
    Copy
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    fn lanes(self) -> Lanes;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self;
    fn below(self, other: Self) -> Self;
    fn reaches(self, other: Self) -> Self;
    fn peak(self) -> f32;
    /// These three are for the result of a comparison. This is `other` where it does not hold, and 0 where it does.
    fn clears(self, other: Self) -> Self;
    /// `chosen` where it holds, and `other` elsewhere.
    fn picks(self, chosen: Self, other: Self) -> Self;
    fn bits(self) -> u32;
}

impl Vector for Lanes {
    fn lanes(self) -> Lanes {
        self
    }

    fn max(self, other: Self) -> Self {
        self.fast_max(other)
    }

    fn min(self, other: Self) -> Self {
        self.fast_min(other)
    }

    fn equals(self, other: Self) -> Self {
        self.simd_eq(other)
    }

    fn clears(self, other: Self) -> Self {
        !self & other
    }

    fn picks(self, chosen: Self, other: Self) -> Self {
        (self & chosen) | (!self & other)
    }

    fn bits(self) -> u32 {
        self.to_bitmask()
    }

    fn below(self, other: Self) -> Self {
        self.simd_lt(other)
    }

    fn reaches(self, other: Self) -> Self {
        self.simd_ge(other)
    }

    fn peak(self) -> f32 {
        self.to_array().into_iter().fold(f32::MIN, f32::max)
    }
}

/// A set of instructions that the processor is known to have. Only it can make its vectors.
pub trait Instructions: Copy {
    type Vector: Vector;

    fn load(self, lanes: Lanes) -> Self::Vector;
    fn splat(self, value: f32) -> Self::Vector;
    fn transpose(self, table: &mut Table);
}

/// The instructions that every processor of the build's target has.
#[derive(Clone, Copy)]
pub struct Portable;

impl Instructions for Portable {
    type Vector = Lanes;

    fn load(self, lanes: Lanes) -> Lanes {
        lanes
    }

    fn splat(self, value: f32) -> Lanes {
        Lanes::splat(value)
    }

    fn transpose(self, table: &mut Table) {
        *table = Lanes::transpose(*table);
    }
}

#[inline]
pub fn lanes(value: impl FnMut(usize) -> f32) -> Lanes {
    Lanes::from_array(std::array::from_fn(value))
}

/// The same sum on every processor, which `reduce_add` does not promise.
#[inline]
pub fn total(values: Lanes) -> f32 {
    let [a, b, c, d, e, f, g, h] = values.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Evaluates an expression with the best [`Instructions`] that the processor has. Only what is inlined into it can use them.
macro_rules! with_vectors {
    (|$simd:ident| $body:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = pulp::x86::V3::try_new() {
                break 'chosen $crate::wireless::coverage::methods::auto::vectors::avx::run(
                    $simd,
                    #[inline(always)]
                    || $body,
                );
            }
            let $simd = $crate::wireless::coverage::methods::auto::vectors::Portable;
            $body
        }
    };
}
pub(super) use with_vectors;
