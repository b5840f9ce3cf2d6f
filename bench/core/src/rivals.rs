//! Other libraries, loaded if they are there. None is a dependency.

use crate::Work;
use libloading::Library;
use std::ffi::{OsStr, c_char, c_int, c_void};
use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::ptr::{null, null_mut};

/// A library that stays loaded, so that its functions stay valid.
unsafe fn load(path: impl AsRef<OsStr>) -> Option<&'static Library> {
    // SAFETY: these libraries do nothing harmful as they are loaded.
    Some(Box::leak(Box::new(unsafe { Library::new(path) }.ok()?)))
}

/// Intel MKL's MRG32k3a, from the `libmkl_rt` that `MKL_LIBRARY` names.
pub fn mkl() -> Option<Work> {
    // From mkl_vsl_defines.h.
    const MRG32K3A: c_int = 3 << 20;
    const STANDARD: c_int = 0;
    type New = unsafe extern "C" fn(*mut *mut c_void, c_int, u32) -> c_int;
    type Uniform = unsafe extern "C" fn(c_int, *mut c_void, c_int, *mut f64, f64, f64) -> c_int;
    // SAFETY: the signatures are those of mkl_vsl_functions.h.
    unsafe {
        let library = load(std::env::var_os("MKL_LIBRARY")?)?;
        let uniform = *library.get::<Uniform>(b"vdRngUniform").ok()?;
        let mut stream = null_mut();
        assert_eq!(
            library.get::<New>(b"vslNewStream").ok()?(&mut stream, MRG32K3A, 1),
            0
        );
        Some(Box::new(move |out| {
            assert_eq!(
                uniform(
                    STANDARD,
                    stream,
                    out.len() as c_int,
                    out.as_mut_ptr(),
                    0.0,
                    1.0
                ),
                0
            );
        }))
    }
}

/// SPRNG 2's multiplicative lagged Fibonacci generator.
pub fn sprng() -> Option<Work> {
    const MLFG: c_int = 4;
    type Init = unsafe extern "C" fn(c_int, c_int, c_int, c_int, c_int) -> *mut c_int;
    type Next = unsafe extern "C" fn(*mut c_int) -> f64;
    // SAFETY: the signatures are those of sprng/interface.h.
    unsafe {
        let library = load("libsprng.so.2")?;
        let next = *library.get::<Next>(b"get_rn_dbl").ok()?;
        let stream = library.get::<Init>(b"init_rng").ok()?(MLFG, 0, 1, 1, 0);
        Some(Box::new(move |out| out.fill_with(|| next(stream))))
    }
}

/// Our own shared library, which `RSTREAMRS_LIBRARY` names.
pub fn c_library() -> Option<Work> {
    type Create =
        unsafe extern "C" fn(*const c_char, i64, u64, *const c_char, *mut *mut c_void) -> c_int;
    type Fill = unsafe extern "C" fn(*mut c_void, *mut f64, usize) -> c_int;
    // SAFETY: the signatures are those of rstreamrs.h.
    unsafe {
        let library = load(std::env::var_os("RSTREAMRS_LIBRARY")?)?;
        let (fill, mut stream) = (*library.get::<Fill>(b"rstreamrs_fill").ok()?, null_mut());
        let create = library.get::<Create>(b"rstreamrs_create").ok()?;
        assert_eq!(create(c"mrg32k3a".as_ptr(), 1, 1, null(), &mut stream), 0);
        Some(Box::new(move |out| {
            assert_eq!(fill(stream, out.as_mut_ptr(), out.len()), 0)
        }))
    }
}

/// NumPy's Philox, in the Python that `PYTHON` names. It fills a buffer of its own with `n` values at each
/// request, so `n` must be large beside the cost of asking.
pub fn numpy(n: usize) -> Option<Work> {
    const SERVER: &str = "import sys, numpy
draw, out = numpy.random.Generator(numpy.random.Philox(1)).random, numpy.empty(int(sys.argv[1]))
for _ in sys.stdin:
    draw(out=out)
    print(flush=True)";
    let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
        .args(["-c", SERVER, &n.to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let (mut requests, mut replies) = (python.stdin.take()?, python.stdout.take()?);
    let mut ask = move || {
        requests.write_all(b"\n")?;
        replies.read_exact(&mut [0])
    };
    ask().ok()?;
    Some(Box::new(move |_| ask().unwrap()))
}
