// The format sniffer, and behind it STL, PLY, OBJ, OFF, point lists and the regions file.
#include "common/formats/regions_file.h"
#include "tests/fuzz/harness/mesh_checks.h"

static void read_regions(kt_bytes input) {
    kt_manifold manifold;
    kt_regions regions;
    kt_error error;
    if (kt_regions_read(&manifold, &regions, kt_fuzz_path(input), NULL, &error)) {
        require_sound_manifold(&manifold);
        for (uint32_t t = 0; t < manifold.mesh.triangle_count; t++) {
            KT_REQUIRE(regions.labels[t] < regions.count);
        }
        kt_manifold_free(&manifold);
        kt_regions_free(&regions);
    }
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    // The name sends damaged content to a reader that the sniffer would not choose.
    static const char *const names[] = {"a.stl", "a.ply", "a.obj", "a.off", "a.xyz"};
    const bool recognised = kt_format_of_content(input, NULL) != KT_FORMAT_UNKNOWN;
    read_regions(input);
    return read_and_repair(input, recognised ? "a" : names[input.size % 5], error);
}
