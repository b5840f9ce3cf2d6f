//! Samples with weights, from a tree in which each node is the sum of its two children.

use super::{BATCH, Digits, POLL, no_memory};
use crate::backports::{Arrays, select_unpredictable as select};
use crate::simd::vectorize;
use crate::{Result, interrupt};

/// The leaf at which the running sum of weights passes the fraction `u` of the whole.
pub(super) fn descend(tree: &mut [f64], u: f64, replace: bool) -> u64 {
    let (leaves, mut node, mut rest) = (tree.len() / 2, 1, u * tree[1]);
    while node < leaves {
        node *= 2;
        // Rounding must not lead into a branch of no weight.
        if rest >= tree[node] && tree[node + 1] > 0.0 {
            rest -= tree[node];
            node += 1;
        }
    }
    let drawn = node - leaves;
    if !replace {
        // Summed afresh: subtracting a large weight would wipe out the small ones beside it.
        tree[node] = 0.0;
        while node > 1 {
            node /= 2;
            tree[node] = tree[2 * node] + tree[2 * node + 1];
        }
    }
    drawn as u64
}

/// [`Digits::below`] 2^53 and [`descend`] for each element of `out`, where that takes two digits. The
/// descents go a level at a time, and so need not wait for one another.
pub(super) fn weighted<T>(
    digits: &mut impl Digits,
    tree: &[f64],
    out: &mut [T],
    convert: impl Fn(u64) -> T,
) -> Result<()> {
    let (levels, leaves) = (digits.levels(), tree.len() / 2);
    let divisor = ((u128::from(levels) * u128::from(levels)) >> 53) as u64;
    // A rest that reaches a node's bar goes to its second child.
    let mut bars = Vec::new();
    bars.try_reserve_exact(leaves).map_err(no_memory)?;
    bars.extend(
        tree.arrays()
            .0
            .iter()
            .map(|&[first, second]| if second > 0.0 { first } else { f64::INFINITY }),
    );
    let (mut batch, mut rests, mut nodes, mut done) =
        ([0; BATCH], [0.0; BATCH / 2], [0; BATCH / 2], 0);
    for round in 1.. {
        let batch = &mut batch[..BATCH.min(2 * (out.len() - done))];
        if batch.is_empty() {
            break;
        }
        digits.digits(batch)?;
        let mut count = 0;
        for &[high, low] in batch.arrays().0 {
            let x = (u64::from(high) * levels + u64::from(low)) / divisor;
            rests[count] = x as i64 as f64 / (1u64 << 53) as f64 * tree[1];
            count += usize::from(x < 1 << 53);
        }
        nodes.fill(1usize);
        vectorize(
            #[inline(always)]
            || {
                for _ in 0..leaves.ilog2() {
                    for (node, rest) in nodes.iter_mut().zip(&mut rests[..count]) {
                        let bar = bars[(*node).min(bars.len() - 1)];
                        *node = 2 * *node + usize::from(*rest >= bar);
                        *rest = select(*rest >= bar, *rest - bar, *rest);
                    }
                }
            },
        );
        for (slot, node) in out[done..].iter_mut().zip(&nodes[..count]) {
            *slot = convert((node - leaves) as u64);
        }
        done += count;
        if round % (POLL / BATCH) == 0 {
            interrupt::check()?;
        }
    }
    Ok(())
}
