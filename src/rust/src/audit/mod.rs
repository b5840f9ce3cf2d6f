//! Checks of seeds.

mod distance;
mod frameworks;

extendr_api::extendr_module! {
    mod audit;
    use distance;
    use frameworks;
}
