//! R's own generator.

mod accelerate;
pub mod base_sample;
pub mod base_variates;
pub mod frame;
pub mod generator;
pub mod hook;
pub mod live;
pub mod names;
pub mod place;
pub mod run;
pub mod seeds;
pub mod switch;

extendr_api::extendr_module! {
    mod session;
    use accelerate;
    use hook;
    use seeds;
}
