//! Collections of seeds, as portableParallelSeeds has them.

pub mod rds;
