//! When the dual simplex gives up steepest-edge weights, whose update takes a solve of its own, for estimates that take
//! none (Harris, "Pivot selection methods of the Devex LP code").

/// The costs are compared over this many iterations.
const WINDOW: u32 = 200;

#[derive(Clone, Debug, Default)]
pub(super) struct DevexSwitch {
    /// It switches once the update fills this many times the entries that the rest of an iteration does. Default: never.
    ratio: Option<f64>,
    update_entries: usize,
    other_entries: usize,
    iterations: u32,
    pub is_on: bool,
}

impl DevexSwitch {
    pub fn at(ratio: f64) -> Self {
        Self { ratio: Some(ratio), is_on: ratio == 0.0, ..Self::default() }
    }

    #[inline]
    pub fn count_iteration(&mut self, update_entries: usize, other_entries: usize) {
        let Some(ratio) = self.ratio else { return };
        self.update_entries += update_entries;
        self.other_entries += other_entries;
        self.iterations += 1;
        if self.iterations == WINDOW {
            let is_on = self.is_on || self.update_entries as f64 > ratio * self.other_entries as f64;
            *self = Self { is_on, ..Self::at(ratio) };
        }
    }
}
