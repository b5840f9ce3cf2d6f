//! Factors of numbers up to 2^64. The crates for this bring a score of others, or export C symbols.

use super::modular::{Chosen, Modulus};
use num_integer::gcd;

/// As the bases of Miller and Rabin's test, these leave no composite below 2^64 unexposed.
const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

pub(crate) fn is_prime(n: u64) -> bool {
    if n < 2 || SMALL_PRIMES.iter().any(|p| n % p == 0) {
        return SMALL_PRIMES.contains(&n);
    }
    let (modulus, twos) = (Chosen::new(n.into()), (n - 1).trailing_zeros());
    SMALL_PRIMES.into_iter().all(|base| {
        let step = |x, bit: u32| {
            modulus.mul(
                modulus.mul(x, x),
                if (n - 1) >> bit & 1 == 1 { base } else { 1 },
            )
        };
        let power = (twos..64).rev().fold(1, step);
        let squares = std::iter::successors(Some(power), |&x| Some(modulus.mul(x, x)));
        power == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// A proper factor of a composite number, by Pollard's rho method.
fn factor(n: u64) -> u64 {
    let modulus = Chosen::new(n.into());
    let attempt = |c: u64| {
        let (step, mut slow, mut fast) = (|x| modulus.mul_add(x, x, c), 2, 2);
        loop {
            (slow, fast) = (step(slow), step(step(fast)));
            match gcd(slow.abs_diff(fast), n) {
                1 => {}
                common => return (common < n).then_some(common),
            }
        }
    };
    let small = SMALL_PRIMES.into_iter().find(|p| n % p == 0);
    small
        .or_else(|| (1..n).find_map(attempt))
        .expect("a composite has a factor")
}

/// The distinct prime factors of a number from 1 to 2^64.
pub(crate) fn prime_factors(n: u128) -> Vec<u128> {
    let mut primes = match u64::try_from(n) {
        Ok(1) => Vec::new(),
        Ok(n) if is_prime(n) => vec![n.into()],
        Ok(n) => {
            let part = factor(n);
            [part, n / part]
                .map(|part| prime_factors(part.into()))
                .concat()
        }
        Err(_) => vec![2],
    };
    primes.sort_unstable();
    primes.dedup();
    primes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_are_those_of_trial_division_and_of_known_numbers() {
        for n in 1..6000 {
            let expected = (2..=n).filter(|&p| n % p == 0 && (2..p).all(|d| p % d != 0));
            assert!(prime_factors(n).into_iter().eq(expected), "{n}");
        }
        assert_eq!(
            prime_factors(u64::MAX.into()),
            [3, 5, 17, 257, 641, 65537, 6_700_417]
        );
        assert_eq!(
            prime_factors(4_294_967_291 * 4_294_967_291),
            [4_294_967_291]
        );
        // It passes the test for the first nine bases.
        assert_eq!(
            prime_factors(3_825_123_056_546_413_051),
            [149_491, 747_451, 34_233_211]
        );
        assert!(is_prime(u64::MAX - 21016) && is_prime((1 << 63) - 10509));
    }
}
