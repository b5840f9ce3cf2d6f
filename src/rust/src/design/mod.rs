//! The results of a study over a design.

mod shapes;

extendr_api::extendr_module! {
    mod design;
    use shapes;
}
