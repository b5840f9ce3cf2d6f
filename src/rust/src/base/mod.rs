//! What every layer uses.

pub mod arguments;
pub mod disk;
pub mod machine;
pub mod state;

extendr_api::extendr_module! {
    mod base;
    use arguments;
    use disk;
    use machine;
    use state;
}
