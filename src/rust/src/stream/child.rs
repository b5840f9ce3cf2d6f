//! `rstream.child()`.

use super::cell::{Cell, contents};
use super::drawing::Root;
use super::object::object_for;
use crate::r::{Owned, Result, Symbol, Value, guard, symbol};
use extendr_api::prelude::*;
use rstreamrs_core::child::Key;
use std::ffi::CString;

/// R code has checked the key, and has made a factor its label and all text UTF-8.
fn key(value: Value<'_>) -> Result<Key<'_>> {
    Ok(match (value.string(0), value.number()) {
        (Some(text), _) => Key::Text(text),
        (_, Some(days)) if value.is_a(c"Date") => Key::Date(days),
        (_, Some(number)) => Key::Number(number),
        _ => Key::Logical(value.flag("key")?),
    })
}

/// A key that has no class, and the text that R's `format()` gives it. `None` for any that R code must check.
fn plain_key(value: Value<'_>) -> Option<(Key<'_>, String)> {
    (value.len() == 1 && !value.is_object()).then_some(())?;
    if let Some(text) = value.plain_text(0) {
        return Some((Key::Text(text), text.into()));
    }
    let number = value
        .number()
        .filter(|x| x.fract() == 0.0 && x.abs() < 1e11)?
        + 0.0;
    let digits = number.to_string();
    // R writes a double such as 100000 as 1e+05, where that is shorter.
    let is_short = value.integers().is_some() || {
        let is_default = |name, default| Owned::option(name).value().number() == Some(default);
        let fits = || {
            let rounded = format!("{number:.6e}");
            let mantissa = rounded.split('e').next().unwrap_or_default();
            digits.len() <= mantissa.trim_end_matches('0').trim_end_matches('.').len() + 4
        };
        is_default(symbol!(c"scipen"), 0.0)
            && (digits.len() <= 5 || (is_default(symbol!(c"digits"), 7.0) && fits()))
    };
    is_short.then_some((Key::Number(number), digits))
}

/// `rstream.child()` for a stream and plain keys, or `NULL` if R code must make it. The child of a run's stream is
/// like the one of the `blanks` that is named after its kind.
pub fn quickly(parent: Value, keys: Value, blanks: Value) -> Result<Option<Owned>> {
    let keys: Option<Vec<_>> = keys.elements().map(plain_key).collect();
    let Some(keys) = keys.filter(|keys| !keys.is_empty()) else {
        return Ok(None);
    };
    let Some(root) = Root::of(parent)? else {
        return Ok(None);
    };
    let is_of_run = !matches!(root, Root::Stored(..));
    let (keys, names): (Vec<_>, Vec<_>) = keys.into_iter().unzip();
    let mut child = keys
        .into_iter()
        .try_fold(root.stream()?, |parent, key| parent.child(key))?;
    child.set_name(names.join("/"));
    if !is_of_run {
        return Ok(Some(object_for(parent, child)));
    }
    let kind = CString::new(child.stream_start().kind().name).unwrap_or_default();
    let blank = blanks.field(Symbol::new(&kind));
    Ok(Some(object_for(blank.value(), child)))
}

#[extendr]
fn rs_child(cell: Value, keys: Value, name: Value) -> Robj {
    guard(|| {
        let mut child = keys
            .elements()
            .try_fold(Cell(cell).stream()?, |parent, value| {
                parent.child(key(value)?)
            })?;
        child.set_name(name.text("name")?);
        Ok(contents(&child))
    })
}

extendr_module! {
    mod child;
    fn rs_child;
}
