// The pattern of Karl et al.'s MPI listing: each rank gets the seed of the stream after the last rank's.

#include <mpi.h>

#include <cstdio>

#include "RngStream.h"
#include "RngStreamSupp.h"

int main(int argc, char **argv) {
    int rank, size;
    unsigned long seed[6] = {1, 2, 3, 4, 5, 6}, next[6];
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (rank > 0) MPI_Recv(seed, 6, MPI_UNSIGNED_LONG, rank - 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    RngStreamSupp::AdvanceSeed(seed, next);
    if (rank + 1 < size) MPI_Send(next, 6, MPI_UNSIGNED_LONG, rank + 1, 0, MPI_COMM_WORLD);
    RngStream::SetPackageSeed(seed);
    RngStream stream;
    std::printf("%.17g\n", stream.RandU01());
    MPI_Finalize();
}
