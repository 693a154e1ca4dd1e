#include "common/messaging/task_features.h"
#include "gateway/operations/scans.h"
#include "gateway/plan/table.h"

enum {
    DEEPEST_INDENT = 16
};

static bool route_scans(kt_plan *plan, kt_step *step, kt_error *error) {
    const Katachi__V1__DecomposeParameters *parameters = KT_AS(decompose_parameters, step->parameters);
    if (parameters->scan && parameters->as_is) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--scan and --as-is contradict each other; keep one");
    }
    kt_step_input(step, "part")->is_scan |= parameters->scan;
    return parameters->as_is || kt_add_solid_of_scan(plan, step, error);
}

// Where a feature has several seats, it is shown under the one that is farthest from a base.
static size_t parent_of(const Katachi__V1__DecomposeResult *result, size_t index) {
    const Katachi__V1__Feature *feature = result->features[index];
    return feature->n_depends_on > 0 ? feature->depends_on[feature->n_depends_on - 1] : index;
}

typedef struct {
    const Katachi__V1__DecomposeResult *result;
    kt_table table;
    bool *shown;
} tree_view;

static void add_branch(tree_view *view, size_t index, int depth) {
    const Katachi__V1__Feature *feature = view->result->features[index];
    const int decimals = kt_decimals_for(10 * view->result->size);
    view->shown[index] = true;
    const char *seats = "";
    for (size_t i = 0; i < feature->n_depends_on; i++) {
        seats = kt_arena_print(&view->table.arena, "%s%s%u", seats, i ? ", " : "", feature->depends_on[i]);
    }
    const double *size = feature->n_size == 3 ? feature->size : (double[3]){0};
    kt_table_row(&view->table, "%zu\t%*s%c %s\t%u\t%.*f\t%.*f x %.*f x %.*f\t%s\t%s", index,
                 2 * (depth < DEEPEST_INDENT ? depth : DEEPEST_INDENT), "", feature->layer == 1 ? '+' : '-',
                 kt_enum_word_of(KT_DESCRIPTOR(feature_kind), (int)feature->kind).text, feature->level,
                 kt_decimals_for(view->result->volume), feature->volume, decimals, size[0], decimals, size[1],
                 decimals, size[2], KT_CELL_POINT(feature, centroid, decimals), seats);
    for (size_t child = 0; child < view->result->n_features; child++) {
        if (!view->shown[child] && parent_of(view->result, child) == index) {
            add_branch(view, child, depth + 1);
        }
    }
}

static void print(FILE *stream, const ProtobufCMessage *message) {
    tree_view view = {.result = KT_AS(decompose_result, message)};
    const size_t count = view.result->n_features;
    view.shown = KT_TAKE(&view.table.arena, bool, count);
    kt_table_row(&view.table, "#\tfeature\tlevel\tvolume\tsize\tcentroid\ton");
    for (size_t i = 0; view.shown && i < 2 * count; i++) {
        if (!view.shown[i % count] && (i >= count || parent_of(view.result, i) == i)) {
            add_branch(&view, i % count, 0);
        }
    }
    kt_table_print(&view.table, stream, "rlrrlll");
    fprintf(stream, "\n%zu feature%s%s, adding up to %.*f mm3\n", count, kt_plural(count),
            view.result->from_scan ? " of the solid built from the scan" : "",
            kt_decimals_for(view.result->volume), view.result->volume);
}

const kt_operation kt_operation_decompose = {
    .name = "decompose",
    .service = "decomposition",
    .summary = "Divide a part into a base, bosses, bridges, holes, pockets, slots and steps",
    .example = "katachi decompose part.step -o features.png",
    .parameters = KT_DESCRIPTOR(decompose_parameters),
    .result = KT_DESCRIPTOR(decompose_result),
    .inputs = {{"part", KT_KINDS_MESH, .help = "a STEP file, a closed mesh or a scan"}, KT_SOLID_PORT},
    .outputs =
        {
            {"output", "ply png", .help = "the features in colour, as a mesh or a picture"},
            {"labels", "txt", .help = "each triangle's feature, one a line"},
            {"features", KT_KIND_FEATURES,
             .help = "the features, which `compare` takes in place of the part"},
        },
    .options = {{"scan", .help = "build a solid from the mesh first, even if it does not look like a scan"},
                {"as_is", .help = "decompose the mesh itself, even if it looks like a scan"}},
    .converts_to = KT_KIND_FEATURES,
    .memory_factor = 10,
    .recipe = route_scans,
    .print = print,
};
