// Results for a person: rows of cells, aligned in columns.
#ifndef KATACHI_PLAN_TABLE_H
#define KATACHI_PLAN_TABLE_H

#include <stdio.h>

#include "common/core/memory.h"
#include "common/messaging/message.h"

// Start from {0}.
typedef struct {
    kt_arena arena;
    KT_LIST(char *) rows;
} kt_table;

// Tabs separate the cells.
void kt_table_row(kt_table *table, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Prints it and frees it. `alignment` has a letter for each column, 'l' or 'r'; further ones go left.
// Control characters, as a file's name may hold, are shown as '?'.
void kt_table_print(kt_table *table, FILE *stream, const char *alignment);

typedef struct {
    char text[128];
} kt_cell;

// "(x, y, z)" with so many decimals, and never "-0.000"; "" unless the field holds three numbers.
kt_cell kt_cell_point(const double *numbers, size_t count, int decimals);
#define KT_CELL_POINT(owner, field, decimals)                                                                \
    kt_cell_point((owner)->field, (owner)->n_##field, (decimals)).text

// Decimals that show a length of about `size` to six digits.
int kt_decimals_for(double size);

// "s" unless there is one.
static inline const char *kt_plural(size_t count) {
    return count == 1 ? "" : "s";
}

// Any message, a field on each line.
void kt_print_fields(FILE *stream, const ProtobufCMessage *message);

#endif
