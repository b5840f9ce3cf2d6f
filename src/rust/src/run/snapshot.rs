//! Keeps a result as its run returned it.
//!
//! R copies a vector before it changes one that something else refers to. Compiled code need not: data.table's `:=`
//! writes into a table, and Rcpp into its arguments. A later run would then change the results of earlier ones. So
//! those parts of a result that something else still *holds* are copied.
//!
//! Runs that return one unchanged part share its copy, so that a large data set does not fill the memory. Parts that are
//! merely equal must not, since the user may go on to change one result in place.

use crate::r::{AddressTable, Owned, Part, Result, Value, call, symbol};
use rustc_hash::FxHashSet;

/// The walk recurses, and so leaves alone what nests deeper than this.
const DEEPEST: usize = 64;

/// Returns a run's `result` in a form that later runs cannot change. `copies` has an entry for each part that any run
/// has returned, under its address: a list of its latest copy, and of the part itself if that is *pinned*.
pub fn snapshot(result: Owned, copies: AddressTable) -> Result<Owned> {
    let mut walk = Walk {
        copies,
        seen: FxHashSet::default(),
    };
    let value = result.value();
    let copy = walk.safe_form(value, value.is_referenced(), 0)?;
    Ok(copy.unwrap_or(result))
}

struct Walk<'a> {
    copies: AddressTable<'a>,
    /// The addresses of the parts of this result whose copies are up to date.
    seen: FxHashSet<usize>,
}

impl Walk<'_> {
    /// What is to take the place of a `part` of the result, or `None` if it can stay.
    fn safe_form(&mut self, part: Value, is_held: bool, depth: usize) -> Result<Option<Owned>> {
        if depth == DEEPEST || !part.is_stored_data() {
            return Ok(None);
        }
        if is_held && is_short(part) {
            let rebuilt = self.with_safe_parts(part, true, depth)?;
            return rebuilt.map_or_else(|| copy_of(part), Ok).map(Some);
        }
        if is_held {
            return self.lasting_copy(part, depth).map(Some);
        }
        if is_table(part) {
            // A new table may have the columns of an older one.
            let shares_column = part.elements().any(Value::is_shared);
            return shares_column.then(|| copy_of(part)).transpose();
        }
        self.with_safe_parts(part, false, depth)
    }

    /// A copy of a `part` that is held. It is the earlier one, if that is of this very part and still the same.
    ///
    /// R gives the address of a freed object to another, which only a pin prevents. To pin every part would double the
    /// memory, so a part is pinned once it seems to have come again.
    fn lasting_copy(&mut self, part: Value, depth: usize) -> Result<Owned> {
        let entry = self.copies.get(part.address())?;
        let earlier = entry.value().element(0).unwrap_or_else(Value::null);
        let is_pinned = entry.value().element(1).is_some();
        if self.seen.contains(&part.address()) {
            return Ok(earlier.into());
        }
        let (rebuilt, is_same) = if is_table(part) {
            (None, part.is_identical(earlier)?)
        } else {
            let rebuilt = self.with_safe_parts(part, true, depth)?;
            let current = rebuilt.as_ref().map_or(part, Owned::value);
            let is_same = has_same_parts(current, earlier);
            (rebuilt, is_same)
        };
        self.seen.insert(part.address());
        if is_same && is_pinned {
            return Ok(earlier.into());
        }
        let copy = rebuilt.map_or_else(|| copy_of(part), Ok)?;
        let entry = if is_same {
            Owned::list(&[copy.value(), part])
        } else {
            Owned::list(&[copy.value()])
        };
        self.copies.set(part.address(), entry.value())?;
        Ok(copy)
    }

    /// A copy of `whole` with the safe forms of its elements and attributes, or `None` if they can all stay.
    fn with_safe_parts(
        &mut self,
        whole: Value,
        is_held: bool,
        depth: usize,
    ) -> Result<Option<Owned>> {
        // A copy of the whole refers to every part too, so this is asked before there is one.
        let is_exposed = |part: Value| is_held || part.is_shared();
        let exposed_elements: Vec<bool> = whole.elements().map(is_exposed).collect();
        let mut attributes = whole.attributes();
        attributes.retain(may_hold_table);
        let exposed_attributes: Vec<bool> = attributes.iter().map(|a| is_exposed(a.1)).collect();

        let mut copy = None;
        for (index, element) in whole.elements().enumerate() {
            if let Some(safe) = self.safe_form(element, exposed_elements[index], depth + 1)? {
                made_once(&mut copy, whole)?.set_element(index, safe.value());
            }
        }
        for (index, (name, value)) in attributes.into_iter().enumerate() {
            if let Some(safe) = self.safe_form(value, exposed_attributes[index], depth + 1)? {
                made_once(&mut copy, whole)?.set_attribute(name.as_symbol(), safe.value());
            }
        }
        Ok(copy)
    }
}

/// The `copy` of `whole`, which is made now if there is none yet.
fn made_once<'a>(copy: &'a mut Option<Owned>, whole: Value) -> Result<&'a mut Owned> {
    let made = copy.take().map_or_else(|| whole.try_copy(), Ok)?;
    Ok(copy.insert(made))
}

/// Whether this is a vector that takes less to copy than to remember.
fn is_short(part: Value) -> bool {
    part.is_vector() && !part.is_list() && part.len() <= 16
}

fn is_table(part: Value) -> bool {
    part.is_list() && part.is_a(c"data.table")
}

fn copy_of(part: Value) -> Result<Owned> {
    if is_table(part) {
        call(symbol!(c"copy_table"), &[part])
    } else {
        part.try_copy()
    }
}

/// Whether an attribute or a slot is worth entering. Names, classes and the like are shared by most objects.
fn may_hold_table(&(name, value): &Part) -> bool {
    (value.is_list() || value.has_only_slots()) && name.spelling() != b"dimnames"
}

/// Whether `part` is like its `earlier` copy, with the very same attributes. So must its elements be, but for short
/// ones, which are copied anew each time.
fn has_same_parts(part: Value, earlier: Value) -> bool {
    let is_same_element = |(a, b): (Value, Value)| {
        a.address() == b.address() || (is_short(a) && has_same_parts(a, b))
    };
    let attributes_of = |x: Value| -> Vec<_> {
        let addresses = |(name, value): Part| (name.address(), value.address());
        x.attributes().into_iter().map(addresses).collect()
    };
    part.type_code() == earlier.type_code()
        && part.is_stored_data()
        && earlier.is_stored_data()
        && part.len() == earlier.len()
        && part.memory() == earlier.memory()
        && part.string_addresses().eq(earlier.string_addresses())
        && part.elements().zip(earlier.elements()).all(is_same_element)
        && attributes_of(part) == attributes_of(earlier)
}
