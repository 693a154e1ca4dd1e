#include "common/formats/labels.h"

#include <string.h>

#include "common/core/file.h"

enum {
    LONGEST_LINE = sizeof "4294967295\n",
    BLOCK = 1 << 16
};

// printf would take longer than reading and repairing the scan.
static size_t print_label(char *line, uint32_t label) {
    if (label == KT_NONE) {
        memcpy(line, "-1\n", sizeof "-1\n");
        return 3;
    }
    size_t digits = 1;
    for (uint32_t rest = label; rest >= 10; rest /= 10) {
        digits++;
    }
    for (size_t i = digits; i-- > 0; label /= 10) {
        line[i] = (char)('0' + label % 10);
    }
    line[digits] = '\n';
    return digits + 1;
}

bool kt_labels_write(const char *path, const kt_manifold *manifold, const uint32_t *labels, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    const uint32_t count =
        manifold->from_source ? manifold->source_triangle_count : manifold->mesh.triangle_count;
    char block[BLOCK + LONGEST_LINE];
    size_t size = 0;
    for (uint32_t s = 0; s < count; s++) {
        const uint32_t triangle = manifold->from_source ? manifold->from_source[s] : s;
        size += print_label(block + size, triangle == KT_NONE ? KT_NONE : labels[triangle]);
        if (size >= BLOCK || s + 1 == count) {
            fwrite(block, 1, size, output.stream);
            size = 0;
        }
    }
    return kt_output_commit(&output, error);
}
