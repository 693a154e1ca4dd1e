#include <math.h>

#include "common/core/words.h"
#include "gateway/operations/geometry_text.h"
#include "gateway/plan/operation.h"
#include "katachi/v1/segmentation.pb-c.h"

enum {
    MOST_ROWS = 200,
    DIRECTION_DECIMALS = 4
};

// Drawings give a bore by its diameter and a fillet by its radius.
static const double HALF_TURN = 180;

// The cells for size, position and direction.
static const char *surface_cells(kt_arena *arena, const Katachi__V1__Region *region, int decimals) {
    switch (region->surface_case) {
    case KATACHI__V1__REGION__SURFACE_PLANE:
        return kt_arena_print(arena, "\t%s\t%s", KT_CELL_POINT(region->plane, point, decimals),
                              KT_CELL_POINT(region->plane, normal, DIRECTION_DECIMALS));
    case KATACHI__V1__REGION__SURFACE_CYLINDER: {
        const bool whole = region->span > HALF_TURN;
        return kt_arena_print(arena, "%s %.*f x %.*f\t%s\t%s", whole ? "D" : "R", decimals,
                              (whole ? 2 : 1) * region->cylinder->radius, decimals > 2 ? decimals - 2 : 0,
                              region->length, KT_CELL_POINT(region->cylinder, point, decimals),
                              KT_CELL_POINT(region->cylinder, axis, DIRECTION_DECIMALS));
    }
    case KATACHI__V1__REGION__SURFACE_CONE:
        return kt_arena_print(arena, "D %.*f, %.2f deg\t%s\t%s", decimals, 2 * region->cone->radius_at_point,
                              2 * region->cone->half_angle, KT_CELL_POINT(region->cone, point, decimals),
                              KT_CELL_POINT(region->cone, axis, DIRECTION_DECIMALS));
    case KATACHI__V1__REGION__SURFACE_SPHERE:
        return kt_arena_print(arena, "R %.*f\t%s\t", decimals, region->sphere->radius,
                              KT_CELL_POINT(region->sphere, center, decimals));
    case KATACHI__V1__REGION__SURFACE_TORUS:
        return kt_arena_print(arena, "R %.*f on %.*f\t%s\t%s", decimals, region->torus->minor_radius,
                              decimals, region->torus->major_radius,
                              KT_CELL_POINT(region->torus, center, decimals),
                              KT_CELL_POINT(region->torus, axis, DIRECTION_DECIMALS));
    default:
        return kt_arena_print(arena, "\t%s\t", KT_CELL_POINT(region, centroid, decimals));
    }
}

static const char *role_of(const Katachi__V1__SegmentResult *result, uint32_t index) {
    for (size_t i = 0; i < result->n_fillets; i++) {
        if (result->fillets[i]->region == index) {
            return result->fillets[i]->concave ? "fillet" : "round";
        }
    }
    const Katachi__V1__Region *region = result->regions[index];
    const bool doubly_curved = region->surface_case == KATACHI__V1__REGION__SURFACE_SPHERE ||
                               region->surface_case == KATACHI__V1__REGION__SURFACE_TORUS;
    return region->side == KATACHI__V1__SIDE__SIDE_HOLE    ? (doubly_curved ? "concave" : "hole")
           : region->side == KATACHI__V1__SIDE__SIDE_SHAFT ? (doubly_curved ? "convex" : "shaft")
                                                           : "";
}

static void print_sweeps(FILE *stream, const char *title, Katachi__V1__Sweep *const *sweeps, size_t count) {
    for (size_t i = 0; i < count && i < MOST_ROWS; i++) {
        fprintf(stream, "%s %s: regions", title, KT_CELL_POINT(sweeps[i], axis, DIRECTION_DECIMALS));
        for (size_t k = 0; k < sweeps[i]->n_regions; k++) {
            fprintf(stream, " %u", sweeps[i]->regions[k]);
        }
        fputc('\n', stream);
    }
}

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__SegmentResult *result = KT_AS(segment_result, message);
    double area = 0;
    double freeform_area = 0;
    for (size_t i = 0; i < result->n_regions; i++) {
        area += result->regions[i]->area;
        freeform_area += result->regions[i]->surface_case == KATACHI__V1__REGION__SURFACE_FREEFORM
                             ? result->regions[i]->area
                             : 0;
    }
    const int decimals = kt_decimals_for(3 * sqrt(area)); // a micrometre, on a part the size of a hand
    kt_table table = {0};
    kt_table_row(&table, "#\tsurface\t\tsize\tpoint\tnormal or axis\tarea\trms\tmax");
    for (uint32_t i = 0; i < result->n_regions && i < MOST_ROWS; i++) {
        const Katachi__V1__Region *region = result->regions[i];
        const bool fitted = region->surface_case != KATACHI__V1__REGION__SURFACE_FREEFORM;
        kt_table_row(&table, "%u\t%s\t%s\t%s\t%.*f\t%s", i, kt_region_kind_text(region), role_of(result, i),
                     surface_cells(&table.arena, region, decimals), kt_decimals_for(area), region->area,
                     fitted ? kt_arena_print(&table.arena, "%.*f\t%.*f", decimals + 1, region->rms_residual,
                                             decimals + 1, region->max_residual)
                            : "");
    }
    kt_table_print(&table, stream, "rlllllrrr");
    if (result->n_regions > MOST_ROWS) {
        fprintf(stream, "and %zu smaller regions; --json lists them\n", result->n_regions - MOST_ROWS);
    }
    fputc('\n', stream);
    print_sweeps(stream, "Extrusion along", result->extrusions, result->n_extrusions);
    print_sweeps(stream, "Revolution about", result->revolutions, result->n_revolutions);
    const char *repairs = kt_repair_text(&table.arena, result->repair);
    if (*repairs) {
        fprintf(stream, "Repairs: %s\n", repairs);
    }
    kt_arena_free(&table.arena);
    fprintf(stream,
            "%zu region%s, %zu fillet%s and %zu edge%s from %u triangles; %.1f%% of the area is analytic; "
            "noise %.*f mm\n",
            result->n_regions, kt_plural(result->n_regions), result->n_fillets, kt_plural(result->n_fillets),
            result->n_edges, kt_plural(result->n_edges), result->triangle_count,
            area > 0 ? 100 * (1 - freeform_area / area) : 0, decimals + 1, result->noise);
}

const kt_operation kt_operation_segment = {
    .name = "segment",
    .service = "segmentation",
    .summary = "Divide a scan into measured planes, cylinders, cones, spheres and tori",
    .example = "katachi segment scan.stl -o regions.png",
    .parameters = KT_DESCRIPTOR(segment_parameters),
    .result = KT_DESCRIPTOR(segment_result),
    .inputs = {{"scan", KT_KINDS_MESH, .help = "a mesh or a STEP file"}},
    .outputs =
        {
            {"output", "ply png", .help = "the regions in colour, as a mesh or a picture"},
            {"labels", "txt", .help = "each triangle's region, one a line"},
            {"regions", KT_KIND_REGIONS,
             .help = "the repaired mesh with its regions, which other commands take"},
        },
    .converts_to = KT_KIND_REGIONS,
    .memory_factor = 3,
    .print = print,
};
