//! All that speaks R's C interface.

pub mod ffi;
pub mod unwind;
pub mod value;
pub mod vector;

extendr_api::extendr_module! {
    mod r;
    use unwind;
    use value;
}
