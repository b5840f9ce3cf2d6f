//! Keeps a result as its run returned it.
//!
//! R copies a vector before it changes one that something else refers to. Compiled code need not: data.table's `:=`
//! writes into a table, and Rcpp into its arguments. A later run would then change the results of earlier ones. So
//! those parts of a result that something else still holds are copied.

use crate::r::{Owned, Result, Value, call, symbol};

/// Lists are entered only so deep. One list may occur twice at every level, so the work can double with each.
const DEEPEST: usize = 16;

/// A part of the last result that needed a copy, as its run `returned` it and as it was `kept`.
#[derive(Clone, Copy)]
struct Earlier<'a> {
    returned: Value<'a>,
    kept: Value<'a>,
}

impl<'a> Earlier<'a> {
    fn element(self, index: usize) -> Self {
        let element_of = |list: Value<'a>| list.element(index).unwrap_or_else(Value::null);
        Self {
            returned: element_of(self.returned),
            kept: element_of(self.kept),
        }
    }

    /// Whether this very `part` was copied, and has not changed since. The copy then serves again, so that a large data
    /// set which every run returns does not fill the memory.
    fn is_copy_of(self, part: Value) -> Result<bool> {
        let is_same_object = part.address() == self.returned.address();
        Ok(is_same_object && part.is_identical(self.kept)?)
    }
}

/// Returns a run's `result` in a form that later runs cannot change. `memory` is an environment in which this function
/// leaves an [`Earlier`] for its next call.
pub fn snapshot(result: Owned, memory: Value) -> Result<Owned> {
    let value = result.value();
    let is_held = value.is_referenced();
    if !is_held && !value.is_list() {
        return Ok(result);
    }
    let returned = memory.field(symbol!(c"returned"));
    let kept = memory.field(symbol!(c"kept"));
    let earlier = Earlier {
        returned: returned.value(),
        kept: kept.value(),
    };
    let Some(copy) = copy_part(value, is_held, earlier, 0)? else {
        return Ok(result);
    };
    memory.assign(symbol!(c"returned"), value);
    memory.assign(symbol!(c"kept"), copy.value());
    Ok(copy)
}

/// A copy of a `part` of a result, or `None` if it needs none. `is_held` is whether anything but the result leads to it.
fn copy_part(part: Value, is_held: bool, earlier: Earlier, depth: usize) -> Result<Option<Owned>> {
    if !part.is_stored_vector() {
        return Ok(None);
    }
    if is_held && earlier.is_copy_of(part)? {
        return Ok(Some(earlier.kept.into()));
    }
    if part.is_list() && !part.is_a(c"data.table") {
        return copy_list(part, is_held, earlier, depth);
    }
    // A new table may have the columns of an older one.
    let is_exposed = is_held || part.elements().any(Value::is_shared);
    if !is_exposed {
        return Ok(None);
    }
    if part.is_list() {
        call(symbol!(c"copy_table"), &[part]).map(Some)
    } else {
        part.try_copy().map(Some)
    }
}

fn copy_list(list: Value, is_held: bool, earlier: Earlier, depth: usize) -> Result<Option<Owned>> {
    if depth == DEEPEST {
        return Ok(None);
    }
    // A copy of the list refers to every element too, so this is asked before there is one.
    let are_shared: Vec<bool> = list.elements().map(Value::is_shared).collect();
    let mut copy = None;
    for (index, element) in list.elements().enumerate() {
        let is_held = is_held || are_shared[index];
        let Some(own) = copy_part(element, is_held, earlier.element(index), depth + 1)? else {
            continue;
        };
        let mut own_list = copy.map_or_else(|| list.try_copy(), Ok)?;
        own_list.set_element(index, own.value());
        copy = Some(own_list);
    }
    Ok(copy)
}
