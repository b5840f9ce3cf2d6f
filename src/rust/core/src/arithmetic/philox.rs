//! The counter-based functions Philox4x32-10 and Philox4x64-10 of Salmon et al. (2011).

const ROUNDS: usize = 10;

const MULTIPLIERS_32: [u32; 2] = [0xd251_1f53, 0xcd9e_8d57];

#[inline(always)]
fn next_key_32([first, second]: [u32; 2]) -> [u32; 2] {
    [
        first.wrapping_add(0x9e37_79b9),
        second.wrapping_add(0xbb67_ae85),
    ]
}

/// For `N` counters at once. Each word is the low half of a `u64`, and the high half means nothing.
#[inline(always)]
pub(crate) fn philox_32<const N: usize>(x: &mut [[u64; N]; 4], key: [u32; 2]) {
    if cfg!(target_arch = "x86_64") {
        in_wide_lanes(x, key);
    } else {
        in_narrow_lanes(x, key);
    }
}

/// The vector instructions of x86-64 multiply the low halves of lanes of 64 bits.
#[inline(always)]
fn in_wide_lanes<const N: usize>([a, b, c, d]: &mut [[u64; N]; 4], mut key: [u32; 2]) {
    for _ in 0..ROUNDS {
        for i in 0..N {
            let (p, q) = (
                (a[i] & 0xffff_ffff) * u64::from(MULTIPLIERS_32[0]),
                (c[i] & 0xffff_ffff) * u64::from(MULTIPLIERS_32[1]),
            );
            (a[i], b[i], c[i], d[i]) = (
                q >> 32 ^ b[i] ^ u64::from(key[0]),
                q,
                p >> 32 ^ d[i] ^ u64::from(key[1]),
                p,
            );
        }
        key = next_key_32(key);
    }
}

/// Those of ARM multiply lanes of 32 bits, of which a vector holds twice as many. It also has the registers to
/// keep a counter through all rounds.
#[inline(always)]
fn in_narrow_lanes<const N: usize>(wide: &mut [[u64; N]; 4], key: [u32; 2]) {
    let high = |a: u32, b: u32| ((u64::from(a) * u64::from(b)) >> 32) as u32;
    let mut narrow = [[0; N]; 4];
    for (narrow, &wide) in narrow
        .as_flattened_mut()
        .iter_mut()
        .zip(wide.as_flattened())
    {
        *narrow = wide as u32;
    }
    let ([a, b, c, d], [p, q]) = (&mut narrow, MULTIPLIERS_32);
    for i in 0..N {
        let mut key = key;
        for _ in 0..ROUNDS {
            (a[i], b[i], c[i], d[i]) = (
                high(c[i], q) ^ b[i] ^ key[0],
                c[i].wrapping_mul(q),
                high(a[i], p) ^ d[i] ^ key[1],
                a[i].wrapping_mul(p),
            );
            key = next_key_32(key);
        }
    }
    for (wide, &narrow) in wide
        .as_flattened_mut()
        .iter_mut()
        .zip(narrow.as_flattened())
    {
        *wide = narrow.into();
    }
}

#[inline(always)]
pub(crate) fn philox_64(mut x: [u64; 4], mut key: [u64; 2]) -> [u64; 4] {
    for _ in 0..ROUNDS {
        let (p, q) = (
            u128::from(x[0]) * 0xd2e7_470e_e14c_6c93,
            u128::from(x[2]) * 0xca5a_8263_9512_1157,
        );
        x = [
            (q >> 64) as u64 ^ x[1] ^ key[0],
            q as u64,
            (p >> 64) as u64 ^ x[3] ^ key[1],
            p as u64,
        ];
        key = [
            key[0].wrapping_add(0x9e37_79b9_7f4a_7c15),
            key[1].wrapping_add(0xbb67_ae85_84ca_a73b),
        ];
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random123s_known_answers_are_reproduced() {
        let philox_32 = |counter: [u32; 4], key| {
            let mut x = counter.map(|word| [word.into()]);
            let mut other = x;
            in_wide_lanes(&mut x, key);
            in_narrow_lanes(&mut other, key);
            assert_eq!(x.map(|[word]| word & 0xffff_ffff), other.map(|[word]| word));
            x.map(|[word]| word as u32)
        };
        assert_eq!(
            philox_32([0; 4], [0; 2]),
            [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]
        );
        assert_eq!(
            philox_32(
                [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344],
                [0xa4093822, 0x299f31d0]
            ),
            [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1]
        );
        assert_eq!(
            philox_64([u64::MAX; 4], [u64::MAX; 2]),
            [
                0x87b092c3013fe90b,
                0x438c3c67be8d0224,
                0x9cc7d7c69cd777b6,
                0xa09caebf594f0ba0
            ]
        );
        assert_eq!(
            philox_64(
                [
                    0x243f6a8885a308d3,
                    0x13198a2e03707344,
                    0xa4093822299f31d0,
                    0x082efa98ec4e6c89
                ],
                [0x452821e638d01377, 0xbe5466cf34e90c6c]
            ),
            [
                0xa528f45403e61d95,
                0x38c72dbd566e9788,
                0xa5a1610e72fd18b5,
                0x57bd43b5e52b7fe6
            ]
        );
    }
}
