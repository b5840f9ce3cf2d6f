//! Making, moving, lending and storing streams.

pub mod cell;
pub mod child;
pub mod create;
pub mod current;
pub mod drawing;
mod foreign;
mod json;
pub mod ledger;
#[allow(unsafe_code, reason = "it takes pointers from C")]
pub mod linking;
pub mod loan;
pub mod nesting;
pub mod object;
mod operation;
pub mod position;
mod wrapped;

extendr_api::extendr_module! {
    mod stream;
    use child;
    use create;
    use current;
    use foreign;
    use json;
    use loan;
    use operation;
    use position;
    use wrapped;
}
