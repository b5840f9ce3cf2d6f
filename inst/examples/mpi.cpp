// mpicxx -O2 mpi.cpp $(pkg-config --cflags --libs rstreamrs) -o mpi
// mpirun -np 2 ./mpi index|seeds [draws a stream]
//
// With "index" each rank makes its streams from their numbers. With "seeds" rank 0 sends them.

#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <cstdlib>
#include <string>

#include "latent-trait.h"

// Rank 0 makes the seeds of all tasks, and every rank gets them.
static std::vector<std::array<unsigned long, 6>> ShareSeeds(int rank) {
    std::vector<std::array<unsigned long, 6>> seeds(kStreams);
    if (rank == 0) {
        std::copy(kSeed, kSeed + 6, seeds[0].data());
        for (int i = 1; i < kStreams; i++) RngStream::AdvanceSeed(seeds[i - 1].data(), seeds[i].data());
    }
    MPI_Bcast(seeds.data(), 6 * kStreams, MPI_UNSIGNED_LONG, 0, MPI_COMM_WORLD);
    return seeds;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const bool send_seeds = argc > 1 && std::string(argv[1]) == "seeds";
    const long draws = argc > 2 ? std::atol(argv[2]) : 25000;
    const double start = MPI_Wtime();

    std::vector<std::array<unsigned long, 6>> seeds;
    if (send_seeds) seeds = ShareSeeds(rank);

    std::vector<Result> results(kStreams);
    for (int task = rank; task < kStreams; task += ranks) {
        RngStream stream = send_seeds ? RngStream(seeds[task].data(), 1) : RngStream(kSeed, task + 1);
        results[task] = Integrate(stream, draws);
    }

    // Each result travels whole. A reduction would add them in an order of MPI's choosing.
    for (int task = 0; task < kStreams; task++) {
        MPI_Bcast(results[task].data(), 1 + kPatterns, MPI_DOUBLE, task % ranks, MPI_COMM_WORLD);
    }
    if (rank == 0) {
        std::fprintf(stderr, "%.3f seconds\n", MPI_Wtime() - start);
        Print(results);
    }
    MPI_Finalize();
}
