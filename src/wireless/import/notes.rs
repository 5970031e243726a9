//! Examples in the messages of an import.

/// A message lists no more lines or values than this.
const EXAMPLES: usize = 8;

pub fn first_of<T: ToString>(all: &[T], most: usize) -> String {
    let shown: Vec<_> = all.iter().take(most).map(T::to_string).collect();
    shown.join(", ") + if all.len() > most { ", ..." } else { "" }
}

pub fn examples<T: ToString>(all: &[T]) -> String {
    first_of(all, EXAMPLES)
}
