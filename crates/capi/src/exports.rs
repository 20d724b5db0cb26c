//! The functions of `floatpress.h`, which documents them.
//!
//! Each is unsafe in the way that C is: a pointer that is not null must point to what the header
//! says, and a context must not be in use elsewhere.

use crate::context::{self, Context, Found, Settings, in_memory};
use crate::failure::{self, ERROR_USAGE, Failure, Result};
use crate::pointers::{check_apart, give, input, output};
use floatpress::{Array, Loss};
use std::ffi::{c_char, c_int, c_void};

fn call(context: Option<&mut Context>, work: impl FnOnce(&mut Context) -> Result<()>) -> c_int {
    context.map_or(ERROR_USAGE, |context| context.call(work))
}

fn set(context: Option<&mut Context>, change: impl FnOnce(&mut Settings) -> Result<()>) -> c_int {
    call(context, |context| context.set(change))
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_status_text(status: c_int) -> *const c_char {
    failure::text(status).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_context_new() -> Box<Context> {
    Box::new(Context::new())
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_context_free(context: Option<Box<Context>>) {
    drop(context);
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_context_error(context: Option<&Context>) -> *const c_char {
    context.map_or(c"the context is NULL", Context::error).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_level(context: Option<&mut Context>, level: c_int) -> c_int {
    set(context, |settings| context::level(level).map(|level| settings.level = level))
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_threads(context: Option<&mut Context>, threads: usize) -> c_int {
    set(context, |settings| {
        settings.threads = threads;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_max_memory(context: Option<&mut Context>, bytes: usize) -> c_int {
    set(context, |settings| {
        settings.max_memory = bytes;
        Ok(())
    })
}

fn set_bound(context: Option<&mut Context>, bound: Option<floatpress::Result<Loss>>) -> c_int {
    set(context, |settings| {
        settings.bound = bound.transpose()?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_abs_error(context: Option<&mut Context>, bound: f64) -> c_int {
    set_bound(context, Some(Loss::abs_error(bound)))
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_rel_error(context: Option<&mut Context>, bound: f64) -> c_int {
    set_bound(context, Some(Loss::rel_error(bound)))
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_rms_error(context: Option<&mut Context>, bound: f64) -> c_int {
    set_bound(context, Some(Loss::rms_error(bound)))
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_lossless(context: Option<&mut Context>) -> c_int {
    set_bound(context, None)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn floatpress_set_fill_values(
    context: Option<&mut Context>,
    values: *const f64,
    count: usize,
) -> c_int {
    set(context, |settings| {
        // SAFETY: the header asks for so many values.
        settings.fill_values = unsafe { input("values", values, count) }?.into();
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn floatpress_set_stable(context: Option<&mut Context>, stable: c_int) -> c_int {
    set(context, |settings| {
        settings.stable = stable != 0;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn floatpress_compress_bound(
    context: Option<&mut Context>,
    element: c_int,
    shape: *const usize,
    axes: usize,
    bound: *mut usize,
) -> c_int {
    call(context, |context| {
        // SAFETY: the header asks for so many axes.
        let size = context.bound(context::element(element)?, unsafe { axes_at(shape, axes) }?)?;
        // SAFETY: the header asks for room for one size.
        (unsafe { output("bound", bound, 1) }?)[0] = size;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn floatpress_compress(
    context: Option<&mut Context>,
    element: c_int,
    shape: *const usize,
    axes: usize,
    array: *const c_void,
    array_size: usize,
    packed: *mut c_void,
    capacity: usize,
    packed_size: *mut usize,
) -> c_int {
    call(context, |context| {
        // SAFETY: the header asks for these lengths, and the output is apart from the input.
        let (shape, array, packed, size) = unsafe {
            let array = input("array", array.cast(), array_size)?;
            check_apart(array, packed.cast(), capacity)?;
            let packed = output("packed", packed.cast(), capacity)?;
            (axes_at(shape, axes)?, array, packed, &mut output("packed_size", packed_size, 1)?[0])
        };
        *size = 0;
        context.compress(Array::new(array, context::element(element)?, shape), packed, size)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn floatpress_describe(
    context: Option<&mut Context>,
    packed: *const c_void,
    packed_size: usize,
    element: *mut c_int,
    shape: *mut usize,
    axes: *mut usize,
    array_size: *mut usize,
) -> c_int {
    call(context, |_| {
        // SAFETY: the header asks for so many bytes.
        let found = Found::in_file(unsafe { input("packed", packed.cast(), packed_size) }?)?;
        let lengths: Vec<_> =
            found.section.shape.iter().copied().map(in_memory).collect::<Result<_>>()?;
        // SAFETY: the header asks for room for one of each, and for as many axes as there can be.
        unsafe {
            give("type", element, &[found.section.element.id().into()])?;
            give("shape", shape, &lengths)?;
            give("axes", axes, &[lengths.len()])?;
            give("array_size", array_size, &[found.bytes])
        }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn floatpress_decompress(
    context: Option<&mut Context>,
    packed: *const c_void,
    packed_size: usize,
    array: *mut c_void,
    capacity: usize,
    array_size: *mut usize,
) -> c_int {
    call(context, |context| {
        // SAFETY: the header asks for these lengths, and the output is apart from the input.
        let (packed, array, size) = unsafe {
            let packed = input("packed", packed.cast(), packed_size)?;
            check_apart(packed, array.cast(), capacity)?;
            let array = output("array", array.cast(), capacity)?;
            (packed, array, &mut output("array_size", array_size, 1)?[0])
        };
        *size = 0;
        context.decompress(packed, array, size)
    })
}

/// # Safety
/// As for [`input`], unless there are more axes than an array can have.
unsafe fn axes_at<'a>(shape: *const usize, axes: usize) -> Result<&'a [usize]> {
    if axes > floatpress::container::MAX_AXES {
        return Err(Failure::usage(format!("an array cannot have {axes} axes")));
    }
    // SAFETY: the caller's promise.
    unsafe { input("shape", shape, axes) }
}
