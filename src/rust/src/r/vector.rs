//! New R vectors of numbers or bytes, to be filled in place.

use super::ffi::{self, SEXP, SEXPTYPE};
use super::unwind::try_large;
use super::{Owned, Result};
use extendr_api::Robj;
use rstreamrs_core::Error;

/// Shorter vectors fail to be allocated only when R itself is out of memory.
pub const LARGE: usize = 1 << 22;

/// The elements of an R vector. Every bit pattern is a value of the type.
pub trait Element: Copy + Send {
    const KIND: SEXPTYPE;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self;
}

impl Element for f64 {
    const KIND: SEXPTYPE = SEXPTYPE::REALSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self = ffi::REAL;
}

impl Element for i32 {
    const KIND: SEXPTYPE = SEXPTYPE::INTSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self = ffi::INTEGER;
}

impl Element for u8 {
    const KIND: SEXPTYPE = SEXPTYPE::RAWSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self = ffi::RAW;
}

/// The elements of a numeric vector.
pub trait Number: Element {
    const MISSING: Self;

    /// From a whole number that the type can hold.
    fn whole(x: f64) -> Self;

    /// The same from an integer.
    fn count(x: u64) -> Self;

    fn plus(self, x: u32) -> Self;

    /// [`Self::whole`] for each of `from`, and [`Self::MISSING`] for NaN.
    fn convert(from: &[f64], to: &mut [Self]);
}

impl Number for f64 {
    const MISSING: Self = f64::NAN;

    fn whole(x: f64) -> Self {
        x
    }

    fn count(x: u64) -> Self {
        x as f64
    }

    fn plus(self, x: u32) -> Self {
        self + f64::from(x)
    }

    fn convert(from: &[f64], to: &mut [Self]) {
        to.copy_from_slice(from);
    }
}

impl Number for i32 {
    const MISSING: Self = i32::MIN;

    fn whole(x: f64) -> Self {
        x as i32
    }

    fn count(x: u64) -> Self {
        x as i32
    }

    fn plus(self, x: u32) -> Self {
        self + x as i32
    }

    fn convert(from: &[f64], to: &mut [Self]) {
        // The sum has the integer in its low bits. A cast would check the range, and not be vectorised.
        for (slot, &x) in to.iter_mut().zip(from) {
            let x = if x.is_nan() { Self::MISSING.into() } else { x };
            *slot = (x + (3u64 << 51) as f64).to_bits() as i32;
        }
    }
}

/// A protected vector that R has not cleared, since every element is about to be written.
pub struct Vector<T> {
    object: Owned,
    data: *mut T,
    length: usize,
}

impl<T: Element> Vector<T> {
    /// Errors blame the argument `name`.
    pub fn new(length: usize, name: &str) -> Result<Self> {
        // SAFETY: it is protected at once.
        let object = unsafe { Owned::new(allocate(T::KIND, length, name)?) };
        let data = if length > 0 {
            // SAFETY: the accessor suits the type. R gives no usable pointer for an empty vector.
            unsafe { T::DATA(object.sexp()) }
        } else {
            std::ptr::dangling_mut()
        };
        #[cfg(target_os = "linux")]
        if length > 1024 {
            prepare_pages(data.cast(), length * size_of::<T>());
        }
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

    pub fn finish(self) -> Owned {
        self.object
    }
}

/// A new, unprotected vector whose numbers are not yet set. Errors blame the argument `name`.
fn allocate(kind: SEXPTYPE, length: usize, name: &str) -> Result<SEXP> {
    // SAFETY: called on R's thread, and the closure owns nothing.
    let build = || unsafe { ffi::Rf_allocVector(kind, length as isize) };
    if length < LARGE {
        return Ok(build());
    }
    // SAFETY: as above.
    unsafe { try_large(build) }?.ok_or_else(|| {
        Error::Capacity(format!(
            "`{name}` is too large: R cannot allocate a vector of {length} values."
        ))
    })
}

/// A list of `length` integer vectors, or of that many lists of `inner` vectors, which `next` gives.
/// `None` if R has no memory for it.
///
/// extendr would keep a record of each vector, and could not be interrupted. `next` must not panic.
/// Being `Copy`, it has no destructor that an R error could skip.
pub fn integer_lists<const N: usize>(
    length: u64,
    inner: Option<u64>,
    mut next: impl FnMut() -> [i32; N] + Copy,
) -> Result<Option<Robj>> {
    // SAFETY: every new object is stored in the protected list before the next allocation, and
    // each index is within the length just allocated.
    let build = || unsafe {
        let list = ffi::Rf_protect(ffi::Rf_allocVector(SEXPTYPE::VECSXP, length as isize));
        let mut add_vector = |parent: SEXP, place: u64| {
            let vector = ffi::Rf_allocVector(SEXPTYPE::INTSXP, N as isize);
            ffi::INTEGER(vector).cast::<[i32; N]>().write(next());
            ffi::SET_VECTOR_ELT(parent, place as isize, vector);
        };
        for i in 0..length {
            if i % 65_536 == 65_535 {
                ffi::R_CheckUserInterrupt();
            }
            let Some(inner) = inner else {
                add_vector(list, i);
                continue;
            };
            let vectors = ffi::Rf_allocVector(SEXPTYPE::VECSXP, inner as isize);
            ffi::SET_VECTOR_ELT(list, i as isize, vectors);
            (0..inner).for_each(|j| add_vector(vectors, j));
        }
        ffi::Rf_unprotect(1);
        list
    };
    // SAFETY: `build` owns nothing, and the list is protected again before any allocation.
    unsafe { Ok(try_large(build)?.map(|list| Robj::from_sexp(list))) }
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
    // A short vector often gets memory that the last one had. Asking for its pages again would add a tenth.
    if (8 * SMALL..HUGE).contains(&bytes)
        && is_mapped(start.with_addr((end - SMALL) / SMALL * SMALL))
    {
        return;
    }
    let middle = start.addr().next_multiple_of(HUGE).min(end);
    let tail = (end / HUGE * HUGE).max(middle);
    advise(middle, tail, libc::MADV_HUGEPAGE);
    advise(start.addr(), middle, libc::MADV_POPULATE_WRITE);
    advise(tail, end, libc::MADV_POPULATE_WRITE);
}

/// Whether the page that starts at this address is in memory. False if no page starts there.
#[cfg(target_os = "linux")]
fn is_mapped(page: *mut u8) -> bool {
    let mut state = 0;
    // SAFETY: the kernel checks the address, and writes one byte for the one page that a length of 1 covers.
    let status = unsafe { libc::mincore(page.cast(), 1, &mut state) };
    status == 0 && state & 1 == 1
}
