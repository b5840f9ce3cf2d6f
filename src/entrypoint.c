#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

void rstreamrs_register(DllInfo *dll);

/* Defined in C so that the linker keeps the Rust library. */
attribute_visible void R_init_rstreamrs(DllInfo *dll) {
    rstreamrs_register(dll);
    R_useDynamicSymbols(dll, FALSE);
}
