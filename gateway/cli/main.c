#include <errno.h>
#include <signal.h>

#include "common/core/signals.h"
#include "common/core/words.h"
#include "gateway/cli/commands.h"

static const struct {
    const char *name, *summary;
    kt_exit (*run)(char *const *words, kt_error *error);
} COMMANDS[] = {
    {"run", "Run a pipeline of steps", kt_command_run},
    {"watch", "Run a pipeline on each scan that arrives in a folder", kt_command_watch},
    {"serve", "Run a server: a durable queue, workers and HTTP", kt_command_serve},
    {"job", "List, await, cancel or retry a server's jobs", kt_command_job},
    {"keygen", "Make a key for a worker on another machine", kt_command_keygen},
    {"backup", "Copy a server's jobs and files", kt_command_backup},
};

static void print_help(FILE *stream) {
    fputs("Katachi: geometry services for factory quality work.\n\nUsage: katachi COMMAND FILE... "
          "[FLAG...]\n\n",
          stream);
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        if ((*operation)->example) {
            fprintf(stream, "  %-11s %s\n", (*operation)->name, (*operation)->summary);
        }
    }
    fputc('\n', stream);
    for (size_t i = 0; i < KT_COUNT_OF(COMMANDS); i++) {
        fprintf(stream, "  %-11s %s\n", COMMANDS[i].name, COMMANDS[i].summary);
    }
    fputs("\n'katachi COMMAND --help' gives its flags and an example. Lengths are millimetres, and angles "
          "degrees.\n"
          "Exit status: 0 done; 1 done, but out of tolerance or unverified; 2 error.\n",
          stream);
}

static kt_exit dispatch(const char *name, char *const *words, kt_error *error) {
    if (kt_word_listed("version --version", name)) {
        puts("katachi " KATACHI_VERSION);
        return KT_EXIT_DONE;
    }
    if (kt_same(name, "help") && *words) {
        return dispatch(*words, (char *const[]){"--help", NULL}, error);
    }
    if (kt_word_listed("help --help -h", name)) {
        print_help(stdout);
        return KT_EXIT_DONE;
    }
    kt_hint hint = {.typed = name};
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        if ((*operation)->example) {
            if (kt_same(name, (*operation)->name)) {
                return kt_command_operation(*operation, words, error);
            }
            kt_hint_offer(&hint, (*operation)->name);
        }
    }
    for (size_t i = 0; i < KT_COUNT_OF(COMMANDS); i++) {
        if (kt_same(name, COMMANDS[i].name)) {
            return COMMANDS[i].run(words, error);
        }
        kt_hint_offer(&hint, COMMANDS[i].name);
    }
    kt_error_set(error, KT_ERROR_INPUT, "unknown command '%s'; %s", name, kt_hint_text(&hint));
    return KT_EXIT_ERROR;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_help(stderr);
        return KT_EXIT_ERROR;
    }
    kt_error error = {0};
    kt_exit status = dispatch(argv[1], argv + 2, &error);
    if (status == KT_EXIT_ERROR && kt_signals_last()) { // so that a shell's loop stops too
        signal(kt_signals_last(), SIG_DFL);
        raise(kt_signals_last());
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && status != KT_EXIT_ERROR && errno != EPIPE) {
        kt_error_set(&error, KT_ERROR_RESOURCE, "standard output: cannot be written: %s", strerror(errno));
        status = KT_EXIT_ERROR;
    }
    if (status == KT_EXIT_ERROR) {
        fprintf(stderr, "katachi: %s\n", error.message);
    }
    return (int)status;
}
