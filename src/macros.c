/* Parts of R's interface that are macros, which Rust cannot call, or differ between versions. */

#include <Rinternals.h>
#include <Rversion.h>

int rstreamrs_is_shared(SEXP object) {
    return MAYBE_SHARED(object);
}

/* The value of a variable. NULL if it has none, or if `env` is no environment. */
SEXP rstreamrs_variable(SEXP env, SEXP symbol) {
    if (TYPEOF(env) != ENVSXP || env == R_EmptyEnv) {
        return NULL;
    }
#if R_VERSION >= R_Version(4, 5, 0)
    return R_getVarEx(symbol, env, FALSE, NULL);
#else
    SEXP value = Rf_findVarInFrame(env, symbol);
    return value == R_UnboundValue ? NULL : TYPEOF(value) == PROMSXP ? Rf_eval(value, env) : value;
#endif
}
