//! What HDF5 looks for in a plugin, and the callbacks that it finds there.

use crate::coders::Coders;
use crate::dataset;
use crate::host::{Host, Id};
use crate::parameters::FILTER_ID;
use crate::stored::Stored;
use floatpress::{Error, Result};
use libc::{c_char, c_int, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::slice;
use std::sync::Mutex;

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

/// Not one for each thread, since HDF5 writes its last chunks at exit, when those are gone.
static CODERS: Mutex<Option<Box<Coders>>> = Mutex::new(None);

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_type() -> c_int {
    PLUGIN_IS_A_FILTER
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_info() -> *const c_void {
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
/// # Safety
/// `words` has `count` elements, and `buffer` has `len` bytes and came from `malloc`.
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
        (words, if len == 0 { &[] } else { slice::from_raw_parts(*buffer, len) })
    };
    // Nothing waits for the lock, so neither another thread nor a fork can stall a call.
    let mut coders = CODERS.try_lock().ok().and_then(|mut kept| kept.take()).unwrap_or_default();
    let Some((output, len)) = reported(move || {
        let result = if flags & READING == 0 { write } else { read }(&mut coders, words, input);
        if let Ok(mut kept) = CODERS.try_lock() {
            *kept = Some(coders);
        }
        result
    }) else {
        return 0;
    };
    // SAFETY: the caller's promise, and nothing reads `input` any more.
    unsafe { libc::free(buffer.cast()) };
    (*buffer, *capacity) = output.release();
    len
}

fn write(coders: &mut Coders, words: &[u32], chunk: &[u8]) -> Result<(Buffer, usize)> {
    let packed = coders.encode(words, chunk)?;
    let mut output = Buffer::zeroed(packed.len())?;
    output.bytes().copy_from_slice(packed);
    Ok((output, packed.len()))
}

fn read(coders: &mut Coders, words: &[u32], packed: &[u8]) -> Result<(Buffer, usize)> {
    let stored = Stored::check(words, packed)?;
    let mut output = Buffer::zeroed(stored.room)?;
    coders.decode(&stored, &mut output.bytes()[..stored.bytes])?;
    Ok((output, stored.bytes))
}

/// Memory from C's allocator, with which HDF5 will free it.
struct Buffer {
    start: NonNull<u8>,
    len: usize,
}

impl Buffer {
    fn zeroed(len: usize) -> Result<Self> {
        // SAFETY: `calloc` takes any size.
        let start = NonNull::new(unsafe { libc::calloc(len, 1) }.cast());
        let no_memory = || Error::Limit(format!("there is no memory for a chunk of {len} bytes"));
        Ok(Self { start: start.ok_or_else(no_memory)?, len })
    }

    fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: we own so many initialised bytes.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }

    fn release(self) -> (*mut u8, usize) {
        let buffer = std::mem::ManuallyDrop::new(self);
        (buffer.start.as_ptr(), buffer.len)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: it came from `calloc`, and was not released.
        unsafe { libc::free(self.start.as_ptr().cast()) };
    }
}
