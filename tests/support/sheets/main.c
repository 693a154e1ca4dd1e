// make-sheet OUT.dxf bracket|SEED: draws the bracket or a random machined part, and prints its volume.
#include <stdio.h>
#include <string.h>

#include "tests/support/require.h"
#include "tests/support/sheets/draft.h"
#include "tests/support/sheets/parts.h"

enum {
    MILLIMETRES = 4
};

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("Usage: make-sheet OUT.dxf bracket|SEED\n", stderr);
        return 2;
    }
    const uint64_t seed = strtoull(argv[2], NULL, 10);
    kt_csg part = strcmp(argv[2], "bracket") == 0 ? kt_bracket() : kt_random_machined_part(seed);
    kt_shape *shape = kt_draft_shape(&part);
    kt_lines lines = kt_draft(
        shape, (kt_habits){.first_angle = seed & 1, .tangent_edges = seed & 2, .furnished = seed & 4});
    kt_draft_write(argv[1], &lines, MILLIMETRES);
    kt_shape_facts facts;
    kt_error error;
    KT_REQUIRE(kt_shape_measure(&facts, shape, &error) && facts.valid);
    printf("%.6f\n", facts.volume);
    KT_LIST_FREE(&lines);
    kt_shape_free(&shape);
    kt_csg_free(&part);
    return 0;
}
