//! R's own generator.

pub mod hook;
pub mod seeds;

extendr_api::extendr_module! {
    mod session;
    use hook;
    use seeds;
}
