//! Shares work among threads.

use std::sync::Mutex;

/// Does `work` on each part, on the caller's thread and as many more as the system grants.
pub(super) fn share<T: Send>(
    parts: impl Iterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(T) + Sync,
) {
    let parts = Mutex::new(parts);
    let next = || parts.lock().ok()?.next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    run_on_threads(threads, &drain);
}

fn run_on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // The parts of a thread that does not start are left to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
}
