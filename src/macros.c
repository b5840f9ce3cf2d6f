/* Parts of R's interface that are macros, which Rust cannot call, or differ between versions. */

#include <Rinternals.h>
#include <Rversion.h>

int rstreamrs_is_shared(SEXP object) {
    return MAYBE_SHARED(object);
}

int rstreamrs_is_referenced(SEXP object) {
    return MAYBE_REFERENCED(object);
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

/* Whether a variable is a promise, evaluated or not. It must not be an active binding, whose code this could run. */
int rstreamrs_is_promise(SEXP env, SEXP symbol) {
#if R_VERSION >= R_Version(4, 6, 0)
    R_BindingType_t type = R_GetBindingType(symbol, env);
    return type == R_BindingTypeDelayed || type == R_BindingTypeForced;
#else
    return TYPEOF(Rf_findVarInFrame(env, symbol)) == PROMSXP;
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
