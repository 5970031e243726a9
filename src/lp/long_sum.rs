//! Sums of products with twice the digits: Ogita, Rump and Oishi, "Accurate sum and dot product".

#[derive(Clone, Copy, Default)]
pub(super) struct LongSum {
    high: f64,
    low: f64,
    /// The absolute sum of what went into `low`, which bounds its error.
    low_size: f64,
}

impl LongSum {
    pub fn of(value: f64) -> Self {
        Self { high: value, ..Self::default() }
    }

    pub fn add(&mut self, a: f64, b: f64) {
        let product = a * b;
        let sum = self.high + product;
        let taken = sum - self.high;
        let lost = [(self.high - (sum - taken)) + (product - taken), a.mul_add(b, -product)];
        (self.high, self.low) = (sum, self.low + (lost[0] + lost[1]));
        self.low_size += lost[0].abs() + lost[1].abs();
    }

    pub fn rounded(self) -> f64 {
        self.high + self.low
    }

    /// A bound on the error of [`rounded`](Self::rounded), after this many products.
    pub fn error(self, count: usize) -> f64 {
        f64::EPSILON * (self.rounded().abs() + (count + 2) as f64 * self.low_size)
    }
}
