//! Sorts the results of runs by their shapes, so that R code can take those of one shape apart together.

use crate::r::{Result, Value, Vector, guard, symbol};
use extendr_api::prelude::*;
use rustc_hash::FxHashMap;

/// Adds all that decides how `x` becomes columns. R keeps one copy of each text, so addresses tell texts apart.
fn describe(x: Value, shape: &mut Vec<usize>, in_frame: bool) {
    let is_plain = x.is_vector() || x.is_null();
    let size = if in_frame || !is_plain {
        0
    } else {
        x.len().min(2)
    };
    shape.extend([x.type_code(), size, x.attribute(symbol!(c"dim")).len()]);
    // A column of a data frame may be a matrix, which counts as a vector if it has one column.
    let dim = x.attribute(symbol!(c"dim")).integers().unwrap_or_default();
    shape.push(usize::from(dim.iter().skip(1).all(|&size| size == 1)));
    add_texts(x.attribute(symbol!(c"class")), shape);
}

fn add_texts(texts: Value, shape: &mut Vec<usize>) {
    shape.push(texts.len());
    shape.extend(texts.string_addresses());
}

fn shape_of(x: Value, shape: &mut Vec<usize>) {
    describe(x, shape, false);
    let is_frame = x.is_a(c"data.frame");
    if x.is_vector() && (is_frame || !x.is_object()) && x.attribute(symbol!(c"dim")).is_null() {
        let names = x.attribute(symbol!(c"names"));
        add_texts(names, shape);
        if !names.is_null() {
            x.elements()
                .for_each(|element| describe(element, shape, is_frame));
        }
    }
}

fn number_shapes(values: Value) -> Result<Robj> {
    let mut numbers = Vector::<i32>::new(values.len(), "values")?;
    let (mut known, mut shape) = (FxHashMap::<Vec<usize>, i32>::default(), Vec::new());
    for (number, value) in numbers.values().iter_mut().zip(values.elements()) {
        shape.clear();
        shape_of(value, &mut shape);
        let next = known.len() as i32 + 1;
        *number = known
            .get(&shape)
            .copied()
            .unwrap_or_else(|| *known.entry(shape.clone()).or_insert(next));
    }
    Ok(numbers.finish().value().keep())
}

// For each element of a list, the number of its shape, in the order of first appearance.
#[extendr]
fn rs_shapes(values: Value) -> Robj {
    guard(|| number_shapes(values))
}

extendr_module! {
    mod shapes;
    fn rs_shapes;
}
