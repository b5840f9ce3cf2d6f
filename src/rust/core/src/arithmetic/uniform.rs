//! From a word of random bits to a uniform.

/// The middle of the slice of (0, 1) that a 32-bit word stands for.
#[inline(always)]
pub(crate) fn uniform_of_32_bits(word: u32) -> f64 {
    // By way of a signed word, for which every instruction set has a conversion.
    f64::from((word ^ (1 << 31)) as i32) * (1.0 / 4_294_967_296.0) + (0.5 + 0.5 / 4_294_967_296.0)
}

/// The middle of the slice of (0, 1) that the top 52 bits of a word stand for.
#[inline(always)]
pub(crate) fn uniform_of_52_bits(word: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | word >> 12) - (1.0 - f64::EPSILON / 2.0)
}
