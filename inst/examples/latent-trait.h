// The latent trait integral of Karl et al. (2014), as in latent-trait.R.

#ifndef LATENT_TRAIT_H
#define LATENT_TRAIT_H

#include <RngStream.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <vector>

constexpr int kStreams = 4;
constexpr int kPatterns = 32;

// R's set.seed(123, kind = "L'Ecuyer-CMRG").
const unsigned long kSeed[6] = {1806547166, 3311292359, 643431772, 1162448557, 3335719306, 4161054083};

// A stream's first value, and then its mean for each pattern.
using Result = std::array<double, 1 + kPatterns>;

inline Result Integrate(RngStream &stream, long draws) {
    const double alpha[5] = {-1.868265, -0.7910062, -1.460980, -0.521506, -1.992975};
    const double beta = -1.011268;
    Result result{};
    result[0] = stream.RandU01();
    stream.ResetStartStream();

    std::vector<double> block;
    for (long done = 0; done < draws; done += block.size()) {
        block.resize(std::min(draws - done, 2048L));
        stream.FillNormal(block.data(), block.size(), 0, 2);
        for (double z : block) {
            // The standard normal density over the one that z came from.
            double terms[kPatterns] = {2 * std::exp(-3 * z * z / 8)};
            for (int item = 4, count = 1; item >= 0; item--, count *= 2) {
                const double p = 1 / (1 + std::exp(alpha[item] + beta * z));
                for (int i = 0; i < count; i++) {
                    terms[count + i] = terms[i] * p;
                    terms[i] *= 1 - p;
                }
            }
            for (int i = 0; i < kPatterns; i++) result[1 + i] += terms[i] / draws;
        }
    }
    return result;
}

// Prints the four first values and the 32 integrals. The sums run in the order of the streams, so
// they do not depend on who computed which.
inline void Print(const std::vector<Result> &results) {
    for (const Result &result : results) std::printf("%.17g\n", result[0]);
    for (int i = 1; i <= kPatterns; i++) {
        double sum = 0;
        for (const Result &result : results) sum += result[i];
        std::printf("%.17g\n", sum / kStreams);
    }
}

#endif
