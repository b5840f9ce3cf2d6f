//! Other libraries, loaded if they are there. None is a dependency.

use crate::Work;
use libloading::Library;
use std::ffi::{c_int, c_void};

/// Intel MKL's MRG32k3a, from the `libmkl_rt` that `MKL_LIBRARY` names.
pub fn mkl() -> Option<Work> {
    // From mkl_vsl_defines.h.
    const MRG32K3A: c_int = 3 << 20;
    const STANDARD: c_int = 0;
    type New = unsafe extern "C" fn(*mut *mut c_void, c_int, u32) -> c_int;
    type Uniform = unsafe extern "C" fn(c_int, *mut c_void, c_int, *mut f64, f64, f64) -> c_int;
    // SAFETY: the signatures are those of mkl_vsl_functions.h, and the library is never unloaded.
    unsafe {
        let library = Box::leak(Box::new(Library::new(std::env::var_os("MKL_LIBRARY")?).ok()?));
        let uniform = *library.get::<Uniform>(b"vdRngUniform").ok()?;
        let mut stream = std::ptr::null_mut();
        assert_eq!(library.get::<New>(b"vslNewStream").ok()?(&mut stream, MRG32K3A, 1), 0);
        Some(Box::new(move |out| {
            assert_eq!(uniform(STANDARD, stream, out.len() as c_int, out.as_mut_ptr(), 0.0, 1.0), 0);
        }))
    }
}
