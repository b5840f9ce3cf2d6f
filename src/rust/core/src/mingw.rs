//! A correct fused multiply-add for Windows.
//!
//! Code for processors without that instruction calls the C library's `fma`. MinGW's rounds twice, which
//! would change values. The linker takes this one first.

// SAFETY: it has the signature and the meaning of the C function that it stands in for.
#[unsafe(no_mangle)]
extern "C" fn fma(x: f64, y: f64, z: f64) -> f64 {
    libm::fma(x, y, z)
}
