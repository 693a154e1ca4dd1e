#include "tests/system/harness/shell.h"

#include <dirent.h>
#include <fcntl.h>
#include <jansson.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <sys/wait.h>

#include "common/core/folder.h"
#include "tests/support/scratch.h"

enum {
    MOST_STARTED = 1024,
    LONGEST_TEXT = 8192
};

static kt_arena texts;
static pid_t started[MOST_STARTED]; // a process's files are numbered by its place here
static int started_count;

#define FORMAT(buffer, format)                                                                               \
    char(buffer)[LONGEST_TEXT];                                                                              \
    va_list arguments;                                                                                       \
    va_start(arguments, format);                                                                             \
    vsnprintf((buffer), sizeof(buffer), (format), arguments);                                                \
    va_end(arguments)

const char *text(const char *format, ...) {
    FORMAT(made, format);
    return kt_arena_print(&texts, "%s", made);
}

void use_real_workers(void) {
    cr_assert_eq(chdir(kt_scratch_path("")), 0);
    kt_error error;
    cr_assert(kt_folder_make("temporary", &error) && kt_folder_make("logs", &error));
    setenv("PATH",
           text("%s:" KT_BUILD_FOLDER "/bin:" KT_BUILD_FOLDER "/tools:%s", kt_scratch_path("bin"),
                getenv("PATH")),
           true);
    setenv("TMPDIR", kt_scratch_path("temporary"), true);
    setenv("SOURCE", KT_SOURCE_FOLDER, true);
    setenv("no_proxy", "*", true);
    unsetenv("KATACHI_SERVER");
    unsetenv("KATACHI_TOKEN");
    unsetenv("BXFI_MAP"); // Criterion's own
}

void use_probe(void) {
    use_real_workers();
    must("mkdir bin && cd bin && built='%s' && { ln \"$built/bin/katachi\" || cp \"$built/bin/katachi\" .; } "
         "&& "
         "ln -s \"$built\"/bin/katachi-{broker,gateway} . && ln -s \"$built/tests/probe\" "
         "katachi-segmentation",
         KT_BUILD_FOLDER);
}

void script(const char *action, const char *name) {
    kt_scratch_text(text("%s.job", name), text("%s %s\n", action, name));
}

const char *content_of(const char *path) {
    return access(path, F_OK) == 0 ? kt_scratch_read(path, NULL) : "";
}

int line_count(const char *path) {
    int count = 0;
    for (const char *c = content_of(path); (c = strchr(c, '\n')); c++) {
        count++;
    }
    return count;
}

static const char *file_of(int number, const char *stream) {
    return kt_scratch_path(text("logs/%d.%s", number, stream));
}

static int number_of(pid_t process) {
    int number = started_count - 1;
    while (number > 0 && started[number] != process) {
        number--;
    }
    return number;
}

const char *log_of(pid_t process) {
    return content_of(file_of(number_of(process), "err"));
}

static pid_t spawn(const char *line) {
    cr_assert_lt(started_count, MOST_STARTED);
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_t actions;
    sigset_t signals;
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, file_of(started_count, "out"),
                                     O_WRONLY | O_CREAT | O_APPEND, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, file_of(started_count, "err"),
                                     O_WRONLY | O_CREAT | O_APPEND, 0600);
    char *const argv[] = {"bash", "--norc", "-o", "pipefail", "-c", (char *)line, NULL};
    const int problem = posix_spawnp(&started[started_count], "bash", &actions, &attributes, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    cr_assert_eq(problem, 0);
    return started[started_count++];
}

pid_t start(const char *format, ...) {
    FORMAT(line, format);
    return spawn(text("exec %s", line));
}

outcome finish(pid_t process) {
    int status = 0;
    const int64_t deadline = kt_steady_ms() + 80000;
    while (waitpid(process, &status, WNOHANG) == 0) {
        cr_assert(kt_steady_ms() < deadline, "a command never ended: %s", log_of(process));
        usleep(5000);
    }
    return (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     content_of(file_of(number_of(process), "out")), log_of(process)};
}

outcome run(const char *format, ...) {
    FORMAT(line, format);
    return finish(spawn(line));
}

const char *must(const char *format, ...) {
    FORMAT(line, format);
    const outcome result = finish(spawn(line));
    cr_assert_eq(result.status, 0, "%s\ngave %d: %s%s", line, result.status, result.err, result.out);
    const size_t length = strlen(result.out);
    return kt_arena_print(&texts, "%.*s", (int)(length - (length && result.out[length - 1] == '\n')),
                          result.out);
}

void assert_refused(outcome result, const char *words) {
    cr_assert_eq(result.status, 2, "status %d: %s", result.status, result.err);
    cr_assert_str_empty(result.out);
    ASSERT_HAS(result.err, words);
    cr_assert_eq(strchr(result.err, '\n'), result.err + strlen(result.err) - 1, "not one line: %s",
                 result.err);
}

const char *at(const char *json, const char *path) {
    json_t *root = json_loads(json, 0, NULL);
    cr_assert(root, "not JSON: %s", json);
    const json_t *value = root;
    while (*path && *path != '#') {
        const size_t length = strcspn(path, "/");
        value = json_is_array(value) ? json_array_get(value, strtoul(path, NULL, 10))
                                     : json_object_getn(value, path, length);
        path += length + (path[length] == '/');
    }
    char *dumped = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT);
    const char *found = *path ? text("%zu", json_array_size(value))
                              : kt_arena_print(&texts, "%s",
                                               json_is_string(value) ? json_string_value(value)
                                               : dumped              ? dumped
                                                                     : "");
    free(dumped);
    json_decref(root);
    return found;
}

double number_at(const char *json, const char *path) {
    const char *value = at(json, path);
    cr_assert_str_not_empty(value, "no %s in %s", path, json);
    return strtod(value, NULL);
}

static size_t read_proc(char *buffer, size_t size, pid_t process, const char *name) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/%s", process, name);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t got = file < 0 ? 0 : read(file, buffer, size - 1);
    if (file >= 0) {
        close(file);
    }
    buffer[got > 0 ? got : 0] = '\0';
    return got > 0 ? (size_t)got : 0;
}

bool is_alive(pid_t process) {
    char status[512];
    const char *name_end = read_proc(status, sizeof status, process, "stat") ? strrchr(status, ')') : NULL;
    return name_end && name_end[2] != 'Z';
}

// 0 after the last.
static pid_t next_member(DIR *processes, pid_t session) {
    for (const struct dirent *entry; (entry = readdir(processes));) {
        const pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > 0 && getsid(process) == session && is_alive(process)) {
            return process;
        }
    }
    closedir(processes);
    return 0;
}

int session_size(pid_t session) {
    int count = 0;
    for (DIR *processes = opendir("/proc"); processes && next_member(processes, session);) {
        count++;
    }
    return count;
}

pid_t parent_of(pid_t process) {
    char status[512];
    const char *name_end = read_proc(status, sizeof status, process, "stat") ? strrchr(status, ')') : NULL;
    return name_end ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
}

static pid_t find_member(pid_t session, const char *program) {
    pid_t found = 0;
    DIR *processes = opendir("/proc");
    for (pid_t process; processes && (process = next_member(processes, session));) {
        char command[PATH_MAX];
        read_proc(command, sizeof command, process, "cmdline");
        found = parent_of(process) == session && kt_same(kt_path_name(command), program) ? process : found;
    }
    return found;
}

pid_t session_member(pid_t session, const char *program) {
    pid_t found = 0;
    EVENTUALLY((found = find_member(session, program)));
    return found;
}

void kill_session(pid_t session) {
    kill(-session, SIGKILL); // no program leaves its session's process group
    EVENTUALLY(session_size(session) == 0);
}

pid_t await_attempt(const char *name, int count) {
    const char *path = text("%s.runs", name);
    EVENTUALLY(line_count(path) >= count);
    char *next = (char *)content_of(path);
    long process = 0;
    while (next[0] && next[1]) {
        process = strtol(next, &next, 10);
    }
    return (pid_t)process;
}

void end_processes(void) {
    for (int i = 0; i < started_count; i++) {
        if (waitpid(started[i], NULL, WNOHANG) == 0) { // gently first, which lets the check for leaks run
            kill(-started[i], SIGCONT);
            kill(started[i], SIGINT);
            for (int tries = 0; tries < 1000 && is_alive(started[i]); tries++) {
                usleep(10000);
            }
            kill(-started[i], SIGKILL);
            waitpid(started[i], NULL, 0);
        }
    }
    for (int i = 0; i < started_count; i++) {
        const char *log = content_of(file_of(i, "err"));
        if (strstr(log, "Sanitizer:") || strstr(log, "runtime error:")) {
            fputs(log, stderr);
            abort(); // a failed assertion here would only be a warning
        }
    }
    kt_arena_free(&texts);
}
