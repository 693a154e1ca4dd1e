#include "common/geometry/features.h"

const char *kt_feature_name(kt_feature_kind kind) {
    static const char *const names[] = {
        [KT_FEATURE_BASE] = "base", [KT_FEATURE_BOSS] = "boss",     [KT_FEATURE_BRIDGE] = "bridge",
        [KT_FEATURE_HOLE] = "hole", [KT_FEATURE_POCKET] = "pocket", [KT_FEATURE_SLOT] = "slot",
        [KT_FEATURE_STEP] = "step",
    };
    return names[kind];
}

bool kt_feature_sits_on(const kt_feature *feature, uint32_t other) {
    for (size_t i = 0; i < feature->seats.count; i++) {
        if (feature->seats.items[i].feature == other) {
            return true;
        }
    }
    return false;
}

void kt_features_free(kt_features *features) {
    for (size_t i = 0; i < features->list.count; i++) {
        kt_mesh_free(&features->list.items[i].body);
        KT_LIST_FREE(&features->list.items[i].faces);
        KT_LIST_FREE(&features->list.items[i].seats);
    }
    KT_LIST_FREE(&features->list);
    kt_mesh_free(&features->skin.mesh);
    free(features->skin.labels);
    free(features->skin.sags);
    *features = (kt_features){0};
}
