// Bodies and meshes from the text of a model.
#ifndef KATACHI_TESTS_FIELD_MODELS_H
#define KATACHI_TESTS_FIELD_MODELS_H

#include <criterion/criterion.h>
#include <string.h>

#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "services/field/figure.h"
#include "tests/support/scan.h"

#define ELL "union() { cube([20, 8, 8]); translate([0, 8, 0]) cube([8, 12, 8]); }"

#define assert_near(value, wanted, tolerance)                                                                \
    cr_assert(fabs((value) - (wanted)) <= (tolerance), "%.9g is not within %g of %.9g", (double)(value),     \
              (double)(tolerance), (double)(wanted))

// Without `contour`, for queries.
static inline bool try_figure(kt_figure *figure, kt_contour *contour, const char *text,
                              const kt_faceted *imports, double cell, kt_error *error) {
    kt_model model;
    cr_assert(kt_model_parse(&model, (kt_bytes){text, strlen(text)}, error), "%s", error->message);
    const kt_figure_source source = {model.root, imports, cell, !contour, NULL};
    const bool ok = contour ? kt_figure_build_meshed(figure, contour, &source, error)
                            : kt_figure_build(figure, &source, error);
    kt_model_free(&model);
    return ok;
}

static inline kt_figure figure_of(const char *text, const kt_faceted *imports, double cell) {
    kt_figure figure;
    kt_error error;
    cr_assert(try_figure(&figure, NULL, text, imports, cell, &error), "%s", error.message);
    return figure;
}

static inline kt_answer answer_at(kt_figure *figure, kt_vec3 point) {
    kt_answer answer;
    kt_error error;
    cr_assert(kt_figure_query(&answer, figure, &point, 1, true, &error), "%s", error.message);
    return answer;
}

// As an STL file would give it back; it must be closed and manifold with no repair at all.
static inline kt_manifold manifold_of(const char *text, const kt_faceted *imports, double cell) {
    kt_figure figure;
    kt_contour contour;
    kt_error error;
    cr_assert(try_figure(&figure, &contour, text, imports, cell, &error), "%s: %s", text, error.message);
    for (uint32_t v = 0; v < contour.mesh.vertex_count; v++) {
        const volatile float single[3] = {(float)contour.mesh.vertices[v].x,
                                          (float)contour.mesh.vertices[v].y,
                                          (float)contour.mesh.vertices[v].z};
        contour.mesh.vertices[v] = (kt_vec3){single[0], single[1], single[2]};
    }
    kt_manifold manifold;
    kt_repair_report report;
    cr_assert(kt_repair(&manifold, &report, &contour.mesh, &error));
    cr_assert(report.welded_vertices + report.degenerate_triangles + report.duplicate_triangles +
                      report.non_manifold_edges + report.split_vertices + report.boundary_edge_count ==
                  0,
              "%s: %u welded, %u duplicates, %u non-manifold, %u open", text, report.welded_vertices,
              report.duplicate_triangles, report.non_manifold_edges, report.boundary_edge_count);
    kt_contour_free(&contour);
    kt_figure_free(&figure);
    return manifold;
}

// As a worker gauges a model: its mesh, with its field for the true faces.
static inline kt_faceted faceted_of(const char *text, double cell) {
    kt_figure figure;
    kt_contour contour;
    kt_error error;
    kt_faceted part;
    kt_model model;
    cr_assert(kt_model_parse(&model, (kt_bytes){text, strlen(text)}, &error) &&
                  kt_figure_build_meshed(&figure, &contour,
                                         &(kt_figure_source){model.root, NULL, cell, true, NULL}, &error) &&
                  kt_figure_to_faceted(&part, &figure, &contour, &error),
              "%s", error.message);
    kt_model_free(&model);
    return part;
}

// Boxes as the shells of one mesh, which may overlap or touch.
static inline kt_manifold shells_of(const kt_box *boxes, uint32_t count) {
    static const uint32_t SIDES[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                         {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
    kt_mesh mesh = {KT_NEW(kt_vec3, 8 * (size_t)count), KT_NEW(kt_triangle, 12 * (size_t)count), 8 * count,
                    12 * count};
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        mesh.vertices[v] = kt_box_corner(boxes[v / 8], (int)(v % 8));
    }
    for (uint32_t t = 0; t < mesh.triangle_count; t++) {
        const uint32_t *side = SIDES[t / 2 % 6];
        const uint32_t first = t / 12 * 8;
        mesh.triangles[t] =
            (kt_triangle){{first + side[0], first + side[1 + t % 2], first + side[2 + t % 2]}};
    }
    kt_manifold manifold;
    kt_error error;
    cr_assert(kt_repair(&manifold, NULL, &mesh, &error));
    return manifold;
}

static inline double volume_of(const char *text, const kt_faceted *imports, double cell) {
    kt_manifold manifold = manifold_of(text, imports, cell);
    const double volume = kt_mesh_measure(&manifold.mesh).volume;
    kt_manifold_free(&manifold);
    return volume;
}

static inline kt_manifold scan_of(const kt_part *part, kt_scan_options options) {
    kt_scan scan = kt_scan_simulate(part, options);
    kt_manifold manifold;
    kt_error error;
    cr_assert(kt_repair(&manifold, NULL, &scan.mesh, &error));
    kt_scan_free(&scan);
    return manifold;
}

// Steiner's formula: a box swept by an ellipsoid with these half axes.
static inline double grown_box(kt_vec3 s, kt_vec3 r) {
    return s.x * s.y * s.z + 2 * (s.y * s.z * r.x + s.x * s.z * r.y + s.x * s.y * r.z) +
           M_PI * (s.x * r.y * r.z + s.y * r.x * r.z + s.z * r.x * r.y) + 4 * M_PI / 3 * r.x * r.y * r.z;
}

#endif
