/* Prints three variates of each family, after checking that bad parameters move no stream. */

#include <math.h>
#include <rstreamrs.h>
#include <stdio.h>

int main(void) {
    rstreamrs_stream *s;
    double x[24];
    const double alpha[] = {0.001, 2, 700}, bad[] = {1, -1};
    if (rstreamrs_create("mrg32k3a", 1, 1, NULL, &s)) return 1;
    if (!rstreamrs_fill_gamma(s, x, 1, -1, 1) || !rstreamrs_fill_t(s, x, 1, NAN)) return 2;
    if (!rstreamrs_fill_cauchy(s, x, 1, INFINITY, 1) || !rstreamrs_fill_beta(s, NULL, 1, 1, 1)) return 3;
    if (rstreamrs_fill_gamma(s, x, 3, 2.5, 2) || rstreamrs_fill_chisq(s, x + 3, 3, 4) ||
        rstreamrs_fill_beta(s, x + 6, 3, 2, 5) || rstreamrs_fill_t(s, x + 9, 3, 5) ||
        rstreamrs_fill_f(s, x + 12, 3, 4, 20) || rstreamrs_fill_cauchy(s, x + 15, 3, -1, 2)) {
        return 4;
    }
    if (!rstreamrs_fill_dirichlet(s, x, 1, bad, 2) || !rstreamrs_fill_dirichlet(s, x, 1, alpha, 0)) return 5;
    if (!rstreamrs_fill_dirichlet(s, x, SIZE_MAX, alpha, 3) || rstreamrs_fill_dirichlet(s, x + 18, 2, alpha, 3)) return 6;
    for (int i = 0; i < 24; i++) printf("%.17g\n", x[i]);
    rstreamrs_free(s);
    return 0;
}
