#include "common/messaging/task_features.h"
#include "common/messaging/task_geometry.h"
#include "katachi/v1/comparison.pb-c.h"
#include "services/comparison/sentences.h"
#include "services/comparison/worker/handlers.h"

static void add_pair(kt_task *task, Katachi__V1__CompareResult *result, const kt_feature_pair *pair,
                     const kt_features *a) {
    Katachi__V1__FeaturePair *message = KT_TASK_APPEND(task, result, pairs, feature_pair);
    message->a = pair->a;
    message->b = pair->b;
    message->kind = kt_feature_kind_message(a->list.items[pair->a].kind);
    message->same = pair->same;
    message->same_seats = pair->same_seats;
    message->s_v = pair->s_v;
    message->s_mu = pair->s_mu;
    message->s_sigma = pair->s_sigma;
    message->s_g = pair->s_g;
    message->s_x = pair->axis_angles[0] / KT_DEGREE;
    message->s_y = pair->axis_angles[1] / KT_DEGREE;
    message->s_z = pair->axis_angles[2] / KT_DEGREE;
    message->by_support = pair->by_support;
    message->deviation = pair->deviation;
    message->turn = pair->turn / KT_DEGREE;
    KT_TASK_SET_POINT(task, message, shift, pair->shift);
    message->surface_gap = pair->surface_gap;
    if (pair->surface_gap > 0) {
        KT_TASK_SET_POINT(task, message, surface_gap_at, pair->surface_gap_at);
    }
    KT_TASK_SET_LIST(task, message, size_a, pair->sizes[0], 3);
    KT_TASK_SET_LIST(task, message, size_b, pair->sizes[1], 3);
}

static void fill_lone(kt_task *task, Katachi__V1__LoneFeature *message, const kt_features parts[2], int side,
                      uint32_t number) {
    const kt_feature *feature = &parts[side].list.items[number];
    message->part = (char *)(side ? "b" : "a");
    message->feature = number;
    message->kind = kt_feature_kind_message(feature->kind);
    message->volume = feature->volume;
    KT_TASK_SET_POINT(task, message, centroid, feature->centroid);
}

static void fill_result(kt_task *task, const kt_comparison *found, const kt_features parts[2]) {
    Katachi__V1__CompareResult *result = KT_AS(compare_result, task->result);
    result->same_structure = found->same_structure;
    result->same = found->same;
    result->mirrored = found->mirrored;
    result->scale = found->scale;
    result->tolerance = found->tolerance;
    result->facet_gap = found->facet_gap;
    result->greatest_gap = found->greatest_gap;
    result->divided_as_a = found->divided_as_a;
    double matrix[16];
    kt_transform_to_matrix(matrix, &found->b_to_a);
    KT_TASK_SET_LIST(task, result, transform, matrix, 16);
    for (size_t i = 0; i < found->pairs.count; i++) {
        add_pair(task, result, &found->pairs.items[i], &parts[0]);
    }
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < found->only[side].count; i++) {
            fill_lone(task,
                      side ? KT_TASK_APPEND(task, result, only_in_b, lone_feature)
                           : KT_TASK_APPEND(task, result, only_in_a, lone_feature),
                      parts, side, found->only[side].items[i]);
        }
        for (size_t i = 0; i < found->ignored[side].count; i++) {
            fill_lone(task, KT_TASK_APPEND(task, result, ignored, lone_feature), parts, side,
                      found->ignored[side].items[i]);
        }
    }
    const kt_sentences said = kt_describe_comparison(&task->arena, found, &parts[0], &parts[1]);
    result->summary = (char *)said.summary;
    result->differences = kt_task_checked(task, task->arena.failed ? NULL : (char **)said.differences);
    result->n_differences = said.count;
}

bool kt_handle_compare(kt_task *task, kt_error *error) {
    const Katachi__V1__CompareParameters *parameters = KT_AS(compare_parameters, task->parameters);
    kt_features parts[2] = {0};
    kt_comparison found = {0};
    const bool done =
        kt_task_read_features(&parts[0], task, kt_task_input_of(task, "a"), error) &&
        kt_task_read_features(&parts[1], task, kt_task_input_of(task, "b"), error) &&
        kt_compare(&found, &parts[0], &parts[1],
                   (kt_compare_options){parameters->ignore_below, parameters->tolerance}, error);
    if (done) {
        fill_result(task, &found, parts);
    }
    kt_comparison_free(&found);
    kt_features_free(&parts[0]);
    kt_features_free(&parts[1]);
    return done;
}
