//! New R vectors of numbers, to be filled in place.

use crate::r::ffi::{self, SEXP, SEXPTYPE};
use crate::r::unwind::{Protected, Result, allocate};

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
        let data = if length > 0 {
            // SAFETY: the accessor suits the type. R gives no usable pointer for an empty vector.
            unsafe { T::DATA(object.0) }
        } else {
            std::ptr::dangling_mut()
        };
        #[cfg(target_os = "linux")]
        prepare_pages(data.cast(), length * size_of::<T>());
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

/// For a large result, page faults cost more than the numbers do. So its middle gets huge pages,
/// and the small pages at its ends are mapped in one call each. Old kernels ignore either request.
#[cfg(target_os = "linux")]
fn prepare_pages(start: *mut u8, bytes: usize) {
    const SMALL: usize = 4 << 10;
    const HUGE: usize = 2 << 20;
    let advise = |from: usize, to: usize, advice| {
        let from = from.next_multiple_of(SMALL);
        if from + 8 * SMALL <= to {
            // SAFETY: the range lies inside the vector, and neither advice changes its contents.
            unsafe {
                libc::madvise(
                    start.with_addr(from).cast(),
                    (to - from) / SMALL * SMALL,
                    advice,
                )
            };
        }
    };
    let end = start.addr() + bytes;
    let middle = start.addr().next_multiple_of(HUGE).min(end);
    let tail = (end / HUGE * HUGE).max(middle);
    advise(middle, tail, libc::MADV_HUGEPAGE);
    advise(start.addr(), middle, libc::MADV_POPULATE_WRITE);
    advise(tail, end, libc::MADV_POPULATE_WRITE);
}
