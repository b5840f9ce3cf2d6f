/* rstreamrs for R packages that have `LinkingTo: rstreamrs`. See ?rstream.linking.
 *
 * Every function of rstreamrs.h works through this header, with nothing to link. Include it in
 * place of that one and of RngStream.h. A source file's first call must be on R's thread. */

#ifndef RSTREAMRS_R_H
#define RSTREAMRS_R_H

#include "rstreamrs.h"

#ifdef __cplusplus
#include <exception>
/* R's short names, such as length(), clash with the standard library. */
#ifndef R_NO_REMAP
#define R_NO_REMAP
#endif
#endif

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>
#include <Rinternals.h>

/* Makes a stream that stands where the R stream `object` does. Call on R's thread. */
rstreamrs_status rstreamrs_borrow(SEXP object, rstreamrs_stream **out);

/* Moves `object` to where the borrowed `stream` stands, and frees `stream` even after an error. It
 * is one if `object` has moved since it was borrowed. Call on R's thread. */
rstreamrs_status rstreamrs_give_back(SEXP object, rstreamrs_stream *stream);

#define RSTREAMRS_FUNCTIONS(X) \
    X(advance) X(advance_decimal) X(below) X(clone) X(create) X(create_from_state) X(fill) \
    X(fill_normal) X(flags) X(free) X(free_json) X(from_json) X(jump_streams) X(last_error) \
    X(next_substream) X(reset) X(reset_substream) X(set_antithetic) X(set_incprecision) \
    X(set_substream) X(state) X(to_json) X(uniform) X(child) X(child_number) X(fill_beta) \
    X(fill_cauchy) X(fill_chisq) X(fill_f) X(fill_gamma) X(fill_t) X(package_stream) \
    X(set_package_seed) X(fill_dirichlet) X(borrow) X(give_back)

#define RSTREAMRS_MEMBER(name) __typeof__(rstreamrs_##name) *name##_;
#define RSTREAMRS_LOOK_UP(name) \
    table.name##_ = (__typeof__(table.name##_))(void (*)(void))R_GetCCallable("rstreamrs", "rstreamrs_" #name);

typedef struct {
    RSTREAMRS_FUNCTIONS(RSTREAMRS_MEMBER)
} rstreamrs_table;

/* Hidden, or on Linux all packages would share one table, whichever version each was built with. */
#ifdef __cplusplus
attribute_hidden
#else
static
#endif
inline const rstreamrs_table *rstreamrs_functions(void) {
    static rstreamrs_table table;
    if (!table.give_back_) {
        R_FindNamespace(PROTECT(Rf_mkString("rstreamrs")));
        UNPROTECT(1);
        RSTREAMRS_FUNCTIONS(RSTREAMRS_LOOK_UP)
    }
    return &table;
}

#define rstreamrs_advance (rstreamrs_functions()->advance_)
#define rstreamrs_advance_decimal (rstreamrs_functions()->advance_decimal_)
#define rstreamrs_below (rstreamrs_functions()->below_)
#define rstreamrs_child (rstreamrs_functions()->child_)
#define rstreamrs_child_number (rstreamrs_functions()->child_number_)
#define rstreamrs_clone (rstreamrs_functions()->clone_)
#define rstreamrs_create (rstreamrs_functions()->create_)
#define rstreamrs_create_from_state (rstreamrs_functions()->create_from_state_)
#define rstreamrs_fill (rstreamrs_functions()->fill_)
#define rstreamrs_fill_beta (rstreamrs_functions()->fill_beta_)
#define rstreamrs_fill_cauchy (rstreamrs_functions()->fill_cauchy_)
#define rstreamrs_fill_chisq (rstreamrs_functions()->fill_chisq_)
#define rstreamrs_fill_dirichlet (rstreamrs_functions()->fill_dirichlet_)
#define rstreamrs_fill_f (rstreamrs_functions()->fill_f_)
#define rstreamrs_fill_gamma (rstreamrs_functions()->fill_gamma_)
#define rstreamrs_fill_t (rstreamrs_functions()->fill_t_)
#define rstreamrs_fill_normal (rstreamrs_functions()->fill_normal_)
#define rstreamrs_flags (rstreamrs_functions()->flags_)
#define rstreamrs_free (rstreamrs_functions()->free_)
#define rstreamrs_free_json (rstreamrs_functions()->free_json_)
#define rstreamrs_from_json (rstreamrs_functions()->from_json_)
#define rstreamrs_jump_streams (rstreamrs_functions()->jump_streams_)
#define rstreamrs_last_error (rstreamrs_functions()->last_error_)
#define rstreamrs_next_substream (rstreamrs_functions()->next_substream_)
#define rstreamrs_package_stream (rstreamrs_functions()->package_stream_)
#define rstreamrs_reset (rstreamrs_functions()->reset_)
#define rstreamrs_reset_substream (rstreamrs_functions()->reset_substream_)
#define rstreamrs_set_antithetic (rstreamrs_functions()->set_antithetic_)
#define rstreamrs_set_incprecision (rstreamrs_functions()->set_incprecision_)
#define rstreamrs_set_package_seed (rstreamrs_functions()->set_package_seed_)
#define rstreamrs_set_substream (rstreamrs_functions()->set_substream_)
#define rstreamrs_state (rstreamrs_functions()->state_)
#define rstreamrs_to_json (rstreamrs_functions()->to_json_)
#define rstreamrs_uniform (rstreamrs_functions()->uniform_)
#define rstreamrs_borrow (rstreamrs_functions()->borrow_)
#define rstreamrs_give_back (rstreamrs_functions()->give_back_)

#ifdef __cplusplus

#include "RngStream.h"

namespace rstreamrs {

// An R stream as an RngStream. R's object catches up when this goes out of scope. Failures throw
// std::runtime_error, which Rcpp and cpp11 turn into R errors.
class Borrowed : public RngStream {
  public:
    explicit Borrowed(SEXP object) : RngStream(Borrow(object)), object_(object) {}
    Borrowed(const Borrowed &) = delete;
    Borrowed &operator=(const Borrowed &) = delete;

    ~Borrowed() noexcept(false) {
        const rstreamrs_status status = rstreamrs_give_back(object_, handle_.release());
#ifdef __cpp_lib_uncaught_exceptions
        if (std::uncaught_exceptions() == 0) Check(status);
#else
        if (!std::uncaught_exception()) Check(status);
#endif
    }

  private:
    // It would make another stream of R's object.
    using RngStream::SetSeed;

    static Handle Borrow(SEXP object) {
        rstreamrs_stream *made;
        Check(rstreamrs_borrow(object, &made));
        return Handle(made);
    }

    SEXP object_;
};

}  // namespace rstreamrs

#endif
#endif
