//! Looks for other packages' parallel loops in code. `R/stream-nesting.R` says why.

use crate::r::{Owned, Result, Symbol, Value};
use std::ffi::CStr;

/// Loops that derive their tasks' streams from R's generator.
const LOOPS: [&CStr; 24] = [
    c"mclapply",
    c"mcmapply",
    c"mcMap",
    c"pvec",
    c"mcparallel",
    c"%dorng%",
    c"registerDoRNG",
    c"%dofuture%",
    c"future_lapply",
    c"future_sapply",
    c"future_vapply",
    c"future_mapply",
    c"future_Map",
    c"future_apply",
    c"future_replicate",
    c"future_tapply",
    c"future_by",
    c"future_eapply",
    c"future_map",
    c"future_map2",
    c"future_pmap",
    c"future_map_dbl",
    c"future_map_dfr",
    c"future_imap",
];

thread_local! {
    static SYMBOLS: [Symbol; LOOPS.len()] = LOOPS.map(Symbol::new);
}

/// The name of a loop that `code` mentions, or `NULL`.
pub fn named_loop(code: Value) -> Result<Option<Owned>> {
    let place = SYMBOLS.with(|symbols| code.find_symbol(symbols));
    Ok(place.map(|i| Owned::text(LOOPS[i])))
}
