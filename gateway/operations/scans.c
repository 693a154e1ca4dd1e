#include "gateway/operations/scans.h"

#include <sys/stat.h>

#include "common/formats/mesh_read.h"
#include "common/geometry/flats.h"

enum {
    LEAST_SCAN_BYTES = 10 * KT_LEAST_SCAN_TRIANGLES, // no format packs a noisy triangle into fewer
    SURELY_SCAN_BYTES = 100 << 20,                   // two million triangles
};

bool kt_source_is_scan(const kt_source *source) {
    if (source->step) {
        return kt_same(source->step->operation->name, "segment");
    }
    if (source->is_scan) {
        return true;
    }
    struct stat status;
    if (!source->path || !kt_word_listed(KT_KINDS_MESH, source->kind) || stat(source->path, &status) != 0 ||
        status.st_size < LEAST_SCAN_BYTES) {
        return false;
    }
    if (status.st_size > SURELY_SCAN_BYTES) {
        return true;
    }
    kt_manifold manifold;
    kt_error left_to_the_worker;
    const bool scanned =
        kt_manifold_read(&manifold, NULL, (kt_mesh_source){.path = source->path}, &left_to_the_worker) &&
        kt_looks_scanned(&manifold);
    kt_manifold_free(&manifold);
    return scanned;
}

bool kt_plan_solid_of_scan(kt_plan *plan, kt_source *source, kt_error *error) {
    const kt_operation *solid = kt_operation_find("solid", error);
    return solid && kt_plan_convert(plan, source, solid, KT_KIND_STEP, error);
}
