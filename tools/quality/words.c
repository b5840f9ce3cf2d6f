/* Writes 32-bit words without end. Usage: words KIND LAYOUT [PARAMETERS]
 *
 * LAYOUT is a number of streams, which take turns. Or it is `streams`, `substreams` or `children`, for the
 * first 16 values of each in turn, which is what a study of short runs sees. */

#include <rstreamrs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_STREAMS = 64, BATCH = 1024, SHORT = 16 };

static rstreamrs_stream *streams[MAX_STREAMS];
static uint32_t words[MAX_STREAMS * BATCH];

static void check(rstreamrs_status status) {
    if (status != RSTREAMRS_OK) {
        fprintf(stderr, "%s\n", rstreamrs_last_error());
        exit(1);
    }
}

static void draw(rstreamrs_stream *stream, int count, uint32_t *out, int stride) {
    double u[BATCH];
    check(rstreamrs_fill(stream, u, count));
    for (int i = 0; i < count; i++) out[i * stride] = (uint32_t)(u[i] * 4294967296.0);
}

static void short_run(const char *layout, uint32_t *out) {
    static double run = 0;
    if (strcmp(layout, "children") == 0) {
        rstreamrs_stream *child;
        check(rstreamrs_child_number(streams[0], ++run, &child));
        draw(child, SHORT, out, 1);
        rstreamrs_free(child);
    } else {
        draw(streams[0], SHORT, out, 1);
        check(strcmp(layout, "streams") == 0 ? rstreamrs_jump_streams(streams[0], 1) : rstreamrs_next_substream(streams[0]));
    }
}

int main(int argc, char **argv) {
    if (argc < 3) return 2;
    const int turns = atoi(argv[2]), count = turns > 0 ? turns : 1;
    const int named = !strcmp(argv[2], "streams") || !strcmp(argv[2], "substreams") || !strcmp(argv[2], "children");
    if (count > MAX_STREAMS || (turns < 1 && !named)) return 2;
    for (int s = 0; s < count; s++) check(rstreamrs_create(argv[1], 2005, s + 1, argv[3], &streams[s]));
    do {
        for (int s = 0; s < turns; s++) draw(streams[s], BATCH, words + s, count);
        for (int i = 0; named && i < BATCH; i += SHORT) short_run(argv[2], words + i);
    } while (fwrite(words, sizeof words[0], count * BATCH, stdout) > 0);
    return 0;
}
