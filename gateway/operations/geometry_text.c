#include "gateway/operations/geometry_text.h"

#include "common/core/words.h"

const char *kt_repair_text(kt_arena *arena, const Katachi__V1__Repair *repair) {
    const char *text = "";
    if (!repair) {
        return text;
    }
    const struct {
        uint32_t count;
        const char *one, *many, *done;
    } faults[] = {
        {repair->degenerate_triangles, "degenerate triangle", "degenerate triangles", "dropped"},
        {repair->duplicate_triangles, "duplicate triangle", "duplicate triangles", "dropped"},
        {repair->flipped_triangles, "triangle", "triangles", "turned over"},
        {repair->non_manifold_edges, "non-manifold edge", "non-manifold edges", "split"},
        {repair->split_vertices, "vertex", "vertices", "added where sheets touch"},
    };
    for (size_t i = 0; i < KT_COUNT_OF(faults); i++) {
        if (faults[i].count > 0) {
            text = kt_arena_print(arena, "%s%s%u %s %s", text, *text ? ", " : "", faults[i].count,
                                  faults[i].count == 1 ? faults[i].one : faults[i].many, faults[i].done);
        }
    }
    return text;
}

const char *kt_region_kind_text(const Katachi__V1__Region *region) {
    const ProtobufCFieldDescriptor *surface =
        protobuf_c_message_descriptor_get_field(KT_DESCRIPTOR(region), (unsigned)region->surface_case);
    return surface ? surface->name : "unknown";
}

void kt_add_misses(kt_table *table, uint32_t count) {
    if (count > 0) {
        kt_table_row(table, "left out\t%u point%s with nan for a coordinate", count, kt_plural(count));
    }
}
