#include "common/core/file.h"
#include "common/formats/text.h"
#include "services/field/views.h"

typedef struct {
    kt_octree *octree;
    const kt_field *field;
    kt_cursor cursor;
} division;

// False when memory runs out, or there are too many nodes.
static bool divide(division *work, kt_vec3 low, double size, uint32_t levels) {
    kt_octree *octree = work->octree;
    const double half = size / 2;
    const kt_sample sample =
        kt_field_measure(work->field, kt_add(low, (kt_vec3){half, half, half}), &work->cursor);
    const bool clear = fabs(sample.distance) - sample.slack >= sqrt(3) * half;
    const char letter = (char)(clear ? (sample.distance < 0 ? 'i' : 'o') : levels == 0 ? 'b' : 'x');
    octree->boundary_count += letter == 'b';
    octree->inside_volume += letter == 'i' ? size * size * size : 0;
    bool ok = octree->nodes.count < KT_MOST_OCTREE_NODES && KT_PUSH(&octree->nodes, letter);
    for (int child = 0; ok && letter == 'x' && child < 8; child++) {
        ok = divide(work, kt_add_scaled(low, (kt_vec3){child & 1, child >> 1 & 1, child >> 2}, half), half,
                    levels - 1);
    }
    return ok;
}

bool kt_octree_build(kt_octree *octree, const kt_figure *figure, kt_error *error) {
    const kt_box box = kt_box_grown(figure->field->bounds, figure->cell / 2);
    const kt_vec3 sides = kt_sub(box.high, box.low);
    *octree = (kt_octree){.low = box.low, .size = figure->cell};
    while (octree->size < kt_coordinate(sides, kt_longest_axis(sides))) {
        octree->size *= 2;
        octree->depth++;
    }
    division work = {octree, figure->field, {0}};
    return divide(&work, octree->low, octree->size, octree->depth) ||
           (octree->nodes.count < KT_MOST_OCTREE_NODES
                ? KT_FAIL_MEMORY(error)
                : KT_FAIL(error, KT_ERROR_INPUT,
                          "the octree has more than the limit of %d nodes; use a larger --cell",
                          KT_MOST_OCTREE_NODES));
}

bool kt_octree_write(const char *path, const kt_octree *octree, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    char numbers[4][KT_NUMBER_SIZE];
    fprintf(output.stream,
            "{\"format\": \"katachi-octree\", \"version\": 1, \"low\": [%s, %s, %s], \"size\": %s, "
            "\"depth\": %u,\n \"nodes\": \"",
            kt_number_print(numbers[0], octree->low.x), kt_number_print(numbers[1], octree->low.y),
            kt_number_print(numbers[2], octree->low.z), kt_number_print(numbers[3], octree->size),
            octree->depth);
    fwrite(octree->nodes.items, 1, octree->nodes.count, output.stream);
    fputs("\"}\n", output.stream);
    return kt_output_commit(&output, error);
}
