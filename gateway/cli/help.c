#include "gateway/cli/help.h"

void kt_help_print(const kt_help *help) {
    printf("%s.\n\nUsage: %s%s\n\n", help->summary, help->usage, *help->tables ? " [FLAG...]" : "");
    for (const kt_argument *argument = help->arguments; argument->name; argument++) {
        kt_flags_describe_one(stdout, argument->name, argument->help);
    }
    kt_flags_describe(stdout, help->tables);
    printf("\nExample: %s\n", help->example);
}
