//! The runs of a study.

pub mod layout;

extendr_api::extendr_module! {
    mod study;
    use layout;
}
