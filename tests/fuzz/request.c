// What the gateway and `katachi run` take: a pipeline in JSON, with each operation's parameters, or a Graph
// in protobuf.
#include "gateway/plan/kinds.h"
#include "gateway/plan/pipeline.h"
#include "tests/fuzz/harness/fuzz.h"

// As in the gateway, a file has an id and no path. Its name gives its kind.
static bool add_stored(kt_pipeline_files *files, kt_plan *plan, kt_step *step, const char *file,
                       kt_source source, kt_error *error) {
    (void)files, (void)plan;
    source.id = file;
    source.name = source.name ? source.name : file;
    source.kind = kt_kind_of_format(kt_path_extension(file));
    source.size = UINT32_MAX; // so that a mesh may be a scan
    return kt_step_add_input(step, source, error);
}

static bool read_json(kt_plan *plan, kt_bytes input, kt_pipeline_files *files, kt_error *error) {
    json_t *document = kt_pipeline_parse(input, error);
    files->given = memmem(input.data, input.size, "{input}", strlen("{input}")) ? "scans/a.stl" : NULL;
    const bool accepted = document && kt_pipeline_plan(plan, document, files, error);
    json_decref(document);
    return accepted;
}

static bool read_graph(kt_plan *plan, kt_bytes input, kt_pipeline_files *files, kt_error *error) {
    const Katachi__V1__Graph *graph =
        KT_UNPACK(&plan->arena, graph, ((ProtobufCBinaryData){input.size, (uint8_t *)input.data}));
    return graph ? kt_pipeline_plan_graph(plan, graph, files, error)
                 : KT_FAIL(error, KT_ERROR_INPUT, "not a graph");
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    kt_pipeline_files files = {.add = add_stored};
    kt_plan plan = {0};
    const bool is_graph = kt_fuzz_begins(input, "\n"); // the tag of its first step
    const bool planned = (is_graph ? read_graph : read_json)(&plan, input, &files, error);
    plan.label = plan.label ? plan.label : "";
    const Katachi__V1__Graph *graph = planned ? kt_plan_graph(&plan, error) : NULL;
    KT_REQUIRE(!graph || kt_message_pack(&plan.arena, &graph->base).data);
    kt_plan_free(&plan);
    return graph != NULL;
}
