//! Independent pieces of work on several threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::sort::SharedSort;

/// The results of `work` on each item, in the order of the items whatever the number of threads.
pub fn share<T: Sync, R: Send>(threads: usize, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        turns.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut done = std::thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, take_turns).ok();
        let others: Vec<_> = (1..threads.min(items.len())).filter_map(spawn).collect();
        let mut done = take_turns();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.order_by_key(|entry| entry.0);
    done.into_iter().map(|entry| entry.1).collect()
}

/// What the further threads of a search bring back.
pub struct Returns<T>(Mutex<Vec<(usize, T)>>);

impl<T> Returns<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn put(&self, thread: usize, item: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((thread, item));
    }

    /// In the order of the threads, whichever ended first.
    pub fn take(&self) -> impl Iterator<Item = T> + use<T> {
        let mut items = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        items.order_by_key(|item| item.0);
        items.into_iter().map(|item| item.1)
    }
}
