// The routes that the web console stands on. tests/console uses the page itself.
#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

TestSuite(console_routes, .init = use_real_workers, .fini = end_processes, .timeout = 180);

#define ONLY_SEGMENTATION "--workers 0 --workers segmentation=1"

static const char *stored(const char *name, const char *content) {
    kt_scratch_text(name, content);
    return at(http(text("--data-binary @%s", name), "/v1/files").out, "id");
}

static const char *stored_triangle(const char *name, int side) {
    return stored(name, text("OFF\n3 1 0\n0 0 0\n%d 0 0\n0 %d 0\n3 0 1 2\n", side, side));
}

static outcome send_json(const char *method, const char *path, const char *json) {
    kt_scratch_text("body.json", json);
    return http(text("-X %s --data-binary @body.json", method), path);
}

static const char *ended(outcome submitted) {
    cr_assert_eq(submitted.status, 201, "%s", submitted.out);
    return http("", text("/v1/jobs/%s?wait=60", at(submitted.out, "id"))).out;
}

Test(console_routes, a_saved_pipeline_holds_its_files_until_it_is_deleted) {
    start_server(ONLY_SEGMENTATION);
    const char *fixed = stored_triangle("fixed.off", 2);
    const char *given = stored_triangle("given.off", 4);
    const char *steps = text("{\"label\": \"line 2\", \"steps\": [{\"name\": \"a\", \"operation\": \"info\", "
                             "\"inputs\": {\"file\": \"{input}\"}},"
                             "{\"name\": \"b\", \"operation\": \"info\", \"inputs\": {\"file\": \"%s\"}}]}",
                             fixed);
    cr_assert_eq(send_json("PUT", "/v1/pipelines/lot%207", steps).status, 200);
    cr_assert_eq(send_json("PUT", "/v1/pipelines/lot%207", steps).status, 200);
    ASSERT_HAS(send_json("PUT", "/v1/pipelines/lot%207", "{\"version\": 2}").out, "version 2");
    ASSERT_HAS(send_json("PUT", "/v1/pipelines/x",
                         text("{\"operation\": \"info\", \"inputs\": {\"file\": \"%s\"}}", fixed))
                   .out,
               "{input}");
    const char *list = http("", "/v1/pipelines").out;
    cr_assert_str_eq(at(list, "pipelines/#"), "1");
    cr_assert_str_eq(at(at(list, "pipelines/0/text"), "version"), "1");
    cr_assert_str_eq(must("katachi backup first --data data > /dev/null && ls first/files"), fixed);

    const char *input = text("{\"file\": \"%s\", \"name\": \"given.off\", \"units\": \"cm\"}", given);
    ASSERT_HAS(send_json("POST", "/v1/pipelines/lot%208/jobs", input).out, "did you mean 'lot 7'?");
    cr_assert_eq(send_json("POST", "/v1/pipelines/lot%207/jobs", "{}").status, 400);
    const char *job = ended(send_json("POST", "/v1/pipelines/lot%207/jobs", input));
    cr_assert_str_eq(at(job, "label"), "line 2: given.off");
    cr_assert_float_eq(strtod(at(job, "steps/0/result/area"), NULL), 800, 1e-9);
    cr_assert_float_eq(strtod(at(job, "steps/1/result/area"), NULL), 2, 1e-9);

    const char *unused = stored_triangle("unused.off", 6);
    cr_assert_eq(
        send_json(
            "PUT", "/v1/pipelines/other",
            text("{\"operation\": \"clearance\", \"inputs\": {\"a\": \"{input}\", \"b\": \"%s\"}}", unused))
            .status,
        200);
    cr_assert_eq(http("-X DELETE", "/v1/pipelines/other").status, 200);
    cr_assert_eq(http("-X DELETE", "/v1/pipelines/other").status, 404);
    cr_assert_str_eq(must("katachi backup second --data data > /dev/null && ls second/files | wc -l"), "2");
}

Test(console_routes, a_step_runs_again_for_an_output_and_its_regions_are_displayed) {
    start_server(ONLY_SEGMENTATION);
    must("make-scan plate.stl --part plate --sides 24");
    const char *id = must("katachi segment plate.stl --labels labels.txt --detach");
    cr_assert_str_eq(at(http("", text("/v1/jobs/%s/graph", id)).out, "steps/0/inputs/0/name"), "plate.stl");
    ASSERT_HAS(http("-X POST", text("/v1/jobs/%s/outputs/output?name=a.step", id)).out, ".ply or .png");
    ASSERT_HAS(http("-X POST", text("/v1/jobs/%s/outputs/regions?step=sgment", id)).out,
               "did you mean 'segment'?");
    const char *again = ended(http("-X POST", text("/v1/jobs/%s/outputs/regions?name=plate.ktr", id)));
    cr_assert_str_eq(at(again, "steps/0/outputs/0/name"), "labels.txt");
    const char *shown =
        ended(send_json("POST", "/v1/operations/display",
                        text("{\"inputs\": {\"part\": \"%s\"}, \"outputs\": {\"display\": \"a\"}}",
                             at(again, "steps/0/outputs/1/file/id"))));
    http("-o a.display", text("/v1/jobs/%s/outputs/display", at(shown, "id")));
    cr_assert_str_eq(at(must("sed -n 2p a.display"), "levels/0"), at(again, "steps/0/result/triangle_count"));
}

Test(console_routes, the_page_needs_no_token_but_the_operations_do) {
    setenv("KATACHI_TOKEN", "secret", true);
    start_server("--workers 0");
    ASSERT_HAS(http("", "/").out, "<title>Katachi</title>");
    ASSERT_HAS(header("Content-Security-Policy"), "default-src 'none'");
    cr_assert_eq(http("", "/console/main.js").status, 200);
    cr_assert_eq(http("", "/console/CMakeLists.txt").status, 404);
    cr_assert_eq(http("", "/v1/pipelines").status, 401);
    const char *operations = http("-H 'Authorization: Bearer secret'", "/v1/operations").out;
    cr_assert_str_eq(at(operations, "operations/0/name"), "info");
    ASSERT_HAS(at(operations, "operations/0/inputs/0/extensions"), "\"dxf\"");
    ASSERT_HAS(operations, "\"choices\":[\"first\",\"third\"]");
    ASSERT_HAS(at(http("", "/openapi.json").out, "paths"), "\"/v1/pipelines/{name}\":{\"put\":");
}
