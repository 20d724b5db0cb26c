//! Writes what `.ci/bare` must write on a CPU without vectors or an operating system.

extern crate alloc;

mod work;

use floatpress::{entropy, estimate, filter, map, predict, wavelet};
use std::io::{self, Write};

fn main() -> io::Result<()> {
    io::stdout().write_all(&work::results())
}
