#include <math.h>

#include "common/core/words.h"
#include "gateway/plan/operation.h"
#include "gateway/plan/table.h"
#include "katachi/v1/solid.pb-c.h"

enum {
    MOST_ROWS = 40
};

static const char *const RELATION_NAMES[] = {
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_UNSPECIFIED] = "other",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_PARALLEL] = "parallel",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_PERPENDICULAR] = "perpendicular",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_COAXIAL] = "coaxial",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_COPLANAR] = "coplanar",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_EQUAL_RADIUS] = "equal radius",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_EQUAL_ANGLE] = "equal angle",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_TANGENT] = "tangent",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_DIAMETER] = "diameter",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_RADIUS] = "radius",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_DISTANCE] = "distance",
    [KATACHI__V1__RELATION_KIND__RELATION_KIND_ANGLE] = "angle",
};

// A newer worker may know kinds that this program does not.
static size_t known_kind(const Katachi__V1__Relation *relation) {
    return (size_t)relation->kind < KT_COUNT_OF(RELATION_NAMES) ? (size_t)relation->kind : 0;
}

// "3 plane, 1 cone", leaving out what there is none of.
static const char *counts_text(kt_arena *arena, const size_t *counts, const char *const *names,
                               size_t count) {
    const char *text = "";
    for (size_t i = 0; i < count; i++) {
        if (counts[i] > 0) {
            text = kt_arena_print(arena, "%s%s%zu %s", text, *text ? ", " : "", counts[i], names[i]);
        }
    }
    return *text ? text : "none";
}

static void add_faces(kt_table *table, const Katachi__V1__SolidResult *result, int decimals) {
    static const char *const names[] = {"plane", "cylinder", "cone", "sphere", "torus", "spline", "facet"};
    const Katachi__V1__FaceCounts *faces = result->faces;
    const Katachi__V1__AreaShares *shares = result->area_shares;
    if (faces && shares) {
        const size_t counts[] = {faces->plane, faces->cylinder, faces->cone, faces->sphere,
                                 faces->torus, faces->spline,   faces->facet};
        kt_table_row(table, "Faces\t%u: %s", result->face_count,
                     counts_text(&table->arena, counts, names, KT_COUNT_OF(names)));
        kt_table_row(table, "Area\t%.*f mm2: %.1f%% analytic, %.1f%% spline, %.1f%% faceted",
                     kt_decimals_for(result->area), result->area, 100 * shares->analytic,
                     100 * shares->spline, 100 * shares->faceted);
    }
    if (result->inferred_face_count > 0) {
        kt_table_row(table, "Inferred\t%u of the faces, too narrow to be measured",
                     result->inferred_face_count);
    }
    if (result->closed) {
        kt_table_row(table, "Volume\t%.*f mm3", kt_decimals_for(result->volume), result->volume);
    }
    if (result->deviation) {
        kt_table_row(table, "Deviation\trms %.*f mm, largest %.*f at %s; the scan's noise is %.*f", decimals,
                     result->deviation->rms, decimals, result->deviation->max,
                     KT_CELL_POINT(result->deviation, max_at, decimals), decimals, result->noise);
    }
    kt_table_row(table, "Edges\t%u, within %.2g mm of their faces", result->edge_count, result->widest_gap);
}

static void add_relations(kt_table *table, const Katachi__V1__SolidResult *result) {
    size_t counts[KT_COUNT_OF(RELATION_NAMES)] = {0};
    for (size_t i = 0; i < result->n_relations; i++) {
        counts[known_kind(result->relations[i])]++;
    }
    kt_table_row(table, "Relations\t%s%s",
                 counts_text(&table->arena, counts, RELATION_NAMES, KT_COUNT_OF(counts)),
                 result->n_relations ? "; --json lists them" : "");
    for (size_t i = 0, rows = 0; i < result->n_relations && rows < MOST_ROWS; i++) {
        const Katachi__V1__Relation *relation = result->relations[i];
        if (relation->value != 0 && relation->n_regions > 0) {
            kt_table_row(table, "%s\t%s %g of region %u%s", rows++ ? "" : "Rounded",
                         RELATION_NAMES[known_kind(relation)], relation->value, relation->regions[0],
                         relation->n_regions > 1
                             ? kt_arena_print(&table->arena, " from %u", relation->regions[1])
                             : "");
        }
    }
}

static void add_gaps(kt_table *table, const char *title, Katachi__V1__ScanGap *const *gaps, size_t count,
                     int decimals) {
    for (size_t i = 0; i < count && i < MOST_ROWS; i++) {
        kt_table_row(table, "%s\ta gap of %.3g mm at %s", i ? "" : title, gaps[i]->size,
                     KT_CELL_POINT(gaps[i], center, decimals));
    }
    if (count > MOST_ROWS) {
        kt_table_row(table, "\tand %zu more", count - MOST_ROWS);
    }
}

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__SolidResult *result = KT_AS(solid_result, message);
    const int decimals = kt_decimals_for(3 * sqrt(result->area));
    kt_table table = {0};
    const char *body = !result->closed ? (result->n_open_gaps > 0 ? "an open shell" : "a shell")
                                       : kt_arena_print(&table.arena, "%u solid%s", result->solid_count,
                                                        kt_plural(result->solid_count));
    const char *voids = result->void_count ? kt_arena_print(&table.arena, " with %u void%s",
                                                            result->void_count, kt_plural(result->void_count))
                                           : "";
    kt_table_row(&table, "Result\t%s%s, %s", body, voids, result->valid ? "valid" : "NOT VALID");
    add_faces(&table, result, decimals);
    add_relations(&table, result);
    add_gaps(&table, "Bridged", result->bridged_gaps, result->n_bridged_gaps, decimals);
    add_gaps(&table, "Open", result->open_gaps, result->n_open_gaps, decimals);
    if (result->n_lost_regions > 0 || result->debris_count > 0) {
        kt_table_row(&table, "Left out\t%zu small region%s and %u loose fragment%s", result->n_lost_regions,
                     kt_plural(result->n_lost_regions), result->debris_count,
                     kt_plural(result->debris_count));
    }
    kt_table_print(&table, stream, "ll");
}

const kt_operation kt_operation_solid = {
    .name = "solid",
    .service = "solid",
    .summary = "Turn a scan into a STEP solid of exact surfaces",
    .example = "katachi solid scan.stl -o part.step",
    .parameters = KT_DESCRIPTOR(solid_parameters),
    .result = KT_DESCRIPTOR(solid_result),
    .inputs = {{"scan", KT_KIND_REGIONS, .help = "a mesh, a STEP file, or the regions file of `segment`"}},
    .outputs = {{"output", KT_KIND_STEP, .help = "the solid, in the scan's coordinates", .required = true}},
    .options =
        {
            {"snap", "MM", .help = "round sizes to multiples of this, where the noise allows"},
            {"exact_fit", .help = "keep each surface as it was fitted, with no relations between them"},
        },
    .memory_factor = 12,
    .print = print,
};
