// A mesh, point cloud, regions file or features file as the web console shows it.
#include "common/viewer/display.h"

#include "common/formats/regions_file.h"
#include "common/geometry/flats.h"
#include "common/messaging/task_features.h"
#include "common/messaging/task_geometry.h"
#include "services/segmentation/worker/handlers.h"

typedef struct {
    kt_manifold manifold; // of a point cloud, only the vertices
    uint32_t *labels;
    kt_colour *colours;
    bool has_faces; // each label is one
} part;

static bool read_regions(part *self, kt_mesh_source source, kt_error *error) {
    kt_regions regions;
    if (!kt_regions_read(&self->manifold, &regions, source.path, source.name, error)) {
        return false;
    }
    self->colours = kt_regions_colours(&regions);
    self->labels = regions.labels;
    self->has_faces = true;
    regions.labels = NULL;
    kt_regions_free(&regions);
    return self->colours || KT_FAIL_MEMORY(error);
}

static bool read_features(part *self, kt_task *task, const kt_task_input *input, kt_error *error) {
    kt_features features;
    bool ok = kt_task_read_features(&features, task, input, error) &&
              kt_repair(&self->manifold, NULL, &features.skin.mesh, error);
    self->labels = KT_NEW(uint32_t, self->manifold.mesh.triangle_count);
    self->colours = KT_NEW(kt_colour, self->manifold.mesh.triangle_count);
    ok = ok && ((self->labels && self->colours) || KT_FAIL_MEMORY(error));
    for (uint32_t source = 0; ok && source < self->manifold.source_triangle_count; source++) {
        const uint32_t triangle = self->manifold.from_source[source];
        if (triangle != KT_NONE) {
            self->labels[triangle] = features.skin.labels[source];
            self->colours[triangle] = kt_feature_colour(&features, features.skin.labels[source]);
        }
    }
    kt_features_free(&features);
    return ok;
}

static bool read_part(part *self, kt_task *task, kt_error *error) {
    const kt_task_input *input = kt_task_input_of(task, "part");
    kt_mesh_source source;
    kt_input file;
    if (!kt_task_mesh_source(&source, input, error) || !kt_input_open(&file, source.path, error)) {
        return false;
    }
    static const char heading[] = "katachi " KT_KIND_FEATURES " ";
    const bool has_features =
        file.bytes.size > strlen(heading) && memcmp(file.bytes.data, heading, strlen(heading)) == 0;
    const kt_format format = kt_format_of_content(file.bytes, source.name);
    kt_input_close(&file);
    return has_features ? read_features(self, task, input, error)
           : format == KT_FORMAT_REGIONS
               ? read_regions(self, source, error)
               : kt_manifold_or_points_read(&self->manifold, NULL, NULL, source, error);
}

bool kt_handle_display(kt_task *task, kt_error *error) {
    const kt_task_output *output = kt_task_output_of(task, "display");
    part self = {0};
    kt_progress_report(task->progress, "reading", 0);
    bool ok = read_part(&self, task, error);
    if (ok && output) {
        const kt_mesh *mesh = &self.manifold.mesh;
        const kt_display display = {.mesh = *mesh,
                                    .colours.of_triangles = self.colours,
                                    .labels = self.labels,
                                    .outlined = &self.manifold,
                                    .outline_labels = self.labels,
                                    .outline_creases = mesh->triangle_count > 0 && !self.has_faces &&
                                                       !kt_looks_scanned(&self.manifold),
                                    .dots = mesh->vertices,
                                    .dot_count = mesh->triangle_count > 0 ? 0 : mesh->vertex_count};
        kt_progress_report(task->progress, "writing", 0.6);
        ok = kt_display_write(output->path, &display, error);
    }
    kt_manifold_free(&self.manifold);
    free(self.labels);
    free(self.colours);
    return ok;
}
