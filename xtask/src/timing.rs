//! The one clock for our code and the peers, whose package includes this file.

use std::hint::black_box;
use std::time::Instant;

/// Runs continue until they have taken this many seconds together.
const BUDGET: f64 = 0.06;
/// Runs to make, the one that warms up included, unless they take `LONG` seconds together.
const MIN_RUNS: u32 = 4;
const LONG: f64 = 0.5;

/// The seconds that the fastest of several runs of `work` took. Work that takes over half a second
/// runs once: warming up makes little difference to it.
pub fn best_seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let (mut best, mut total, mut runs) = (f64::INFINITY, 0.0, 0);
    while total < BUDGET || (runs < MIN_RUNS && total < LONG) {
        let start = Instant::now();
        black_box(work());
        let seconds = start.elapsed().as_secs_f64().max(1e-9);
        best = best.min(seconds);
        total += seconds;
        runs += 1;
    }
    best
}
