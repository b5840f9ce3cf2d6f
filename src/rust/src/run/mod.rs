//! Computing the runs of a study.

pub mod job;
mod layout;
mod sampling;
mod sharing;
mod snapshot;
mod strays;

extendr_api::extendr_module! {
    mod run;
    use layout;
    use sharing;
}
