// Prints the first values of streams that threads construct at once, and checks our additions.

#include <RngStream.h>

#include <cassert>
#include <cstdio>
#include <random>
#include <vector>

int main() {
    std::vector<double> firsts(400);
#pragma omp parallel for num_threads(4)
    for (int i = 0; i < 400; i++) firsts[i] = RngStream().RandU01();
    for (double u : firsts) std::printf("%.17g\n", u);

    RngStream bulk = RngStream::Create(1, 2), single = bulk;
    std::vector<double> values(1000);
    bulk.Fill(values.data(), values.size());
    for (double u : values) assert(u == single.RandU01());

    // A long run of single draws is served from a batch, which nothing else may notice.
    unsigned long after_bulk[6], after_single[6];
    bulk.GetState(after_bulk);
    single.GetState(after_single);
    assert(std::equal(after_bulk, after_bulk + 6, after_single));
    assert(RngStream(single).RandU01() == RngStream(bulk).RandU01());
    single.SetAntithetic(true);
    assert(single.RandU01() == 1 - bulk.RandU01());

    RngStream twister = RngStream::Create(42, 1, "mt19937");
    std::mt19937 standard(42);
    std::gamma_distribution<double> ours(2.5), theirs(2.5);
    for (int i = 0; i < 1000; i++) assert(ours(twister) == theirs(standard));

    try {
        RngStream::Create(1, 0);
        return 1;
    } catch (const std::runtime_error &error) {
        assert(std::string(error.what()).find("`stream`") == 0);
    }
}
