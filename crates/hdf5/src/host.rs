//! The libhdf5 that called us, out of the several that a process may hold.

use libc::{c_char, c_int, c_uint, c_void};
use std::ffi::{CStr, CString};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

/// HDF5's handle of an object, which has 64 bits from version 1.10 on.
pub type Id = i64;
const OLDEST_VERSION: [c_uint; 2] = [1, 10];

/// Calls a function of the host by its name and C signature. It gives `None` if there is no such
/// function. The caller answers for the signature and the arguments.
macro_rules! call {
    ($host:expr, $name:tt ($($argument:expr => $type:ty),*) -> $result:ty) => {
        $host.symbol($name).map(|address| {
            type Function = unsafe extern "C" fn($($type),*) -> $result;
            std::mem::transmute::<*mut libc::c_void, Function>(address.as_ptr())($($argument),*)
        })
    };
}
pub(crate) use call;

/// HDF5 reports failure by a negative result.
pub fn succeeded<T: Default + PartialOrd>(result: Option<T>) -> Option<T> {
    result.filter(|result| *result >= T::default())
}

pub struct Host {
    handle: NonNull<c_void>,
    /// Where it is loaded.
    base: *mut c_void,
}

impl Host {
    /// The nearest caller outside this plugin. There is none if that is not HDF5 1.10 or later, or
    /// is a program that holds HDF5 without exporting its functions.
    pub fn calling() -> Option<Self> {
        let mut caller = None;
        walk_stack(&mut |address| {
            caller = Some(address).filter(|&address| !is_ours(address));
            caller.is_none()
        });
        Self::at(caller?)
    }

    /// As [`Self::calling`], for the code at `address`.
    pub fn at(address: usize) -> Option<Self> {
        let caller = object_at(address as *const c_void)?;
        // SAFETY: the name is the linker's own C string, and NOLOAD runs no code. A null name
        // stands for the main program, which cannot be opened by its own.
        let open = |name| unsafe { libc::dlopen(name, libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
        let handle =
            NonNull::new(open(caller.dli_fname)).or_else(|| NonNull::new(open(ptr::null())));
        let host = Self { handle: handle?, base: caller.dli_fbase };
        let [mut major, mut minor, mut patch] = [0; 3];
        // SAFETY: this is the signature in every version.
        unsafe {
            call!(host, c"H5get_libversion"(
                &mut major => *mut c_uint, &mut minor => *mut c_uint, &mut patch => *mut c_uint
            ) -> c_int)
        }?;
        ([major, minor] >= OLDEST_VERSION).then_some(host)
    }

    /// A function, if this very library defines it.
    pub fn symbol(&self, name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: the handle is open, and the name is a C string.
        let address = NonNull::new(unsafe { libc::dlsym(self.handle.as_ptr(), name.as_ptr()) })?;
        (object_at(address.as_ptr())?.dli_fbase == self.base).then_some(address)
    }

    /// Calls one of the functions that take a handle and give an `int` or an enum.
    pub fn ask(&self, function: &'static CStr, object: Id) -> Option<c_int> {
        // SAFETY: the callers name functions of that signature.
        succeeded(unsafe { call!(self, function(object => Id) -> c_int) })
    }

    /// Calls one of the functions that take a handle and give a `size_t`, which is zero on failure.
    pub fn size(&self, function: &'static CStr, object: Id) -> Option<usize> {
        // SAFETY: the callers name functions of that signature.
        unsafe { call!(self, function(object => Id) -> usize) }.filter(|&size| size > 0)
    }

    /// Puts `message` on the error stack, from which programs tell the user why a call failed.
    /// HDF5 2.0 drops what any filter puts there while it works on a chunk.
    pub fn report(&self, message: &str) -> Option<()> {
        type Push = unsafe extern "C" fn(
            Id,
            *const c_char,
            *const c_char,
            c_uint,
            Id,
            Id,
            Id,
            *const c_char,
            ...
        ) -> c_int;
        const CURRENT_STACK: Id = 0;
        let [class, major, minor] =
            [c"H5E_ERR_CLS_g", c"H5E_PLINE_g", c"H5E_CANTFILTER_g"].map(|name| self.variable(name));
        let (name, message) = (c"floatpress".as_ptr(), CString::new(message).ok()?);
        // SAFETY: `Push` is the signature of `H5Epush2`, and the format takes one C string.
        unsafe {
            let push = std::mem::transmute::<*mut c_void, Push>(self.symbol(c"H5Epush2")?.as_ptr());
            let format = c"floatpress: %s".as_ptr();
            push(CURRENT_STACK, name, name, 0, class?, major?, minor?, format, message.as_ptr());
        }
        Some(())
    }

    /// One of the library's global handles. A program that names such a variable gets a copy of
    /// its own, which the library then uses too, and leaves the original at its first value.
    fn variable(&self, name: &CStr) -> Option<Id> {
        [self.handle.as_ptr(), libc::RTLD_DEFAULT].into_iter().find_map(|handle| {
            // SAFETY: the handle is open, and the callers name variables of type `hid_t`.
            unsafe { libc::dlsym(handle, name.as_ptr()).cast::<Id>().as_ref() }
                .copied()
                .filter(|&id| id > 0)
        })
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: this only undoes our own `dlopen` of a library that was loaded before.
        unsafe { libc::dlclose(self.handle.as_ptr()) };
    }
}

/// The loaded library or program that holds `address`.
fn object_at(address: *const c_void) -> Option<libc::Dl_info> {
    let mut info = MaybeUninit::uninit();
    // SAFETY: `dladdr` takes any address, and fills `info` unless it returns zero.
    unsafe { (libc::dladdr(address, info.as_mut_ptr()) != 0).then(|| info.assume_init()) }
}

/// Whether the code at `address` is this plugin's.
pub fn is_ours(address: usize) -> bool {
    let base = |address| object_at(address).map(|object| object.dli_fbase);
    base(address as *const c_void) == base(is_ours as *const c_void)
}

/// Gives `goes_on` each return address on the stack, the nearest first, until it says no.
pub fn walk_stack(mut goes_on: &mut dyn FnMut(usize) -> bool) {
    type Visit = unsafe extern "C" fn(*mut c_void, *mut c_void) -> c_int;
    unsafe extern "C" {
        fn _Unwind_Backtrace(visit: Visit, goes_on: *mut c_void) -> c_int;
        fn _Unwind_GetIP(frame: *mut c_void) -> usize;
    }
    const GO_ON: c_int = 0;
    const STOP: c_int = 5;

    unsafe extern "C" fn visit(frame: *mut c_void, goes_on: *mut c_void) -> c_int {
        // SAFETY: the unwinder passes a live frame, and the pointer that it was given below.
        let (address, goes_on) = unsafe {
            (_Unwind_GetIP(frame), &mut *goes_on.cast::<&mut dyn FnMut(usize) -> bool>())
        };
        if goes_on(address) { GO_ON } else { STOP }
    }

    // SAFETY: `visit` has the signature asked for, and `goes_on` outlives the walk.
    unsafe { _Unwind_Backtrace(visit, (&raw mut goes_on).cast()) };
}
