#include "services/solid/patch_fit.h"

#include <lapacke.h>

#include "common/geometry/box.h"
#include "common/geometry/linear.h"

// Bounds the work, which grows with its square; a larger face takes several patches.
static const double MOST_COEFFICIENTS = 1400;
// In spacings: a finer grid would follow the noise.
static const double FINEST_STEP = 1.2;
// In grains: how far the field reaches beyond its points.
static const double MARGIN = 3;
// Of a second difference of the coefficients, against a scanned point.
static const double STIFFNESS = 0.02;
static const double EDGE_WEIGHT = 25;
// In slacks: how near a patch is to come to its edges.
static const double EDGE_AIM = 0.15;

bool kt_patch_sample(kt_patch_samples *samples, const kt_layout *layout, kt_triangle_span triangles) {
    kt_indices vertices = {0};
    bool ok = kt_layout_vertices(&vertices, layout, triangles);
    for (size_t i = 0; ok && i < vertices.count; i++) {
        ok = KT_PUSH(&samples->points, layout->mesh.vertices[vertices.items[i]]);
    }
    // Nothing else would hold the field down across a large triangle.
    for (uint32_t i = 0; ok && i < 3 * triangles.count; i++) {
        const uint32_t half_edge = 3 * triangles.items[i / 3] + i % 3;
        const kt_vec3 tail = kt_layout_tail(layout, half_edge);
        const kt_vec3 along = kt_sub(kt_layout_tail(layout, kt_half_edge_next(half_edge)), tail);
        const int pieces = (int)(kt_length(along) / (1.5 * layout->spacing));
        for (int piece = 1; ok && piece < pieces; piece++) {
            ok = KT_PUSH(&samples->points, kt_add_scaled(tail, along, (double)piece / pieces));
        }
    }
    samples->scanned_count = samples->points.count;
    free(vertices.items);
    return ok;
}

// Lays the plane under the points with its longer side along u, and returns its size.
static kt_uv lay_plane(kt_chart *chart, const kt_patch_samples *samples, kt_vec3 axis, double margin) {
    const kt_vec3 *points = samples->points.items;
    const kt_vec3 centre = kt_box_centre(kt_box_of(points, samples->points.count));
    kt_symmetric3 moments = {0};
    for (size_t i = 0; i < samples->points.count; i++) {
        kt_symmetric3_add(&moments, kt_reject(kt_sub(points[i], centre), axis), 1);
    }
    const kt_vec3 longest = kt_reject(kt_symmetric3_eigen(&moments).vectors[2], axis);
    *chart = (kt_chart){.surface = {.kind = KT_SURFACE_FREEFORM, .point = centre, .axis = axis},
                        .across = kt_length(longest) > 0.5 ? kt_unit(longest) : kt_perpendicular(axis)};
    kt_box bounds = kt_box_empty();
    for (size_t i = 0; i < samples->points.count; i++) {
        const kt_uv at = kt_chart_locate(chart, points[i]);
        bounds = kt_box_add(bounds, (kt_vec3){at.u, at.v, 0});
    }
    chart->surface.point = kt_add_scaled(kt_add_scaled(centre, chart->across, bounds.low.x - margin),
                                         kt_cross(axis, chart->across), bounds.low.y - margin);
    return (kt_uv){bounds.high.x - bounds.low.x + 2 * margin, bounds.high.y - bounds.low.y + 2 * margin};
}

// The normal equations, in LAPACK's lower band storage.
typedef struct {
    double *matrix, *right;
    uint32_t width;
} band;

// `unknowns` ascend.
static void add_row(band *system, const uint32_t *unknowns, const double *factors, int count, double target,
                    double weight) {
    for (int i = 0; i < count; i++) {
        double *column = system->matrix + (size_t)unknowns[i] * system->width;
        for (int j = i; j < count; j++) {
            column[unknowns[j] - unknowns[i]] += weight * factors[i] * factors[j];
        }
        system->right[unknowns[i]] += weight * factors[i] * target;
    }
}

static void add_stiffness(band *system, const kt_height_field *field) {
    static const double bend[3] = {1, -2, 1};
    static const double twist[4] = {1, -1, -1, 1};
    static const double anchor[1] = {1};
    const uint32_t rows = field->rows;
    for (uint32_t at = 0; at < field->columns * rows; at++) {
        if (at / rows + 2 < field->columns) {
            add_row(system, (uint32_t[]){at, at + rows, at + 2 * rows}, bend, 3, 0, STIFFNESS);
        }
        if (at % rows + 2 < rows) {
            add_row(system, (uint32_t[]){at, at + 1, at + 2}, bend, 3, 0, STIFFNESS);
        }
        if (at / rows + 1 < field->columns && at % rows + 1 < rows) {
            add_row(system, (uint32_t[]){at, at + 1, at + rows, at + rows + 1}, twist, 4, 0, 2 * STIFFNESS);
        }
        // Points on one line would leave the field free to tilt about it.
        add_row(system, &at, anchor, 1, 0, 1e-9);
    }
}

static void add_points(band *system, const kt_chart *chart, const kt_patch_samples *samples) {
    const kt_height_field *field = &chart->field;
    for (size_t i = 0; i < samples->points.count; i++) {
        const kt_vec3 point = samples->points.items[i];
        const kt_uv at = kt_chart_locate(chart, point);
        const kt_spline_span column = kt_spline_span_at(at.u, field->step, field->columns);
        const kt_spline_span row = kt_spline_span_at(at.v, field->step, field->rows);
        uint32_t unknowns[16];
        double factors[16];
        for (uint32_t k = 0; k < 16; k++) {
            unknowns[k] = (column.first + k / 4) * field->rows + row.first + k % 4;
            factors[k] = column.weights[k / 4] * row.weights[k % 4];
        }
        add_row(system, unknowns, factors, 16,
                kt_dot(kt_sub(point, chart->surface.point), chart->surface.axis),
                i < samples->scanned_count ? 1 : EDGE_WEIGHT);
    }
}

static kt_height_field grid_over(kt_uv size, double step) {
    return (kt_height_field){(uint32_t)ceil(size.u / step - 1e-9) + 3,
                             (uint32_t)ceil(size.v / step - 1e-9) + 3, step, NULL};
}

// Leaves the heights NULL if the equations are singular.
static bool solve(kt_chart *chart, const kt_patch_samples *samples) {
    kt_height_field *field = &chart->field;
    const uint32_t count = field->columns * field->rows;
    band system = {.width = 3 * field->rows + 4, .right = KT_NEW(double, count)};
    system.matrix = KT_NEW(double, (size_t)count *system.width);
    const bool ok = system.matrix && system.right;
    if (ok) {
        add_stiffness(&system, field);
        add_points(&system, chart, samples);
    }
    if (ok && LAPACKE_dpbsv_work(LAPACK_COL_MAJOR, 'L', (int)count, (int)system.width - 1, 1, system.matrix,
                                 (int)system.width, system.right, (int)count) == 0) {
        field->heights = system.right;
        system.right = NULL;
    }
    free(system.matrix);
    free(system.right);
    return ok;
}

// Whether the field is as near the points as the scan's noise allows.
static bool follows(double *worst, const kt_layout *layout, const kt_chart *chart,
                    const kt_patch_samples *samples) {
    double squares = 0;
    double worst_on_edge = 0;
    *worst = 0;
    for (size_t i = 0; i < samples->points.count; i++) {
        kt_vec3 normal;
        const double distance = fabs(kt_chart_probe(chart, samples->points.items[i], &normal));
        // Where the field is steep, a distance to first order flatters it.
        const double error = distance * fmax(1, 0.4 / kt_dot(normal, chart->surface.axis));
        if (i < samples->scanned_count) {
            squares += error * error;
            *worst = fmax(*worst, error);
        } else {
            worst_on_edge = fmax(worst_on_edge, error);
        }
    }
    return sqrt(squares / (double)samples->scanned_count) <= 1.2 * layout->noise + 0.1 * layout->slack &&
           *worst <= fmax(5 * layout->noise, layout->slack) && worst_on_edge <= EDGE_AIM * layout->slack;
}

bool kt_patch_fit(kt_chart *chart, double *worst, const kt_layout *layout, const kt_patch_samples *samples,
                  kt_vec3 axis) {
    const kt_uv size = lay_plane(chart, samples, axis, MARGIN * kt_layout_grain(layout));
    const double finest = layout->spacing * (layout->crisp ? 0.4 : FINEST_STEP);
    *worst = INFINITY;
    for (kt_height_field grid = grid_over(size, fmax(size.u, size.v) / 2);;) {
        free(chart->field.heights);
        chart->field = grid;
        if (!solve(chart, samples)) {
            return false;
        }
        if (!chart->field.heights) {
            *worst = INFINITY;
            return true;
        }
        grid = grid_over(size, fmax(grid.step / 1.7, finest));
        if (follows(worst, layout, chart, samples) || chart->field.step <= finest ||
            (double)grid.columns * grid.rows > MOST_COEFFICIENTS) {
            return true;
        }
    }
}
