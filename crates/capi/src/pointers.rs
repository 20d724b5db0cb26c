//! C's pointers and lengths as slices, after the checks that can be made.

use crate::failure::{Failure, Result};
use std::slice;

fn check<T>(name: &str, start: *const T, count: usize) -> Result<()> {
    let fault = if start.is_null() {
        "is NULL"
    } else if !start.is_aligned() {
        "is not aligned"
    } else if count > isize::MAX as usize / size_of::<T>() {
        "is longer than any memory"
    } else {
        return Ok(());
    };
    Err(Failure::usage(format!("`{name}` {fault}")))
}

/// # Safety
/// Unless it is null, `start` points to `count` values that nothing changes during `'a`.
pub unsafe fn input<'a, T>(name: &str, start: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check(name, start, count)?;
    // SAFETY: the checks, and the caller's promise.
    Ok(unsafe { slice::from_raw_parts(start, count) })
}

/// # Safety
/// Unless it is null, `start` points to room for `count` values that nothing else uses during `'a`.
pub unsafe fn output<'a, T>(name: &str, start: *mut T, count: usize) -> Result<&'a mut [T]> {
    if count == 0 {
        return Ok(&mut []);
    }
    check(name, start, count)?;
    // SAFETY: the checks, and the caller's promise.
    Ok(unsafe { slice::from_raw_parts_mut(start, count) })
}

/// Stores `values` at `start`, unless that is null.
///
/// # Safety
/// As for [`output`].
pub unsafe fn give<T: Copy>(name: &str, start: *mut T, values: &[T]) -> Result<()> {
    if !start.is_null() {
        // SAFETY: the caller's promise.
        unsafe { output(name, start, values.len()) }?.copy_from_slice(values);
    }
    Ok(())
}

/// Refuses an output that shares bytes with the input.
pub fn check_apart(input: &[u8], output: *const u8, capacity: usize) -> Result<()> {
    let (input, start) = (input.as_ptr_range(), output.addr());
    if input.start.addr().max(start) < input.end.addr().min(start.saturating_add(capacity)) {
        return Err(Failure::usage("the input and the output overlap"));
    }
    Ok(())
}
