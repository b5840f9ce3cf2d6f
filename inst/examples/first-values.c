/* cc first-values.c $(pkg-config --cflags --libs rstreamrs) -o first-values
 *
 * Prints the same as R's sapply(rstream.list(4, seed = 123), rstream.sample). */

#include <rstreamrs.h>
#include <stdio.h>

int main(void) {
    for (uint64_t number = 1; number <= 4; number++) {
        rstreamrs_stream *stream;
        double u;
        if (rstreamrs_create("mrg32k3a", 123, number, NULL, &stream) || rstreamrs_uniform(stream, &u)) {
            fprintf(stderr, "%s\n", rstreamrs_last_error());
            return 1;
        }
        printf("%.17g\n", u);
        rstreamrs_free(stream);
    }
    return 0;
}
