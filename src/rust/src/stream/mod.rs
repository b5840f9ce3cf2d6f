//! Making, moving, lending and storing streams.

pub mod cell;
pub mod create;
pub mod json;
pub mod linking;
pub mod wrapped;

extendr_api::extendr_module! {
    mod stream;
    use create;
    use json;
    use wrapped;
}
