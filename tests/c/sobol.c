/* Prints 300 coordinates of a Sobol' point, and the first value of a child. */

#include <assert.h>
#include <rstreamrs.h>
#include <stdio.h>

#define OK(call) assert((call) == RSTREAMRS_OK)

int main(void) {
    rstreamrs_stream *points, *child;
    double values[301];
    OK(rstreamrs_create("sobol", 9, 2, NULL, &points));
    OK(rstreamrs_set_substream(points, 300));
    OK(rstreamrs_fill(points, values, 300));
    OK(rstreamrs_child(points, "a", &child));
    OK(rstreamrs_uniform(child, &values[300]));
    for (int i = 0; i < 301; i++) printf("%.17g\n", values[i]);
    rstreamrs_free(child);
    rstreamrs_free(points);
    return 0;
}
