//! New R vectors of numbers, to be filled in place.

use crate::ffi::{self, SEXP, SEXPTYPE};
use crate::runtime::{Protected, Result, allocate};

/// The elements of an R vector. Every bit pattern is a value of the type.
pub trait Number: Copy + Send {
    const KIND: SEXPTYPE;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self;
    const MISSING: Self;

    /// From a whole number that the type can hold.
    fn whole(x: f64) -> Self;

    fn plus(self, x: u32) -> Self;
}

impl Number for f64 {
    const KIND: SEXPTYPE = SEXPTYPE::REALSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self = ffi::REAL;
    const MISSING: Self = f64::NAN;

    fn whole(x: f64) -> Self {
        x
    }

    fn plus(self, x: u32) -> Self {
        self + f64::from(x)
    }
}

impl Number for i32 {
    const KIND: SEXPTYPE = SEXPTYPE::INTSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self = ffi::INTEGER;
    const MISSING: Self = i32::MIN;

    fn whole(x: f64) -> Self {
        x as i32
    }

    fn plus(self, x: u32) -> Self {
        self + x as i32
    }
}

/// A protected vector that R has not cleared, since every element is about to be written.
pub struct Vector<T> {
    object: Protected,
    data: *mut T,
    length: usize,
}

impl<T: Number> Vector<T> {
    /// Errors blame the argument `name`.
    pub fn new(length: usize, name: &str) -> Result<Self> {
        let object = Protected::new(allocate(T::KIND, length, name)?);
        // SAFETY: the accessor suits the type. R gives no usable pointer for an empty vector.
        let data = if length > 0 {
            unsafe { T::DATA(object.0) }
        } else {
            std::ptr::dangling_mut()
        };
        #[cfg(target_os = "linux")]
        prefer_huge_pages(data.cast(), length * size_of::<T>());
        Ok(Self {
            object,
            data,
            length,
        })
    }

    pub fn values(&mut self) -> &mut [T] {
        // SAFETY: the vector is protected, that long, and known to no one else. Its memory came
        // from C, so the compiler assumes nothing about it, and any bits are a value.
        unsafe { std::slice::from_raw_parts_mut(self.data, self.length) }
    }

    /// The object, which is no longer protected.
    pub fn sexp(self) -> SEXP {
        self.object.0
    }
}

/// For a large result, page faults cost more than the numbers do. Huge pages need far fewer.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(start: *mut u8, bytes: usize) {
    const HUGE: usize = 2 << 20;
    if bytes >= 2 * HUGE {
        let skip = start.align_offset(HUGE);
        // SAFETY: the range lies inside the vector, and the advice does not change its contents.
        unsafe {
            libc::madvise(
                start.add(skip).cast(),
                (bytes - skip) / HUGE * HUGE,
                libc::MADV_HUGEPAGE,
            )
        };
    }
}
