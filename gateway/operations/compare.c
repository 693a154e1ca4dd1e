#include <math.h>

#include "common/messaging/task_features.h"
#include "gateway/plan/operation.h"
#include "gateway/plan/table.h"
#include "katachi/v1/comparison.pb-c.h"

static double tidy(double ratio) {
    return fabs(ratio) < 0.0005 ? 0 : ratio;
}

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__CompareResult *result = KT_AS(compare_result, message);
    kt_table table = {0};
    kt_table_row(&table, "A\tB\tfeature\ts_v\ts_mu\ts_sigma\ts_g\ts_x\ts_y\ts_z");
    for (size_t i = 0; i < result->n_pairs; i++) {
        const Katachi__V1__FeaturePair *pair = result->pairs[i];
        kt_table_row(&table, "%u\t%u\t%s\t%.3f\t%.3f\t%.3f\t%.3f\t%.1f\t%.1f\t%.1f\t%s%s", pair->a, pair->b,
                     kt_enum_word_of(KT_DESCRIPTOR(feature_kind), (int)pair->kind).text, tidy(pair->s_v),
                     pair->s_mu, pair->s_sigma, pair->s_g, pair->s_x, pair->s_y, pair->s_z,
                     pair->same ? "same" : "differs",
                     pair->by_support ? " (by outline: the corners do not correspond)" : "");
    }
    kt_table_print(&table, stream, "rrlrrrrrrr");
    fprintf(stream, "\n%s\n", result->summary);
    for (size_t i = 0; i < result->n_differences; i++) {
        fprintf(stream, "%s\n", result->differences[i]);
    }
    for (size_t i = 0; i < result->n_ignored; i++) {
        const Katachi__V1__LoneFeature *feature = result->ignored[i];
        fprintf(stream, "Ignored in %s: %s %u, of %.4g mm3.\n", kt_same(feature->part, "a") ? "A" : "B",
                kt_enum_word_of(KT_DESCRIPTOR(feature_kind), (int)feature->kind).text, feature->feature,
                feature->volume);
    }
}

const kt_operation kt_operation_compare = {
    .name = "compare",
    .service = "comparison",
    .summary = "Say which features two parts share, and how they differ",
    .example = "katachi compare old.step new.step --ignore-below 5",
    .parameters = KT_DESCRIPTOR(compare_parameters),
    .result = KT_DESCRIPTOR(compare_result),
    .inputs = {{"a", KT_KIND_FEATURES, .help = "the part to measure from: STEP, a closed mesh or a scan"},
               {"b", KT_KIND_FEATURES, .help = "the other, in any pose"}},
    .options = {{"ignore_below", "MM3", .help = "leave out features of less volume; they are still listed"},
                {"tolerance", "MM", .help = "within which features are the same (default: size / 5000)"}},
    .print = print,
};
