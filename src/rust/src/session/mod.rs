//! R's own generator.

mod accelerate;
pub mod base_sample;
pub mod base_variates;
pub mod frame;
pub mod hook;
pub mod live;
pub mod run;
pub mod seeds;

extendr_api::extendr_module! {
    mod session;
    use accelerate;
    use hook;
    use seeds;
}
