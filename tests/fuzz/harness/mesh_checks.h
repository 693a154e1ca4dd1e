// What the mesh readers promise.
#ifndef KATACHI_TESTS_FUZZ_MESH_CHECKS_H
#define KATACHI_TESTS_FUZZ_MESH_CHECKS_H

#include "common/formats/mesh_read.h"
#include "tests/fuzz/harness/fuzz.h"

static inline void require_sound_mesh(const kt_mesh *mesh) {
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        KT_REQUIRE(isfinite(kt_length(mesh->vertices[v])));
    }
    for (uint32_t corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        KT_REQUIRE(kt_half_edge_tail(mesh, corner) < mesh->vertex_count);
    }
}

static inline void require_sound_manifold(const kt_manifold *manifold) {
    require_sound_mesh(&manifold->mesh);
    const uint32_t count = 3 * manifold->mesh.triangle_count;
    for (uint32_t edge = 0; edge < count; edge++) {
        const uint32_t twin = manifold->twins[edge];
        KT_REQUIRE(twin == KT_NONE || (twin < count && manifold->twins[twin] == edge));
    }
}

// Repair is included, since every command runs it on whatever the reader lets in.
static inline bool read_and_repair(kt_bytes content, const char *name, kt_error *error) {
    kt_mesh mesh;
    kt_manifold manifold;
    if (!kt_mesh_read(&mesh, NULL, (kt_mesh_source){.path = kt_fuzz_path(content), .name = name}, error)) {
        return false;
    }
    require_sound_mesh(&mesh);
    KT_REQUIRE(kt_repair(&manifold, NULL, &mesh, error));
    require_sound_manifold(&manifold);
    kt_manifold_free(&manifold);
    return true;
}

#endif
