//! Spreads jobs over threads that last for one call, so that a fork finds none.

use crate::Result;
use floatpress_simd::Tier;
use std::sync::{Mutex, PoisonError};

/// The threads to use when so many are asked for.
pub(crate) fn count(asked: Option<usize>) -> usize {
    asked
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
        .clamp(1, 256)
}

/// Runs `work` on each job with one of `workers`, and returns the error of the first job that fails.
pub(crate) fn run<S: Default + Send, J: Send>(
    workers: &mut Vec<S>,
    threads: usize,
    jobs: Vec<J>,
    work: impl Fn(&mut S, J) -> Result<()> + Sync,
) -> Result<()> {
    let threads = threads.min(jobs.len()).max(1);
    if workers.len() < threads {
        workers.resize_with(threads, S::default);
    }
    let (queue, failures, tier) =
        (Mutex::new(jobs.into_iter().enumerate()), Mutex::new(Vec::new()), Tier::current());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = |worker: &mut S| {
        while let Some((number, job)) = next() {
            if let Err(error) = work(worker, job) {
                failures.lock().unwrap_or_else(PoisonError::into_inner).push((number, error));
            }
        }
    };
    let (own, others) = workers[..threads].split_at_mut(1);
    std::thread::scope(|scope| {
        for worker in others {
            // Where the system refuses a thread, the others do its share.
            let _ =
                std::thread::Builder::new().spawn_scoped(scope, || tier.scope(|| drain(worker)));
        }
        drain(&mut own[0]);
    });
    let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
    failures.into_iter().min_by_key(|(number, _)| *number).map_or(Ok(()), |(_, error)| Err(error))
}
