/* Writes 32-bit words without end, from some streams in turn. Usage: words KIND STREAMS [PARAMETERS] */

#include <rstreamrs.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_STREAMS = 64, BATCH = 1024 };

int main(int argc, char **argv) {
    static uint32_t words[MAX_STREAMS * BATCH];
    rstreamrs_stream *streams[MAX_STREAMS];
    double u[BATCH];
    const int count = argc > 2 ? atoi(argv[2]) : 0;
    if (count < 1 || count > MAX_STREAMS) return 2;
    for (int s = 0; s < count; s++) {
        if (rstreamrs_create(argv[1], 2005, s + 1, argv[3], &streams[s])) {
            fprintf(stderr, "%s\n", rstreamrs_last_error());
            return 1;
        }
    }
    do {
        for (int s = 0; s < count; s++) {
            if (rstreamrs_fill(streams[s], u, BATCH)) return 1;
            for (int i = 0; i < BATCH; i++) words[i * count + s] = (uint32_t)(u[i] * 4294967296.0);
        }
    } while (fwrite(words, sizeof words[0], count * BATCH, stdout) > 0);
    return 0;
}
