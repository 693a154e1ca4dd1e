// field, offset, shell, fillet and hull, and the step that makes a model usable wherever a mesh is.
#include "gateway/operations/model_inputs.h"
#include "gateway/plan/table.h"

enum {
    MOST_ROWS = 200,
    MOST_LOST_ROWS = 20,
    DECIMALS = 4
};

static void print_samples(FILE *stream, const Katachi__V1__FieldResult *result) {
    kt_table table = {0};
    kt_table_row(&table, "point\t\tdistance\t\tnearest");
    for (size_t i = 0; i < result->n_samples && i < MOST_ROWS; i++) {
        const Katachi__V1__FieldSample *sample = result->samples[i];
        kt_table_row(&table, "%s\t%s\t%.*f\t%s\t%s", KT_CELL_POINT(sample, point, DECIMALS),
                     sample->inside ? "inside" : "outside", DECIMALS, sample->distance,
                     sample->exact ? "exact"
                                   : kt_arena_print(&table.arena, "to %.*f", DECIMALS, sample->at_most),
                     KT_CELL_POINT(sample, nearest, DECIMALS));
    }
    kt_table_print(&table, stream, "llrll");
    if (result->n_samples > MOST_ROWS) {
        fprintf(stream, "and %zu more points; --json lists them\n", result->n_samples - MOST_ROWS);
    }
}

static void add_lost_rows(kt_table *table, const Katachi__V1__FieldMesh *mesh) {
    for (size_t i = 0; i < mesh->n_lost && i < MOST_LOST_ROWS; i++) {
        const Katachi__V1__LostFeature *lost = mesh->lost[i];
        kt_table_row(table, "%s %.3f mm across at %s, with about %.3g mm2 of sides%s",
                     lost->kind == KATACHI__V1__LOST_KIND__LOST_KIND_GAP ? "filled\ta gap or hole"
                                                                         : "removed\ta wall or pin",
                     lost->width, KT_CELL_POINT(lost, point, 3), lost->area,
                     lost->line ? kt_arena_print(&table->arena, ", by line %u", lost->line) : "");
    }
    if (mesh->lost_count > MOST_LOST_ROWS) {
        kt_table_row(table, "\tand %u more; --json lists them", mesh->lost_count - MOST_LOST_ROWS);
    }
}

static void add_mesh_rows(kt_table *table, const Katachi__V1__FieldMesh *mesh) {
    kt_table_row(table, "mesh\t%u triangles, closed; %u piece%s%s", mesh->triangle_count, mesh->piece_count,
                 kt_plural(mesh->piece_count),
                 mesh->void_count ? kt_arena_print(&table->arena, " with %u void%s", mesh->void_count,
                                                   kt_plural(mesh->void_count))
                                  : "");
    kt_table_row(table, "volume\t%.*f mm3", kt_decimals_for(mesh->volume), mesh->volume);
    kt_table_row(table, "area\t%.*f mm2", kt_decimals_for(mesh->area), mesh->area);
    if (mesh->bounds) {
        kt_table_row(table, "bounds\t%s to %s", KT_CELL_POINT(mesh->bounds, low, 3),
                     KT_CELL_POINT(mesh->bounds, high, 3));
    }
    if (mesh->missed) {
        kt_table_row(table, "missed\tabout %.2g mm2 of walls or gaps thinner than the cell, as at %s",
                     mesh->missed->area, KT_CELL_POINT(mesh->missed, point, 3));
    }
    if (mesh->crossings) {
        kt_table_row(table, "crosses\titself at %u edge%s, by up to %.2g mm at %s", mesh->crossings->count,
                     kt_plural(mesh->crossings->count), mesh->crossings->depth,
                     KT_CELL_POINT(mesh->crossings, point, 3));
    }
    add_lost_rows(table, mesh);
}

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__FieldResult *result = KT_AS(field_result, message);
    if (result->n_samples > 0) {
        print_samples(stream, result);
    }
    kt_table table = {0};
    if (result->mesh) {
        add_mesh_rows(&table, result->mesh);
    }
    if (result->octree) {
        kt_table_row(&table, "octree\t%llu nodes, %u levels; the volume is between %.6g and %.6g mm3",
                     (unsigned long long)result->octree->node_count, result->octree->depth,
                     result->octree->least_volume, result->octree->most_volume);
    }
    if (result->slice) {
        kt_table_row(&table, "slice\t%s to %s, with a line every %g mm",
                     KT_CELL_POINT(result->slice, top_left, 3), KT_CELL_POINT(result->slice, bottom_right, 3),
                     result->slice->band);
    }
    if (result->hull_radius > 0) {
        kt_table_row(&table, "radius\t%.4g mm", result->hull_radius);
    }
    kt_table_row(&table, "cell\t%g mm", result->cell);
    kt_table_print(&table, stream, "");
    kt_print_holes(stream, result->holes);
}

// PLY is first since a later step takes the first, and it keeps all digits.
#define MESH_OUTPUT                                                                                          \
    { "output", "ply stl obj off 3mf png", .help = "the closed mesh, or a picture of it" }
#define SHARED_BY_ALL                                                                                        \
    .service = "field", .result = KT_DESCRIPTOR(field_result), .recipe = kt_add_model_inputs,                \
    .memory_factor = 6, .print = print
#define ON_A_PART                                                                                            \
    SHARED_BY_ALL, .inputs = {KT_PART_PORT("part"), KT_IMPORTS_PORT("imports")}, .outputs = {MESH_OUTPUT}

const kt_operation kt_operation_field = {
    .name = "field",
    .summary = "Mesh a .scad model with true offsets and fillets, or measure distances to it",
    .example = "katachi field model.scad -o model.stl",
    .parameters = KT_DESCRIPTOR(field_parameters),
    .inputs = {KT_PART_PORT("model"),
               KT_IMPORTS_PORT("imports"),
               {"points", KT_KIND_POINTS, .help = "points to measure from, x y z on each line",
                .by_flag = true, .optional = true}},
    .outputs = {MESH_OUTPUT,
                {"octree", "json", .help = "the solid as an octree, down to the cell"},
                {"picture", "png", .help = "a slice through the field"}},
    .options = {KT_CELL_OPTION,
                {"slice", "PLANE",
                 .help = "of the picture: x, y or z through the middle, or such as z=5 (default: z)"}},
    SHARED_BY_ALL,
};

const kt_operation kt_operation_mesh_model = {
    .name = "mesh_model",
    .summary = "Mesh a .scad model for a step that needs a mesh",
    .parameters = KT_DESCRIPTOR(field_parameters),
    .inputs = {{"model", KT_KIND_MODEL, .help = "a .scad model"}, KT_IMPORTS_PORT("imports")},
    .outputs = {{"output", "ply", .help = NULL}},
    .options = {KT_CELL_OPTION},
    .converts_to = "ply",
    SHARED_BY_ALL,
};

const kt_operation kt_operation_offset = {
    .name = "offset",
    .summary = "Grow or shrink a part by a distance",
    .example = "katachi offset part.step 2 -o stock.stl",
    .parameters = KT_DESCRIPTOR(offset_parameters),
    .options = {{"distance", "MM", "outwards, or inwards if negative; X,Y,Z for an ellipsoid",
                 .required = true, .by_place = true},
                KT_CELL_OPTION},
    ON_A_PART,
};

const kt_operation kt_operation_shell = {
    .name = "shell",
    .summary = "Make a skin round a part, or hollow it",
    .example = "katachi shell part.step -1.5 -o hollow.stl",
    .parameters = KT_DESCRIPTOR(shell_parameters),
    .options = {{"thickness", "MM", "of a skin outside the part, or if negative, of a wall inside it",
                 .required = true, .by_place = true},
                KT_CELL_OPTION},
    ON_A_PART,
};

const kt_operation kt_operation_fillet = {
    .name = "fillet",
    .summary = "Round all edges of a part",
    .example = "katachi fillet part.step --convex 1 --concave 2 -o rounded.stl",
    .parameters = KT_DESCRIPTOR(fillet_parameters),
    .options = {{"radius", "MM", "for all edges", .by_place = true},
                {"convex", "MM", .help = "the radius of outer edges; walls under twice as thick are removed"},
                {"concave", "MM", .help = "the radius of inner edges; gaps under twice as wide are filled"},
                KT_CELL_OPTION},
    ON_A_PART,
};

const kt_operation kt_operation_hull = {
    .name = "hull",
    .summary = "Wrap a part in its pseudo-convex hull",
    .example = "katachi hull part.step 200 -o envelope.stl",
    .parameters = KT_DESCRIPTOR(hull_parameters),
    .options = {{"radius", "MM", "of the ball that rolls over it (default: four times the part's diagonal)",
                 .by_place = true},
                KT_CELL_OPTION},
    ON_A_PART,
};
