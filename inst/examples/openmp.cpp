// c++ -O2 -fopenmp openmp.cpp $(pkg-config --cflags --libs rstreamrs) -o openmp
// OMP_NUM_THREADS=2 ./openmp [draws a stream]

#include <omp.h>

#include <cstdlib>

#include "latent-trait.h"

int main(int argc, char **argv) {
    const long draws = argc > 1 ? std::atol(argv[1]) : 25000;
    std::vector<Result> results(kStreams);
    const double start = omp_get_wtime();

    // A task makes its stream from its own number, never from the thread's.
#pragma omp parallel for schedule(dynamic)
    for (int task = 0; task < kStreams; task++) {
        RngStream stream(kSeed, task + 1);
        results[task] = Integrate(stream, draws);
    }

    std::fprintf(stderr, "%.3f seconds\n", omp_get_wtime() - start);
    Print(results);
}
