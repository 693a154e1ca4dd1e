#include <errno.h>
#include <signal.h>

#include "common/core/signals.h"
#include "common/core/words.h"
#include "gateway/cli/commands.h"

static void print_help(FILE *stream) {
    fputs("Katachi: geometry services for factory quality work.\n\nUsage: katachi COMMAND FILE... "
          "[FLAG...]\n\n",
          stream);
    kt_command command;
    for (size_t i = 0; (command = kt_command_at(i)).name; i++) {
        const bool first_own = i > 0 && !command.operation && kt_command_at(i - 1).operation;
        fprintf(stream, "%s  %-11s %s\n", first_own ? "\n" : "", command.name, command.summary);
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
    kt_command command;
    for (size_t i = 0; (command = kt_command_at(i)).name; i++) {
        if (kt_same(name, command.name)) {
            return command.run(
                (kt_call){words, kt_flags_want_help(words) ? kt_help_print : NULL, command.operation}, error);
        }
        kt_hint_offer(&hint, command.name);
    }
    if (*name == '-') {
        kt_error_set(error, KT_ERROR_INPUT,
                     "'%s' is no command, and flags come after one; see katachi --help", name);
        return KT_EXIT_ERROR;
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
        kt_present_line(&error);
    }
    return (int)status;
}
