//! The digest of a value in checkpoint format 3. It must not change.

use super::{is_reference, lasting_attributes, lasting_parts};
use crate::r::{Value, guard};
use extendr_api::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry::Vacant;
use twox_hash::XxHash64;

/// R's `NA`, and the NaN that stands for all others.
const NA: u64 = 0x7ff0_0000_0000_07a2;
const NAN: u64 = 0x7ff8_0000_0000_0000;

/// Processors differ in the sign that they give a computed `NA` or NaN, and arithmetic sets the quiet bit.
fn canonical(bits: u64) -> u64 {
    const SIGN: u64 = 1 << 63;
    const QUIET: u64 = 1 << 51;
    match bits & !SIGN {
        NAN => NAN,
        unsigned if unsigned & !QUIET == NA => NA,
        _ => bits,
    }
}

fn add_text(message: &mut Vec<u8>, text: Option<&[u8]>) {
    message.extend(
        text.map_or(u64::MAX, |text| text.len() as u64)
            .to_le_bytes(),
    );
    message.extend(text.unwrap_or_default());
}

/// The digest of an object's type and content, without its elements and attributes.
fn own_digest(x: Value, message: &mut Vec<u8>) -> u64 {
    let mut digest = x.type_code() as u64;
    let mut take = |message: &mut Vec<u8>| {
        digest = XxHash64::oneshot(digest, message);
        message.clear();
    };
    let (memory, has_doubles) = x.memory();
    for block in memory.chunks(1 << 16) {
        message.extend(block);
        for bytes in message.chunks_exact_mut(8).filter(|_| has_doubles) {
            let bits = u64::from_le_bytes(bytes.try_into().expect("a chunk has 8 bytes"));
            bytes.copy_from_slice(&canonical(bits).to_le_bytes());
        }
        take(message);
    }
    for text in x.texts() {
        add_text(message, text.as_deref());
        take(message);
    }
    message.extend(x.spelling());
    take(message);
    digest
}

/// The number of rows, if these row names only count them. R has three ways to store those.
fn counted_rows(name: Value, value: Value) -> Option<u64> {
    match value
        .integers()
        .filter(|_| name.spelling() == b"row.names")?
    {
        &[i32::MIN, count] => Some(count.unsigned_abs().into()),
        all => (1..)
            .zip(all)
            .all(|(i, &row)| row == i)
            .then_some(all.len() as u64),
    }
}

// The digest of `root`, as 16 hexadecimal digits. Each of the `references` in it counts only by its entry in
// `numbers`. An object that occurs many times is read once, and counts as if each were a copy.
#[extendr]
fn rs_digest_value(root: Value, references: Value, numbers: Value) -> Robj {
    guard(|| {
        let numbered = references
            .elements()
            .zip(numbers.integers().unwrap_or_default());
        let mut digests: FxHashMap<usize, u64> = numbered
            .filter(|&(x, _)| is_reference(x))
            .map(|(x, &number)| (x.address(), number as u64))
            .collect();
        let (mut stack, mut message) = (vec![(root, None)], Vec::new());
        while let Some((x, parts)) = stack.pop() {
            let Some(parts): Option<[Vec<_>; 2]> = parts else {
                // An object comes back, with its parts, once those have their digests.
                if let (Vacant(entry), false) = (digests.entry(x.address()), is_reference(x)) {
                    entry.insert(0);
                    let parts = [lasting_parts(x), lasting_attributes(x)];
                    let next: Vec<_> = parts
                        .iter()
                        .flatten()
                        .map(|&(_, part)| (part, None))
                        .collect();
                    stack.push((x, Some(parts)));
                    stack.extend(next);
                }
                continue;
            };
            let own = own_digest(x, &mut message);
            for group in parts {
                message.extend((group.len() as u64).to_le_bytes());
                for (name, part) in group {
                    add_text(&mut message, Some(name.spelling()));
                    let digest = counted_rows(name, part).or(digests.get(&part.address()).copied());
                    message.extend(digest.unwrap_or(0).to_le_bytes());
                }
            }
            digests.insert(x.address(), XxHash64::oneshot(own, &message));
            message.clear();
        }
        Ok(format!(
            "{:016x}",
            digests.get(&root.address()).unwrap_or(&0)
        ))
    })
}

extendr_module! {
    mod digest;
    fn rs_digest_value;
}
