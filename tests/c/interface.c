/* Checks the C interface's errors itself. Prints values from the JSON in argv[1], and then JSON. */

#include <assert.h>
#include <rstreamrs.h>
#include <stdio.h>
#include <string.h>

#define OK(call) assert((call) == RSTREAMRS_OK)
#define FAILS(call, status, text) assert((call) == (status) && strstr(rstreamrs_last_error(), text))

static void print_next(rstreamrs_stream *stream) {
    double u;
    OK(rstreamrs_uniform(stream, &u));
    printf("%.17g\n", u);
}

static void check_errors(rstreamrs_stream *stream) {
    rstreamrs_stream *made = stream;
    uint64_t zeros[6] = {0};
    double u;
    FAILS(rstreamrs_create("%s", 1, 1, NULL, &made), RSTREAMRS_INVALID, "not \"%s\"");
    assert(made == NULL);
    FAILS(rstreamrs_create(NULL, 1, 1, NULL, &made), RSTREAMRS_INVALID, "`kind` must not be NULL");
    FAILS(rstreamrs_create("mrg32k3a", 1, 1, NULL, NULL), RSTREAMRS_INVALID, "`out`");
    FAILS(rstreamrs_create("mrg32k3a", 1, 0, NULL, &made), RSTREAMRS_INVALID, "at least 1");
    FAILS(rstreamrs_create("acorn", 1, 1, "order", &made), RSTREAMRS_INVALID, "name=number");
    FAILS(rstreamrs_create("dcmt", 1, 65537, "", &made), RSTREAMRS_CAPACITY, "at most 65536");
    FAILS(rstreamrs_create_from_state("mrg32k3a", zeros, 6, 1, NULL, &made), RSTREAMRS_INVALID, "all zero");
    FAILS(rstreamrs_from_json("{", &made), RSTREAMRS_CORRUPT, "EOF");
    FAILS(rstreamrs_uniform(NULL, &u), RSTREAMRS_INVALID, "`stream`");
    FAILS(rstreamrs_uniform(stream, NULL), RSTREAMRS_INVALID, "`out`");
    FAILS(rstreamrs_fill(stream, &u, (size_t)-1), RSTREAMRS_INVALID, "elements");
    FAILS(rstreamrs_fill_normal(stream, &u, 1, 0, -1), RSTREAMRS_INVALID, "`sd`");
    FAILS(rstreamrs_below(stream, 0, zeros), RSTREAMRS_INVALID, "`n`");
    FAILS(rstreamrs_advance(stream, 0, -1), RSTREAMRS_UNSUPPORTED, "backwards");
    FAILS(rstreamrs_advance(stream, INT64_MIN, 0), RSTREAMRS_INVALID, "`exponent`");
    FAILS(rstreamrs_state(stream, RSTREAMRS_CURRENT, zeros, 6), RSTREAMRS_INVALID, "must be 16");
    OK(rstreamrs_fill(stream, NULL, 0));
    rstreamrs_free(NULL);
}

int main(int argc, char **argv) {
    rstreamrs_stream *stream, *other;
    double normals[3];
    uint64_t whole;
    char *json;
    assert(argc == 2);
    OK(rstreamrs_from_json(argv[1], &stream));
    check_errors(stream);
    print_next(stream);
    OK(rstreamrs_fill_normal(stream, normals, 3, 1, 2));
    OK(rstreamrs_below(stream, 1000, &whole));
    printf("%.17g\n%d\n", normals[2], (int)whole + 1);

    OK(rstreamrs_clone(stream, &other));
    OK(rstreamrs_jump_streams(other, 2));
    OK(rstreamrs_set_substream(other, 5));
    OK(rstreamrs_advance_decimal(other, "100000000000000000000"));
    print_next(other);
    rstreamrs_free(other);

    OK(rstreamrs_create("acorn", -4, 3, "order = 16, modulus.bits=90", &other));
    print_next(other);
    rstreamrs_free(other);

    rstreamrs_stream *site;
    OK(rstreamrs_child(stream, "site", &site));
    OK(rstreamrs_child_number(site, 3, &other));
    print_next(other);
    rstreamrs_free(other);
    rstreamrs_free(site);

    OK(rstreamrs_to_json(stream, &json));
    fputs(json, stdout);
    rstreamrs_free_json(json);
    rstreamrs_free(stream);
    return 0;
}
