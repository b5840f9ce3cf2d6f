// Uses nothing but the interface of the original RngStreams.

#include <cassert>
#include <cstdio>

#include "RngStream.h"

static void Show(double value) { std::printf("%.17g\n", value); }

int main() {
    RngStream first("first"), others[2];
    Show(first.RandU01());
    Show(others[1].RandU01());

    RngStream copy = first;
    Show(copy.RandU01());
    Show(first.RandU01());
    Show(first.RandInt(-5, 1000));

    first.AdvanceState(5, 3);
    first.AdvanceState(-3, -1);
    first.AdvanceState(0, 2);
    Show(first.RandU01());

    first.SetAntithetic(true);
    first.ResetNextSubstream();
    first.RandU01();
    first.ResetStartSubstream();
    Show(first.RandU01());

    const unsigned long seed[6] = {1, 2, 3, 4, 5, 6}, invalid[6] = {1, 2, 3, 4294944443, 5, 6};
    assert(!first.SetSeed(invalid) && first.SetSeed(seed));
    Show(first.RandU01());

    assert(RngStream::SetPackageSeed(seed) && !RngStream::SetPackageSeed(invalid));
    copy = RngStream("named");
    copy.IncreasedPrecis(true);
    Show(copy.RandU01());
    copy.ResetStartStream();
    unsigned long state[6];
    copy.GetState(state);
    Show(state[5]);
    copy.WriteState();
    copy.WriteStateFull();
}
