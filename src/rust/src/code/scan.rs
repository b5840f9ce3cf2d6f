//! Finds what in a value may lead to more of the user's things.

use super::{has_class, is_reference, lasting_attributes, lasting_parts};
use crate::r::{Owned, Sort, Value, guard, symbol};
use extendr_api::prelude::*;
use rustc_hash::FxHashSet;
use std::str;

/// An object that is yet to be looked at.
struct Visit<'a> {
    object: Value<'a>,
    /// Whether it is part of the code that is being scanned.
    in_code: bool,
    depth: i32,
    /// The name under which a list holds it, or "".
    field: &'a str,
}

// Returns lists of the `references` in `root`, which are its functions, environments and pieces of code; of its
// character vectors, as `texts`; of the `classes` of its objects; and of the `columns` of its data frames. It also
// gives the `fields` that hold the references, and the `depth` to which `root` nests. If `root` is itself code, its own
// calls and names are no references.
//
// The digests of checkpoints depend on the order of the references, so that must not change.
#[extendr]
fn rs_scan(root: Value, is_code: Value) -> Robj {
    guard(|| {
        let (mut references, mut texts, mut classes, mut frames) = (vec![], vec![], vec![], vec![]);
        let mut fields = vec![];
        let (mut seen, mut deepest) = (FxHashSet::default(), 0i32);
        let mut stack = vec![Visit {
            object: root,
            in_code: is_code.flag("is_code")?,
            depth: 0,
            field: "",
        }];
        while let Some(visit) = stack.pop() {
            let (x, in_code, depth) = (visit.object, visit.in_code, visit.depth);
            deepest = deepest.max(depth);
            if x.is_empty_name() || !seen.insert(x.address()) {
                continue;
            }
            if is_reference(x) || (x.sort() == Sort::Code && !in_code) {
                references.push(x);
                fields.push(visit.field);
                continue;
            }
            if x.sort() == Sort::Text {
                texts.push(x);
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
                    stack.push(Visit {
                        object: value,
                        in_code: false,
                        depth: depth + 1,
                        field: str::from_utf8(name.spelling()).unwrap_or_default(),
                    });
                }
            }
            let in_code = in_code && !x.is_vector();
            for (i, (_, part)) in lasting_parts(x).into_iter().enumerate().rev() {
                let may_need_name = x.is_vector() && !part.is_vector();
                stack.push(Visit {
                    object: part,
                    in_code,
                    depth: depth + 1,
                    field: may_need_name
                        .then(|| x.name(i))
                        .flatten()
                        .unwrap_or_default(),
                });
            }
        }
        let list = |values: &[Value]| Owned::list(values).value().keep();
        let columns = Owned::list_with(frames.len(), |i| frames[i].names());
        Ok(list!(
            references = list(&references),
            fields = fields,
            texts = list(&texts),
            classes = list(&classes),
            columns = columns.value().keep(),
            depth = deepest
        ))
    })
}

extendr_module! {
    mod scan;
    fn rs_scan;
}
