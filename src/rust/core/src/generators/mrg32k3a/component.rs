//! Jumps of one component.
//!
//! A power of a 3 x 3 step matrix is a polynomial of degree 2 in that matrix, so a jump is three
//! numbers: x[n + k] = c0 x[n] + c1 x[n + 1] + c2 x[n + 2].

use super::{A12, A13, A21, A23, M1, M2};

/// The coefficients c0, c1, c2 of a jump.
pub(super) type Jump = [u64; 3];

pub(super) const NO_STEP: Jump = [1, 0, 0];
pub(super) const ONE_STEP: Jump = [0, 1, 0];

/// A linear recurrence of order 3.
pub(super) struct Component {
    pub modulus: u64,
    /// The jump by three steps, which is the recurrence itself.
    pub recurrence: Jump,
}

pub(super) const FIRST: Component = Component {
    modulus: M1,
    recurrence: [M1 - A13, A12, 0],
};
pub(super) const SECOND: Component = Component {
    modulus: M2,
    recurrence: [M2 - A23, 0, A21],
};

/// Entry i jumps by 2^i steps.
pub(super) static FIRST_JUMPS: [Jump; 191] = FIRST.doublings();
pub(super) static SECOND_JUMPS: [Jump; 191] = SECOND.doublings();

impl Component {
    #[inline(always)]
    pub const fn dot(&self, a: &[u64; 3], b: [u64; 3]) -> u64 {
        let m = self.modulus;
        (a[0] * b[0] % m + a[1] * b[1] % m + a[2] * b[2] % m) % m
    }

    /// A state and the two words that follow it.
    #[inline(always)]
    pub const fn extend(&self, [x0, x1, x2]: [u64; 3]) -> [u64; 5] {
        let x3 = self.dot(&self.recurrence, [x0, x1, x2]);
        [x0, x1, x2, x3, self.dot(&self.recurrence, [x1, x2, x3])]
    }

    #[inline(always)]
    pub const fn apply(&self, jump: &Jump, state: [u64; 3]) -> [u64; 3] {
        let [x0, x1, x2, x3, x4] = self.extend(state);
        [
            self.dot(jump, [x0, x1, x2]),
            self.dot(jump, [x1, x2, x3]),
            self.dot(jump, [x2, x3, x4]),
        ]
    }

    /// The jump that is one step longer.
    const fn lengthen(&self, [c0, c1, c2]: Jump) -> Jump {
        let (m, [r0, r1, r2]) = (self.modulus, self.recurrence);
        [c2 * r0 % m, (c0 + c2 * r1) % m, (c1 + c2 * r2) % m]
    }

    /// The jump as long as `a` and `b` together.
    pub const fn compose(&self, a: &Jump, b: Jump) -> Jump {
        let b1 = self.lengthen(b);
        let b2 = self.lengthen(b1);
        [
            self.dot(a, [b[0], b1[0], b2[0]]),
            self.dot(a, [b[1], b1[1], b2[1]]),
            self.dot(a, [b[2], b1[2], b2[2]]),
        ]
    }

    pub const fn doublings<const N: usize>(&self) -> [Jump; N] {
        let mut jumps = [ONE_STEP; N];
        let mut i = 1;
        while i < N {
            jumps[i] = self.compose(&jumps[i - 1], jumps[i - 1]);
            i += 1;
        }
        jumps
    }
}
