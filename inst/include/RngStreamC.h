/* The C edition of RngStreams. RngStream.h includes it in C, and describes each function with its namesake
 * in the class. C++ that calls these functions includes this file in its place. Where the original cannot
 * fail, a failure here is printed and ends the program. */

#ifndef RSTREAMRS_RNGSTREAMC_H
#define RSTREAMRS_RNGSTREAMC_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rstreamrs.h"

typedef struct RngStream_InfoState {
    rstreamrs_stream *handle;
    char *name;
} *RngStream;

static inline void rstreamrs_require(rstreamrs_status status) {
    if (status != RSTREAMRS_OK) {
        fprintf(stderr, "RngStream: %s\n", rstreamrs_last_error());
        exit(EXIT_FAILURE);
    }
}

static inline RngStream RngStream_CreateStream(const char name[]) {
    const char *text = name ? name : "";
    RngStream g = (RngStream)malloc(sizeof *g + strlen(text) + 1);
    if (!g) {
        fprintf(stderr, "RngStream: there is no memory for a stream.\n");
        exit(EXIT_FAILURE);
    }
    g->name = strcpy((char *)(g + 1), text);
    rstreamrs_require(rstreamrs_package_stream(&g->handle));
    return g;
}

static inline void RngStream_DeleteStream(RngStream *g) {
    if (g && *g) {
        rstreamrs_free((*g)->handle);
        free(*g);
        *g = NULL;
    }
}

/* Both give 0, or change nothing and give -1 if the seed is invalid. */
static inline int RngStream_SetPackageSeed(const unsigned long seed[6]) {
    const uint64_t words[6] = {seed[0], seed[1], seed[2], seed[3], seed[4], seed[5]};
    return rstreamrs_set_package_seed(words) == RSTREAMRS_OK ? 0 : -1;
}

static inline int RngStream_SetSeed(RngStream g, const unsigned long seed[6]) {
    const uint64_t words[6] = {seed[0], seed[1], seed[2], seed[3], seed[4], seed[5]};
    rstreamrs_stream *made;
    bool antithetic, incprecision;
    if (rstreamrs_create_from_state("mrg32k3a", words, 6, 1, NULL, &made) != RSTREAMRS_OK) return -1;
    rstreamrs_require(rstreamrs_flags(g->handle, &antithetic, &incprecision));
    rstreamrs_require(rstreamrs_set_antithetic(made, antithetic));
    rstreamrs_require(rstreamrs_set_incprecision(made, incprecision));
    rstreamrs_free(g->handle);
    g->handle = made;
    return 0;
}

static inline void RngStream_ResetStartStream(RngStream g) {
    rstreamrs_require(rstreamrs_reset(g->handle));
}

static inline void RngStream_ResetStartSubstream(RngStream g) {
    rstreamrs_require(rstreamrs_reset_substream(g->handle));
}

static inline void RngStream_ResetNextSubstream(RngStream g) {
    rstreamrs_require(rstreamrs_next_substream(g->handle));
}

static inline void RngStream_SetAntithetic(RngStream g, int on) {
    rstreamrs_require(rstreamrs_set_antithetic(g->handle, on != 0));
}

static inline void RngStream_IncreasedPrecis(RngStream g, int on) {
    rstreamrs_require(rstreamrs_set_incprecision(g->handle, on != 0));
}

static inline void RngStream_AdvanceState(RngStream g, long e, long c) {
    rstreamrs_require(rstreamrs_advance(g->handle, e, c));
}

static inline void rstreamrs_read_words(RngStream g, int which, unsigned long seed[6]) {
    uint64_t words[6];
    rstreamrs_require(rstreamrs_state(g->handle, which, words, 6));
    for (int i = 0; i < 6; i++) seed[i] = (unsigned long)words[i];
}

static inline void RngStream_GetState(RngStream g, unsigned long seed[6]) {
    rstreamrs_read_words(g, RSTREAMRS_CURRENT, seed);
}

static inline void rstreamrs_write_words(RngStream g, const char *label, int which) {
    unsigned long w[6];
    rstreamrs_read_words(g, which, w);
    printf("   %s = { %lu, %lu, %lu, %lu, %lu, %lu }\n", label, w[0], w[1], w[2], w[3], w[4], w[5]);
}

static inline void RngStream_WriteState(RngStream g) {
    if (!g) return;
    printf("The current state of the Rngstream%s%s:\n", *g->name ? " " : "", g->name);
    rstreamrs_write_words(g, "Cg", RSTREAMRS_CURRENT);
    printf("\n");
}

static inline void RngStream_WriteStateFull(RngStream g) {
    bool antithetic, incprecision;
    if (!g) return;
    rstreamrs_require(rstreamrs_flags(g->handle, &antithetic, &incprecision));
    printf("The RngStream%s%s:\n", *g->name ? " " : "", g->name);
    printf("   anti = %s\n   incPrec = %s\n", antithetic ? "true" : "false", incprecision ? "true" : "false");
    rstreamrs_write_words(g, "Ig", RSTREAMRS_STREAM_START);
    rstreamrs_write_words(g, "Bg", RSTREAMRS_SUBSTREAM_START);
    rstreamrs_write_words(g, "Cg", RSTREAMRS_CURRENT);
    printf("\n");
}

static inline double RngStream_RandU01(RngStream g) {
    double u;
    rstreamrs_require(rstreamrs_uniform(g->handle, &u));
    return u;
}

static inline int RngStream_RandInt(RngStream g, int i, int j) {
    return (int)(i + (int64_t)(((double)j - i + 1) * RngStream_RandU01(g)));
}

#endif
