// make-manual: writes the man page or the bash completion from the table of commands, when they are built.
#include <ctype.h>

#include "common/core/words.h"
#include "gateway/cli/commands.h"

extern const char kt_man_head[], kt_man_tail[], kt_completion_tail[];

static void write_roff(const char *text) {
    fputs("\\&", stdout); // so that a dot or an apostrophe at the start is no request
    for (; *text; text++) {
        if (strchr("-\\'`\"", *text)) {
            fputs(*text == '-'    ? "\\-"
                  : *text == '\\' ? "\\e"
                  : *text == '\'' ? "\\(aq"
                  : *text == '`'  ? "\\(ga"
                                  : "\\(dq",
                  stdout);
        } else {
            putchar(*text);
        }
    }
    putchar('\n');
}

static void write_man_entry(const char *name, const char *help) {
    fputs(".TP\n.B ", stdout);
    write_roff(name);
    write_roff(help);
}

static void write_man_section(const kt_help *help) {
    fputs(".B ", stdout);
    write_roff(help->usage);
    puts(".PP");
    kt_arena arena = {0};
    write_roff(kt_arena_print(&arena, "%s.", help->summary));
    kt_arena_free(&arena);
    for (const kt_argument *argument = help->arguments; argument->name; argument++) {
        write_man_entry(argument->name, argument->help);
    }
    for (const kt_flag *const *table = help->tables; *table; table++) {
        for (const kt_flag *flag = *table; flag->name; flag++) {
            if (flag->help) {
                write_man_entry(kt_flag_usage_of(flag).text, flag->help);
            }
        }
    }
    puts(".PP\nExample:\n.RS");
    write_roff(help->example);
    puts(".RE");
}

static void write_completion_flag(const char *name, const char *value) {
    if (name) {
        printf(" '%s%s%s'", name, value ? "=" : "", value ? value : "");
    }
}

// An argument in lower case is a word to be typed as it stands, such as the `list` of `katachi job list`.
static void write_completion_case(const kt_help *help) {
    fputs("actions=(", stdout);
    for (const kt_argument *argument = help->arguments; argument->name; argument++) {
        if (islower((unsigned char)*argument->name)) {
            printf(" %.*s", (int)strcspn(argument->name, " "), argument->name);
        }
    }
    fputs(") flags=(", stdout);
    for (const kt_flag *const *table = help->tables; *table; table++) {
        for (const kt_flag *flag = *table; flag->name; flag++) {
            if (flag->help) {
                write_completion_flag(flag->name, flag->value);
                write_completion_flag(flag->alias, flag->value);
            }
        }
    }
    puts(") ;;");
}

static void describe_commands(const char *before, const char *after, kt_help_writer *writer) {
    kt_command command;
    for (size_t i = 0; (command = kt_command_at(i)).name; i++) {
        printf("%s%s%s", before, command.name, after);
        kt_error unused;
        command.run((kt_call){.describe = writer, .operation = command.operation}, &unused);
    }
}

static void write_man_page(void) {
    printf(".TH KATACHI 1 \"\" \"Katachi " KATACHI_VERSION "\"\n%s", kt_man_head);
    describe_commands(".SS ", "\n", write_man_section);
    fputs(kt_man_tail, stdout);
}

static void write_completion(void) {
    fputs("# Completion of katachi in bash.\n\n_katachi_commands=(", stdout);
    for (size_t i = 0; kt_command_at(i).name; i++) {
        printf(" %s", kt_command_at(i).name);
    }
    puts(")\n\n_katachi_describe() {\n    case $1 in");
    describe_commands("    ", ") ", write_completion_case);
    printf("    esac\n}\n\n%s", kt_completion_tail);
}

int main(int argc, char **argv) {
    if (argc != 3 || !kt_word_listed("man bash", argv[1])) {
        fputs("Usage: make-manual man|bash FILE\n", stderr);
        return KT_EXIT_ERROR;
    }
    if (freopen(argv[2], "w", stdout)) {
        (kt_same(argv[1], "man") ? write_man_page : write_completion)();
        if (fflush(stdout) == 0 && !ferror(stdout)) {
            return KT_EXIT_DONE;
        }
    }
    perror(argv[2]);
    return KT_EXIT_ERROR;
}
