//! What HDF5 looks for in a plugin, and the callbacks that it finds there.

use crate::coders::Coders;
use crate::dataset;
use crate::host::{Host, Id};
use crate::memory::{Allocator, Buffer, Callers};
use crate::parameters::FILTER_ID;
use crate::stored::Stored;
use floatpress::Result;
use libc::{c_char, c_int, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;
use std::sync::{Mutex, Once};

const PLUGIN_IS_A_FILTER: c_int = 0;
const READING: c_uint = 0x100;

/// HDF5's `H5Z_class2_t`.
#[repr(C)]
struct FilterClass {
    version: c_int,
    id: c_int,
    encoder_present: c_uint,
    decoder_present: c_uint,
    name: &'static c_char,
    can_apply: Option<extern "C" fn(Id, Id, Id) -> c_int>,
    set_local: extern "C" fn(Id, Id, Id) -> c_int,
    filter:
        unsafe extern "C" fn(c_uint, usize, *const u32, usize, &mut usize, &mut *mut u8) -> usize,
}

static CLASS: FilterClass = FilterClass {
    version: 1,
    id: FILTER_ID,
    encoder_present: 1,
    decoder_present: 1,
    // SAFETY: a literal lasts for ever.
    name: unsafe { &*c"floatpress".as_ptr() },
    can_apply: None,
    set_local,
    filter,
};

/// What is kept from chunk to chunk.
#[derive(Default)]
struct Kept {
    coders: Coders,
    callers: Callers,
}

/// Not one for each thread, since HDF5 writes its last chunks at exit, when those are gone.
static KEPT: Mutex<Option<Box<Kept>>> = Mutex::new(None);

fn take_kept() -> Option<Box<Kept>> {
    // Nothing waits for the lock, so neither another thread nor a fork can stall a call.
    KEPT.try_lock().ok()?.take()
}

extern "C" fn free_kept() {
    drop(take_kept());
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_type() -> c_int {
    PLUGIN_IS_A_FILTER
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_info() -> *const c_void {
    static FIRST_CALL: Once = Once::new();
    // SAFETY: C runs a library's handlers before it unloads that library, as HDF5 does at its end.
    FIRST_CALL.call_once(|| _ = unsafe { libc::atexit(free_kept) });
    (&raw const CLASS).cast()
}

/// Runs `work`, and turns an error or a panic into a message on HDF5's error stack.
fn reported<T>(work: impl FnOnce() -> Result<T>) -> Option<T> {
    let message = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "an internal error; please report it".into(),
    };
    Host::calling()?.report(&message).and(None)
}

extern "C" fn set_local(creation: Id, datatype: Id, _space: Id) -> c_int {
    // With no host to ask, chunks are coded as plain bytes.
    let complete = |host| dataset::complete_parameters(&host, creation, datatype);
    reported(|| Host::calling().map_or(Ok(()), complete)).map_or(-1, |()| 0)
}

/// Replaces a chunk by its stored form or the reverse, and returns the new length, or zero.
///
/// The capacity never shrinks: while it copies a dataset, HDF5 goes on with the one it had before.
///
/// # Safety
/// `words` has `count` elements, and `buffer` has `len` bytes and came from the caller's allocator.
unsafe extern "C" fn filter(
    flags: c_uint,
    count: usize,
    words: *const u32,
    len: usize,
    capacity: &mut usize,
    buffer: &mut *mut u8,
) -> usize {
    // SAFETY: the caller's promise. HDF5 passes null for no words.
    let (words, input) = unsafe {
        let words = if count == 0 { &[] } else { slice::from_raw_parts(words, count) };
        (words, if len == 0 { &mut [] } else { slice::from_raw_parts_mut(*buffer, len) })
    };
    let mut kept = take_kept().unwrap_or_default();
    let host = kept.callers.allocator();
    let (allocator, least) = (host.unwrap_or(Allocator::C), *capacity);
    let Some((output, len)) = reported(move || {
        let allocate = |len: usize| allocator.zeroed(len.max(least));
        let result = if flags & READING == 0 {
            // Without a host, nothing renewed the words, and they may be another dataset's.
            let packed = kept.coders.encode(words, input, host.is_some());
            packed.and_then(|packed| write(packed, input, allocate))
        } else {
            read(&mut kept.coders, words, input, allocate)
        };
        if let Ok(mut place) = KEPT.try_lock() {
            *place = Some(kept);
        }
        result
    }) else {
        return 0;
    };
    if let Some(output) = output {
        // SAFETY: the caller's promise, and nothing reads `input` any more.
        unsafe { allocator.free(*buffer) };
        (*buffer, *capacity) = output.release();
    }
    len
}

/// A new buffer, unless the result is in the old one, and the length of the result.
type Output = (Option<Buffer>, usize);

fn write(
    packed: &[u8],
    chunk: &mut [u8],
    allocate: impl Fn(usize) -> Result<Buffer>,
) -> Result<Output> {
    let mut output = (packed.len() > chunk.len()).then(|| allocate(packed.len())).transpose()?;
    output.as_mut().map_or(chunk, Buffer::bytes)[..packed.len()].copy_from_slice(packed);
    Ok((output, packed.len()))
}

fn read(
    coders: &mut Coders,
    words: &[u32],
    packed: &[u8],
    allocate: impl Fn(usize) -> Result<Buffer>,
) -> Result<Output> {
    let stored = Stored::check(words, packed)?;
    let mut output = allocate(stored.room)?;
    coders.decode(&stored, &mut output.bytes()[..stored.bytes])?;
    Ok((Some(output), stored.bytes))
}
