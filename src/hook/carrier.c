/* R takes user_unif_rand and its kin from the newest library that has them. This library only
   lends those names to the Rust functions. It is loaded when the hook is wanted, and again when
   another package has come ahead of it. R's pointers lead into the main library, so reloading
   this one is safe. */

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>
#include <stddef.h>

typedef const R_CMethodDef *(*attach_fn)(int);

static const R_CMethodDef *attach(int loaded) {
    return ((attach_fn)(void (*)(void))R_GetCCallable("rstreamrs", "attach_hook"))(loaded);
}

attribute_visible void R_init_rstreamrs_hook(DllInfo *dll) {
    R_registerRoutines(dll, attach(1), NULL, NULL, NULL);
    R_useDynamicSymbols(dll, FALSE);
}

attribute_visible void R_unload_rstreamrs_hook(DllInfo *dll) {
    (void)dll;
    attach(0);
}
