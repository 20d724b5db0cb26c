//! Shares the time of a target that encodes between quick checks and full ones.

use floatpress_conformance::fuzz::Depth;
use std::cell::Cell;
use std::time::{Duration, Instant};

/// Quick checks get this many times as long as full ones.
const QUICK_PER_FULL: u32 = 3;

thread_local! {
    /// How long quick checks must still run before the next full one.
    static OWED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Checks every input quickly, and one in full whenever there is time for it. The first input gets
/// both checks, so a failure shows again when its input is run alone.
pub fn ration(check: fn(&[u8], Depth), input: &[u8]) {
    let timed = |depth| {
        let start = Instant::now();
        check(input, depth);
        start.elapsed()
    };
    OWED.set(OWED.get().saturating_sub(timed(Depth::Quick)));
    if OWED.get().is_zero() {
        OWED.set(QUICK_PER_FULL * timed(Depth::Full));
    }
}
