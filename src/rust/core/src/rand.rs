//! Streams as generators for the `rand` family of crates.

use crate::backports::Arrays;
use crate::generators::mrg32k3a::{M1, M2, Mrg32k3a};
use crate::sample::Digits;
use crate::{Source, Stream};
use rand_core::{Infallible, SeedableRng, TryRng};

/// Every bit is unbiased. MRG32k3a's range is not a power of two, so 32 bits take two of its steps
/// and 64 take three. The values are thus not those of [`Source::next_uniform`].
///
/// # Panics
/// At the end of an extended ACORN stream, as the trait has no way to fail.
///
/// ```
/// use rand::RngExt;
/// use rstreamrs_core::{Start, Stream};
///
/// let mut stream = Stream::create("mrg32k3a", &Start::Seed(1), &[])?;
/// let roll = stream.random_range(1..=6);
/// stream.reset();
/// assert_eq!(stream.random_range(1..=6), roll);
/// # Ok::<(), rstreamrs_core::Error>(())
/// ```
impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self
            .source
            .below(1 << 32)
            .expect("the stream has values left") as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self
            .source
            .below(1 << 64)
            .expect("the stream has values left"))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

/// An MRG32k3a stream from any 24 bytes. For the streams that R has, use [`Stream::create`].
impl SeedableRng for Stream {
    type Seed = [u8; 24];

    fn from_seed(seed: Self::Seed) -> Self {
        let pairs = seed.arrays().0.iter().zip([M1, M1, M1, M2, M2, M2]);
        let word =
            |(&bytes, m): (_, u64)| u128::from(1 + u64::from(u32::from_le_bytes(bytes)) % (m - 1));
        let state = Mrg32k3a::from_words("seed", &pairs.map(word).collect::<Vec<_>>());
        Source::new(Box::new(
            state.expect("each word is from 1 to its modulus less 1"),
        ))
        .into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Start;
    use rand_core::Rng;

    /// The C++ standard requires this 10,000th value of `std::mt19937`.
    #[test]
    fn a_twisters_words_come_through_unchanged() {
        let mut stream = Stream::create("mt19937", &Start::Seed(5489), &[]).unwrap();
        assert_eq!(
            (0..10_000).map(|_| stream.next_u32()).last(),
            Some(4_123_659_995)
        );
    }

    #[test]
    fn words_that_one_step_cannot_give_are_reached() {
        // Both recurrences give 0 from here, which is the largest digit.
        let mut stream =
            Stream::create("mrg32k3a", &Start::State(vec![0, 0, 1, 0, 1, 0]), &[]).unwrap();
        assert!(u64::from(stream.next_u32()) >= M1);
    }

    #[test]
    fn every_bit_is_set_half_the_time() {
        let mut stream = Stream::from_seed([0; 24]);
        let words: Vec<_> = (0..40_000).map(|_| stream.next_u64()).collect();
        for bit in 0..64 {
            let set = words.iter().filter(|&word| word >> bit & 1 == 1).count();
            assert!(
                set.abs_diff(20_000) < 450,
                "bit {bit} is 4.5 standard deviations out"
            );
        }
    }
}
