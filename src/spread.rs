//! The least and the greatest size in a set of numbers, which tell how well it is scaled.

#[derive(Clone, Copy)]
pub(crate) struct Spread {
    pub least: f64,
    pub greatest: f64,
}

impl Spread {
    /// Of no numbers: the least is infinite, and the greatest is 0.
    pub const EMPTY: Self = Self { least: f64::INFINITY, greatest: 0.0 };

    pub fn of(numbers: impl Iterator<Item = f64>) -> Self {
        numbers.fold(Self::EMPTY, Self::with)
    }

    pub fn of_nonzeros(numbers: impl Iterator<Item = f64>) -> Self {
        Self::of(numbers.filter(|&number| number != 0.0))
    }

    #[inline]
    pub fn with(self, number: f64) -> Self {
        Self { least: self.least.min(number.abs()), greatest: self.greatest.max(number.abs()) }
    }
}
