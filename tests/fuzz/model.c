// The model language: tokens, syntax and evaluation.
#include "common/formats/model.h"
#include "tests/fuzz/harness/mesh_checks.h"

static void require_sound(const kt_model *model, const kt_model_node *node) {
    for (; node; node = node->next) {
        if (node->kind == KT_MODEL_POLYHEDRON) {
            require_sound_mesh(&node->polyhedron);
        }
        KT_REQUIRE(node->kind > KT_MODEL_CONE || isfinite(kt_length(node->primitive.half)));
        KT_REQUIRE(node->kind != KT_MODEL_IMPORT || node->import < model->imports.count);
        KT_REQUIRE(node->kind != KT_MODEL_TRANSFORM || isnormal(kt_transform_determinant(&node->transform)));
        KT_REQUIRE(node->kind < KT_MODEL_COMPLEMENT || node->first_child);
        require_sound(model, node->first_child);
    }
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    kt_model model;
    if (!kt_model_parse(&model, input, error)) {
        return false;
    }
    require_sound(&model, model.root);
    kt_model_free(&model);
    return true;
}
