#include "common/formats/labels.h"
#include "common/formats/mesh_write.h"
#include "common/formats/regions_file.h"
#include "common/geometry/bvh.h"
#include "common/geometry/flats.h"
#include "common/geometry/measures.h"
#include "common/messaging/task_features.h"
#include "common/messaging/task_geometry.h"
#include "common/render/render.h"
#include "services/decomposition/decomposition.h"
#include "services/decomposition/worker/handlers.h"

// A regions file keeps solids that touch apart, which welding it again would not.
bool kt_task_read_solid(kt_manifold *manifold, bool *exact, const kt_task_input *input, kt_error *error) {
    kt_mesh_source source;
    kt_format format;
    *exact = false;
    if (!kt_task_mesh_source(&source, input, error) ||
        !kt_format_of_file(&format, source.path, source.name, error)) {
        return false;
    }
    if (format != KT_FORMAT_REGIONS) {
        return kt_manifold_read(manifold, NULL, source, error);
    }
    kt_regions regions;
    *exact = kt_regions_read(manifold, &regions, source.path, source.name, error);
    kt_regions_free(&regions);
    return *exact;
}

static bool write_coloured(kt_task *task, const kt_task_output *output, const kt_mesh *mesh,
                           const kt_decomposition *found, kt_error *error) {
    kt_colour *colours = KT_TASK_TAKE(task, kt_colour, mesh->triangle_count);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        colours[t] = kt_feature_colour(&found->features, found->features.skin.labels[t]);
    }
    const kt_scene scene = {mesh, {.of_triangles = colours}, found->features.skin.labels};
    return kt_same(output->format, "png")
               ? kt_render_png(output->path, &scene, NULL, error)
               : kt_mesh_write(output->path, KT_FORMAT_PLY, mesh, &scene.colours, error);
}

// Each triangle of a scan takes the label of the nearest one of its solid.
static bool write_scan_labels(kt_task *task, const char *path, const kt_task_input *input,
                              const kt_mesh *solid, const uint32_t *solid_labels, kt_error *error) {
    kt_manifold scan = {0};
    kt_bvh bvh = {0};
    bool exact;
    bool done = kt_task_read_solid(&scan, &exact, input, error) && kt_bvh_build(&bvh, solid, error);
    uint32_t *labels = KT_TASK_TAKE(task, uint32_t, scan.mesh.triangle_count);
    for (uint32_t t = 0, nearest = KT_NONE; done && t < scan.mesh.triangle_count; t++) {
        nearest = kt_bvh_nearest(&bvh, kt_triangle_centre(&scan.mesh, t), INFINITY, nearest).triangle;
        labels[t] = nearest == KT_NONE ? KT_NONE : solid_labels[nearest];
    }
    done = done && kt_labels_write(path, &scan, labels, error);
    kt_bvh_free(&bvh);
    kt_manifold_free(&scan);
    return done;
}

static bool write_outputs(kt_task *task, const kt_manifold *manifold, const kt_decomposition *found,
                          kt_error *error) {
    const kt_task_output *coloured = kt_task_output_of(task, "output");
    const kt_task_output *labels = kt_task_output_of(task, "labels");
    const kt_task_output *features = kt_task_output_of(task, "features");
    const kt_task_input *scan = kt_task_input_of(task, "solid") ? kt_task_input_of(task, "part") : NULL;
    return (!coloured || write_coloured(task, coloured, &manifold->mesh, found, error)) &&
           (!features || kt_task_write_features(task, features->path, KT_AS(decompose_result, task->result),
                                                &found->features.skin, error)) &&
           (!labels || (scan ? write_scan_labels(task, labels->path, scan, &manifold->mesh,
                                                 found->features.skin.labels, error)
                             : kt_labels_write(labels->path, manifold, found->features.skin.labels, error)));
}

static void put_tree(kt_task *task, Katachi__V1__DecomposeResult *result, const kt_hull_tree *tree) {
    for (size_t i = 0; i < tree->count; i++) {
        Katachi__V1__HullNode *node = KT_TASK_APPEND(task, result, hull_tree, hull_node);
        node->parent = tree->items[i].parent == KT_NONE ? -1 : (int64_t)tree->items[i].parent;
        node->level = tree->items[i].level;
        node->volume = tree->items[i].volume;
        node->face_count = tree->items[i].face_count;
        node->used_count = tree->items[i].used_count;
    }
}

bool kt_handle_decompose(kt_task *task, kt_error *error) {
    const Katachi__V1__DecomposeParameters *parameters = KT_AS(decompose_parameters, task->parameters);
    Katachi__V1__DecomposeResult *result = KT_AS(decompose_result, task->result);
    const kt_task_input *built = kt_task_input_of(task, "solid");
    const kt_task_input *part = built ? built : kt_task_input_of(task, "part");
    kt_manifold manifold = {0};
    kt_decomposition found = {0};
    bool exact;
    kt_progress_report(task->progress, "reading", 0);
    bool done = kt_task_read_solid(&manifold, &exact, part, error);
    if (done && !exact && !parameters->as_is && kt_looks_scanned(&manifold)) {
        done = KT_FAIL(
            error, KT_ERROR_INPUT,
            "%s: it looks like a scan, whose noise would come out as features; set `scan` to build its "
            "solid first, or `as_is`",
            part->name);
    } else if (done && built && !kt_manifold_closed(&manifold)) {
        const kt_vec3 at = kt_find_opening(&manifold).at;
        done = KT_FAIL(error, KT_ERROR_INPUT,
                       "%s: the scan has a gap too large to bridge, at (%.6g, %.6g, %.6g), and only a closed "
                       "solid has features; scan that side too, or use `katachi inspect`",
                       part->name, at.x, at.y, at.z);
    } else if (done && !kt_decompose(&found, &manifold, task->progress, error)) {
        kt_error_prefix(error, "%s", part->name);
        done = false;
    }
    if (done) {
        result->from_scan = built != NULL;
        put_tree(task, result, &found.tree);
        done = kt_task_put_features(task, result, &found.features, error) &&
               write_outputs(task, &manifold, &found, error);
    }
    kt_decomposition_free(&found);
    kt_manifold_free(&manifold);
    return done;
}
