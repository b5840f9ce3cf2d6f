//! Samples of equally likely numbers, a batch at a time. They equal what [`Digits::below`] gives one by one.
//!
//! The divisions are done in doubles, for which processors have vector instructions. A quotient of 32-bit numbers that is
//! not whole misses a whole one by far more than a double's rounding, so its floor is exact.

use super::digits::low_bits;
use super::{BATCH, Digits, POLL, Urn};
use crate::simd::vectorize;
use crate::{Result, interrupt};

/// The places of a shuffle that are computed together. After a rejected digit, the rest of them are computed again.
const STRETCH: usize = 256;

/// Calls `accept(digits, out)` with batches of digits until `out` is full. It must fill the front of that `out`, with one
/// result at most for each digit, and return how many it wrote.
fn in_batches<T>(
    digits: &mut impl Digits,
    out: &mut [T],
    mut accept: impl FnMut(&mut [u32], &mut [T]) -> usize,
) -> Result<()> {
    let (mut batch, mut done, mut rounds) = ([0; BATCH], 0, 0);
    while done < out.len() {
        // Each result takes a digit at least, so none of these is left over.
        let batch = &mut batch[..BATCH.min(out.len() - done)];
        digits.digits(batch)?;
        done += accept(batch, &mut out[done..]);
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
    let divisor = digits.levels() / n;
    let highest_accepted = (divisor * n - 1) as u32;
    let reciprocal = 1.0 / divisor as f64;
    let convert = &convert;
    in_batches(digits, out, |batch, out| {
        vectorize(
            #[inline(always)]
            move || {
                let accepted = keep_up_to(highest_accepted, batch);
                for (slot, &digit) in out.iter_mut().zip(accepted) {
                    // Without the half, a multiple of the divisor could round to just below its quotient.
                    let quotient = ((f64::from(digit) + 0.5) * reciprocal).floor();
                    *slot = convert(low_bits(quotient).into());
                }
                accepted.len()
            },
        )
    })
}

/// Moves the digits that are at most `highest` to the front, and returns them.
#[inline(always)]
fn keep_up_to(highest: u32, digits: &mut [u32]) -> &[u32] {
    if digits.iter().fold(0, |most, &digit| digit.max(most)) <= highest {
        return digits;
    }
    let mut kept = 0;
    for i in 0..digits.len() {
        let digit = digits[i];
        digits[kept] = digit;
        kept += usize::from(digit <= highest);
    }
    &digits[..kept]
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
    for (number, slot) in out.iter_mut().rev().enumerate() {
        *slot = convert(number as u64);
    }
    with_places(digits, out.len() as u64, out, |places, _, urn| {
        let end = urn.len() - 1;
        for (i, &place) in places.iter().enumerate() {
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
    let levels = digits.levels();
    let (mut places, mut left) = ([0; STRETCH], n);
    in_batches(digits, out, |batch, out| {
        let (mut used, mut done) = (0, 0);
        while used < batch.len() {
            let stretch = &batch[used..batch.len().min(used + STRETCH)];
            let accepted = find_places(stretch, levels, left, &mut places);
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
fn find_places(digits: &[u32], levels: u64, left: u64, places: &mut [u32]) -> usize {
    let (levels, left) = (levels as f64, left as i32);
    vectorize(
        #[inline(always)]
        move || {
            let places = &mut places[..digits.len()];
            let range = |i: usize| left - i as i32;
            let mut rejected = 0;
            for (i, (place, &digit)) in places.iter_mut().zip(digits).enumerate() {
                let divisor = (levels / f64::from(range(i))).floor();
                *place = low_bits((f64::from(digit) / divisor).floor());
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
