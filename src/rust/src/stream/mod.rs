//! Making, moving, lending and storing streams.

pub mod cell;
mod create;
mod foreign;
mod json;
#[allow(unsafe_code, reason = "it takes pointers from C")]
pub mod linking;
mod loan;
mod position;
mod wrapped;

extendr_api::extendr_module! {
    mod stream;
    use create;
    use foreign;
    use json;
    use loan;
    use position;
    use wrapped;
}
