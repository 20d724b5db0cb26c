//! `floatpress._native`, the compiled part of the Python package.
//!
//! It sees arrays only as buffers and .npy headers, so one wheel works with every version of NumPy.
//! `python/floatpress/_native.pyi` gives its types.

mod archive;
mod buffer;
mod decode;
mod encode;
mod error;
mod file;
mod numbers;
mod options;
mod repack;
mod spares;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::archive::{Archive, Section, checksums};
    #[pymodule_export]
    use crate::encode::encode;
    #[pymodule_export]
    use crate::numbers::{compress_numbers, decompress_numbers};
    #[pymodule_export]
    use crate::options::Options;
    #[pymodule_export]
    use crate::repack::{Bounds, Plan};

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
