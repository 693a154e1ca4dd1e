// thickness and clearance.
#include "common/formats/mesh_write.h"
#include "common/geometry/measures.h"
#include "common/render/render.h"
#include "common/viewer/display.h"
#include "services/field/clearance.h"
#include "services/field/thickness.h"
#include "services/field/worker/handlers.h"
#include "services/field/worker/parts.h"

enum {
    MOST_PLACES = 1000,
    SCALE_STOPS = 5
};

// A wall or a gap is known only where both its sides were scanned. Holes beyond this share leave too much
// unknown to pass.
#define MOST_UNSCANNED_SHARE 0.05

static Katachi__V1__Wall *wall_of(kt_task *task, const kt_gauge *gauge) {
    Katachi__V1__Wall *wall = KT_TASK_NEW(task, wall);
    wall->thickness = gauge->thickness;
    KT_TASK_SET_POINT(task, wall, point, gauge->from);
    KT_TASK_SET_POINT(task, wall, opposite, gauge->to);
    return wall;
}

static void doubt_unscanned(kt_task *task, const char *port, kt_holes holes, double area) {
    if (!task->caveat && holes.area > MOST_UNSCANNED_SHARE * area) {
        KT_TASK_CAVEAT(
            task,
            "%s: no fault was found, but the scan's holes are %.0f%% as large as its surface; scan the rest",
            kt_task_input_of(task, port)->name, 100 * holes.area / area);
    }
}

static void fill_thickness(kt_task *task, Katachi__V1__ThicknessResult *result, const kt_thickness *found) {
    result->least = wall_of(task, &found->least);
    result->median = found->median;
    result->uncertainty = found->least.uncertainty;
    result->thin_place_count = (uint32_t)found->places.count;
    result->thin_area = found->thin_area;
    result->area = found->area;
    result->unmeasured_area = found->unmeasured_area;
    result->spacing = found->spacing;
    result->holes = kt_task_holes(task, found->holes);
    for (size_t i = 0; i < found->places.count && i < MOST_PLACES; i++) {
        Katachi__V1__ThinPlace *place = KT_TASK_APPEND(task, result, thin_places, thin_place);
        place->least = wall_of(task, &found->places.items[i].least);
        place->area = found->places.items[i].area;
        place->bounds = kt_task_box(task, found->places.items[i].bounds);
    }
    if (found->places.count > 0) {
        KT_TASK_CAVEAT(task, "%s: the wall is under %g mm in %zu place%s, and %.4g mm at the least",
                       kt_task_input_of(task, "part")->name, result->min, found->places.count,
                       found->places.count == 1 ? "" : "s", found->least.thickness);
    } else if (result->min > 0) {
        doubt_unscanned(task, "part", found->holes, found->area);
    }
    result->pass = !task->caveat;
}

static bool write_map(kt_task *task, const kt_task_output *output, const kt_thickness *found,
                      kt_error *error) {
    kt_colour *colours = KT_TASK_TAKE(task, kt_colour, found->map.triangle_count);
    for (uint32_t t = 0; t < found->map.triangle_count; t++) {
        colours[t] = kt_thickness_colour(found, &found->gauges[t]);
    }
    const kt_scene scene = {.mesh = &found->map, .colours = {.of_triangles = colours}};
    return kt_same(output->format, "png")
               ? kt_render_png(output->path, &scene, NULL, error)
               : kt_mesh_write(output->path, KT_FORMAT_PLY, scene.mesh, &scene.colours, error);
}

static bool write_display(kt_task *task, const char *path, const kt_thickness *found, kt_error *error) {
    const uint32_t count = found->map.triangle_count;
    kt_colour *colours = KT_TASK_TAKE(task, kt_colour, count);
    uint32_t *bands = KT_TASK_TAKE(task, uint32_t, count); // of like colour, which may share vertices
    float *values = KT_TASK_TAKE(task, float, count);
    for (uint32_t t = 0; t < count; t++) {
        colours[t] = kt_thickness_colour(found, &found->gauges[t]);
        bands[t] = (uint32_t)(colours[t].red >> 3 << 16 | colours[t].green >> 3 << 8 | colours[t].blue >> 3);
        values[t] = (float)found->gauges[t].thickness;
    }
    const double start = found->limit > 0 ? found->limit : found->least.thickness;
    const double step = (kt_thickness_scale_end(found) - start) / (SCALE_STOPS - 1.0);
    kt_scale_stop scale[SCALE_STOPS];
    for (size_t i = 0; i < KT_COUNT_OF(scale); i++) {
        scale[i].value = start + step * (double)i;
        scale[i].colour = kt_thickness_colour(found, &(kt_gauge){.thickness = scale[i].value});
    }
    const kt_display display = {.mesh = found->map,
                                .colours.of_triangles = colours,
                                .labels = bands,
                                .values = values,
                                .scale = scale,
                                .scale_count = KT_COUNT_OF(scale)};
    return kt_display_write(path, &display, error);
}

bool kt_handle_thickness(kt_task *task, kt_error *error) {
    const Katachi__V1__ThicknessParameters *given = KT_AS(thickness_parameters, task->parameters);
    Katachi__V1__ThicknessResult *result = KT_AS(thickness_result, task->result);
    const kt_task_output *output = kt_task_output_of(task, "output");
    const kt_task_output *display = kt_task_output_of(task, "display");
    kt_faceted part = {0};
    kt_thickness found = {0};
    if (!kt_check_length(given->min, "least thickness", false, error) ||
        !kt_check_length(given->cell, "cell", false, error) ||
        !kt_task_faceted(&part, task, "part", "imports", given->cell, error)) {
        return false;
    }
    kt_progress_report(task->progress, "gauging", 0.6);
    result->min = given->min;
    const bool ok = kt_thickness_measure(&found, &part, given->min, error) &&
                    (!output || write_map(task, output, &found, error)) &&
                    (!display || write_display(task, display->path, &found, error));
    if (ok) {
        fill_thickness(task, result, &found);
    } else {
        kt_error_prefix(error, "%s", kt_task_input_of(task, "part")->name);
    }
    kt_thickness_free(&found);
    kt_faceted_free(&part);
    return ok;
}

static void fill_clearance(kt_task *task, Katachi__V1__ClearanceResult *result, const kt_clearance *found,
                           const kt_faceted parts[2], const char *names) {
    result->gap = found->gap;
    result->uncertainty = found->uncertainty;
    result->overlap = found->overlap;
    result->depth = found->depth;
    KT_TASK_SET_POINT(task, result, point_a, found->on_first);
    KT_TASK_SET_POINT(task, result, point_b, found->on_second);
    result->overlap_volume = found->volume;
    result->overlap_bounds = found->volume > 0 ? kt_task_box(task, found->bounds) : NULL;
    const kt_holes *holes = found->holes;
    result->holes =
        kt_task_holes(task, (kt_holes){holes[0].count + holes[1].count, holes[0].area + holes[1].area});
    if (found->overlap) {
        KT_TASK_CAVEAT(task, "%s overlap", names);
    } else if (found->gap + found->uncertainty < result->min) {
        KT_TASK_CAVEAT(task, "%s are %.4g mm apart, which is under %g mm", names, found->gap, result->min);
    }
    doubt_unscanned(task, "a", holes[0], kt_mesh_measure(&parts[0].manifold.mesh).area);
    doubt_unscanned(task, "b", holes[1], kt_mesh_measure(&parts[1].manifold.mesh).area);
    result->pass = !task->caveat;
}

bool kt_handle_clearance(kt_task *task, kt_error *error) {
    const Katachi__V1__ClearanceParameters *given = KT_AS(clearance_parameters, task->parameters);
    Katachi__V1__ClearanceResult *result = KT_AS(clearance_result, task->result);
    const char *names = kt_arena_print(&task->arena, "%s and %s", kt_task_input_of(task, "a")->name,
                                       kt_task_input_of(task, "b")->name);
    kt_faceted parts[2] = {0};
    kt_clearance found;
    bool ok = kt_check_length(given->min, "least gap", false, error) &&
              kt_check_length(given->cell, "cell", false, error) &&
              kt_task_faceted(&parts[0], task, "a", "imports_a", given->cell, error) &&
              kt_task_faceted(&parts[1], task, "b", "imports_b", given->cell, error);
    if (ok) {
        kt_progress_report(task->progress, "gauging", 0.6);
        result->min = given->min;
        ok = kt_clearance_measure(&found, parts, error);
        if (ok) {
            fill_clearance(task, result, &found, parts, names);
        } else {
            kt_error_prefix(error, "%s", names);
        }
    }
    kt_faceted_free(&parts[0]);
    kt_faceted_free(&parts[1]);
    return ok;
}
