/* R leaves a failed call by longjmp, which would skip Rust's destructors. This stops the jump,
   so that Rust can clean up and then resume it. Rust cannot call setjmp itself. */

#include <Rinternals.h>
#include <setjmp.h>

static void stop_jump(void *buffer, Rboolean jumping) {
    if (jumping) {
        longjmp(*(jmp_buf *)buffer, 1);
    }
}

/* Returns NULL if R jumped out of `call`. `token` then holds the jump. */
SEXP rstreamrs_try(SEXP (*call)(void *), void *data, SEXP token) {
    jmp_buf buffer;
    if (setjmp(buffer)) {
        return NULL;
    }
    SEXP result = R_UnwindProtect(call, data, stop_jump, &buffer, token);
    /* The token keeps a reference, which would make R copy the result on its first change. */
    SETCAR(token, R_NilValue);
    return result;
}
