//! The runs of a study.

pub mod job;
mod layout;
mod shapes;
mod sharing;
mod strays;

extendr_api::extendr_module! {
    mod study;
    use layout;
    use shapes;
    use sharing;
}
