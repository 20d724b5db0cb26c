//! The buffers that pass between HDF5 and the filter. Either side frees what the other allocated.

use crate::host::{Host, is_ours, walk_stack};
use floatpress::{Error, Result};
use libc::{c_int, c_void};
use std::mem::{ManuallyDrop, transmute};
use std::ptr::NonNull;

/// The flag is a `bool` or an `unsigned`, by HDF5's version. A 1 in a register is both.
type Allocate = unsafe extern "C" fn(usize, c_int) -> *mut c_void;
type Free = unsafe extern "C" fn(*mut c_void) -> c_int;

/// A host's own functions. A build of HDF5 may keep records beside each block, or have another
/// `malloc` than this plugin. Without them, it is taken to use ours.
#[derive(Clone, Copy)]
pub struct Allocator(Option<(Allocate, Free)>);

impl Allocator {
    pub const C: Self = Self(None);

    fn of(host: &Host) -> Self {
        let found = host.symbol(c"H5allocate_memory").zip(host.symbol(c"H5free_memory"));
        // SAFETY: the signatures are HDF5's.
        Self(found.map(|(allocate, free)| unsafe {
            (
                transmute::<*mut c_void, Allocate>(allocate.as_ptr()),
                transmute::<*mut c_void, Free>(free.as_ptr()),
            )
        }))
    }

    pub fn zeroed(self, len: usize) -> Result<Buffer> {
        // SAFETY: both take any size.
        let start = unsafe {
            self.0.map_or_else(|| libc::calloc(len, 1), |(allocate, _)| allocate(len, true.into()))
        };
        let no_memory = || Error::Limit(format!("there is no memory for a chunk of {len} bytes"));
        let start = NonNull::new(start.cast()).ok_or_else(no_memory)?;
        Ok(Buffer { start, len, allocator: self })
    }

    /// # Safety
    /// `start` came from this allocator, and is not used again.
    pub unsafe fn free(self, start: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.0 {
                Some((_, free)) => drop(free(start.cast())),
                None => libc::free(start.cast()),
            }
        }
    }
}

/// What lies at a return address.
#[derive(Clone, Copy)]
enum Code {
    Ours,
    /// A host with its allocator, or a program that does not answer.
    Caller(Option<Allocator>),
}

/// The few return addresses that lead to the filter. Asking the linker about one takes longer than
/// a small chunk does. A host closes its plugins before it is unloaded itself.
#[derive(Default)]
pub struct Callers(Vec<(usize, Code)>);

impl Callers {
    /// The allocator of the library that called, unless [`Host::calling`] would find none.
    pub fn allocator(&mut self) -> Option<Allocator> {
        let mut last = Code::Ours;
        walk_stack(&mut |address| {
            last = self.code_at(address);
            matches!(last, Code::Ours)
        });
        match last {
            Code::Caller(allocator) => allocator,
            Code::Ours => None,
        }
    }

    fn code_at(&mut self, address: usize) -> Code {
        if let Some(&(_, code)) = self.0.iter().find(|&&(known, _)| known == address) {
            return code;
        }
        let allocator = || Host::at(address).as_ref().map(Allocator::of);
        let code = if is_ours(address) { Code::Ours } else { Code::Caller(allocator()) };
        self.0.push((address, code));
        code
    }
}

/// Memory that HDF5 can free.
pub struct Buffer {
    start: NonNull<u8>,
    len: usize,
    allocator: Allocator,
}

impl Buffer {
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: we own so many initialised bytes.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }

    /// Its start and its length.
    pub fn release(self) -> (*mut u8, usize) {
        let buffer = ManuallyDrop::new(self);
        (buffer.start.as_ptr(), buffer.len)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: it came from this allocator, and was not released.
        unsafe { self.allocator.free(self.start.as_ptr()) };
    }
}
