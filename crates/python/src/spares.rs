//! Keeps coders between calls, as mapping their scratch space anew costs more than a small chunk does.

use crate::error::Signals;
use floatpress::container::Index;
use floatpress::{Decoder, Encoder};
use std::sync::Mutex;

/// The most coders of each kind that are kept.
const MOST_SPARES: usize = 16;

/// A coder's scratch space is up to about ten times the chunks that it has worked on at once. The
/// spares of each kind have worked on at most so many bytes in all.
const MOST_SEEN_BYTES: usize = 5 << 20;

/// Without a chunk shape or a loss, no chunk is larger.
pub(crate) const USUAL_CHUNK_BYTES: usize = 4 << 20;

/// Work on fewer bytes ends sooner than another thread could use the GIL.
const LEAST_DETACHED_BYTES: usize = 8 << 10;

/// Each with its last output.
pub(crate) static ENCODERS: Spares<(Encoder, Vec<u8>)> = Spares(Mutex::new(Vec::new()));
/// Each with the index of its last input.
pub(crate) static DECODERS: Spares<(Decoder, Option<Index>)> = Spares(Mutex::new(Vec::new()));

/// A coder that Ctrl-C can stop.
pub(crate) struct Spare<C> {
    pub coder: C,
    pub signals: Signals,
    seen_bytes: usize,
}

/// Coders that no call is using, the latest last. Nobody waits for the lock, so a fork is safe.
pub(crate) struct Spares<C>(Mutex<Vec<Box<Spare<C>>>>);

impl<C> Spares<C> {
    /// A spare, or else the coder that `new` makes.
    pub fn take(&self, new: impl FnOnce(&Signals) -> C) -> Box<Spare<C>> {
        self.0.try_lock().ok().and_then(|mut spares| spares.pop()).unwrap_or_else(|| {
            let signals = Signals::default();
            Box::new(Spare { coder: new(&signals), signals, seen_bytes: 0 })
        })
    }

    /// Keeps a coder that has just worked on chunks of so many `bytes` at once, if there is room.
    pub fn give(&self, mut spare: Box<Spare<C>>, bytes: usize) {
        spare.seen_bytes = spare.seen_bytes.max(bytes);
        let Ok(mut spares) = self.0.try_lock() else { return };
        let others: usize = spares.iter().map(|other| other.seen_bytes).sum();
        if spares.len() < MOST_SPARES && others.saturating_add(spare.seen_bytes) <= MOST_SEEN_BYTES
        {
            spares.push(spare);
        }
    }
}

/// Runs `work` on so many `bytes`, and lets other threads run meanwhile if that is worth it.
pub(crate) fn work_on<R: Send>(
    py: pyo3::Python,
    bytes: usize,
    work: impl FnOnce() -> R + Send,
) -> R {
    if bytes < LEAST_DETACHED_BYTES { work() } else { py.detach(work) }
}
