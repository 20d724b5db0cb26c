//! A program for a Cortex-M4 with no `std`. qemu lends it two calls of Linux, to write and to exit.
#![no_std]
#![no_main]

extern crate alloc;

#[path = "../../crates/conformance/examples/bare/work.rs"]
mod work;

use ::{entropy, estimate, filter, map, predict, wavelet};
use core::alloc::{GlobalAlloc, Layout};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const EXIT: usize = 1;
const WRITE: usize = 4;
const HEAP_BYTES: usize = 32 << 20;

core::arch::global_asm!(
    ".globl linux",
    ".thumb_func",
    "linux: push {{r7, lr}}; mov r7, r3; svc 0; pop {{r7, pc}}"
);

unsafe extern "C" {
    fn linux(first: usize, bytes: *const u8, len: usize, call: usize) -> isize;
}

/// Writes `bytes` to a file descriptor, and exits with `status`.
fn finish(descriptor: usize, bytes: &[u8], status: usize) -> ! {
    // SAFETY: the first call only reads the slice, and the second touches no memory.
    unsafe {
        linux(descriptor, bytes.as_ptr(), bytes.len(), WRITE);
        loop {
            linux(status, core::ptr::null(), 0, EXIT);
        }
    }
}

/// It never frees. The number is that of the bytes in use.
struct Heap(AtomicUsize);

// SAFETY: there is one thread, and each block is aligned, inside `MEMORY` and handed out once.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        static mut MEMORY: [u8; HEAP_BYTES] = [0; HEAP_BYTES];
        let base = (&raw mut MEMORY).cast::<u8>();
        let free = base.addr() + self.0.load(Relaxed);
        let start = free.next_multiple_of(layout.align()) - base.addr();
        if start + layout.size() > HEAP_BYTES {
            finish(2, b"out of memory\n", 1);
        }
        self.0.store(start + layout.size(), Relaxed);
        base.wrapping_add(start)
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

#[global_allocator]
static HEAP: Heap = Heap(AtomicUsize::new(0));

#[panic_handler]
fn panic(cause: &core::panic::PanicInfo) -> ! {
    finish(2, alloc::format!("{cause}\n").as_bytes(), 1)
}

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    finish(1, &work::results(), 0)
}
