//! The least and greatest value that a row's sum takes within the column bounds.

/// One end of the range of a sum: its finite terms, and how many are infinite.
#[derive(Clone, Copy, Default)]
pub struct Extreme {
    pub finite: f64,
    pub infinite_terms: u32,
    /// The absolute sum of every term that has entered, which bounds the rounding error.
    pub size: f64,
}

impl Extreme {
    pub fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.finite += term;
            self.size += term.abs();
        } else {
            self.infinite_terms += 1;
        }
    }

    pub fn replace(&mut self, old: f64, new: f64) {
        if old.is_finite() {
            self.finite -= old;
        } else {
            self.infinite_terms -= 1;
        }
        self.add(new);
    }

    /// The sum, if it is finite.
    pub fn value(&self) -> Option<f64> {
        (self.infinite_terms == 0).then_some(self.finite)
    }

    /// The sum without one of its terms, if that is finite.
    pub fn without(&self, term: f64) -> Option<f64> {
        if term.is_finite() {
            self.value().map(|sum| sum - term)
        } else {
            (self.infinite_terms == 1).then_some(self.finite)
        }
    }
}

/// The values that a column may take.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    pub fn times(self, factor: f64) -> Self {
        Self::oriented(self.lower * factor, self.upper * factor, factor)
    }

    pub fn over(self, divisor: f64) -> Self {
        Self::oriented(self.lower / divisor, self.upper / divisor, divisor)
    }

    /// Every difference of a value in `self` and one in `other`.
    pub fn minus(self, other: Self) -> Self {
        Self { lower: self.lower - other.upper, upper: self.upper - other.lower }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    /// The nearest value inside.
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    pub fn widened(self, by: f64) -> Self {
        Self { lower: self.lower - by, upper: self.upper + by }
    }

    /// The whole numbers that lie inside, or outside by at most `allowance`.
    pub fn whole(self, allowance: f64) -> Self {
        let Self { lower, upper } = self.widened(allowance);
        Self { lower: lower.ceil(), upper: upper.floor() }
    }

    /// The larger of the finite ends, in absolute value.
    pub fn magnitude(self) -> f64 {
        [self.lower, self.upper].into_iter().filter(|end| end.is_finite()).fold(0.0, |size, end| end.abs().max(size))
    }

    fn oriented(from: f64, to: f64, sign: f64) -> Self {
        if sign > 0.0 { Self { lower: from, upper: to } } else { Self { lower: to, upper: from } }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Activity {
    pub least: Extreme,
    pub greatest: Extreme,
    /// The most that a single term can vary.
    pub widest_term: f64,
}

impl Activity {
    pub fn add(&mut self, term: Interval) {
        self.least.add(term.lower);
        self.greatest.add(term.upper);
        self.widest_term = self.widest_term.max(term.width());
    }

    pub fn size(&self) -> f64 {
        self.least.size.max(self.greatest.size)
    }

    /// The bounds that a row with these `sides` puts on a column with this `coefficient` and these `bounds`.
    pub fn implied(&self, sides: Interval, coefficient: f64, bounds: Interval) -> Interval {
        let term = bounds.times(coefficient);
        let rest = Interval {
            lower: self.least.without(term.lower).unwrap_or(f64::NEG_INFINITY),
            upper: self.greatest.without(term.upper).unwrap_or(f64::INFINITY),
        };
        sides.minus(rest).over(coefficient)
    }

    /// Whether a row with these sides may tighten the bounds of some column.
    pub fn may_tighten(&self, sides: Interval) -> bool {
        let binds = |extreme: &Extreme, room: f64| {
            room.is_finite() && extreme.infinite_terms <= 1 && (extreme.infinite_terms == 1 || room < self.widest_term)
        };
        binds(&self.least, sides.upper - self.least.finite) || binds(&self.greatest, self.greatest.finite - sides.lower)
    }
}
