//! Finds what in a value may lead to more of the user's things.

use super::{has_class, is_reference, lasting_attributes, lasting_parts};
use crate::r::{Owned, Sort, Value, guard, symbol};
use extendr_api::prelude::*;
use rustc_hash::FxHashSet;

// Returns lists of the `references` in `root`, which are its functions, environments and pieces of code; of its
// character vectors, as `texts`; of the `classes` of its objects; of the `columns` of its data frames; and of its
// external `pointers` that would be lost if it were sent. It also gives the `depth` to which `root` nests.
// If `root` is itself code, its own calls and names are no references.
//
// The digests of checkpoints depend on the order of the references, so that must not change.
#[extendr]
fn rs_scan(root: Value, is_code: Value) -> Robj {
    guard(|| {
        let (mut references, mut texts, mut classes, mut frames) = (vec![], vec![], vec![], vec![]);
        let mut pointers = Vec::new();
        let (mut seen, mut deepest) = (FxHashSet::default(), 0i32);
        let mut stack = vec![(root, is_code.flag("is_code")?, 0)];
        while let Some((x, in_code, depth)) = stack.pop() {
            deepest = deepest.max(depth);
            if x.is_empty_name() || !seen.insert(x.address()) {
                continue;
            }
            if is_reference(x) || (x.sort() == Sort::Code && !in_code) {
                references.push(x);
                continue;
            }
            if x.sort() == Sort::Text {
                texts.push(x);
            }
            // One of R's hash tables points to itself, and can be sent like any other data.
            if !x.pointer().is_null() && x.pointer().addr() != x.address() {
                pointers.push(x);
            }
            if x.is_object() {
                classes.push(x.attribute(symbol!(c"class")));
                if has_class(x, |class| class == b"data.frame") {
                    frames.push(x);
                }
            }
            // Names are labels, and seldom name a function. The attributes of a formula repeat its variables.
            for (name, value) in lasting_attributes(x).into_iter().rev() {
                let is_label = matches!(
                    name.spelling(),
                    b"names" | b"row.names" | b"dimnames" | b"class"
                );
                if !is_label && x.sort() != Sort::Code {
                    stack.push((value, false, depth + 1));
                }
            }
            let in_code = in_code && !x.is_vector();
            let parts = lasting_parts(x).into_iter().rev();
            stack.extend(parts.map(|(_, part)| (part, in_code, depth + 1)));
        }
        let list = |values: &[Value]| Owned::list(values).value().keep();
        let columns = Owned::list_with(frames.len(), |i| frames[i].names());
        Ok(list!(
            references = list(&references),
            texts = list(&texts),
            classes = list(&classes),
            columns = columns.value().keep(),
            pointers = list(&pointers),
            depth = deepest
        ))
    })
}

// Whether the global variable with this `name`, a symbol, is from `delayedAssign()`. It must not be active.
#[extendr]
fn rs_is_delayed(name: Value) -> Robj {
    guard(|| Ok(Value::global().has_promise(name.as_symbol())))
}

extendr_module! {
    mod scan;
    fn rs_scan;
    fn rs_is_delayed;
}
