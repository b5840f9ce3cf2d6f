// Sums of values drawn one at a time, for bench/compiled.R.

#include <R_ext/Random.h>
#include <RngStream.h>

extern "C" void sum_ours(int *n, double *sum) {
    RngStream stream;
    for (int i = 0; i < *n; i++) *sum += stream.RandU01();
}

extern "C" void sum_r(int *n, double *sum) {
    GetRNGstate();
    for (int i = 0; i < *n; i++) *sum += unif_rand();
    PutRNGstate();
}
