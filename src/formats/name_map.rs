//! A table keyed by names that are borrowed from the text being read.
//!
//! A short name is kept in the table itself. Comparing it where it stands in the text would miss the cache once more for
//! each name that is looked up, which is most of the time of reading a large file.
//!
//! Each table has a random seed, so that no file can be made of names that collide. The tables are never iterated, so no
//! result depends on the seed.

use std::collections::HashMap;

use foldhash::fast::RandomState;

/// The bytes of a name of up to 15, and then its length.
type Packed = (u64, u64);

pub(super) struct NameMap<'a, T> {
    short: HashMap<Packed, T, RandomState>,
    long: HashMap<&'a str, T, RandomState>,
}

#[inline]
fn packed(name: &str) -> Option<Packed> {
    const WORD: usize = size_of::<u64>();
    let word = |start: u64, bytes: &[u8]| bytes.iter().fold(start, |word, &byte| word << u8::BITS | u64::from(byte));
    let (head, tail) = name.as_bytes().split_at(name.len().min(WORD));
    (tail.len() < WORD).then(|| (word(0, head), word(0, tail) << u8::BITS | name.len() as u64))
}

impl<T> Default for NameMap<'_, T> {
    fn default() -> Self {
        Self { short: HashMap::default(), long: HashMap::default() }
    }
}

impl<'a, T> NameMap<'a, T> {
    pub fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<&T> {
        packed(name).map_or_else(|| self.long.get(name), |key| self.short.get(&key))
    }

    pub fn contains_key(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Returns the value that it replaces.
    pub fn insert(&mut self, name: &'a str, value: T) -> Option<T> {
        match packed(name) {
            Some(key) => self.short.insert(key, value),
            None => self.long.insert(name, value),
        }
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, name: &'a str, value: impl FnOnce() -> T) -> &T {
        match packed(name) {
            Some(key) => self.short.entry(key).or_insert_with(value),
            None => self.long.entry(name).or_insert_with(value),
        }
    }
}

impl<'a, T> FromIterator<(&'a str, T)> for NameMap<'a, T> {
    fn from_iter<I: IntoIterator<Item = (&'a str, T)>>(entries: I) -> Self {
        let mut map = Self::default();
        entries.into_iter().for_each(|(name, value)| _ = map.insert(name, value));
        map
    }
}

#[cfg(test)]
mod tests {
    use super::NameMap;

    #[test]
    fn names_that_differ_in_length_or_in_one_byte_stay_apart() {
        let with_mark = |length: usize, at: usize, fill: &str| fill.repeat(at) + "b" + &fill.repeat(length - at - 1);
        let of_length = |(length, fill): (usize, &'static str)| {
            (0..length)
                .filter(move |_| length > 1)
                .map(move |at| with_mark(length, at, fill))
                .chain([fill.repeat(length)])
        };
        let names: Vec<String> =
            (1..20).flat_map(|length| [(length, "a"), (length, "\0")]).flat_map(of_length).collect();
        let map: NameMap<usize> = names.iter().map(String::as_str).zip(0..).collect();
        assert!(names.iter().enumerate().all(|(index, name)| map.get(name) == Some(&index)));
        assert_eq!((map.len(), map.get("")), (names.len(), None));
    }
}
