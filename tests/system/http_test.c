// The gateway, through curl.
#include <signal.h>

#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

TestSuite(http, .init = use_probe, .fini = end_processes, .timeout = 180);

static const char *upload(const char *name) {
    const outcome stored = http(text("--data-binary @%s.job", name), "/v1/files");
    cr_assert_eq(stored.status, 201, "%s", stored.out);
    return at(stored.out, "id");
}

static const char *body(const char *format, const char *id) {
    const char *hole = strchr(format, '@');
    return text("-d '%.*s%s%s'", (int)(hole - format), format, id, hole + 1);
}

static void assert_problem(outcome response, int status, const char *words) {
    cr_assert_eq(response.status, status, "%d: %s", response.status, response.out);
    cr_assert_str_eq(header("Content-Type"), "application/problem+json");
    cr_assert_str_eq(at(response.out, "status"), text("%d", status));
    ASSERT_HAS(at(response.out, "detail"), words);
}

Test(http, a_whole_job_with_progress_and_a_download) {
    start_server("");
    script("gate", "a");
    const outcome job = http(
        body("{\"inputs\": {\"scan\": \"@\"}, \"outputs\": {\"output\": \"a\\r\\n\\\"é.ply\"}}", upload("a")),
        "/v1/operations/segment");
    cr_assert_eq(job.status, 201, "%s", job.out);
    const char *path = header("Location");
    cr_assert_str_eq(path, text("/v1/jobs/%s", at(job.out, "id")));
    const pid_t events = start("curl -sN -o events $KATACHI_SERVER%s/events", path);
    EVENTUALLY(strstr(content_of("events"), "\"stage\":\"at the gate\",\"fraction\":0.5"));
    assert_problem(http("", text("%s/result", path)), 409, "running");
    cr_assert_str_eq(at(http("", "/v1/workers").out, "workers/0/job"), at(job.out, "id"));
    ASSERT_HAS(http("", "/metrics").out, "\nkatachi_steps{service=\"segmentation\",state=\"running\"} 1\n");
    kt_scratch_text("a.open", "");
    cr_assert_str_eq(at(http("", text("%s/result?wait=30", path)).out, "regions"), "[]");
    cr_assert_eq(finish(events).status, 0);
    ASSERT_HAS(content_of("events"), "event: done\ndata: {");
    cr_assert_str_eq(http("", text("%s/outputs/output", path)).out, "gate a\n");
    cr_assert_str_eq(header("Content-Disposition"), "attachment; filename*=UTF-8''a%0D%0A%22%C3%A9.ply");
    assert_problem(http("", text("%s/outputs/labels", path)), 404, "no output 'labels'");
}

Test(http, an_idempotency_key_gives_one_job_and_lists_are_paged) {
    start_server("--workers segmentation=0");
    script("pass", "a");
    const char *request =
        body("{\"steps\": [{\"operation\": \"info\", \"inputs\": {\"file\": \"@\"}}]}", upload("a"));
    const char *keyed = text("%s -H 'Idempotency-Key: lot-7'", request);
    const char *first = at(http(keyed, "/v1/jobs").out, "id");
    cr_assert_str_eq(at(http(keyed, "/v1/jobs").out, "id"), first);
    const char *other = body("{\"inputs\": {\"scan\": \"@\"}}", upload("a"));
    assert_problem(http(text("%s -H 'Idempotency-Key: lot-7'", other), "/v1/operations/segment"), 409,
                   "different job");
    http(request, "/v1/jobs");
    http(request, "/v1/jobs");
    const char *page = http("", "/v1/jobs?limit=2&state=queued").out;
    cr_assert_str_eq(at(page, "jobs/#"), "2");
    page = http("", text("/v1/jobs?limit=2&page=%s", at(page, "next_page"))).out;
    cr_assert_str_eq(at(page, "jobs/0/id"), first);
    cr_assert_str_empty(at(page, "next_page"));
}

Test(http, each_bad_request_gets_a_problem_that_names_it) {
    start_server("--most-upload 1");
    assert_problem(http("", "/v1/jobz"), 404, "/openapi.json");
    assert_problem(http("", "/v1/jobs/0123"), 404, "no job '0123'");
    assert_problem(http("", "/v1/files/jobs.sqlite"), 404, "not in the store");
    assert_problem(http("", "/v1/jobs/0123?wait=soon"), 400, "'wait' must be a number");
    assert_problem(http("", "/v1/jobs?state=faild"), 400, "did you mean 'failed'?");
    assert_problem(http("", "/v1/jobs?page=next"), 400, "'next' is no page");
    assert_problem(
        http("-d '{\"parameters\": {\"ignore_below\": 1, \"Ignore-Below\": 9}}'", "/v1/operations/compare"),
        400, "given twice");
    assert_problem(http("-X DELETE", "/v1/jobs"), 405, "POST, GET");
    assert_problem(http("-d {}", "/v1/operations/sgment"), 404, "did you mean 'segment'?");
    assert_problem(http("-d '{\"inputs\": '", "/v1/operations/info"), 400, "line 1");
    assert_problem(http("-d '{\"inputs\": {\"file\": \"bin/katachi\"}}'", "/v1/operations/info"), 400,
                   "not the id of a stored file");
    assert_problem(http("-H 'Content-Type: application/x-protobuf' -d junk", "/v1/jobs"), 400,
                   "not a katachi.v1.Graph");
    must("head -c 1500000 /dev/zero > large");
    assert_problem(http("--data-binary @large", "/v1/files"), 413, "limit of 1 MB");
    assert_problem(http("-H 'Transfer-Encoding: chunked' --data-binary @large", "/v1/files"), 413,
                   "limit of 1 MB");
    assert_problem(http("-F file=@headers", "/v1/files"), 415, "not a form");
    cr_assert_str_empty(must("ls -A data/files"));
}

Test(http, an_interrupted_upload_leaves_nothing_and_a_whole_one_comes_back) {
    const pid_t server = start_server("");
    must("head -c 6000000 /dev/urandom > large.job");
    const pid_t client = start("curl -s -X POST -T - $KATACHI_SERVER/v1/files < <(cat large.job; sleep 100)");
    const pid_t broker = session_member(server, "katachi-broker");
    EVENTUALLY(is_receiving(broker));
    kill_session(client);
    EVENTUALLY(!is_receiving(broker));
    cr_assert_str_empty(must("ls -A data/files"));
    must("curl -sf $KATACHI_SERVER/v1/files/%s | cmp - large.job", upload("large"));
}

Test(http, an_idempotency_key_outlives_the_server) {
    const pid_t server = start_server("");
    script("pass", "a");
    const char *request =
        text("%s -H 'Idempotency-Key: lot-7'", body("{\"inputs\": {\"file\": \"@\"}}", upload("a")));
    const char *first = at(http(request, "/v1/operations/info").out, "id");
    kill_session(server);
    start_server("");
    cr_assert_str_eq(at(http(request, "/v1/operations/info").out, "id"), first);
}

Test(http, many_waiting_clients_fit_a_low_limit_on_files_and_are_forgotten_when_they_leave) {
    choose_address();
    const pid_t server = start("bash -c 'ulimit -Sn 128 && exec " SERVE "'");
    await_server(server);
    script("gate", "a");
    const char *job = submit("a");
    const char *threads = text("ls /proc/%d/task | wc -l", session_member(server, "katachi-gateway"));
    const pid_t clients = start("curl -s --parallel --parallel-immediate --parallel-max 60 "
                                "\"$KATACHI_SERVER/v1/jobs/%s?wait=3600&n=[1-60]\"",
                                job);
    EVENTUALLY(strtol(must("%s", threads), NULL, 10) > 3L * 60); // its own, and two of ZeroMQ's
    kill(clients, SIGKILL);
    EVENTUALLY(strtol(must("%s", threads), NULL, 10) < 60);
    cr_assert_null(strstr(log_of(server), "process_ended"));
}

Test(http, a_token_is_demanded_of_all_but_health) {
    setenv("KATACHI_TOKEN", "right", true);
    start_server("");
    script("pass", "a");
    cr_assert_eq(http("", "/healthz").status, 200);
    cr_assert_eq(http("", "/readyz").status, 200);
    assert_problem(http("", "/metrics"), 401, "token");
    assert_problem(http("-H 'Authorization: Bearer righ' --data-binary @a.job", "/v1/files"), 401, "token");
    assert_refused(run("KATACHI_TOKEN=wrong katachi info a.job"), "the token is wrong");
    cr_assert_str_empty(must("ls -A data/files"));
    assert_succeeds(submit("a"), "a");
}

Test(http, a_token_file_is_read_as_editors_save_it_or_is_refused) {
    kt_scratch_text("token", "\xEF\xBB\xBF\r\nright \r\n");
    start_server("--token-file token");
    cr_assert_eq(http("", "/metrics").status, 401);
    cr_assert_eq(http("-H 'Authorization: Bearer right'", "/metrics").status, 200);
    must("KATACHI_TOKEN=$(<token) katachi job list && echo right | iconv -t UTF-16LE > wide");
    assert_refused(run("katachi-gateway --token-file wide"), "wide: it is not plain text");
}

Test(http, without_a_token_only_this_machine_and_its_own_pages_are_answered) {
    start_server("");
    assert_problem(http("-H 'Host: elsewhere.example'", "/v1/jobs"), 403, "only as localhost");
    assert_problem(http("-H 'Host: localhost.elsewhere.example'", "/v1/jobs"), 403, "only as localhost");
    assert_problem(http("-H 'Origin: http://elsewhere.example' -d x", "/v1/files"), 403, "no page from");
    cr_assert_eq(http("-H \"Origin: $KATACHI_SERVER\"", "/v1/jobs").status, 200);
    assert_refused(run("katachi-gateway --broker ipc://data/broker.socket --listen 0.0.0.0:18469"),
                   "set KATACHI_TOKEN");
}

Test(http, tls_is_spoken_when_there_is_a_certificate) {
    choose_address();
    must("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=katachi "
         "-keyout tls.key "
         "-out tls.pem -addext subjectAltName=IP:${ADDRESS%%:*}");
    setenv("KATACHI_SERVER", text("https://%s", getenv("ADDRESS")), true);
    start_server("--certificate tls.pem --certificate-key tls.key");
    script("pass", "a");
    assert_refused(run("katachi info a.job"), "--ca");
    cr_assert_str_eq(at(must("katachi info a.job --ca tls.pem --json"), "format"), "a");
}

Test(http, the_openapi_document_has_every_operation_and_no_loose_reference) {
    start_server("--workers segmentation=0");
    const char *document = http("", "/openapi.json").out;
    ASSERT_HAS(at(document, "paths"), "\"/v1/operations/segment\":{\"post\":");
    const char *schemas = at(document, "components/schemas");
    cr_assert_str_eq(at(schemas, "Cylinder/properties/radius/type"), "number");
    cr_assert_str_eq(at(schemas, "segment-request/properties/inputs/required/0"), "scan");
    for (const char *name = document; (name = strstr(name, "#/components/schemas/"));) {
        name += strlen("#/components/schemas/");
        ASSERT_HAS(schemas, text("\"%.*s\":{", (int)strcspn(name, "\""), name));
    }
}
