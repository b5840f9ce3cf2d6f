/* A program for the C edition of RngStreams. Its second source file is this one again. */

#include <stdio.h>

#include "RngStream.h"

#ifdef OTHER_FILE
RngStream elsewhere(void) { return RngStream_CreateStream("second"); }
#else
RngStream elsewhere(void);

static void show(double x) { printf("%.17g\n", x); }

int main(void) {
    unsigned long seed[6] = {1, 2, 3, 4, 5, 6}, bad[6] = {0, 0, 0, 1, 1, 1}, state[6];
    RngStream first = RngStream_CreateStream("100%s"), second = elsewhere();
    show(RngStream_RandU01(first));
    show(RngStream_RandU01(second));
    show(RngStream_RandInt(first, -5, 1000));
    RngStream_AdvanceState(first, 5, -3);
    show(RngStream_RandU01(first));
    RngStream_ResetNextSubstream(first);
    RngStream_RandU01(first);
    RngStream_ResetStartSubstream(first);
    RngStream_SetAntithetic(first, 2);
    show(RngStream_RandU01(first));
    if (RngStream_SetSeed(first, bad) != -1 || RngStream_SetPackageSeed(bad) != -1) return 1;
    if (RngStream_SetSeed(first, seed) != 0 || RngStream_SetPackageSeed(seed) != 0) return 2;
    show(RngStream_RandU01(first));
    RngStream_DeleteStream(&second);
    if (second) return 3;
    second = RngStream_CreateStream(NULL);
    RngStream_IncreasedPrecis(second, 1);
    show(RngStream_RandU01(second));
    RngStream_ResetStartStream(first);
    RngStream_GetState(first, state);
    show(state[5]);
    RngStream_WriteState(first);
    RngStream_WriteStateFull(second);
    RngStream_DeleteStream(&first);
    RngStream_DeleteStream(&second);
    return 0;
}
#endif
