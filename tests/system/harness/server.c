#include "tests/system/harness/server.h"

#include <glob.h>
#include <limits.h>

// All of 127/8 is this machine, so an address made of the process id is this test's alone.
const char *free_address(void) {
    static int port = 18470;
    const unsigned id = (unsigned)getpid();
    return text("127.%u.%u.%u:%d", 1 + (id >> 16 & 127), id >> 8 & 255, id & 255, port++);
}

void choose_address(void) {
    if (!getenv("KATACHI_SERVER")) {
        setenv("ADDRESS", free_address(), true);
        setenv("KATACHI_SERVER", text("http://%s", getenv("ADDRESS")), true);
    }
}

void await_server(pid_t server) {
    EVENTUALLY(strstr(log_of(server), "listening on") || !is_alive(server));
    EVENTUALLY(strstr(log_of(server), "jobs are open") || !is_alive(server));
    cr_assert(is_alive(server), "%s", log_of(server));
}

pid_t start_server(const char *flags) {
    choose_address();
    const pid_t server = start(SERVE " %s", flags);
    await_server(server);
    return server;
}

bool is_receiving(pid_t broker) {
    glob_t descriptors = {0};
    glob(text("/proc/%d/fd/*", broker), 0, NULL, &descriptors);
    bool found = false;
    for (size_t i = 0; i < descriptors.gl_pathc; i++) {
        char target[PATH_MAX] = "";
        found |=
            readlink(descriptors.gl_pathv[i], target, sizeof target - 1) > 0 && strstr(target, "data/files/");
    }
    globfree(&descriptors);
    return found;
}

const char *submit(const char *name) {
    return must("katachi info %s.job --detach", name);
}

const char *show(const char *job) {
    return must("katachi job show %s --json", job);
}

void assert_succeeds(const char *job, const char *name) {
    cr_assert_str_eq(at(must("katachi job wait %s --json", job), "format"), name);
}

outcome http(const char *options, const char *path) {
    outcome result =
        run("curl -s -D headers -w '%%{stderr}%%{http_code}' %s \"$KATACHI_SERVER\"'%s'", options, path);
    result.status = (int)strtol(result.err, NULL, 10);
    return result;
}

const char *header(const char *name) {
    const char *line = strcasestr(content_of("headers"), text("\n%s: ", name));
    const char *value = line ? line + strlen(name) + 3 : "";
    return text("%.*s", (int)strcspn(value, "\r"), value);
}
