//! `rstream.child()`.

use super::cell::{Cell, contents};
use crate::r::{Result, Value, guard};
use extendr_api::prelude::*;
use rstreamrs_core::child::Key;

/// R code has checked the key, and has made a factor its label and all text UTF-8.
fn key<'a>(value: Value) -> Result<Key<'a>> {
    Ok(match (value.string(0), value.number()) {
        (Some(text), _) => Key::Text(text),
        (_, Some(days)) if value.is_a(c"Date") => Key::Date(days),
        (_, Some(number)) => Key::Number(number),
        _ => Key::Logical(value.flag("key")?),
    })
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
