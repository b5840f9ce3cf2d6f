/* Parts of R's interface that some versions offer only as macros, which Rust cannot call. */

#include <Rinternals.h>

int rstreamrs_is_shared(SEXP object) {
    return MAYBE_SHARED(object);
}
