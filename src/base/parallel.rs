//! Work spread over all cores. Small jobs start no thread.

use super::Result;
use crate::base::sys;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Call `work` on each run of `chunk` items and return the results in order. Each thread makes
/// its own scratch state with `init`.
pub fn map_chunks<T: Sync, S, R: Send>(
    items: &[T],
    chunk: usize,
    init: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &[T]) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    map_chunks_after(|| (), items, chunk, init, work).1
}

/// The same, but this thread does `first` before it joins in.
pub fn map_chunks_after<F, T: Sync, S, R: Send>(
    first: impl FnOnce() -> F,
    items: &[T],
    chunk: usize,
    init: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &[T]) -> Result<R> + Sync,
) -> (F, Result<Vec<R>>) {
    let chunks: Vec<&[T]> = items.chunks(chunk.max(1)).collect();
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut state = init();
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(chunk) = chunks.get(index) else { return done };
            let result = work(&mut state, chunk);
            if result.is_err() {
                next.store(chunks.len(), Ordering::Relaxed);
            }
            done.push((index, result));
        }
    };
    let threads = if chunks.len() > 1 { sys::cores().min(chunks.len()) } else { 1 };
    let (first, mut done) = std::thread::scope(|scope| {
        // A thread that cannot start only means less parallelism.
        let others: Vec<_> = (1..threads)
            .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, worker).ok())
            .collect();
        let first = first();
        let mut done = worker();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        (first, done)
    });
    done.sort_unstable_by_key(|(index, _)| *index);
    (first, done.into_iter().map(|(_, result)| result).collect())
}

/// The same for work that needs no state and cannot fail, item by item.
pub fn map<T: Sync, R: Send>(
    items: &[T],
    chunk: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Result<Vec<R>> {
    let runs = map_chunks(
        items,
        chunk,
        || (),
        |(), items| Ok(items.iter().map(&work).collect::<Vec<_>>()),
    )?;
    Ok(runs.into_iter().flatten().collect())
}

/// Free `value` on a thread that nobody waits for, or here if none can start.
pub fn drop_aside(value: impl Send + 'static) {
    drop(std::thread::Builder::new().spawn(|| drop(value)));
}
