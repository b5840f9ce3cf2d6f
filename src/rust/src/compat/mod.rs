//! Collections of seeds, as portableParallelSeeds has them.

pub mod collection;
mod files;
mod rds;

extendr_api::extendr_module! {
    mod compat;
    use collection;
    use files;
}
