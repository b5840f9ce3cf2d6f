//! The runs of a study.

mod layout;

extendr_api::extendr_module! {
    mod study;
    use layout;
}
