/* Parts of R's interface that are macros, which Rust cannot call, or differ between versions. */

#include <Rinternals.h>
#include <Rversion.h>

int rstreamrs_is_shared(SEXP object) {
    return MAYBE_SHARED(object);
}

int rstreamrs_is_referenced(SEXP object) {
    return MAYBE_REFERENCED(object);
}

SEXP rstreamrs_get_hashed(SEXP table, SEXP key) {
    return R_gethash(R_asHashtable(table), key, R_NilValue);
}

SEXP rstreamrs_set_hashed(SEXP table, SEXP key, SEXP value) {
    return R_sethash(R_asHashtable(table), key, value);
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

/* Gives the name and the value of each attribute to `take`, which must return NULL. */
void rstreamrs_each_attribute(SEXP object, SEXP (*take)(SEXP, SEXP, void *), void *data) {
    /* R chains its strings through the field that holds the attributes of other objects. */
    if (TYPEOF(object) == CHARSXP) {
        return;
    }
#if R_VERSION >= R_Version(4, 6, 0)
    R_mapAttrib(object, take, data);
#else
    for (SEXP rest = ATTRIB(object); rest != R_NilValue; rest = CDR(rest)) {
        take(TAG(rest), CAR(rest), data);
    }
#endif
}
