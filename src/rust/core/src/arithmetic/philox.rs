//! The counter-based functions Philox4x32-10 and Philox4x64-10 of Salmon et al. (2011).

const ROUNDS: usize = 10;

/// For `N` counters at once. Each word is the low half of a `u64`, as vector code multiplies them, and the
/// high half means nothing.
#[inline(always)]
pub(crate) fn philox_32<const N: usize>(x: &mut [[u64; N]; 4], mut key: [u32; 2]) {
    let [a, b, c, d] = x;
    for _ in 0..ROUNDS {
        for i in 0..N {
            let (p, q) = (
                (a[i] & 0xffff_ffff) * 0xd251_1f53,
                (c[i] & 0xffff_ffff) * 0xcd9e_8d57,
            );
            (a[i], b[i], c[i], d[i]) = (
                q >> 32 ^ b[i] ^ u64::from(key[0]),
                q,
                p >> 32 ^ d[i] ^ u64::from(key[1]),
                p,
            );
        }
        key = [
            key[0].wrapping_add(0x9e37_79b9),
            key[1].wrapping_add(0xbb67_ae85),
        ];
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
            philox_32(&mut x, key);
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
