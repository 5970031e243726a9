//! Shares a loop among threads that last no longer than it does.

use std::sync::Mutex;

/// A vector is dealt out in chunks of this length.
pub(super) const CHUNK: usize = 2048;

/// Runs `work` on this thread and on `threads - 1` others.
pub(super) fn on_threads(threads: usize, work: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system refuses a thread, the others do its work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, &work);
        }
        work();
    });
}

/// Each job goes to the next thread that is free.
#[inline]
pub(super) fn for_each<T>(threads: usize, jobs: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let queue = Mutex::new(jobs);
    on_threads(threads, || {
        while let Some(job) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            work(job);
        }
    });
}

/// Sets each entry from its index.
#[inline]
pub(super) fn fill(threads: usize, values: &mut [f64], value: impl Fn(usize) -> f64 + Sync) {
    for_each(threads, values.chunks_mut(CHUNK).enumerate(), |(number, chunk)| {
        chunk.iter_mut().zip(number * CHUNK..).for_each(|(slot, index)| *slot = value(index));
    });
}
