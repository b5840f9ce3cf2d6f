//! Checks of seeds.

pub mod distance;

extendr_api::extendr_module! {
    mod audit;
    use distance;
}
