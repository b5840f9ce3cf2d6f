//! Samples of equally likely numbers, a batch at a time. They equal what [`Digits::below`] gives one by one.
//!
//! The divisions are done in doubles, for which processors have vector instructions. A quotient of 32-bit numbers that is
//! not whole misses a whole one by far more than a double's rounding, so its floor is exact.

use super::digits::low_bits;
use super::{BATCH, Digits, POLL, Urn};
use crate::scratch::Scratch;
use crate::simd::vectorize;
use crate::{Resolution, Result, interrupt};

/// The places of a shuffle that are computed together. After a rejected digit, the rest of them are computed again.
const STRETCH: usize = 256;

/// Calls `accept(raw, resolution, out)` with batches of [`Digits::raw_digits`] until `out` is full. It must fill the front of that `out`, with one
/// result at most for each digit, and return how many it wrote.
fn in_batches<T>(
    digits: &mut impl Digits,
    out: &mut [T],
    mut accept: impl FnMut(&[f64], Resolution, &mut [T]) -> usize,
) -> Result<()> {
    let (mut scratch, mut done, mut rounds) = (Scratch::new(), 0, 0);
    while done < out.len() {
        // Each result takes a digit at least, so none of these is left over.
        let batch = &mut scratch.numbers()[..BATCH.min(out.len() - done)];
        let resolution = digits.raw_digits(batch)?;
        done += accept(batch, resolution, &mut out[done..]);
        rounds += 1;
        if rounds % (POLL / BATCH) == 0 {
            interrupt::check()?;
        }
    }
    Ok(())
}

/// A sample with replacement, for an `n` of one digit.
pub(super) fn independent<T>(
    digits: &mut impl Digits,
    n: u64,
    out: &mut [T],
    convert: impl Fn(u64) -> T,
) -> Result<()> {
    let reciprocal = 1.0 / (digits.levels() / n) as f64;
    let (range, convert) = (n as f64, &convert);
    in_batches(digits, out, |batch, resolution, out| {
        vectorize(
            #[inline(always)]
            move || {
                // Without the half, a multiple of the divisor could round to just below its quotient.
                let candidate = |u| ((resolution.digit_as_double(u) + 0.5) * reciprocal).floor();
                // Most batches have no rejected digit, so each is first written as if it had none.
                let mut rejected = 0u64;
                for (slot, &u) in out.iter_mut().zip(batch) {
                    rejected += u64::from(candidate(u) >= range);
                    *slot = convert(low_bits(candidate(u)).into());
                }
                if rejected == 0 {
                    return batch.len();
                }
                let mut done = 0;
                for &u in batch {
                    out[done] = convert(low_bits(candidate(u)).into());
                    done += usize::from(candidate(u) < range);
                }
                done
            },
        )
    })
}

/// Whether [`shuffle`] suits so many numbers. With more, it would too often meet a rejected digit.
pub(super) fn suits_shuffle(n: u64, levels: u64) -> bool {
    n <= levels / 16
}

/// A sample without replacement from the numbers below `n`.
pub(super) fn shuffle<T>(
    digits: &mut impl Digits,
    n: u64,
    out: &mut [T],
    convert: impl Fn(u64) -> T,
) -> Result<()> {
    if out.len() as u64 == n {
        return permute(digits, out, convert);
    }
    let mut urn = Urn::new(n, out.len())?;
    with_places(digits, n, out, |places, left, out| {
        for ((slot, &place), last) in out.iter_mut().zip(places).zip((0..left).rev()) {
            *slot = convert(urn.take(place.into(), last));
        }
    })
}

/// The same for all the numbers, with no memory but `out`. The part that is yet to be filled holds the urn, backwards.
fn permute<T>(digits: &mut impl Digits, out: &mut [T], convert: impl Fn(u64) -> T) -> Result<()> {
    let mut number = out.len() as u32;
    for slot in out.iter_mut() {
        number -= 1;
        *slot = convert(number.into());
    }
    with_places(digits, out.len() as u64, out, |places, _, urn| {
        let end = urn.len() - 1;
        for (i, &place) in (0..urn.len()).zip(places) {
            urn.swap(i, end - place as usize);
        }
    })
}

/// Calls `take(places, left, rest)` until `out` is full. It must fill the front of `rest` with the numbers at those
/// `places` of an urn, in which so many are `left` before the first.
fn with_places<T>(
    digits: &mut impl Digits,
    n: u64,
    out: &mut [T],
    mut take: impl FnMut(&[u32], u64, &mut [T]),
) -> Result<()> {
    let (mut places, mut left) = ([0; STRETCH], n);
    in_batches(digits, out, |batch, resolution, out| {
        let (mut used, mut done) = (0, 0);
        while used < batch.len() {
            let stretch = &batch[used..batch.len().min(used + STRETCH)];
            let accepted = find_places(stretch, resolution, left, &mut places);
            take(&places[..accepted], left, &mut out[done..]);
            left -= accepted as u64;
            done += accepted;
            // A rejected digit is used up too.
            used += stretch.len().min(accepted + 1);
        }
        done
    })
}

/// Turns digits into `places` below `left`, `left - 1` and so on. Returns how many come before the first rejected one.
fn find_places(raw: &[f64], resolution: Resolution, left: u64, places: &mut [u32]) -> usize {
    let (levels, left) = (resolution.levels as f64, left as i32);
    vectorize(
        #[inline(always)]
        move || {
            let places = &mut places[..raw.len()];
            let range = |i: usize| left - i as i32;
            // Two passes are quicker than one, in which the second division would wait for the first.
            let mut divisors = [0.0; STRETCH];
            for (i, divisor) in divisors[..raw.len()].iter_mut().enumerate() {
                *divisor = (levels / f64::from(range(i))).floor();
            }
            let mut rejected = 0;
            for (i, ((place, &u), divisor)) in places.iter_mut().zip(raw).zip(&divisors).enumerate()
            {
                *place = low_bits((resolution.digit_as_double(u) / divisor).floor());
                rejected += u32::from(*place >= range(i) as u32);
            }
            if rejected == 0 {
                return places.len();
            }
            let is_accepted = |&(i, &place): &(usize, &u32)| place < range(i) as u32;
            places.iter().enumerate().take_while(is_accepted).count()
        },
    )
}
