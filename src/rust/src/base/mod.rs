//! What every layer uses.

pub mod disk;

extendr_api::extendr_module! {
    mod base;
    use disk;
}
