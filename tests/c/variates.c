/* Prints three variates of each family, after checking that bad parameters move no stream. */

#include <math.h>
#include <rstreamrs.h>
#include <stdio.h>

int main(void) {
    rstreamrs_stream *s;
    double x[18];
    if (rstreamrs_create("mrg32k3a", 1, 1, NULL, &s)) return 1;
    if (!rstreamrs_fill_gamma(s, x, 1, -1, 1) || !rstreamrs_fill_t(s, x, 1, NAN)) return 2;
    if (!rstreamrs_fill_cauchy(s, x, 1, INFINITY, 1) || !rstreamrs_fill_beta(s, NULL, 1, 1, 1)) return 3;
    if (rstreamrs_fill_gamma(s, x, 3, 2.5, 2) || rstreamrs_fill_chisq(s, x + 3, 3, 4) ||
        rstreamrs_fill_beta(s, x + 6, 3, 2, 5) || rstreamrs_fill_t(s, x + 9, 3, 5) ||
        rstreamrs_fill_f(s, x + 12, 3, 4, 20) || rstreamrs_fill_cauchy(s, x + 15, 3, -1, 2)) {
        return 4;
    }
    for (int i = 0; i < 18; i++) printf("%.17g\n", x[i]);
    rstreamrs_free(s);
    return 0;
}
