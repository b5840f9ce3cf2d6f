//! The data that a study's code reaches. R walks the functions and environments, and gives all else
//! to these functions in bulk. They keep a stack of their own, so data may nest to any depth.

mod digest;
mod scan;

use crate::r::{Part, Sort, Value, symbol};

/// Whether R code must look into this object. An object of a reference class is an environment too.
fn is_reference(x: Value) -> bool {
    x.sort() == Sort::Reference
        || (x.is_object() && x.attribute(symbol!(c".xData")).is_environment())
}

fn has_class(x: Value, fits: impl Fn(&[u8]) -> bool) -> bool {
    let classes = [symbol!(c"class"), symbol!(c".S3Class")].map(|name| x.attribute(name));
    classes
        .into_iter()
        .flat_map(Value::texts)
        .flatten()
        .any(|class| fits(&class))
}

/// The attributes that two sessions which ran the same script agree on, in the order of their names.
/// That leaves out where code was typed, and caches that merely using an object fills.
fn lasting_attributes(x: Value<'_>) -> Vec<Part<'_>> {
    let mut attributes = x.attributes();
    attributes.retain(|(name, _)| match name.spelling() {
        b"srcref" | b"srcfile" | b"wholeSrcref" | b".Environment" => {
            x.sort() != Sort::Code && !has_class(x, |class| class == b"srcref")
        }
        b"index" | b".internal.selfref" => !has_class(x, |class| class == b"data.table"),
        b"pp" | b"resp" => !has_class(x, |class| {
            class
                .to_ascii_lowercase()
                .windows(6)
                .any(|part| part == b"mermod")
        }),
        _ => true,
    });
    attributes.sort_unstable_by_key(|(name, _)| name.spelling());
    attributes
}

/// The elements of a list or a call, but for the source reference at the end of a `function` call.
fn lasting_parts(x: Value<'_>) -> Vec<Part<'_>> {
    let mut parts = x.parts();
    if x.sort() == Sort::Code
        && parts
            .first()
            .is_some_and(|(_, head)| head.spelling() == b"function")
    {
        parts.truncate(3);
    }
    parts
}

extendr_api::extendr_module! {
    mod code;
    use digest;
    use scan;
}
