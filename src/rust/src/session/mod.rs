//! R's own generator.

pub mod accelerate;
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
