//! Keeps a result as its run returned it.
//!
//! R copies a vector before it changes one that something else refers to. Compiled code need not: data.table's `:=`
//! writes into a table, and Rcpp into its arguments. A later run would then change the results of earlier ones. So
//! those parts of a result that something else still *holds* are copied.
//!
//! Runs that return one unchanged part share its copy, so that a large data set does not fill the memory. Parts that
//! are merely equal must not, since the user may go on to change one result in place.

use crate::r::{Owned, Part, Result, Value, call, symbol};
use rustc_hash::FxHashSet;

/// The walk recurses, and so leaves alone what nests deeper than this.
const DEEPEST: usize = 64;

/// Returns a run's `result` in a form that later runs cannot change. `copies` is one of R's hash tables. Under the
/// address of each part that [`Walk::lasting_copy`] has met, it has a list of the latest copy, and of the part itself
/// if that is *pinned*.
pub fn snapshot(result: Owned, copies: Value) -> Result<Owned> {
    let mut walk = Walk {
        copies,
        seen: FxHashSet::default(),
    };
    let value = result.value();
    let copy = walk.safe_form(value, value.is_referenced(), 0)?;
    Ok(copy.unwrap_or(result))
}

struct Walk<'a> {
    copies: Value<'a>,
    /// The addresses of the parts of this result whose copies are up to date.
    seen: FxHashSet<usize>,
}

impl Walk<'_> {
    /// What is to take the place of a `part` of the result, or `None` if it can stay.
    fn safe_form(&mut self, part: Value, is_held: bool, depth: usize) -> Result<Option<Owned>> {
        if depth == DEEPEST || !part.is_stored_data() {
            return Ok(None);
        }
        let is_held = is_held || part.may_wrap_another();
        if is_held && is_small_table(part) {
            return copy_of(part).map(Some);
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
            let is_shared = |column: Value| column.is_shared() || column.may_wrap_another();
            let shares_column = part.elements().any(is_shared);
            return shares_column.then(|| copy_of(part)).transpose();
        }
        self.with_safe_parts(part, false, depth)
    }

    /// A copy of a `part` that is held. It is the earlier one, if that is of this very part and still the same.
    ///
    /// R gives the address of a freed object to another, which only a pin prevents. To pin every part would double the
    /// memory, so a part is pinned once it seems to have come again.
    fn lasting_copy(&mut self, part: Value, depth: usize) -> Result<Owned> {
        let key = Owned::number(part.address() as f64);
        let entry = call(symbol!(c"gethash"), &[self.copies, key.value()])?;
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
        call(
            symbol!(c"sethash"),
            &[self.copies, key.value(), entry.value()],
        )?;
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
        attributes.retain(is_users_attribute);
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

/// Whether this is a table of which each result gets its own copy. A run that fills a small table in place may well
/// leave it as the run before did.
fn is_small_table(part: Value) -> bool {
    is_table(part) && part.elements().map(Value::len).sum::<usize>() <= 1000
}

fn copy_of(part: Value) -> Result<Owned> {
    if is_table(part) {
        call(symbol!(c"copy_table"), &[part])
    } else {
        part.try_copy()
    }
}

/// Whether an attribute or a slot is worth entering. R's own are shared by most objects, and R checks them when they
/// are set.
fn is_users_attribute(&(name, _): &Part) -> bool {
    !matches!(
        name.spelling(),
        b"names" | b"class" | b"dim" | b"dimnames" | b"row.names" | b"levels" | b"tsp" | b"comment"
    )
}

/// Whether `part` has the content of its `earlier` copy. Their elements and attributes must be the very same objects,
/// except short ones, which are copied anew each time.
fn has_same_parts(part: Value, earlier: Value) -> bool {
    let is_same = |(&(name, value), &(earlier_name, earlier_value)): (&Part, &Part)| {
        let is_same_value = value.address() == earlier_value.address()
            || (is_short(value) && has_same_parts(value, earlier_value));
        name.address() == earlier_name.address() && is_same_value
    };
    let are_same = |a: Vec<Part>, b: Vec<Part>| a.len() == b.len() && a.iter().zip(&b).all(is_same);
    part.type_code() == earlier.type_code()
        && part.is_stored_data()
        && earlier.is_stored_data()
        && part.memory() == earlier.memory()
        && part.string_addresses().eq(earlier.string_addresses())
        && are_same(part.parts(), earlier.parts())
        && are_same(part.attributes(), earlier.attributes())
}
