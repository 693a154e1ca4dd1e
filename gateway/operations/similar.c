// `similar` and `families`, and the step that measures each part for them.
#include "common/messaging/task_features.h"
#include "gateway/operations/part_index.h"
#include "gateway/operations/scans.h"
#include "gateway/plan/table.h"
#include "katachi/v1/comparison.pb-c.h"

static void print_footer(FILE *stream, const Katachi__V1__SearchResult *result) {
    kt_table table = {0};
    for (size_t i = 0; i < result->n_skipped; i++) {
        kt_table_row(&table, "Skipped %s", result->skipped[i]->reason);
    }
    kt_table_row(&table, "%u part%s searched, %u of them from the index", result->part_count,
                 kt_plural(result->part_count), result->part_count - result->fresh_count);
    fputc('\n', stream);
    kt_table_print(&table, stream, "");
}

static void print_matches(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__SearchResult *result = KT_AS(search_result, message);
    kt_table table = {0};
    kt_table_row(&table, result->n_matches > 0 ? "score\tpart\twhy" : "No part matches.");
    for (size_t i = 0; i < result->n_matches; i++) {
        kt_table_row(&table, "%.3f\t%s\t%s", result->matches[i]->score, result->matches[i]->name,
                     result->matches[i]->reason);
    }
    kt_table_print(&table, stream, "");
    print_footer(stream, result);
}

static void print_families(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__SearchResult *result = KT_AS(search_result, message);
    kt_table table = {0};
    for (size_t i = 0; i < result->n_families; i++) {
        const Katachi__V1__Family *family = result->families[i];
        kt_table_row(&table, "Family %zu: %zu part%s; %s", i + 1, family->n_names, kt_plural(family->n_names),
                     family->description);
        for (size_t k = 0; k < family->n_names; k++) {
            kt_table_row(&table, "  %s", family->names[k]);
        }
    }
    kt_table_print(&table, stream, "");
    print_footer(stream, result);
}

#define LIBRARY_HELP "a folder of STEP files and meshes; one that cannot be read is reported and skipped"
#define INDEX_INPUT                                                                                          \
    { "indexed", KT_KIND_INDEX, .hidden = true, .updated = true }
#define INDEX_OUTPUT                                                                                         \
    { "index", KT_KIND_INDEX, .help = "read and update this index (default: one in ~/.cache/katachi)" }
#define SEARCH_OPTIONS                                                                                       \
    {"having", "KIND=N",                                                                                     \
     .help = "only parts with so many of a feature, as hole=4 or boss>=1; may be repeated"},                 \
    {                                                                                                        \
        "no_index", .help = "decompose every part again, and keep no index"                                  \
    }

const kt_operation kt_operation_similar = {
    .name = "similar",
    .service = "comparison",
    .summary = "Rank a folder of parts by their likeness to one",
    .example = "katachi similar part.step --in library --having hole=4",
    .parameters = KT_DESCRIPTOR(search_parameters),
    .result = KT_DESCRIPTOR(search_result),
    .inputs = {{"part", KT_KIND_SIGNATURE, .help = "a STEP file or a mesh"},
               {"in", KT_KIND_SIGNATURE, .help = LIBRARY_HELP, .by_flag = true, .many = true,
                .tolerant = true},
               INDEX_INPUT},
    .outputs = {INDEX_OUTPUT},
    .options = {SEARCH_OPTIONS,
                {"most", "N", .help = "matches to give (default: 10)"},
                {"least_score", "SCORE", .help = "leave out matches that score less, from 0 to 1"}},
    .recipe = kt_plan_use_index,
    .print = print_matches,
};

const kt_operation kt_operation_families = {
    .name = "families",
    .service = "comparison",
    .summary = "Group a folder of parts into families of like ones",
    .example = "katachi families library",
    .parameters = KT_DESCRIPTOR(search_parameters),
    .result = KT_DESCRIPTOR(search_result),
    .inputs = {{"in", KT_KIND_SIGNATURE, .help = LIBRARY_HELP, .many = true, .tolerant = true}, INDEX_INPUT},
    .outputs = {INDEX_OUTPUT},
    .options = {SEARCH_OPTIONS,
                {"least_score", "SCORE", .help = "of each part with its family's first (default: 0.75)"}},
    .recipe = kt_plan_use_index,
    .print = print_families,
};

const kt_operation kt_operation_sign = {
    .name = "sign",
    .service = "decomposition",
    .summary = "Measure what a search needs to know of a part",
    .parameters = KT_DESCRIPTOR(sign_parameters),
    .result = KT_DESCRIPTOR(signature),
    .inputs = {{"part", KT_KINDS_MESH, .help = "a STEP file or a mesh"}, KT_SOLID_PORT},
    .outputs = {{"signature", KT_KIND_SIGNATURE, .help = NULL}},
    .converts_to = KT_KIND_SIGNATURE,
    .memory_factor = 10,
    .recipe = kt_add_solid_of_scan,
};
