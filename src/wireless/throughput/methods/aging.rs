//! The generated rows or columns of an LP, in its order, each with the last solve that had a use for it.

/// When there are too many items, this share of the limit is kept.
const KEPT_SHARE: f64 = 0.67;

pub struct Aging<T> {
    entries: Vec<(T, u64)>,
    now: u64,
}

impl<T> Default for Aging<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), now: 0 }
    }
}

impl<T> Aging<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().map(|entry| &entry.0)
    }

    pub fn push(&mut self, item: T) {
        self.entries.push((item, self.now));
    }

    /// After a solve: asks of each item, with its position, whether it is in use.
    pub fn renew(&mut self, mut is_used: impl FnMut(usize, &T) -> bool) {
        self.now += 1;
        for (index, (item, last_used)) in self.entries.iter_mut().enumerate() {
            if is_used(index, item) {
                *last_used = self.now;
            }
        }
    }

    /// If there are more than `most` items, drops those that have been unused for longest. Returns for each former
    /// position whether its item was dropped.
    pub fn drop_idle(&mut self, most: usize) -> Option<Vec<bool>> {
        if self.len() <= most {
            return None;
        }
        let mut times: Vec<u64> = self.entries.iter().map(|entry| entry.1).collect();
        let oldest_kept = *times.select_nth_unstable(self.len() - 1 - (KEPT_SHARE * most as f64) as usize).1;
        let idle = self.entries.iter().map(|entry| entry.1 < oldest_kept).collect();
        self.entries.retain(|entry| entry.1 >= oldest_kept);
        Some(idle)
    }
}
